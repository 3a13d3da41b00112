//! The formats that each command can write, and their extensions.

use std::ffi::OsStr;

use clap::ValueEnum;
use clausula::write;

use crate::report::Format;

/// The formats of one command. A format's aliases are its other extensions.
pub(crate) trait Choice: ValueEnum + Copy + Send + Sync + 'static {
    const TABLE: Self;

    fn extension(self) -> &'static str;

    /// Whether it is MIDI or a score.
    fn is_music(self) -> bool {
        matches!(self.extension(), "mid" | "musicxml" | "mxl")
    }

    fn is_binary(self) -> bool {
        matches!(self.extension(), "mid" | "mxl")
    }

    fn by_extension(extension: &OsStr) -> Option<Self> {
        Self::from_str(extension.to_str()?, true).ok()
    }

    fn extensions() -> String {
        Vec::from_iter(Self::value_variants().iter().map(|format| format!(".{}", format.extension()))).join(" ")
    }
}

impl Choice for Format {
    const TABLE: Self = Self::Table;

    fn extension(self) -> &'static str {
        ["txt", "csv", "json"][self as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum AnalysisFormat {
    /// Chords over numerals, bar by bar, for reading
    #[value(aliases = ["text", "txt"])]
    Table,
    /// Comma-separated values, with a header
    Csv,
    /// One JSON object, with runners-up, warnings and the model's identity
    Json,
    /// A page on which to see, hear and correct the analysis
    #[value(alias = "htm")]
    Html,
    /// A lead-sheet grid of bars
    Chart,
    /// Start, end and chord, for mir_eval and Sonic Visualiser
    Lab,
    /// JAMS, with chords, keys, numerals and beats
    Jams,
    /// RomanText, for music21
    #[value(alias = "romantext")]
    Rntxt,
    /// DCML's table of harmonies (.tsv), for ms3
    #[value(alias = "tsv")]
    Dcml,
    /// The input as MIDI, with a marker for each chord
    #[value(alias = "mid")]
    Midi,
    /// The input's score with chord symbols and numerals; for MIDI, a chordal reduction
    #[value(alias = "xml")]
    Musicxml,
    /// The same, compressed
    Mxl,
}

/// Who writes a format.
pub(crate) enum Writer {
    Report(Format),
    Library(write::Format),
}

impl AnalysisFormat {
    pub(crate) fn writer(self) -> Writer {
        Writer::Library(match self {
            Self::Table => return Writer::Report(Format::Table),
            Self::Csv => return Writer::Report(Format::Csv),
            Self::Json => return Writer::Report(Format::Json),
            Self::Html => write::Format::Html,
            Self::Chart => write::Format::Chart,
            Self::Lab => write::Format::Lab,
            Self::Jams => write::Format::Jams,
            Self::Rntxt => write::Format::RomanText,
            Self::Dcml => write::Format::Dcml,
            Self::Midi => write::Format::Midi,
            Self::Musicxml => write::Format::MusicXml,
            Self::Mxl => write::Format::Mxl,
        })
    }
}

impl Choice for AnalysisFormat {
    const TABLE: Self = Self::Table;

    fn extension(self) -> &'static str {
        ["txt", "csv", "json", "html", "chart", "lab", "jams", "rntxt", "tsv", "mid", "musicxml", "mxl"][self as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum ComparisonFormat {
    /// The places that differ, for reading
    #[value(aliases = ["text", "txt"])]
    Table,
    /// Every place, as comma-separated values
    Csv,
    /// Every place, in one JSON object
    Json,
    /// The page of `analyze`, with the labels under it
    #[value(alias = "htm")]
    Html,
}

impl Choice for ComparisonFormat {
    const TABLE: Self = Self::Table;

    fn extension(self) -> &'static str {
        ["txt", "csv", "json", "html"][self as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum CountFormat {
    /// The commonest, for reading
    #[value(aliases = ["text", "txt"])]
    Table,
    /// Comma-separated values: the graph's nodes and edges
    Csv,
    /// One JSON object
    Json,
    /// The graph of progressions and modulations, for Graphviz
    #[value(alias = "gv")]
    Dot,
}

impl Choice for CountFormat {
    const TABLE: Self = Self::Table;

    fn extension(self) -> &'static str {
        ["txt", "csv", "json", "dot"][self as usize]
    }
}
