//! An analysis with its title, source file and comparisons: what every format of an analysis is written from.

use std::path::Path;

use crate::analysis::Analysis;
use crate::compare::Comparison;
use crate::names::names;
use crate::options::ChartOptions;
use crate::read;

/// Which labels a score gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Show {
    /// Chord symbols above it.
    Symbols,
    /// Roman numerals below it.
    Numerals,
    /// Both.
    #[default]
    Both,
}

names!(Show { Symbols = "symbols", Numerals = "numerals", Both = "both" }, "is not a choice of labels; use symbols, numerals or both");

impl Show {
    pub(super) fn has_symbols(self) -> bool {
        self != Self::Numerals
    }

    pub(super) fn has_numerals(self) -> bool {
        self != Self::Symbols
    }
}

/// An analysis, with what else its formats may hold.
#[derive(Clone, Copy, Debug)]
pub struct Document<'a> {
    pub(super) name: &'a str,
    pub(super) analysis: &'a Analysis,
    pub(super) source: Option<&'a [u8]>,
    pub(super) has_chord_track: bool,
    pub(super) show: Show,
    pub(super) chart: ChartOptions,
    pub(super) comparisons: &'a [Comparison],
    pub(super) model_file: &'a Path,
}

impl<'a> Document<'a> {
    /// `name` is the piece's title, or its file's path. Only the table, CSV and JSON write a path's folders.
    pub fn new(name: &'a str, analysis: &'a Analysis) -> Self {
        Self {
            name,
            analysis,
            source: None,
            has_chord_track: false,
            show: Show::Both,
            chart: ChartOptions::default(),
            comparisons: &[],
            model_file: Path::new(""),
        }
    }

    /// Gives it the bytes of the file that was analysed, which MIDI, MusicXML and Humdrum then keep and add to.
    #[must_use]
    pub fn with_source(self, bytes: &'a [u8]) -> Self {
        Self { source: Some(bytes), ..self }
    }

    /// In MIDI, adds a track that plays the chords.
    #[must_use]
    pub fn with_chord_track(self) -> Self {
        Self { has_chord_track: true, ..self }
    }

    /// In MusicXML, adds only these labels.
    #[must_use]
    pub fn showing(self, show: Show) -> Self {
        Self { show, ..self }
    }

    /// Writes the chart, as text or on the page, in this key and notation.
    #[must_use]
    pub fn with_chart(self, chart: ChartOptions) -> Self {
        Self { chart, ..self }
    }

    /// On the page, shows these labels under the analysis.
    #[must_use]
    pub fn with_comparisons(self, comparisons: &'a [Comparison]) -> Self {
        Self { comparisons, ..self }
    }

    /// In JSON, names a model that is not built in by this file.
    #[must_use]
    pub fn with_model_file(self, model_file: &'a Path) -> Self {
        Self { model_file, ..self }
    }

    /// The last part of its name, on one line, and without the extension of a file of music.
    pub(super) fn title(&self) -> String {
        let name = Path::new(self.name).file_name().map_or(self.name.into(), |name| name.to_string_lossy());
        let name = name.replace(|c: char| c.is_control() || "\u{2028}\u{2029}\u{fffe}\u{ffff}".contains(c), " ");
        let stem = name.rsplit_once('.').filter(|_| read::is_named_as_music(name.as_ref())).map(|(stem, _)| stem);
        match stem.unwrap_or(&name) {
            "-" | "" => "Untitled".into(),
            title => title.into(),
        }
    }

    pub(super) fn has_pins(&self) -> bool {
        self.analysis.stretches().iter().any(|stretch| stretch.is_pinned())
    }

    /// `model-labelled by` or, where a user has had a say, `labelled by`, and the credit.
    pub(super) fn attribution(&self) -> String {
        format!("{}labelled by {}", if self.has_pins() { "" } else { "model-" }, self.credit())
    }

    /// Who made the labels.
    pub(super) fn credit(&self) -> String {
        if self.has_pins() {
            return format!(
                "{} (written{} by Clausula {})",
                self.analysis.authorship().replace(char::is_control, " "),
                if self.analysis.adds_cadences() { ", with model-labelled cadences," } else { "" },
                env!("CARGO_PKG_VERSION")
            );
        }
        let model = self.analysis.model();
        let name = model.name().map_or_else(|| format!("a trained {}", model.kind()), str::to_owned);
        format!("Clausula {} (model: {name})", env!("CARGO_PKG_VERSION"))
    }
}
