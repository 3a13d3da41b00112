//! The result of `cadences`: each end of a phrase, with its cadence and its key.

use serde::Serialize;

use super::piece::{BarAndBeat, Facts, data, heading, timed};
use crate::analysis::{Analysis, PhraseEnd, Stretch};
use crate::error::Result;
use crate::theory::Numeral;
use crate::write::{Cell, Format, counted, rounded, row, texts};

/// The table shows this many chords of each end.
const CHORDS_SHOWN: usize = 3;

/// The end of a phrase.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "phrase_end"))]
pub(super) struct CadenceRow {
    /// When it arrives on its last chord; null in SMPTE time.
    start_quarter: Option<f64>,
    start_sec: f64,
    #[serde(flatten)]
    start: BarAndBeat,
    /// PAC, IAC, HC, DC, EC or PC; null where the phrase has no cadence.
    cadence: Option<String>,
    key: String,
    /// The probability that this cadence, or else the end of a phrase, is within a quarter note of here.
    #[cfg_attr(test, schemars(range(min = 0, max = 1)))]
    confidence: f64,
}

impl From<&PhraseEnd> for CadenceRow {
    fn from(end: &PhraseEnd) -> Self {
        Self {
            start_quarter: end.start.quarters().map(|time| rounded(time, 6)),
            start_sec: rounded(end.start.seconds(), 6),
            start: end.start.into(),
            cadence: end.cadence.map(|kind| kind.to_string()),
            key: end.key.to_string(),
            confidence: rounded(end.confidence, 3),
        }
    }
}

/// The ends of one piece's phrases.
pub fn cadences(format: Format, file: &str, analysis: &Analysis) -> Result<String> {
    let ends = analysis.phrase_ends();
    if format != Format::Table {
        let rows = ends.iter().map(CadenceRow::from);
        return data(format, file, (Facts::from(analysis), analysis.warnings()), Some("cadences"), rows);
    }
    let rows = ends.iter().map(|end| {
        let before = analysis.between(0, end.start.tick() + 1).iter().rev();
        let last =
            Vec::from_iter(before.take(CHORDS_SHOWN).take_while(|it| it.key() == end.key).map_while(Stretch::numeral));
        let numerals = texts(last.into_iter().rev().map(Numeral::readable)).join(" ");
        let kind = end.cadence.map_or("-".into(), |kind| kind.to_string());
        (end.start, row![kind, end.key.to_string(), numerals, Cell::Fixed(end.confidence, 2)])
    });
    let count = ends.iter().filter(|end| end.cadence.is_some()).count();
    let summary = format!("{}; {}, {}", analysis.key(), counted(ends.len(), "phrase"), counted(count, "cadence"));
    Ok(heading(file, &summary, Some(analysis.score())) + &timed(&["cadence", "key", "chords", "confidence"], rows))
}
