//! Spelt notes and intervals (tonal pitch classes), as indices on the line of fifths.

use std::fmt;
use std::ops::Add;
use std::str::FromStr;

use super::{Interval, PitchClass};
use crate::error::{Error, quoted};

const LETTERS_BY_FIFTH: &str = "FCGDAEB";

/// A written note without its octave: `C`, `F#`, `Bb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NoteName {
    /// Fifths above C: G is 1, F is -1.
    fifths: i32,
}

impl NoteName {
    pub(super) const C: Self = Self { fifths: 0 };

    /// The pitch class that it sounds.
    pub const fn class(self) -> PitchClass {
        PitchClass::new(self.fifths * 7)
    }

    pub(crate) const fn by_fifths(fifths: i32) -> Self {
        Self { fifths }
    }

    /// Fifths above C.
    pub(crate) const fn fifths(self) -> i32 {
        self.fifths
    }

    /// Letters above C, from 0 to 6.
    pub(crate) const fn letter(self) -> i32 {
        self.above(Self::C).number() - 1
    }

    /// Flats count as negative.
    pub(crate) const fn sharps(self) -> i32 {
        self.above(Self::C).sharps()
    }

    /// The name for `class` among the twelve that run sharpward from `flattest`.
    pub(super) fn of(class: PitchClass, flattest: Self) -> Self {
        // Seven fifths make a semitone.
        let fifths = class.above(flattest.class()).semitones() * 7 % 12;
        flattest + Degree::by_fifths(fifths as i32)
    }

    /// The name for `class` that has the letter this many above C.
    pub(crate) fn on_letter(letter: i32, class: PitchClass) -> Self {
        let natural = Self::C + Degree::new(letter + 1, 0);
        let sharps = (class.above(natural.class()).semitones() as i32 + 6) % 12 - 6;
        // Past a double sharp or flat, the name is of no use to a reader.
        if sharps.abs() > 2 { Self::of(class, Self { fifths: -3 }) } else { natural + Degree::by_fifths(7 * sharps) }
    }

    /// The written interval up from `lower` to this.
    pub(super) const fn above(self, lower: Self) -> Degree {
        Degree::by_fifths(self.fifths - lower.fifths)
    }

    /// Reads a name from the start of `text`, and returns the rest with it.
    pub(crate) fn parse_start(text: &str) -> Option<(Self, &str)> {
        let letter = text.chars().next()?.to_ascii_uppercase();
        let natural = LETTERS_BY_FIFTH.find(letter)? as i32 - 1;
        let (sharps, rest) = parse_accidentals(&text[1..]);
        Some((Self { fifths: natural + 7 * sharps }, rest))
    }
}

impl Add<Degree> for NoteName {
    type Output = Self;

    fn add(self, degree: Degree) -> Self {
        Self { fifths: self.fifths + degree.fifths }
    }
}

impl fmt::Display for NoteName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = (self.fifths + 1).rem_euclid(7) as usize;
        write!(f, "{}{}", &LETTERS_BY_FIFTH[letter..=letter], accidentals(self.sharps()))
    }
}

impl FromStr for NoteName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        // `BB` is B flat in a table that was put in capitals.
        match Self::parse_start(&text.trim().to_lowercase()) {
            Some((name, "")) => Ok(name),
            _ => Err(Error::malformed(format!("{} is not a note; write it like C, F# or Bb", quoted(text)))),
        }
    }
}

/// A written interval, as a degree of the major scale with its alteration: `3`, `b7`, `#4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Degree {
    fifths: i32,
}

impl Degree {
    pub(super) const fn by_fifths(fifths: i32) -> Self {
        Self { fifths }
    }

    /// Degree `number` of the major scale (1 is its first, 9 its second again), raised by `sharps`.
    pub(super) const fn new(number: i32, sharps: i32) -> Self {
        Self { fifths: (2 * number - 1).rem_euclid(7) - 1 + 7 * sharps }
    }

    pub(super) const fn fifths(self) -> i32 {
        self.fifths
    }

    /// From 1 to 7.
    pub(super) const fn number(self) -> i32 {
        (self.fifths * 4).rem_euclid(7) + 1
    }

    /// Semitones above the major scale's degree of the same number.
    pub(super) const fn sharps(self) -> i32 {
        (self.fifths + 1).div_euclid(7)
    }

    pub(super) const fn interval(self) -> Interval {
        Interval::new(self.fifths * 7)
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let (sharps, digits) = parse_accidentals(text);
        let number = digits.parse().ok().filter(|number| (1..=13).contains(number))?;
        Some(Self::new(number, sharps))
    }
}

impl fmt::Display for Degree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", accidentals(self.sharps()), self.number())
    }
}

/// `#` or `b`, once for each semitone.
pub(super) fn accidentals(sharps: i32) -> String {
    let sign = if sharps < 0 { "b" } else { "#" };
    sign.repeat(sharps.unsigned_abs() as usize)
}

/// Reads up to three sharps, or up to three flats.
fn parse_accidentals(text: &str) -> (i32, &str) {
    let (signs, step) = if text.starts_with(['#', '♯']) { (['#', '♯'], 1) } else { (['b', '♭'], -1) };
    let (mut sharps, mut rest) = (0_i32, text);
    while let Some(after) = rest.strip_prefix(signs).filter(|_| sharps.abs() < 3) {
        (sharps, rest) = (sharps + step, after);
    }
    (sharps, rest)
}
