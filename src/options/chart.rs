//! The options of a chart: its key, and how its chords are written.

use serde::Deserialize;

use super::values::parsed;
use crate::error::{Error, Result};
use crate::names::names;

/// How a chart writes its chords.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// Lead-sheet symbols: `Bbm7/Db`.
    #[default]
    Symbols,
    /// Degrees of the key: `2m7/4`.
    Nashville,
    /// Roman numerals: `ii65`.
    Roman,
    /// Symbols with German names: `Bm7/Des`.
    German,
}

names!(
    Notation { Symbols = "symbols", Nashville = "nashville", Roman = "roman", German = "german" },
    "is not a notation; use symbols, nashville, roman or german"
);

/// How a chart is written, as text or on the page.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "The chart"))]
#[serde(default, deny_unknown_fields)]
pub struct ChartOptions {
    /// Write it this many semitones higher or, with a minus, lower
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", allow_negative_numbers = true, value_parser = semitones))]
    pub transpose: Option<i32>,
    /// Write the shapes to play with a capo at this fret
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", allow_negative_numbers = true))]
    pub capo: Option<i32>,
    /// symbols, nashville (numbers), roman (numerals) or german (H, B, Fis) [default: symbols]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    #[serde(deserialize_with = "parsed")]
    pub notation: Option<Notation>,
}

#[cfg(feature = "cli")]
fn semitones(text: &str) -> std::result::Result<i32, &'static str> {
    text.parse().map_err(|_| "give a number of semitones: from C to Eb is 3, and from C to Bb is -2")
}

impl ChartOptions {
    /// It fails unless the transposition is of two octaves at most, and the capo at a fret from 0 to 12.
    pub fn check(&self) -> Result<()> {
        let cause = match (self.transpose.unwrap_or(0), self.capo.unwrap_or(0)) {
            (-24..=24, 0..=12) => return Ok(()),
            (-24..=24, fret) => format!("a capo must be at a fret from 0 to 12, not {fret}"),
            (semitones, _) => format!("a transposition must be from -24 to 24 semitones, not {semitones}"),
        };
        Err(Error::invalid_option(cause))
    }
}
