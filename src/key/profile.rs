//! Key profiles: how often each degree sounds in a key. Six published pairs are built in.

use std::path::Path;

use crate::chroma::Chroma;
use crate::error::{Error, Result, quoted};
use crate::read::table::{self, Row};
use crate::theory::{Interval, Mode};

const BUILT_IN: &str = include_str!("profiles.csv");

/// The share of a key's notes that falls on each semitone above its tonic.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile([f64; 12]);

impl Profile {
    /// A profile in these proportions, tonic first. None may be negative, and one must be above zero.
    pub fn new(weights: [f64; 12]) -> Result<Self> {
        let total: f64 = weights.iter().sum();
        if !total.is_finite() || total <= 0.0 || weights.iter().any(|&weight| weight < 0.0) {
            return Err(Error::malformed("a profile's weights must be zero or more, with a finite sum above zero"));
        }
        Ok(Self(weights.map(|weight| weight / total)))
    }

    /// The names of the built-in pairs.
    pub fn names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.lines().filter_map(|line| Some(line.split_once(",major,")?.0))
    }

    /// The built-in profile of this name, in any letter case.
    pub fn named(name: &str, mode: Mode) -> Option<Self> {
        let rows = table::parse(BUILT_IN);
        let row = rows.iter().find(|row| row.cell(0).eq_ignore_ascii_case(name) && mode_of(row) == Some(mode))?;
        Self::from_row(row).ok()
    }

    /// Reads the profile for `mode` from a table. Each row is twelve weights, tonic first, after any words; one
    /// of those may be `major` or `minor`. A row that names no mode serves for both.
    pub fn from_path(path: impl AsRef<Path>, mode: Mode) -> Result<Self> {
        let path = path.as_ref();
        Self::from_rows(table::read(path)?, mode).map_err(|error| error.in_file(path))
    }

    pub(crate) fn built_in(name: &str, mode: Mode) -> Self {
        Self::named(name, mode).expect("the built-in table has this profile")
    }

    pub(crate) fn share(&self, above_tonic: Interval) -> f64 {
        self.0[above_tonic.semitones()]
    }

    pub(crate) fn chroma(&self) -> Chroma {
        Chroma(self.0.map(|share| share as f32))
    }

    fn from_rows(rows: Vec<Row>, mode: Mode) -> Result<Self> {
        let mut rows: Vec<Row> = rows.into_iter().filter(|row| !row.is_comment()).map(split_at_spaces).collect();
        // A title and a header come before the first weight.
        rows.drain(..rows.iter().position(has_weights).unwrap_or(rows.len()));
        if rows.len() == 12 && rows.iter().all(|row| row.cells.len() == 1) {
            rows = vec![Row { line: rows[0].line, cells: rows.iter().flat_map(|row| row.cells.clone()).collect() }];
        }
        let mut found: Option<(usize, Self)> = None;
        for row in &rows {
            let profile = Self::from_row(row)?;
            if mode_of(row).is_some_and(|named| named != mode) {
                continue;
            }
            match &found {
                Some((line, first)) if *first != profile => {
                    let cause = format!("a second {mode} profile, after line {line}; keep one row for each mode");
                    return Err(row.error(format!("{cause}, starting with the word major or minor")));
                }
                _ => found = Some((row.line, profile)),
            }
        }
        let missing =
            || Error::malformed(format!("no {mode} profile; write a row like {mode},5,1,3,... with 12 weights"));
        found.map(|(_, profile)| profile).ok_or_else(missing)
    }

    fn from_row(row: &Row) -> Result<Self> {
        let mut first = words(row).count();
        // A first weight that is no number would pass for a word.
        if row.cells.len() - first == 11 && first > 0 && Mode::named(row.cell(first - 1)).is_none() {
            first -= 1;
        }
        let weights = &row.cells[first..];
        let weight =
            |cell: &String| table::number(cell).ok_or_else(|| row.error(format!("{} is not a number", quoted(cell))));
        let weights = weights.iter().map(weight).collect::<Result<Vec<f64>>>()?;
        let count = weights.len();
        let weights = weights.try_into().map_err(|_| row.error(format!("a profile has 12 weights, not {count}")))?;
        Self::new(weights).map_err(|error| row.blame(error))
    }
}

/// The cells before a row's first number.
fn words(row: &Row) -> impl Iterator<Item = &String> {
    row.cells.iter().take_while(|cell| table::number(cell).is_none())
}

fn mode_of(row: &Row) -> Option<Mode> {
    words(row).filter_map(|word| Mode::named(word)).last()
}

/// Whether a row has numbers other than the headings 0 to 11 or 1 to 12.
fn has_weights(row: &Row) -> bool {
    let numbers: Vec<f64> = row.cells.iter().filter_map(|cell| table::number(cell)).collect();
    let counts_from = |first: u8| numbers.iter().copied().eq((first..first + 12).map(f64::from));
    !numbers.is_empty() && !counts_from(0) && !counts_from(1)
}

/// Weights pasted from a paper have only spaces between them.
fn split_at_spaces(row: Row) -> Row {
    match &row.cells[..] {
        [only] if only.split_whitespace().filter_map(table::number).count() > 2 => {
            Row { cells: only.split_whitespace().map(str::to_owned).collect(), ..row }
        }
        _ => row,
    }
}
