//! Time signatures.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, quoted};

/// A time signature, such as 6/8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TimeSignature {
    numerator: u8,
    denominator: u8,
}

impl TimeSignature {
    pub(crate) const COMMON: Self = Self { numerator: 4, denominator: 4 };

    /// `None` unless the numerator is 1 or more, and the denominator a power of two up to 64.
    pub fn new(numerator: u8, denominator: u8) -> Option<Self> {
        (numerator > 0 && denominator.is_power_of_two() && denominator <= 64).then_some(Self { numerator, denominator })
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (numerator, denominator) = text.split_once('/')?;
        Self::new(numerator.trim().parse().ok()?, denominator.trim().parse().ok()?)
    }

    /// How many notes of its denominator a bar has.
    pub(crate) fn numerator(self) -> u8 {
        self.numerator
    }

    /// The note that it counts in: 4 for a quarter note.
    pub(crate) fn denominator(self) -> u8 {
        self.denominator
    }

    /// How many beats a bar has. Compound metres (6/8, 9/8, 12/16, 6/4) count in threes, so 6/8 has two.
    pub fn beats(self) -> u8 {
        if self.is_compound() { self.numerator / 3 } else { self.numerator }
    }

    pub(crate) fn is_compound(self) -> bool {
        self.numerator > 3 && self.numerator.is_multiple_of(3)
    }

    /// The length of its bar.
    pub(crate) fn quarters(self) -> f64 {
        4.0 * f64::from(self.numerator) / f64::from(self.denominator)
    }

    /// The length of its beat.
    pub(crate) fn beat_quarters(self) -> f64 {
        self.quarters() / f64::from(self.beats())
    }

    /// The one whose bar lasts `quarters`, in the same notes or else in shorter ones, if there is one.
    pub(crate) fn filling(self, quarters: f64) -> Option<Self> {
        (self.denominator.ilog2()..=6).find_map(|power| {
            let count = quarters * f64::from(1 << power) / 4.0;
            Self::new(count.round() as u8, 1 << power).filter(|near| (f64::from(near.numerator) - count).abs() < 1e-3)
        })
    }

    /// The one with the same kind of beat, and `beats` of them, if there is one.
    pub(crate) fn with_beats(self, beats: u8) -> Option<Self> {
        let numerator = beats.checked_mul(self.numerator / self.beats())?;
        Self::new(numerator, self.denominator).filter(|other| other.beats() == beats)
    }
}

impl fmt::Display for TimeSignature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}/{}", self.numerator, self.denominator))
    }
}

/// Reads `6/8`.
impl FromStr for TimeSignature {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let cause = || format!("{} is not a time signature; write one like 3/4 or 6/8", quoted(text));
        Self::parse(text).ok_or_else(|| Error::invalid_option(cause()))
    }
}
