//! Triads, chord shorthands, and the degree that spells each interval of a chord.

use super::Quality::*;
use super::name::Degree;
use super::{Interval, IntervalSet, Quality};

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
pub(super) struct Shorthand {
    pub(super) shape: IntervalSet,
    pub(super) harte: &'static str,
    pub(super) symbol: &'static str,
    /// What it is scored as.
    pub(super) quality: Option<Quality>,
}

/// The notes of `quality`, and those `added` semitones above the root.
const fn shorthand(quality: Quality, added: &[u8], harte: &'static str, symbol: &'static str) -> Shorthand {
    Shorthand { shape: quality.shape().with_all(added), harte, symbol, quality: Some(quality) }
}

/// Larger shapes come first, so that the first one within a chord names most of it.
const WRITTEN: [Shorthand; 18] = [
    shorthand(DominantSeventh, &[2], "9", "9"),
    shorthand(DominantSeventh, &[], "7", "7"),
    shorthand(MajorSeventh, &[2], "maj9", "maj9"),
    shorthand(MajorSeventh, &[], "maj7", "maj7"),
    shorthand(MinorSeventh, &[2], "min9", "m9"),
    shorthand(MinorSeventh, &[], "min7", "m7"),
    shorthand(MinorMajorSeventh, &[], "minmaj7", "mMaj7"),
    shorthand(HalfDiminishedSeventh, &[], "hdim7", "m7b5"),
    shorthand(DiminishedSeventh, &[], "dim7", "dim7"),
    shorthand(Major, &[9], "maj6", "6"),
    shorthand(Minor, &[9], "min6", "m6"),
    shorthand(Major, &[], "maj", ""),
    shorthand(Minor, &[], "min", "m"),
    shorthand(Diminished, &[], "dim", "dim"),
    shorthand(Augmented, &[], "aug", "aug"),
    shorthand(SuspendedFourth, &[], "sus4", "sus4"),
    shorthand(SuspendedSecond, &[], "sus2", "sus2"),
    Shorthand { shape: IntervalSet::of(&[0, 7]), harte: "5", symbol: "5", quality: None },
];

/// Others write these too.
const ONLY_READ: [Shorthand; 6] = [
    shorthand(DominantSeventh, &[2, 5], "11", "11"),
    shorthand(MinorSeventh, &[2, 5], "min11", "m11"),
    shorthand(DominantSeventh, &[2, 5, 9], "13", "13"),
    shorthand(MajorSeventh, &[2, 5, 9], "maj13", "maj13"),
    shorthand(MinorSeventh, &[2, 5, 9], "min13", "m13"),
    Shorthand { shape: IntervalSet::of(&[0]), harte: "1", symbol: "1", quality: None },
];

impl Shorthand {
    pub(super) fn named(harte: &str) -> Option<Self> {
        WRITTEN.into_iter().chain(ONLY_READ).find(|known| known.harte == harte)
    }

    /// The largest that `shape` holds or, if there is none, that it would hold with a fifth.
    pub(super) fn naming(shape: IntervalSet) -> Option<Self> {
        let within = |shape: IntervalSet| WRITTEN.iter().find(|known| shape.holds(known.shape)).copied();
        within(shape).or_else(|| within(shape.with(Interval::FIFTH)).filter(|known| known.quality.is_some()))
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
