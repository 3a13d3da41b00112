//! What a part holds, placed by a measure and by quarter notes from its start.

use super::note::{Head, Tremolo};
use crate::score::Exclusion;
use crate::theory::{NoteName, Pitch};

#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub(super) part: u32,
    pub(super) measure: u32,
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) pitch: Pitch,
    /// `None` if it is unpitched.
    pub(super) name: Option<NoteName>,
    pub(super) exclusion: Option<Exclusion>,
    pub(super) voice: u16,
    /// From 1.
    pub(super) staff: u8,
    pub(super) head: Head,
    pub(super) tremolo: Option<Tremolo>,
    pub(super) is_in_chord: bool,
    pub(super) is_tied_on: bool,
}

#[derive(Clone)]
pub(super) struct PlacedSymbol {
    pub(super) part: usize,
    pub(super) measure: usize,
    pub(super) time: f64,
    /// At concert pitch. `N.C.` has none.
    pub(super) notes: Vec<(Pitch, NoteName)>,
}

/// Where a part has a slash.
pub(super) struct Slash {
    pub(super) part: usize,
    pub(super) measure: usize,
    pub(super) time: f64,
}

/// The place before a note, a rest or a `<forward>`.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub(super) measure: usize,
    pub(super) time: f64,
    pub(crate) part: usize,
    pub(crate) staff: usize,
    /// In the text.
    pub(crate) offset: usize,
    /// Of a quarter note.
    pub(crate) divisions: f64,
    /// From written to sounding pitch, in letters and in semitones.
    pub(crate) transposition: (i32, i32),
    pub(crate) is_pitched: bool,
}
