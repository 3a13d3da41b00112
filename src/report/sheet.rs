//! Rows under named columns, which can be written in each format.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Write};

use serde::{Serialize, Serializer};

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(crate) enum Cell {
    Empty,
    Text(String),
    /// The path of a file.
    Path(String),
    Flag(bool),
    Whole(i64),
    Number(f64),
    /// A number that is already written out for people.
    Figure(String),
    /// Rows within a row, which only JSON shows.
    Rows(Sheet),
}

impl Cell {
    pub(crate) fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    /// A share from 0 to 1, for people.
    pub(super) fn percent(share: f64) -> Self {
        Self::Figure(format!("{:.2}%", 100.0 * share))
    }

    /// Text that a spreadsheet would take for a formula gets an apostrophe before it.
    fn for_csv(&self) -> String {
        match self {
            Self::Text(text) if could_be_formula(text) => format!("'{text}"),
            Self::Path(path) => harmless_path(path),
            _ => self.to_string(),
        }
    }
}

impl From<f64> for Cell {
    /// Six decimals hold a microsecond, and drop the noise of binary fractions.
    fn from(number: f64) -> Self {
        Self::Number((number * 1e6).round() / 1e6)
    }
}

impl From<i64> for Cell {
    fn from(number: i64) -> Self {
        Self::Whole(number)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Whole(count as i64)
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty | Self::Rows(_) => Ok(()),
            Self::Text(text) | Self::Path(text) | Self::Figure(text) => text.fmt(f),
            Self::Flag(flag) => flag.fmt(f),
            Self::Whole(number) => number.fmt(f),
            Self::Number(number) => number.fmt(f),
        }
    }
}

/// In JSON it is a list of objects.
#[derive(Clone, Debug)]
pub(crate) struct Sheet {
    columns: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

impl Sheet {
    pub(crate) fn new(columns: &[impl AsRef<str>], rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        Self { columns: columns.iter().map(|name| name.as_ref().into()).collect(), rows: rows.into_iter().collect() }
    }

    pub(super) fn with_column(mut self, name: &str, cells: Vec<Cell>) -> Self {
        self.columns.push(name.into());
        self.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
        self
    }

    /// Aligns text to the left and numbers to the right, and leaves out columns that are empty.
    pub(super) fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let cells = self.rows.iter().map(|row| row.iter().map(|cell| printable(&cell.to_string()).into()).collect());
        let lines: Vec<Vec<String>> = [self.columns.clone()].into_iter().chain(cells).collect();
        let layout: Vec<(usize, usize, bool)> = (0..self.columns.len())
            .filter(|&column| self.rows.iter().any(|row| !matches!(row[column], Cell::Empty)))
            .map(|column| {
                let width = lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
                (
                    column,
                    width.min(MAX_PADDING),
                    self.rows.iter().any(|row| matches!(row[column], Cell::Text(_) | Cell::Path(_))),
                )
            })
            .collect();
        for line in lines.iter().filter(|_| !layout.is_empty()) {
            let padded = layout.iter().map(|&(column, width, is_text)| match is_text {
                true => format!("{:<width$}", line[column]),
                false => format!("{:>width$}", line[column]),
            });
            writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }

    pub(super) fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", self.columns.join(","))?;
        self.write_csv_rows(out, None)
    }

    /// Writes the rows without a header, each after the name of its `file`.
    pub(super) fn write_csv_rows(&self, out: &mut dyn Write, file: Option<&str>) -> io::Result<()> {
        let file = file.map(harmless_path);
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in &self.rows {
            writer.write_record(file.iter().cloned().chain(row.iter().map(Cell::for_csv)))?;
        }
        out.write_all(&writer.into_inner().map_err(|error| error.into_error())?)
    }
}

/// One very long cell should not widen every line.
const MAX_PADDING: usize = 200;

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

/// Unlike an apostrophe, this keeps a path a path.
fn harmless_path(file: &str) -> String {
    if could_be_formula(file) { format!("./{file}") } else { file.to_owned() }
}

/// A file's name as one cell of CSV.
pub(super) fn csv_path(file: &str) -> io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record([harmless_path(file)])?;
    let mut cell = writer.into_inner().map_err(|error| error.into_error())?;
    cell.pop();
    Ok(cell)
}

fn could_be_formula(text: &str) -> bool {
    text != "-" && text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// Users' text with its control characters escaped, so that it cannot break a line or drive a terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() }).collect()
}

/// The same for text in lines and columns.
pub(crate) fn printable_lines(text: &str) -> String {
    let cells = text.split_inclusive(['\n', '\t']).map(|cell| cell.split_at(cell.trim_end_matches(['\n', '\t']).len()));
    cells.flat_map(|(cell, end)| [printable(cell), end.into()]).collect()
}
