//! The text in a score that may be someone's labels. It is kept apart from the [`Score`], so that no model sees it.

use crate::score::Score;
use crate::theory::{Chord, NoteName, Pitch, PitchClassSet};

pub(crate) struct WrittenScore {
    pub(crate) score: Score,
    /// In the order of the file.
    pub(crate) annotations: Vec<Annotation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TextKind {
    /// A chord symbol at concert pitch, with the name of its root. `N.C.` has none, and nor has one that is not
    /// understood, whose text says why.
    Symbol(Option<(Chord, NoteName)>),
    /// A Roman numeral that the format marks as one.
    Numeral,
    /// A token of Humdrum's `**harm`, or a key that is named for it.
    Harm,
    Lyric {
        part: usize,
        staff: usize,
        verse: usize,
    },
    /// Any other text on a staff.
    Words,
}

impl TextKind {
    /// `notes` are the bass, and over it the chord in root position.
    pub(crate) fn symbol(notes: &[(Pitch, NoteName)]) -> Self {
        let [(_, bass), (_, root), ..] = *notes else { return Self::Symbol(None) };
        let classes: PitchClassSet = notes[1..].iter().map(|(pitch, _)| pitch.class()).collect();
        Self::Symbol(Some((Chord::new(root.class(), classes.above(root.class())).over(bass.class()), root)))
    }
}

pub(crate) struct Annotation {
    /// In ticks. A lyric lasts as long as its note, and anything else has no length.
    pub(crate) start: u64,
    pub(crate) end: u64,
    pub(crate) kind: TextKind,
    pub(crate) text: String,
    /// In a format that people edit as text.
    pub(crate) line: Option<usize>,
}

/// One that is timed in quarter notes from the start of its measure.
pub(in crate::read) struct PlacedAnnotation {
    pub(in crate::read) measure: usize,
    pub(in crate::read) start: f64,
    pub(in crate::read) end: f64,
    pub(in crate::read) kind: TextKind,
    pub(in crate::read) text: String,
    pub(in crate::read) line: Option<usize>,
}

impl PlacedAnnotation {
    pub(super) fn timed(self, tick: impl Fn(usize, f64) -> u64) -> Annotation {
        let Self { measure, start, end, kind, text, line } = self;
        Annotation { start: tick(measure, start), end: tick(measure, end), kind, text, line }
    }
}
