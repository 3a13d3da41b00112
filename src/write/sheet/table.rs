//! Rows under named columns, written as aligned text, as CSV (RFC 4180), or as a list of JSON objects.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Serialize, Serializer};

use super::{Cell, record};
use crate::error::{self, OneLine};
use crate::write::{Format, texts, versioned};

/// One very long cell should not widen every line.
const MAX_PADDING: usize = 200;

/// A row of values of any types that a cell can hold.
macro_rules! row {
    ($($value:expr),* $(,)?) => { vec![$($crate::write::Cell::from($value)),*] };
}
pub(crate) use row;

pub(crate) struct Sheet {
    columns: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

impl Sheet {
    pub(crate) fn new(columns: impl IntoIterator<Item: ToString>, rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        Self { columns: texts(columns), rows: rows.into_iter().collect() }
    }

    /// With a column for each field of the records.
    pub(crate) fn of<R: Serialize + Default>(records: impl IntoIterator<Item = R>) -> Self {
        Self::new(record::names(&R::default()), records.into_iter().map(|one| record::values(&one)))
    }

    /// As a whole result, which JSON calls `name`.
    pub(crate) fn render(self, format: Format, name: &str) -> error::Result<String> {
        match format {
            Format::Table => Ok(self.to_string()),
            Format::Csv => Ok(self.csv()),
            Format::Json => Ok(versioned(name, &BTreeMap::from([(name, self)]))),
            _ => Err(format.refusal()),
        }
    }

    pub(crate) fn csv(self) -> String {
        self.csv_header(&[]) + &self.csv_rows(&[])
    }

    pub(crate) fn csv_header(&self, before: &[&str]) -> String {
        csv(&mut [[texts(before), self.columns.clone()].concat()].into_iter())
    }

    /// Without a header, and with these `paths` before each row.
    pub(crate) fn csv_rows(self, paths: &[&str]) -> String {
        let paths = || paths.iter().map(|&path| Cell::Path(path.into()));
        csv(&mut self.rows.into_iter().map(|row| paths().chain(row).map(Cell::into_csv).collect()))
    }
}

fn csv(rows: &mut dyn Iterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.for_each(|row| writer.write_record(row).expect("all rows are of one length"));
    String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
}

/// Aligns text to the left and numbers to the right, and leaves out columns that are empty.
impl fmt::Display for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = self.rows.iter().map(|row| row.iter().map(|cell| OneLine(&cell.to_string()).to_string()).collect());
        let lines: Vec<Vec<String>> = [self.columns.clone()].into_iter().chain(cells).collect();
        let has = |column: usize, test: fn(&Cell) -> bool| self.rows.iter().any(|row| test(&row[column]));
        let shown = (0..self.columns.len()).filter(|&column| has(column, |cell| !matches!(cell, Cell::Empty)));
        let layout = Vec::from_iter(shown.map(|column| {
            let width = lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
            (column, width.min(MAX_PADDING), has(column, |cell| matches!(cell, Cell::Text(_) | Cell::Path(_))))
        }));
        for line in lines.iter().filter(|_| !layout.is_empty()) {
            let padded = layout.iter().map(|&(column, width, is_text)| match is_text {
                true => format!("{:<width$}", line[column]),
                false => format!("{:>width$}", line[column]),
            });
            writeln!(f, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}

impl Serialize for Sheet {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Record<'a>(&'a [String], &'a [Cell]);
        impl Serialize for Record<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_map(self.0.iter().zip(self.1))
            }
        }
        serializer.collect_seq(self.rows.iter().map(|row| Record(&self.columns, row)))
    }
}
