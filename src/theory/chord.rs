//! Chords, and what a label says of one.

use super::name::Degree;
use super::shape::{Shorthand, degree};
use super::{Interval, IntervalSet, PitchClass, PitchClassSet, Quality, Triad};

/// A root, the intervals above it, and a bass.
///
/// It parses from Harte syntax (`G:7/3`) or a symbol (`G7/B`). [`Chord::harte`] and [`Chord::symbol`] write it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Chord {
    root: PitchClass,
    shape: IntervalSet,
    bass: PitchClass,
    /// Whether its minor seventh functions as an augmented sixth.
    is_augmented_sixth: bool,
}

impl Chord {
    /// The chord in root position.
    pub(crate) const fn new(root: PitchClass, shape: IntervalSet) -> Self {
        Self { root, shape: shape.with(Interval::UNISON), bass: root, is_augmented_sixth: false }
    }

    /// Only the notes of an Italian, French or German sixth can be one.
    pub(crate) const fn as_augmented_sixth(self, is_meant: bool) -> Self {
        let fits = Quality::French.shape().holds(self.shape) || Quality::German.shape().holds(self.shape);
        Self { is_augmented_sixth: is_meant && fits && self.shape.holds(Quality::Italian.shape()), ..self }
    }

    pub(crate) const fn is_augmented_sixth(self) -> bool {
        self.is_augmented_sixth
    }

    /// Its kind, without additions: a ninth is a seventh, and a sixth chord is its triad. A power chord has none.
    pub fn quality(self) -> Option<Quality> {
        match self.is_augmented_sixth {
            true => Quality::all().find(|quality| quality.is_augmented_sixth() && quality.shape() == self.shape),
            false => Shorthand::naming(self.shape)?.quality,
        }
    }

    /// The triad or the seventh chord within it, without ninths, thirteenths and other added notes. A dominant seventh's
    /// raised fifth is one of those.
    pub(crate) fn core(self) -> Self {
        let Some(quality) = self.quality().filter(|_| !self.is_augmented_sixth) else { return self };
        let seventh = Interval::MINOR_SEVENTH;
        let shape = match quality {
            _ if !self.shape.contains(seventh) => quality.shape(),
            Quality::Augmented => Quality::DominantSeventh.shape(),
            _ => quality.shape().with(seventh),
        };
        Self { shape, ..self }
    }

    /// The same chord this much higher.
    pub(crate) fn transposed(self, by: Interval) -> Self {
        Self { root: self.root + by, bass: self.bass + by, ..self }
    }

    /// How `interval` is written over its root.
    pub(super) fn degree(self, interval: Interval) -> Degree {
        match interval {
            Interval::MINOR_SEVENTH if self.is_augmented_sixth => Degree::new(6, 1),
            Interval::TRITONE if self.is_augmented_sixth => Degree::new(4, 1),
            _ => degree(interval, self.shape),
        }
    }

    /// The degree on which `note` stands over its root, from 1 to 7, whether or not it is one of its own.
    pub(crate) fn number_of(self, note: PitchClass) -> i32 {
        self.degree(note.above(self.root)).number()
    }

    /// The same chord over `bass`, which need not be one of its notes.
    #[must_use]
    pub const fn over(self, bass: PitchClass) -> Self {
        Self { bass, ..self }
    }

    /// The same harmony over a pedal point. That is its bass if it is one of its notes, and no other foreign note is.
    pub(crate) fn over_pedal(self, pedal: PitchClass) -> Self {
        self.over([pedal, self.bass].into_iter().find(|&note| self.has(note)).unwrap_or(self.root))
    }

    /// Whether `note` is one of its own. A foreign bass is not.
    pub(crate) const fn has(self, note: PitchClass) -> bool {
        self.shape.contains(note.above(self.root))
    }

    /// The note that the chord is named for.
    pub const fn root(self) -> PitchClass {
        self.root
    }

    /// The lowest note.
    pub const fn bass(self) -> PitchClass {
        self.bass
    }

    /// The chord's notes as they sound, the bass among them.
    pub const fn pitch_classes(self) -> PitchClassSet {
        self.shape.with(self.bass.above(self.root)).on(self.root)
    }

    pub(crate) const fn shape(self) -> IntervalSet {
        self.shape
    }

    pub(crate) fn triad(self) -> Option<Triad> {
        Triad::within(self.shape)
    }

    pub(crate) fn is_diminished_seventh(self) -> bool {
        self.shape == Quality::DiminishedSeventh.shape()
    }

    /// The same notes and bass, reckoned from another root.
    pub(crate) const fn rooted_on(self, root: PitchClass) -> Self {
        Self::new(root, self.shape.on(self.root).above(root)).over(self.bass)
    }
}

impl Quality {
    /// The chord in root position.
    pub(crate) const fn on(self, root: PitchClass) -> Chord {
        Chord::new(root, self.shape()).as_augmented_sixth(self.is_augmented_sixth())
    }
}

/// A chord as a label names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Named {
    pub(crate) chord: Chord,
    /// What is left without additions, alterations and omissions. A power chord has none.
    pub(crate) quality: Option<Quality>,
    /// Whether that drops nothing but a ninth over a seventh. If not, the label can judge only a root.
    pub(crate) is_exact: bool,
    /// Whether the label says that it is a cadential six-four.
    pub(crate) is_cadential: bool,
}

impl Named {
    /// `said` is the quality that the label's words give, which holds if its notes give none.
    pub(crate) fn new(chord: Chord, said: Option<Quality>) -> Self {
        let seventh = |ninth| {
            let rest = chord.shape().without(Interval::new(ninth));
            Quality::of_shape(rest).filter(|_| rest.len() == 4)
        };
        let exact = match chord.is_augmented_sixth() {
            true => chord.quality(),
            false => Quality::of_shape(chord.shape()).or_else(|| seventh(2)).or_else(|| seventh(1)),
        };
        Self { chord, quality: exact.or(said), is_exact: exact.is_some(), is_cadential: false }
    }
}

impl From<Chord> for Named {
    fn from(chord: Chord) -> Self {
        Self::new(chord, chord.quality())
    }
}
