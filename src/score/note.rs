//! A note, as its source has it.

use crate::theory::{NoteName, Pitch};

/// One note, timed in the ticks of its score.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note {
    pub(crate) pitch: Pitch,
    pub(crate) start: u64,
    pub(crate) end: u64,
    /// Its part's place in the score's list.
    pub(crate) part: u32,
    pub(crate) name: Option<NoteName>,
    /// From 1 to 127.
    pub(crate) velocity: u8,
    /// Its voice within its part, in a score. MIDI has only 0.
    pub(crate) voice: u8,
    pub(crate) has_fermata: bool,
}

impl Note {
    /// A note that sounds from tick `start` until tick `end`.
    pub const fn new(pitch: Pitch, start: u64, end: u64) -> Self {
        Self { pitch, start, end, part: 0, name: None, velocity: 64, voice: 0, has_fermata: false }
    }

    /// The same note, with a MIDI velocity from 1 to 127. It is an input of the beat tracker.
    #[must_use]
    pub fn with_velocity(self, velocity: u8) -> Self {
        Self { velocity: velocity.clamp(1, 127), ..self }
    }

    /// Its pitch, as it sounds.
    pub const fn pitch(self) -> Pitch {
        self.pitch
    }

    /// The tick of its onset.
    pub const fn start(self) -> u64 {
        self.start
    }

    /// The tick at which its key is let go, whatever the pedals do. A score's grace note ends where it starts.
    pub const fn end(self) -> u64 {
        self.end
    }

    /// How a score spells it, at concert pitch. MIDI has no spelling.
    pub const fn name(self) -> Option<NoteName> {
        self.name
    }

    pub(crate) const fn length(self) -> u64 {
        self.end - self.start
    }
}

/// Notes that start together keep their order.
pub(super) fn sort_by_onset(notes: &mut [Note]) {
    notes.sort_by_key(|note| note.start);
}
