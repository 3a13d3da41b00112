//! The shapes of chord that have names, and how a chord's intervals are written.

use super::name::Degree;
use super::{Interval, IntervalSet};

/// The three notes at the bottom of a chord's stack of thirds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Triad {
    Major,
    Minor,
    Diminished,
    Augmented,
}

impl Triad {
    /// The triad within `shape`, or `None` if it has no third.
    pub(crate) fn within(shape: IntervalSet) -> Option<Self> {
        let only_fifth = |fifth| shape.contains(fifth) && !shape.contains(Interval::FIFTH);
        if shape.contains(Interval::MAJOR_THIRD) {
            Some(if only_fifth(Self::Augmented.fifth()) { Self::Augmented } else { Self::Major })
        } else if shape.contains(Interval::MINOR_THIRD) {
            Some(if only_fifth(Self::Diminished.fifth()) { Self::Diminished } else { Self::Minor })
        } else {
            None
        }
    }

    pub(crate) const fn third(self) -> Interval {
        match self {
            Self::Major | Self::Augmented => Interval::MAJOR_THIRD,
            Self::Minor | Self::Diminished => Interval::MINOR_THIRD,
        }
    }

    pub(crate) const fn fifth(self) -> Interval {
        match self {
            Self::Major | Self::Minor => Interval::FIFTH,
            Self::Diminished => Interval::TRITONE,
            Self::Augmented => Interval::new(8),
        }
    }

    /// The seventh that a bare `7` adds: minor, but diminished over a diminished triad.
    pub(crate) const fn usual_seventh(self) -> Interval {
        if matches!(self, Self::Diminished) { Interval::MAJOR_SIXTH } else { Interval::MINOR_SEVENTH }
    }

    pub(crate) const fn shape(self) -> IntervalSet {
        IntervalSet::of(&[0]).with(self.third()).with(self.fifth())
    }
}

/// A shape with its name in Harte syntax and on a lead sheet.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quality {
    pub(super) shape: IntervalSet,
    pub(super) harte: &'static str,
    pub(super) symbol: &'static str,
}

pub(super) const DIMINISHED_SEVENTH: IntervalSet = IntervalSet::of(&[0, 3, 6, 9]);

const fn quality(semitones: &[u8], harte: &'static str, symbol: &'static str) -> Quality {
    Quality { shape: IntervalSet::of(semitones), harte, symbol }
}

/// Larger shapes come first, so that the first one within a chord names most of it.
const QUALITIES: [Quality; 15] = [
    quality(&[0, 4, 7, 10], "7", "7"),
    quality(&[0, 4, 7, 11], "maj7", "maj7"),
    quality(&[0, 3, 7, 10], "min7", "m7"),
    quality(&[0, 3, 7, 11], "minmaj7", "mMaj7"),
    quality(&[0, 3, 6, 10], "hdim7", "m7b5"),
    quality(&[0, 3, 6, 9], "dim7", "dim7"),
    quality(&[0, 4, 7, 9], "maj6", "6"),
    quality(&[0, 3, 7, 9], "min6", "m6"),
    quality(&[0, 4, 7], "maj", ""),
    quality(&[0, 3, 7], "min", "m"),
    quality(&[0, 3, 6], "dim", "dim"),
    quality(&[0, 4, 8], "aug", "aug"),
    quality(&[0, 5, 7], "sus4", "sus4"),
    quality(&[0, 2, 7], "sus2", "sus2"),
    quality(&[0, 7], "5", "5"),
];

impl Quality {
    pub(super) fn named(harte: &str) -> Option<Self> {
        QUALITIES.into_iter().find(|quality| quality.harte == harte)
    }

    /// The largest named shape that `shape` holds.
    pub(super) fn within(shape: IntervalSet) -> Option<Self> {
        QUALITIES.into_iter().find(|quality| quality.shape.iter().all(|interval| shape.contains(interval)))
    }
}

/// How `interval` is written over the root of a chord of this shape.
pub(super) fn degree(interval: Interval, shape: IntervalSet) -> Degree {
    let triad = Triad::within(shape);
    let (number, sharps) = match interval.semitones() {
        0 => (1, 0),
        1 => (2, -1),
        2 => (2, 0),
        3 if shape.contains(Interval::MAJOR_THIRD) => (2, 1),
        3 => (3, -1),
        4 => (3, 0),
        5 => (4, 0),
        6 if shape.contains(Interval::FIFTH) => (4, 1),
        6 => (5, -1),
        7 => (5, 0),
        8 if triad == Some(Triad::Augmented) => (5, 1),
        8 => (6, -1),
        9 if triad == Some(Triad::Diminished) && !shape.contains(Interval::MINOR_SEVENTH) => (7, -2),
        9 => (6, 0),
        10 => (7, -1),
        _ => (7, 0),
    };
    Degree::new(number, sharps)
}
