//! The beat tracker's input: notes, drums and the pedal, timed in seconds.

use crate::score::{Exclusion, Score};
use crate::theory::Pitch;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Drum {
    Kick,
    Snare,
    Hat,
    OpenHat,
    Crash,
    Tom,
    Other,
    /// These two count as a [`Hat`](Self::Hat) too.
    Ride,
    PedalHat,
}

impl Drum {
    pub(crate) const COUNT: usize = Self::PedalHat as usize + 1;

    /// By General MIDI's map of keys.
    fn of_key(key: Pitch) -> Self {
        match key.midi() {
            35 | 36 => Self::Kick,
            37..=40 => Self::Snare,
            42 => Self::Hat,
            44 => Self::PedalHat,
            51 | 53 | 59 => Self::Ride,
            46 => Self::OpenHat,
            49 | 52 | 55 | 57 => Self::Crash,
            41 | 43 | 45 | 47 | 48 | 50 => Self::Tom,
            _ => Self::Other,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timbre {
    Pitched(Pitch),
    Drum(Drum),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Onset {
    pub(crate) start: f64,
    pub(crate) end: f64,
    /// From 1 to 127.
    pub(crate) velocity: f32,
    pub(crate) timbre: Timbre,
}

impl Onset {
    pub(crate) fn pitch(&self) -> Option<Pitch> {
        if let Timbre::Pitched(pitch) = self.timbre { Some(pitch) } else { None }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Performance {
    /// By onset.
    pub(crate) onsets: Vec<Onset>,
    /// When the sustain pedal goes down and comes up, in order.
    pub(crate) pedal: Vec<[f64; 2]>,
}

impl Performance {
    /// The parts that are analysed, and the drums. `seconds` gives the time of a tick.
    pub(crate) fn new(score: &Score, seconds: impl Fn(u64) -> f64) -> Self {
        use Exclusion::*;
        let onsets = score.all_notes().filter_map(|(note, part)| {
            let timbre = match part.exclusion() {
                None => Timbre::Pitched(note.pitch),
                Some(DrumChannel | DrumKit | DrumName | DrumPattern) => Timbre::Drum(Drum::of_key(note.pitch)),
                Some(DrumProgram | Unpitched | Dead) => Timbre::Drum(Drum::Other),
                Some(
                    SoundEffect | Keyswitches | Cue | Ossia | Silent | Fingering | ChordSymbols | ChordTrack
                    | NotSelected,
                ) => return None,
            };
            Some(Onset { start: seconds(note.start), end: seconds(note.end), velocity: note.velocity.into(), timbre })
        });
        let pedal = score.sustain().iter().map(|span| [span.down, span.up].map(&seconds));
        Self { onsets: onsets.collect(), pedal: pedal.collect() }
    }
}
