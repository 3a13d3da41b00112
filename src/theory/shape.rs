//! The shapes of chord that have names, and how a chord's intervals are written.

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

const fn shorthand(semitones: &[u8], harte: &'static str, symbol: &'static str, quality: Quality) -> Shorthand {
    Shorthand { shape: IntervalSet::of(semitones), harte, symbol, quality: Some(quality) }
}

/// Larger shapes come first, so that the first one within a chord names most of it.
const WRITTEN: [Shorthand; 18] = [
    shorthand(&[0, 2, 4, 7, 10], "9", "9", Quality::DominantSeventh),
    shorthand(&[0, 4, 7, 10], "7", "7", Quality::DominantSeventh),
    shorthand(&[0, 2, 4, 7, 11], "maj9", "maj9", Quality::MajorSeventh),
    shorthand(&[0, 4, 7, 11], "maj7", "maj7", Quality::MajorSeventh),
    shorthand(&[0, 2, 3, 7, 10], "min9", "m9", Quality::MinorSeventh),
    shorthand(&[0, 3, 7, 10], "min7", "m7", Quality::MinorSeventh),
    shorthand(&[0, 3, 7, 11], "minmaj7", "mMaj7", Quality::MinorMajorSeventh),
    shorthand(&[0, 3, 6, 10], "hdim7", "m7b5", Quality::HalfDiminishedSeventh),
    shorthand(&[0, 3, 6, 9], "dim7", "dim7", Quality::DiminishedSeventh),
    shorthand(&[0, 4, 7, 9], "maj6", "6", Quality::Major),
    shorthand(&[0, 3, 7, 9], "min6", "m6", Quality::Minor),
    shorthand(&[0, 4, 7], "maj", "", Quality::Major),
    shorthand(&[0, 3, 7], "min", "m", Quality::Minor),
    shorthand(&[0, 3, 6], "dim", "dim", Quality::Diminished),
    shorthand(&[0, 4, 8], "aug", "aug", Quality::Augmented),
    shorthand(&[0, 5, 7], "sus4", "sus4", Quality::SuspendedFourth),
    shorthand(&[0, 2, 7], "sus2", "sus2", Quality::SuspendedSecond),
    Shorthand { shape: IntervalSet::of(&[0, 7]), harte: "5", symbol: "5", quality: None },
];

/// Others write these too.
const ONLY_READ: [Shorthand; 6] = [
    shorthand(&[0, 2, 4, 5, 7, 10], "11", "11", Quality::DominantSeventh),
    shorthand(&[0, 2, 3, 5, 7, 10], "min11", "m11", Quality::MinorSeventh),
    shorthand(&[0, 2, 4, 5, 7, 9, 10], "13", "13", Quality::DominantSeventh),
    shorthand(&[0, 2, 4, 5, 7, 9, 11], "maj13", "maj13", Quality::MajorSeventh),
    shorthand(&[0, 2, 3, 5, 7, 9, 10], "min13", "m13", Quality::MinorSeventh),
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
