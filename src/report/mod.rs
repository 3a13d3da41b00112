//! The commands' own results: text for people, and CSV and JSON for programs.

pub(crate) mod analysis;
pub(crate) mod beat_scores;
pub(crate) mod beats;
mod by_bar;
pub(crate) mod checks;
pub(crate) mod chroma;
pub(crate) mod comparison;
pub(crate) mod counts;
pub(crate) mod key_scores;
pub(crate) mod keys;
pub(crate) mod model;
pub(crate) mod occurrences;
pub(crate) mod parts;
pub(crate) mod piece;
pub(crate) mod scores;
mod sheet;
pub(crate) mod timed_scores;

pub(crate) use sheet::{Cell, Sheet, printable, printable_lines};

use std::io::{self, Write};

use serde::Serialize;

/// The version of the JSON that results are written in.
const JSON_VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Aligned text, for reading
    #[value(aliases = ["text", "txt"])]
    Table,
    /// Comma-separated values, with a header
    Csv,
    /// One JSON object
    Json,
}

/// Writes `body`'s fields as one object, after the name and version of their format.
fn json_document(out: &mut dyn Write, name: &str, body: &impl Serialize) -> io::Result<()> {
    #[derive(Serialize)]
    struct Document<'a, T> {
        format: String,
        version: u32,
        #[serde(flatten)]
        body: &'a T,
    }
    let document = Document { format: format!("clausula-{name}"), version: JSON_VERSION, body };
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

/// Writes a sheet that is a whole result.
pub(crate) fn listing(out: &mut dyn Write, format: Format, name: &str, sheet: &Sheet) -> io::Result<()> {
    match format {
        Format::Table => sheet.write_text(out),
        Format::Csv => sheet.write_csv(out),
        Format::Json => json_document(out, name, &std::collections::BTreeMap::from([(name, sheet)])),
    }
}

/// `3 pieces`, `1 piece`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
