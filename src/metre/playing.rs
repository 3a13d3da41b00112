//! Music as the tracker hears it: strokes and the pedal, timed in seconds.

use crate::score::{Exclusion, Score};
use crate::theory::Pitch;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Drum {
    Kick,
    Snare,
    Hat,
    OpenHat,
    Crash,
    Tom,
    Other,
}

impl Drum {
    pub(super) const COUNT: usize = Self::Other as usize + 1;

    /// By General MIDI's map of keys.
    fn of_key(key: Pitch) -> Self {
        match key.midi() {
            35 | 36 => Self::Kick,
            37..=40 => Self::Snare,
            42 | 44 | 51 | 53 | 59 => Self::Hat,
            46 => Self::OpenHat,
            49 | 52 | 55 | 57 => Self::Crash,
            41 | 43 | 45 | 47 | 48 | 50 => Self::Tom,
            _ => Self::Other,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sound {
    Pitched(Pitch),
    Drum(Drum),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Stroke {
    pub(super) start: f64,
    pub(super) end: f64,
    /// From 1 to 127.
    pub(super) velocity: f32,
    pub(super) sound: Sound,
}

impl Stroke {
    pub(super) fn pitch(&self) -> Option<Pitch> {
        match self.sound {
            Sound::Pitched(pitch) => Some(pitch),
            Sound::Drum(_) => None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Playing {
    /// By onset.
    pub(super) strokes: Vec<Stroke>,
    /// When the sustain pedal goes down and comes up, in order.
    pub(super) pedal: Vec<[f64; 2]>,
}

impl Playing {
    /// The parts that are heard, and the drums. `seconds` gives the time of a tick.
    pub(super) fn new(score: &Score, seconds: impl Fn(u64) -> f64) -> Self {
        use Exclusion::*;
        let strokes = score.all_notes().filter_map(|(note, part)| {
            let sound = match part.exclusion() {
                None => Sound::Pitched(note.pitch),
                Some(DrumChannel | DrumKit | DrumName | DrumPattern) => Sound::Drum(Drum::of_key(note.pitch)),
                Some(DrumProgram | Unpitched | Dead) => Sound::Drum(Drum::Other),
                Some(
                    SoundEffect | Keyswitches | Cue | Ossia | Silent | Fingering | ChordSymbols | ChordTrack
                    | NotSelected,
                ) => return None,
            };
            Some(Stroke { start: seconds(note.start), end: seconds(note.end), velocity: note.velocity.into(), sound })
        });
        let pedal = score.sustain().iter().map(|span| [span.down, span.up].map(&seconds));
        Self { strokes: strokes.collect(), pedal: pedal.collect() }
    }
}
