//! Unspelt pitches, pitch classes, intervals and their sets, in equal temperament.

use std::fmt;
use std::ops::{Add, Sub};

/// A key of the keyboard, by MIDI number: middle C is 60.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pitch(u8);

impl Pitch {
    /// The pitch with this MIDI number, if it is 127 or less.
    pub const fn new(midi: u8) -> Option<Self> {
        if midi < 128 { Some(Self(midi)) } else { None }
    }

    /// The MIDI number.
    pub const fn midi(self) -> u8 {
        self.0
    }

    /// The pitch without its octave.
    pub const fn class(self) -> PitchClass {
        PitchClass::new(self.0 as i32)
    }

    /// The pitches of a set that has one bit for each MIDI number.
    pub(crate) fn upward(mut pitches: u128) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let lowest = Self::new(pitches.trailing_zeros() as u8)?;
            pitches &= pitches - 1;
            Some(lowest)
        })
    }

    /// The pitch this many semitones higher, if MIDI has one.
    pub(crate) fn shifted(self, semitones: i32) -> Option<Self> {
        Self::new(u8::try_from(i32::from(self.0).checked_add(semitones)?).ok()?)
    }
}

/// Middle C is `C4`, and black keys are sharps.
impl fmt::Display for Pitch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
        write!(f, "{}{}", NAMES[self.class().index()], i32::from(self.0 / 12) - 1)
    }
}

/// The whole semitones nearest to a bend or an alteration. A quarter tone keeps the note that was written.
pub(crate) fn whole_semitones(semitones: f64) -> i32 {
    (semitones - 0.01_f64.copysign(semitones)).round() as i32
}

/// A pitch without octave or spelling: C sharp and D flat are one pitch class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PitchClass(u8);

impl PitchClass {
    /// The pitch class this many semitones above C.
    pub const fn new(semitones: i32) -> Self {
        Self(semitones.rem_euclid(12) as u8)
    }

    /// All twelve, upward from C.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..12).map(Self)
    }

    /// Semitones above C, from 0 to 11.
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The interval up from `lower` to this.
    pub(crate) const fn above(self, lower: Self) -> Interval {
        Interval((self.0 + 12 - lower.0) % 12)
    }
}

/// The distance upward from one pitch class to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Interval(u8);

impl Interval {
    pub(crate) const UNISON: Self = Self(0);
    pub(crate) const MINOR_SECOND: Self = Self(1);
    pub(crate) const MINOR_THIRD: Self = Self(3);
    pub(crate) const MAJOR_THIRD: Self = Self(4);
    pub(crate) const FOURTH: Self = Self(5);
    pub(crate) const TRITONE: Self = Self(6);
    pub(crate) const FIFTH: Self = Self(7);
    pub(crate) const MAJOR_SIXTH: Self = Self(9);
    pub(crate) const MINOR_SEVENTH: Self = Self(10);

    pub(crate) const fn new(semitones: i32) -> Self {
        Self(semitones.rem_euclid(12) as u8)
    }

    pub(crate) const fn semitones(self) -> usize {
        self.0 as usize
    }
}

impl Add<Interval> for PitchClass {
    type Output = Self;

    fn add(self, interval: Interval) -> Self {
        Self((self.0 + interval.0) % 12)
    }
}

impl Sub<Interval> for PitchClass {
    type Output = Self;

    fn sub(self, interval: Interval) -> Self {
        Self((self.0 + 12 - interval.0) % 12)
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self((self.0 + 12 - other.0) % 12)
    }
}

/// Some of the twelve pitch classes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PitchClassSet(u16);

impl PitchClassSet {
    /// Whether `class` is one of them.
    pub const fn contains(self, class: PitchClass) -> bool {
        self.0 >> class.0 & 1 == 1
    }

    /// How many there are.
    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether there are none.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Those that are in both sets.
    #[must_use]
    pub(crate) const fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// Whether it has all of `other`.
    pub(crate) const fn holds(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// Each of them, upward from C.
    pub fn iter(self) -> impl Iterator<Item = PitchClass> + Clone {
        PitchClass::all().filter(move |&class| self.contains(class))
    }

    /// The intervals that they make over `root`.
    pub(crate) const fn above(self, root: PitchClass) -> IntervalSet {
        IntervalSet(rotate(self.0, 12 - root.0))
    }
}

impl FromIterator<PitchClass> for PitchClassSet {
    fn from_iter<I: IntoIterator<Item = PitchClass>>(classes: I) -> Self {
        Self(classes.into_iter().fold(0, |bits, class| bits | 1 << class.0))
    }
}

/// The shape of a chord: intervals above a root that is not given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct IntervalSet(u16);

impl IntervalSet {
    pub(crate) const EMPTY: Self = Self(0);

    /// In the order of their [indices](Self::index).
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..1 << 12).map(Self)
    }

    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) const fn of(semitones: &[u8]) -> Self {
        Self::EMPTY.with_all(semitones)
    }

    pub(super) const fn with_all(self, semitones: &[u8]) -> Self {
        let [first, rest @ ..] = semitones else { return self };
        self.with(Interval::new(*first as i32)).with_all(rest)
    }

    pub(crate) const fn with(self, interval: Interval) -> Self {
        Self(self.0 | 1 << interval.0)
    }

    pub(crate) const fn without(self, interval: Interval) -> Self {
        Self(self.0 & !(1 << interval.0))
    }

    pub(crate) const fn contains(self, interval: Interval) -> bool {
        self.0 >> interval.0 & 1 == 1
    }

    /// Whether it has all of `other`.
    pub(crate) const fn holds(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub(crate) const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Interval> + Clone {
        (0..12).map(Interval).filter(move |&interval| self.contains(interval))
    }

    /// The notes that this shape has over `root`.
    pub(crate) const fn on(self, root: PitchClass) -> PitchClassSet {
        PitchClassSet(rotate(self.0, root.0))
    }
}

impl FromIterator<Interval> for IntervalSet {
    fn from_iter<I: IntoIterator<Item = Interval>>(intervals: I) -> Self {
        intervals.into_iter().fold(Self(0), Self::with)
    }
}

/// Turns the twelve low bits upward.
const fn rotate(bits: u16, by: u8) -> u16 {
    let wide = (bits as u32) << by;
    ((wide | wide >> 12) & 0xfff) as u16
}
