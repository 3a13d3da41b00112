//! The shape of every evaluation's result.

use indexmap::IndexMap;
use serde::Serialize;

use crate::error::Result;
use crate::write::{Format, Sheet, versioned};

/// JSON has the fields of `figures`, then each of `sheets` by its name, and then `pieces`. CSV has `pieces` alone.
#[derive(Serialize)]
pub(super) struct Scores<F> {
    #[serde(flatten)]
    pub(super) figures: F,
    #[serde(flatten)]
    pub(super) sheets: IndexMap<&'static str, Sheet>,
    pub(super) pieces: Sheet,
}

impl<F: Serialize> Scores<F> {
    /// `name` is the result's in JSON, and `table` is what people get.
    pub(super) fn render(self, format: Format, name: &str, table: String) -> Result<String> {
        match format {
            Format::Table => Ok(table),
            Format::Csv => Ok(self.pieces.csv()),
            Format::Json => Ok(versioned(name, &self)),
            _ => Err(format.refusal()),
        }
    }
}
