//! Humdrum (Huron 1995), with its notes in `**kern` and any labels in `**harm`.
//!
//! A line is a moment, and a column, or *spine*, is a staff. Spines may split into voices and join again. Pitches are
//! as they sound, also those of a transposing instrument, whose `*ITr` only says how to print them.

mod clock;
mod reader;
mod spine;
mod token;

pub(crate) use clock::Record;

use reader::Reader;

use super::notation::Edition;
use super::text::{self, Verbatim};
use crate::error::Result;

/// Whether a file starts with its spines' names, after any comments. Those may fill the whole `opening`.
pub(super) fn recognises(opening: &[u8]) -> bool {
    let text = text::skim(opening);
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('!'));
    // A title in Markdown ends as it starts.
    let is_name = |line: &str| {
        line.starts_with("**") && (line.contains("**kern") || !line[2..].contains("**") || line.contains("\t**"))
    };
    first.map_or(text.starts_with("!!"), is_name)
}

pub(super) fn read(text: &str) -> Result<Edition> {
    Reader::read(text).map(|(edition, _)| edition)
}

/// A file as it stands, with the time of each line, for the writer that adds a spine.
pub(crate) struct Spines {
    pub(crate) file: Verbatim,
    pub(crate) edition: Edition,
    /// Each line of data, in order.
    pub(crate) records: Vec<Record>,
}

impl Spines {
    pub(super) fn new(file: Verbatim) -> Result<Self> {
        Reader::read(&file.text).map(|(edition, records)| Self { file, edition, records })
    }

    /// Each line, with its end.
    pub(crate) fn lines(&self) -> impl Iterator<Item = &str> {
        spine::lines(&self.file.text)
    }

    pub(crate) fn tokens(line: &str) -> impl Iterator<Item = &str> + Clone {
        spine::tokens(line)
    }
}
