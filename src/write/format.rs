//! The output formats, with their names and file extensions.

use self::Format::*;
use crate::error::Error;

/// What a result can be written as. Every result has the first three, and a writer refuses a format that its own lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned text, for reading.
    Table,
    /// Comma-separated values, with a header.
    Csv,
    /// One JSON object.
    Json,
    /// One self-contained page, to see, hear and correct it.
    Html,
    /// Start, end and chord, as mir_eval reads them.
    Lab,
    /// JAMS, with chords, keys, numerals and beats.
    Jams,
    /// RomanText.
    RomanText,
    /// A table of harmonies in the DCML standard.
    Dcml,
    /// The music as MIDI, with a marker for each chord.
    Midi,
    /// The source's own score with chord symbols and numerals or, if it is no score, a chordal reduction.
    MusicXml,
    /// The same, compressed.
    Mxl,
    /// The source's own Humdrum with a `**harm` spine or, if it is none, a chordal reduction.
    Humdrum,
    /// A chart to play from: the form, and the changes of each section.
    Chart,
    /// A graph of counts, for Graphviz.
    Dot,
}

/// Each format's extension, and its names, of which the first is the usual one.
const NAMES: [(Format, &str, &[&str]); 14] = [
    (Table, "txt", &["table", "text", "txt"]),
    (Csv, "csv", &["csv"]),
    (Json, "json", &["json"]),
    (Html, "html", &["html", "htm"]),
    (Chart, "chart", &["chart"]),
    (Lab, "lab", &["lab"]),
    (Jams, "jams", &["jams"]),
    (RomanText, "rntxt", &["rntxt", "romantext"]),
    (Dcml, "tsv", &["dcml", "tsv"]),
    (Midi, "mid", &["midi", "mid"]),
    (MusicXml, "musicxml", &["musicxml", "xml"]),
    (Mxl, "mxl", &["mxl"]),
    (Humdrum, "krn", &["kern", "krn", "humdrum"]),
    (Dot, "dot", &["dot", "gv"]),
];

impl Format {
    /// The format with this name or extension, in any case.
    pub fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|(.., names)| names.iter().any(|own| own.eq_ignore_ascii_case(name))).map(|row| row.0)
    }

    /// Those that a [`Document`](super::Document) has.
    pub fn of_analyses() -> impl Iterator<Item = Self> {
        NAMES.iter().map(|row| row.0).filter(|&format| format != Dot)
    }

    /// Its usual name, and then any others.
    pub fn names(self) -> &'static [&'static str] {
        NAMES.iter().find(|row| row.0 == self).map_or(&[], |row| row.2)
    }

    /// That of its files, without the dot.
    pub fn extension(self) -> &'static str {
        NAMES.iter().find(|row| row.0 == self).map_or("", |row| row.1)
    }

    /// Whether it is MIDI or a score.
    pub fn is_music(self) -> bool {
        matches!(self, Midi | MusicXml | Mxl | Humdrum)
    }

    pub(crate) fn refusal(self) -> Error {
        Error::invalid_option(format!("this result cannot be written as {}", self.names()[0]))
    }
}
