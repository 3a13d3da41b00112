//! The headings and cells that tables of chords, keys and beats have in common.

use crate::error::{Error, Result, quoted};
use crate::read::table::{Row, seconds};

/// The headings of a column that names each row's piece.
pub(crate) const FILES: &[&str] = &["file", "filename", "path", "piece"];

pub(crate) fn is_not(text: &str, what: &str) -> Error {
    Error::malformed(format!("{} is not {what}", quoted(text)))
}

/// The cell, if there is such a column and it is not empty in this row.
pub(crate) fn filled(row: &Row, column: Option<usize>) -> Option<&str> {
    column.map(|column| row.cell(column)).filter(|cell| !cell.is_empty())
}

pub(crate) fn time(cell: &str) -> Result<f64> {
    seconds(cell).filter(|&time| time > -1.0).ok_or_else(|| is_not(cell, "a time"))
}

/// For a row of a `.lab` file, which starts with a time: the column of its end, if it has one, and that of its label.
pub(crate) fn lab_columns(row: &Row) -> Option<(Option<usize>, usize)> {
    seconds(row.cell(0)).filter(|_| row.cells.len() > 1)?;
    Some(if seconds(row.cell(1)).is_some() { (Some(1), 2) } else { (None, 1) })
}
