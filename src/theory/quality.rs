//! The chord qualities that the flagship predicts and evaluation compares.

use std::fmt;

use super::IntervalSet;

/// A kind of chord, without its additions. It prints as in Harte syntax, and the augmented sixths as `It`, `Fr`
/// and `Ger`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// `maj`
    Major,
    /// `min`
    Minor,
    /// `dim`
    Diminished,
    /// `aug`
    Augmented,
    /// `7`
    DominantSeventh,
    /// `maj7`
    MajorSeventh,
    /// `min7`
    MinorSeventh,
    /// `hdim7`
    HalfDiminishedSeventh,
    /// `dim7`
    DiminishedSeventh,
    /// `minmaj7`
    MinorMajorSeventh,
    /// `sus2`
    SuspendedSecond,
    /// `sus4`
    SuspendedFourth,
    /// The Italian sixth. An augmented sixth's root is taken to be its usual bass.
    Italian,
    /// The French sixth.
    French,
    /// The German sixth.
    German,
}

const QUALITIES: [(Quality, &str, IntervalSet); Quality::COUNT] = [
    (Quality::Major, "maj", IntervalSet::of(&[0, 4, 7])),
    (Quality::Minor, "min", IntervalSet::of(&[0, 3, 7])),
    (Quality::Diminished, "dim", IntervalSet::of(&[0, 3, 6])),
    (Quality::Augmented, "aug", IntervalSet::of(&[0, 4, 8])),
    (Quality::DominantSeventh, "7", IntervalSet::of(&[0, 4, 7, 10])),
    (Quality::MajorSeventh, "maj7", IntervalSet::of(&[0, 4, 7, 11])),
    (Quality::MinorSeventh, "min7", IntervalSet::of(&[0, 3, 7, 10])),
    (Quality::HalfDiminishedSeventh, "hdim7", IntervalSet::of(&[0, 3, 6, 10])),
    (Quality::DiminishedSeventh, "dim7", IntervalSet::of(&[0, 3, 6, 9])),
    (Quality::MinorMajorSeventh, "minmaj7", IntervalSet::of(&[0, 3, 7, 11])),
    (Quality::SuspendedSecond, "sus2", IntervalSet::of(&[0, 2, 7])),
    (Quality::SuspendedFourth, "sus4", IntervalSet::of(&[0, 5, 7])),
    (Quality::Italian, "It", IntervalSet::of(&[0, 4, 10])),
    (Quality::French, "Fr", IntervalSet::of(&[0, 4, 6, 10])),
    (Quality::German, "Ger", IntervalSet::of(&[0, 4, 7, 10])),
];

impl Quality {
    pub(crate) const COUNT: usize = 15;

    pub(crate) fn all() -> impl Iterator<Item = Self> + Clone {
        QUALITIES.into_iter().map(|(quality, ..)| quality)
    }

    pub(crate) const fn from_index(index: usize) -> Self {
        QUALITIES[index].0
    }

    /// The one that has just these intervals. Notes alone make no augmented sixth.
    pub(crate) fn of_shape(shape: IntervalSet) -> Option<Self> {
        Self::all().find(|quality| quality.shape() == shape && !quality.is_augmented_sixth())
    }

    pub(crate) const fn shape(self) -> IntervalSet {
        QUALITIES[self as usize].2
    }

    pub(crate) const fn is_augmented_sixth(self) -> bool {
        matches!(self, Self::Italian | Self::French | Self::German)
    }
}

impl fmt::Display for Quality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(QUALITIES[*self as usize].1)
    }
}
