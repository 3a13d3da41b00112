//! What a part holds, placed by a measure and by quarter notes from its start.

use crate::score::Exclusion;
use crate::theory::{NoteName, Pitch};

/// Staves of one part after this many share the last one's clef and transposition.
pub(crate) const STAVES: usize = 8;
/// An unpitched note stands for the middle line of a treble staff.
pub(crate) const UNPITCHED: Pitch = Pitch::new(71).unwrap();

#[derive(Clone, Copy)]
pub(in crate::read) struct Placed {
    pub(in crate::read) part: u32,
    pub(in crate::read) measure: u32,
    pub(in crate::read) start: f64,
    pub(in crate::read) end: f64,
    pub(in crate::read) pitch: Pitch,
    /// `None` if it is unpitched.
    pub(in crate::read) name: Option<NoteName>,
    pub(in crate::read) exclusion: Option<Exclusion>,
    pub(in crate::read) voice: u16,
    /// From 1.
    pub(in crate::read) staff: u8,
    pub(in crate::read) head: Head,
    pub(in crate::read) tremolo: Option<Tremolo>,
    pub(in crate::read) is_in_chord: bool,
    pub(in crate::read) is_tied_on: bool,
    pub(in crate::read) has_fermata: bool,
}

#[derive(Clone)]
pub(in crate::read) struct PlacedSymbol {
    pub(in crate::read) part: usize,
    pub(in crate::read) measure: usize,
    pub(in crate::read) time: f64,
    /// At concert pitch. `N.C.` has none.
    pub(in crate::read) notes: Vec<(Pitch, NoteName)>,
}

/// Where a part has a slash.
pub(in crate::read) struct Slash {
    pub(in crate::read) part: usize,
    pub(in crate::read) measure: usize,
    pub(in crate::read) time: f64,
}

/// What a note's head, or its `<harmonic>`, says of its pitch.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Head {
    #[default]
    Plain,
    /// It shows only a rhythm.
    Slash,
    /// A muted string, or a spoken word.
    Cross,
    /// A harmonic's touched pitch, a natural harmonic, or a shape note.
    Diamond,
    Touched,
    /// The pitch that a harmonic gives.
    Sounding,
}

/// Which side of a two-note tremolo a note is on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tremolo {
    Start,
    Stop,
}

/// The length of a note that has dots.
pub(crate) fn dotted(plain: f64, dots: u8) -> f64 {
    plain * (2.0 - 0.5_f64.powi(dots.into()))
}
