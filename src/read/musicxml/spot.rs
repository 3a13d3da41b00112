//! Where labels stand in the text of a score, and where more can be inserted.

use std::ops::Range;

use crate::read::notation::TextKind;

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
    pub(crate) voice: u16,
    /// In quarter notes.
    pub(crate) length: f64,
    /// Where in the text its note can take a lyric, if it is one that is printed at full size.
    pub(crate) lyric: Option<usize>,
}

/// A `<harmony>` or a `<lyric>` that the score has.
pub(crate) struct Marked {
    pub(crate) kind: TextKind,
    pub(crate) text: String,
    /// In the text.
    pub(crate) range: Range<usize>,
    /// Whether an analysis added it.
    pub(crate) is_ours: bool,
}
