//! An analysis in the formats of other programs, and as a page to look at.
//!
//! ```
//! use clausula::analysis::Analyzer;
//! use clausula::write::{Document, Format};
//!
//! let analysis = Analyzer::default().analyze(&clausula::read::from_path("corpora/examples/bwv269.mid")?)?;
//! let text = Document::new("BWV 269", &analysis).render(Format::RomanText)?;
//! assert!(String::from_utf8_lossy(&text).contains("m0 b3 G: I"));
//! # Ok::<(), clausula::Error>(())
//! ```

mod bars;
mod chart;
mod dcml;
mod graph;
mod jams;
mod lab;
mod midi;
mod musicxml;
mod page;
mod romantext;
mod voicing;

use std::path::Path;

pub use graph::dot;

use crate::analysis::Analysis;
use crate::compare::Comparison;
use crate::error::{Result, Warning};
use crate::read::{self, Source};

/// What an analysis can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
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
    /// A lead-sheet grid of bars.
    Chart,
}

/// An analysis, with what else its formats may hold.
#[derive(Clone, Copy, Debug)]
pub struct Document<'a> {
    name: &'a str,
    analysis: &'a Analysis,
    source: Option<&'a [u8]>,
    has_chord_track: bool,
    comparisons: &'a [Comparison],
}

impl<'a> Document<'a> {
    /// `name` is the piece's title, or its file's path, of which only the last part is written.
    pub fn new(name: &'a str, analysis: &'a Analysis) -> Self {
        Self { name, analysis, source: None, has_chord_track: false, comparisons: &[] }
    }

    /// Gives it the bytes of the file that was analysed, which MIDI and MusicXML then keep and add to.
    #[must_use]
    pub fn with_source(self, bytes: &'a [u8]) -> Self {
        Self { source: Some(bytes), ..self }
    }

    /// In MIDI, adds a track that plays the chords.
    #[must_use]
    pub fn with_chord_track(self) -> Self {
        Self { has_chord_track: true, ..self }
    }

    /// On the page, shows these labels under the analysis.
    #[must_use]
    pub fn with_comparisons(self, comparisons: &'a [Comparison]) -> Self {
        Self { comparisons, ..self }
    }

    /// The bytes of the file. It fails if the format counts in bars and the music has none.
    pub fn render(&self, format: Format) -> Result<Vec<u8>> {
        self.render_with_warnings(format).map(|(bytes, _)| bytes)
    }

    /// The same, with what the reader of the file should know.
    pub fn render_with_warnings(&self, format: Format) -> Result<(Vec<u8>, Vec<Warning>)> {
        let source = || self.source.map(Source::new).transpose();
        let bytes = match format {
            Format::Html => page::write(self)?.into(),
            Format::Lab => lab::write(self.analysis).into(),
            Format::Jams => jams::write(self)?.into(),
            Format::RomanText => romantext::write(self)?.into(),
            Format::Dcml => dcml::write(self.analysis)?.into(),
            Format::Chart => chart::write(self)?.into(),
            Format::Midi => midi::write(self, source()?)?,
            Format::MusicXml | Format::Mxl => return musicxml::write(self, source()?, format == Format::Mxl),
        };
        Ok((bytes, Vec::new()))
    }

    /// The last part of its name, on one line.
    fn file_name(&self) -> String {
        let name = Path::new(self.name).file_name().map_or(self.name.into(), |name| name.to_string_lossy());
        name.replace(|c: char| c.is_control() || "\u{2028}\u{2029}\u{fffe}\u{ffff}".contains(c), " ")
    }

    /// The same without the extension of a file of music.
    fn title(&self) -> String {
        let name = self.file_name();
        let stem = name.rsplit_once('.').filter(|_| read::is_named_as_music(name.as_ref())).map(|(stem, _)| stem);
        match stem.unwrap_or(&name) {
            "-" | "" => "Untitled".into(),
            title => title.into(),
        }
    }

    /// Who made the labels.
    fn credit(&self) -> String {
        let model = self.analysis.model();
        let name = model.name().map_or_else(|| format!("a trained {}", model.kind()), str::to_owned);
        format!("Clausula {} (model: {name})", env!("CARGO_PKG_VERSION"))
    }
}

/// Whether the file at `path` is MIDI or MusicXML to which an analysis seems to have been added here. Someone may have
/// changed it since.
pub fn is_result(path: impl AsRef<Path>) -> bool {
    read::bytes(path.as_ref()).is_ok_and(|bytes| match Source::new(&bytes) {
        Ok(Source::Midi(file)) => read::from_reader(&bytes[..]).is_ok_and(|score| midi::has_chords(&file, &score)),
        Ok(Source::Score(markup)) => markup.text.contains(read::MARK),
        Err(_) => false,
    })
}

/// Text that stays text in HTML and XML.
fn escaped(text: &str) -> String {
    quick_xml::escape::escape(text).into_owned()
}

fn rounded(number: f64, decimals: i32) -> f64 {
    (number * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals)
}
