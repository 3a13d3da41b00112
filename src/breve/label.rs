//! BREVE's 144 labels: 12 roots, 3 modes, and no added note or a 7, 6 or 4.
//!
//! The paper counts 108, which forgets the plain triads.

use std::fmt;

use crate::theory::{Chord, Interval, IntervalSet, PitchClass, Triad};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Added {
    None,
    Seventh,
    Sixth,
    Fourth,
}

/// A mode and an added note, written as in the paper: `M`, `m7`, `d4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LabelQuality {
    triad: Triad,
    added: Added,
}

impl LabelQuality {
    pub(crate) const COUNT: usize = 12;

    /// Ties go to the lowest state, so the commoner qualities come first.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(Self::from_index)
    }

    pub(crate) const fn from_index(index: usize) -> Self {
        let triad = [Triad::Major, Triad::Minor, Triad::Diminished][index % 3];
        Self { triad, added: [Added::None, Added::Seventh, Added::Sixth, Added::Fourth][index / 3] }
    }

    pub(crate) const fn triad(self) -> Triad {
        self.triad
    }

    pub(crate) const fn added(self) -> Option<Interval> {
        match self.added {
            Added::None => None,
            Added::Seventh => Some(self.triad.usual_seventh()),
            Added::Sixth => Some(Interval::MAJOR_SIXTH),
            Added::Fourth => Some(Interval::FOURTH),
        }
    }

    pub(crate) const fn shape(self) -> IntervalSet {
        match self.added() {
            Some(added) => self.triad.shape().with(added),
            None => self.triad.shape(),
        }
    }
}

impl fmt::Display for LabelQuality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mode = match self.triad {
            Triad::Major | Triad::Augmented => "M",
            Triad::Minor => "m",
            Triad::Diminished => "d",
        };
        write!(f, "{mode}{}", ["", "7", "6", "4"][self.added as usize])
    }
}

/// A root and a quality. Its number is its state in the lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub(crate) root: PitchClass,
    pub(crate) quality: LabelQuality,
}

impl Label {
    pub(crate) const COUNT: usize = 12 * LabelQuality::COUNT;

    /// In order of state.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(Self::from_state)
    }

    pub(crate) const fn from_state(state: usize) -> Self {
        Self { root: PitchClass::new(state as i32), quality: LabelQuality::from_index(state / 12) }
    }

    /// The state of the label that has the chord's root and notes. `d6` and `d7` have the same, and `d7` is taken.
    pub(crate) fn state_of(chord: Chord) -> Option<usize> {
        let quality = LabelQuality::all().position(|quality| quality.shape() == chord.shape())?;
        Some(12 * quality + chord.root().index())
    }

    /// The label on the chord's root that differs from it in the fewest notes; of equals, the commoner. A suspended
    /// fourth is an added one.
    pub(crate) fn nearest(chord: Chord) -> Self {
        let distance = |quality: &LabelQuality| {
            let lost = chord.shape().iter().filter(|&interval| !quality.shape().contains(interval)).count();
            2 * lost + quality.shape().iter().filter(|&interval| !chord.shape().contains(interval)).count()
        };
        let has_same_triad = |quality: &LabelQuality| chord.triad().is_none_or(|triad| triad == quality.triad());
        let quality = LabelQuality::all().filter(has_same_triad).min_by_key(distance);
        Self { root: chord.root(), quality: quality.unwrap_or(LabelQuality::from_index(0)) }
    }

    pub(crate) const fn chord(self) -> Chord {
        Chord::new(self.root, self.quality.shape())
    }
}
