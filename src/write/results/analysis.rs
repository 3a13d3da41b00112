//! The records of an analysis. Their comments and constraints are also those of `docs/analysis.schema.json`.

use serde::Serialize;

use super::cadences::CadenceRow;
use super::piece::{BarAndBeat, GridRecord, SpanRecord, heading};
use super::{by_bar, keys};
use crate::analysis::{Analysis, Stretch};
use crate::error::{OneLine, Result};
use crate::theory::Numeral;
use crate::write::json::one_line;
use crate::write::{Format, Sheet, rounded, texts};

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "piece"))]
pub(super) struct AnalysisRecord<'a> {
    /// As it was given, or - for standard input.
    file: &'a str,
    key: KeyName,
    /// The mode of that key.
    mode: Option<String>,
    /// The model's score for its labelling. It compares decoders, and not pieces.
    path_score: f64,
    #[serde(flatten)]
    grid: GridRecord,
    /// Who labelled it: the model, the user's labels, or both.
    labelled_by: Option<String>,
    /// What was repaired or left out.
    warnings: Vec<String>,
    /// From the first note to the last, without gaps.
    #[cfg_attr(test, schemars(length(min = 1)))]
    stretches: Vec<StretchRecord>,
    /// The end of each phrase.
    cadences: Option<Vec<CadenceRow>>,
}

/// A stretch of time with one chord, inversion and key.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "stretch"))]
struct StretchRecord {
    #[serde(flatten)]
    row: StretchRow,
    /// Other chords, in root position, the likeliest first.
    runners_up: Vec<RunnerUpRecord>,
}

// A field here is a column of CSV, a key of JSON and a property of the schema.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct StretchRow {
    #[serde(flatten)]
    span: SpanRecord,
    #[serde(flatten)]
    start: BarAndBeat,
    chord: Harte,
    key: KeyName,
    /// RomanText; null where there is no chord.
    roman: Option<String>,
    confidence: Confidence,
    /// As on a lead sheet, over the bass that sounds: F#m7b5/A, or N.C.
    symbol: String,
    /// As a textbook prints it: V65/V, Vsus4, IVmaj7.
    numeral: Option<String>,
    /// The degree of its root, and of any chord that it is applied to: 5/5.
    degree: Option<String>,
    /// The kind of its chord, without additions: maj, min, 7, hdim7; or 5 for a power chord.
    quality: Option<String>,
    /// From 0 for root position to 3; null over any other bass.
    inversion: Option<u8>,
    /// major, minor, dorian, phrygian, lydian, mixolydian or blues.
    mode: Option<String>,
    /// The note of a pedal point under the chord.
    pedal: Option<String>,
    /// PAC, IAC, HC, DC, EC or PC, at the chord of arrival.
    cadence: Option<String>,
    /// A pivot chord's reading in the key that is left: C major: vi.
    pivot: Option<String>,
    /// Whether its chord or its key is from the user's labels.
    pinned: Option<bool>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
struct RunnerUpRecord {
    chord: Harte,
    confidence: Confidence,
}

#[derive(Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "key"))]
struct KeyName(#[cfg_attr(test, schemars(pattern("^[A-G][#b]? (major|minor)$")))] String);

/// Harte syntax with the bass, or N for no chord.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "chord"))]
#[cfg_attr(test, schemars(extend("pattern" = r"^(N|[A-G](#*|b*):[a-z0-9]*(\([*#b0-9,]+\))?(/(#*|b*)[0-9]+)?)$")))]
struct Harte(String);

/// The probability that root and quality are right. The perceptrons give none.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "confidence"))]
struct Confidence(#[cfg_attr(test, schemars(range(min = 0, max = 1)))] Option<f64>);

fn row(stretch: &Stretch) -> StretchRow {
    StretchRow {
        span: SpanRecord::new(stretch.start(), stretch.end()),
        start: stretch.start().into(),
        chord: Harte(stretch.harte()),
        key: KeyName(stretch.key().to_string()),
        roman: stretch.numeral().map(ToString::to_string),
        confidence: Confidence(stretch.confidence().map(|probability| rounded(probability, 3))),
        symbol: stretch.symbol(),
        numeral: stretch.numeral().map(Numeral::readable),
        degree: stretch.numeral().map(Numeral::degree),
        quality: stretch.numeral().map(|numeral| numeral.quality().map_or("5".into(), |quality| quality.to_string())),
        inversion: stretch.numeral().and_then(Numeral::inversion),
        mode: Some(stretch.modality().to_string()),
        pedal: stretch.pedal().map(|note| note.to_string()),
        cadence: stretch.cadence().map(|kind| kind.to_string()),
        pivot: stretch.pivot().map(ToString::to_string),
        pinned: Some(stretch.is_pinned()),
    }
}

fn record(stretch: &Stretch) -> StretchRecord {
    let runners_up = stretch.runners_up().iter().map(|other| RunnerUpRecord {
        chord: Harte(other.chord.map_or("N".into(), |chord| chord.harte(stretch.key()))),
        confidence: Confidence(Some(rounded(other.probability, 3))),
    });
    StretchRecord { row: row(stretch), runners_up: runners_up.collect() }
}

/// One piece's chords, keys and numerals, with a row for each stretch.
pub fn analysis(format: Format, file: &str, analysis: &Analysis) -> Result<String> {
    let (score, key, stretches) = (analysis.score(), analysis.key().to_string(), analysis.stretches().iter());
    match format {
        Format::Table => {
            let summary = keys::remark(Some(analysis.modality())).map_or(key.clone(), |mode| format!("{key} ({mode})"));
            let is_pinned = analysis.stretches().iter().any(Stretch::is_pinned);
            let summary =
                if is_pinned { format!("{summary}; labelled by {}", OneLine(&analysis.authorship())) } else { summary };
            Ok(heading(file, &summary, Some(score)) + &by_bar::sheet(analysis).to_string())
        }
        Format::Csv => Ok(Sheet::of(stretches.map(row)).csv_rows(&[file])),
        Format::Json => Ok(one_line(&AnalysisRecord {
            file,
            key: KeyName(key),
            mode: Some(analysis.modality().to_string()),
            path_score: rounded(analysis.path_score(), 6),
            grid: score.into(),
            labelled_by: Some(analysis.authorship()),
            warnings: texts(analysis.warnings()),
            stretches: stretches.map(record).collect(),
            cadences: Some(analysis.phrase_ends().iter().map(CadenceRow::from).collect()),
        })),
        _ => Err(format.refusal()),
    }
}
