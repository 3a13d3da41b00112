//! Segmentation into events, the spans in which no note starts or stops (Radicioni and Esposito 2010, section 4.1).
//!
//! The paper takes its accents from Temperley's meter program. Here an event is accented if it starts on a beat
//! of the score's own metre.

use super::{Moment, Note, Score, Timing, tidy::tidy};
use crate::theory::{Key, NoteName, Pitch, PitchClass, PitchClassSet, Written};

/// Where to cut a score into events.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cut {
    /// At every quantised onset and offset: pedals hold their notes, ornaments give way to their main notes, and
    /// times that nearly agree are joined. A notated score needs none of that.
    #[default]
    Tidy,
    /// At every onset and offset, exactly as the source has them, and without the pedals.
    Raw,
}

/// A chord model's input for an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sonority {
    pub(crate) pitch_classes: PitchClassSet,
    pub(crate) bass: PitchClass,
    pub(crate) accented: bool,
}

/// A stretch of time in which the same notes sound. Rests are not events.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    start: Moment,
    end: Moment,
    sonority: Sonority,
    lowest: Pitch,
    written: Written,
}

impl Event {
    /// When it starts.
    pub fn start(&self) -> Moment {
        self.start
    }

    /// When it ends.
    pub fn end(&self) -> Moment {
        self.end
    }

    /// What sounds, whether struck now or held.
    pub fn pitch_classes(&self) -> PitchClassSet {
        self.sonority.pitch_classes
    }

    /// Their names, upward from C: as a score writes them or, for MIDI, as they would be written in `key`.
    pub fn names(&self, key: Key) -> Vec<NoteName> {
        let names: Vec<NoteName> = self.written.names().collect();
        if names.len() == self.pitch_classes().len() { names } else { key.spell(self.pitch_classes()) }
    }

    /// The lowest note.
    pub fn bass(&self) -> PitchClass {
        self.sonority.bass
    }

    /// Whether it starts on a beat or, in music without beats, with a new note.
    pub fn is_accented(&self) -> bool {
        self.sonority.accented
    }

    pub(crate) fn sonority(&self) -> Sonority {
        self.sonority
    }

    pub(crate) fn written(&self) -> Written {
        self.written
    }

    /// The bass, in its octave.
    pub(crate) fn lowest(&self) -> Pitch {
        self.lowest
    }
}

impl Score {
    /// The notes that events are cut from, in no order.
    pub(crate) fn sounding(&self, cut: Cut) -> Vec<Note> {
        let notes = self.notes().filter(|note| note.end > note.start).collect();
        match (cut, &self.timing) {
            (Cut::Tidy, Timing::Played(pedals)) => tidy(notes, self, pedals),
            (Cut::Tidy, Timing::Written) => self.without_tune(notes),
            _ => notes,
        }
    }

    /// The notes that are analysed, cut into events.
    pub fn events(&self, cut: Cut) -> Vec<Event> {
        self.events_of(&self.sounding(cut))
    }

    pub(crate) fn events_of(&self, notes: &[Note]) -> Vec<Event> {
        let mut edges = Vec::from_iter(notes.iter().zip(0_u32..).flat_map(|(note, index)| {
            [(note.start, true, note.pitch.midi(), index), (note.end, false, note.pitch.midi(), index)]
        }));
        edges.sort_unstable();

        let mut events = Vec::new();
        // Several voices may hold one pitch.
        let mut voices = [0_usize; 128];
        let mut names = [None; 128];
        let mut pitches = 0_u128;
        let mut instants = edges.chunk_by(|a, b| a.0 == b.0).peekable();
        while let (Some(instant), Some(next)) = (instants.next(), instants.peek()) {
            for &(_, is_onset, midi, index) in instant {
                if is_onset {
                    names[usize::from(midi)] = notes[index as usize].name;
                }
                let count = &mut voices[usize::from(midi)];
                *count = if is_onset { *count + 1 } else { *count - 1 };
                pitches = pitches & !(1 << midi) | u128::from(*count > 0) << midi;
            }
            let Some(bass) = Pitch::upward(pitches).next() else { continue };
            let tick = instant[0].0;
            let accented = match &self.metre {
                Some(metre) => metre.is_beat(tick),
                None => instant.iter().any(|&(_, is_onset, ..)| is_onset),
            };
            let pitch_classes = Pitch::upward(pitches).map(Pitch::class).collect();
            let sonority = Sonority { pitch_classes, bass: bass.class(), accented };
            let written = Pitch::upward(pitches).filter_map(|pitch| names[usize::from(pitch.midi())]).collect();
            let (start, end) = (self.moment(tick), self.moment(next[0].0));
            events.push(Event { start, end, sonority, lowest: bass, written });
        }
        events
    }
}
