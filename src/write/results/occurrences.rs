//! The result of `find`: each place where a progression occurs.

use serde::Serialize;

use super::piece::{BarAndBeat, Facts, SpanRecord, data, heading, timed};
use crate::analysis::{Analysis, Stretch};
use crate::error::Result;
use crate::progression::Occurrence;
use crate::theory::Numeral;
use crate::write::{Format, counted, rounded, row, texts};

#[derive(Default, Serialize)]
pub(super) struct OccurrenceRow {
    #[serde(flatten)]
    span: SpanRecord,
    #[serde(flatten)]
    start: BarAndBeat,
    key: String,
    chords: String,
    romans: String,
    /// The least of its chords'.
    confidence: Option<f64>,
    numerals: String,
}

/// The occurrences in one piece's analysis.
pub fn occurrences(format: Format, file: &str, analysis: &Analysis, all: &[Occurrence]) -> Result<String> {
    let score = analysis.score();
    let name = if format == Format::Table { Stretch::symbol } else { Stretch::harte };
    let rows = all.iter().map(|found| OccurrenceRow {
        span: SpanRecord::new(found.start, found.end),
        start: found.start.into(),
        key: found.key.to_string(),
        chords: texts(found.stretches.iter().map(name)).join(" "),
        romans: texts(&found.numerals).join(" "),
        confidence: found.stretches.iter().filter_map(Stretch::confidence).reduce(f64::min).map(|p| rounded(p, 3)),
        numerals: texts(found.numerals.iter().map(Numeral::readable)).join(" "),
    });
    if format != Format::Table {
        return data(format, file, (Facts::from(analysis), analysis.warnings()), Some("occurrences"), rows);
    }
    let rows = all.iter().zip(rows).map(|(found, row)| (found.start, row![row.key, row.chords, row.numerals]));
    Ok(heading(file, &counted(all.len(), "place"), Some(score)) + &timed(&["key", "chords", "numerals"], rows))
}
