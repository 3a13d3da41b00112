//! The one chord type.

use super::quality::DIMINISHED_SEVENTH;
use super::{Interval, IntervalSet, PitchClass, PitchClassSet, Triad};

/// A root, the intervals above it, and a bass.
///
/// It parses from Harte syntax (`G:7/3`). To write one, give it a key: [`Chord::harte`], [`Chord::symbol`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Chord {
    root: PitchClass,
    shape: IntervalSet,
    bass: PitchClass,
}

impl Chord {
    /// The chord in root position.
    pub(crate) const fn new(root: PitchClass, shape: IntervalSet) -> Self {
        Self { root, shape: shape.with(Interval::UNISON), bass: root }
    }

    /// The same chord over `bass`, which need not be one of its notes.
    #[must_use]
    pub const fn over(self, bass: PitchClass) -> Self {
        Self { bass, ..self }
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
        self.shape == DIMINISHED_SEVENTH
    }

    /// The same notes and bass, heard from another root.
    pub(crate) const fn rooted_on(self, root: PitchClass) -> Self {
        Self::new(root, self.shape.on(self.root).above(root)).over(self.bass)
    }
}
