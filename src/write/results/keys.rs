//! The result of `key`: a piece's global key, or its local keys.

use serde::Serialize;

use super::piece::{BarAndBeat, GridRecord, SpanRecord, data, heading, timed};
use crate::error::Result;
use crate::key::{Keys, Modality};
use crate::read::Music;
use crate::theory::Key;
use crate::write::{Format, Sheet, rounded, row};

/// People are told the confidence of a key if it is under this, and a recording's A if it is outside these hertz.
const SURE: f64 = 0.5;
const USUAL_TUNINGS: std::ops::Range<f64> = 435.5..444.5;

#[derive(Default, Serialize)]
pub(super) struct KeyRow {
    key: String,
    confidence: Option<f64>,
    mode: Option<String>,
    camelot: Option<String>,
}

#[derive(Default, Serialize)]
pub(super) struct RegionRow {
    #[serde(flatten)]
    span: SpanRecord,
    key: String,
    confidence: Option<f64>,
    #[serde(flatten)]
    start: BarAndBeat,
    mode: Option<String>,
    camelot: Option<String>,
}

/// What JSON says of the whole piece.
#[derive(Serialize)]
struct KeyRecord {
    key: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    confidence: Option<f64>,
    mode: Option<String>,
    camelot: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scores: Option<Sheet>,
    #[serde(flatten)]
    grid: Option<GridRecord>,
    /// Only a recording has the field, which is null if its tuning is not known.
    #[serde(skip_serializing_if = "Option::is_none")]
    tuning: Option<Option<f64>>,
}

/// `X` is no key.
pub(crate) fn key_name(key: Option<Key>) -> String {
    key.map_or("X".into(), |key| key.to_string())
}

fn key_row(key: Option<Key>, confidence: Option<f64>, modality: Option<Modality>) -> KeyRow {
    let confidence = confidence.map(|probability| rounded(probability, 3));
    KeyRow {
        key: key_name(key),
        confidence,
        mode: modality.map(|modality| modality.to_string()),
        camelot: key.map(Key::camelot),
    }
}

fn record(music: &Music, keys: &Keys, has_regions: bool) -> KeyRecord {
    let KeyRow { key, confidence, mode, camelot } = key_row(keys.global(), keys.confidence(), keys.modality());
    let scores = Vec::from_iter(keys.scores().map(|(key, score)| row![key.to_string(), score]));
    let scores = (!scores.is_empty()).then(|| Sheet::new(["key", "score"], scores));
    let (grid, tuning) = match music {
        Music::Notes(score) => (has_regions.then(|| score.into()), None),
        Music::Sound(sound) => (None, Some(sound.tuning().map(|hertz| rounded(hertz, 1)))),
    };
    KeyRecord { key, confidence, mode, camelot, scores, grid, tuning }
}

/// The mode, where the key does not say it.
pub(super) fn remark(modality: Option<Modality>) -> Option<String> {
    modality.filter(|modality| !matches!(modality, Modality::Major | Modality::Minor)).map(|mode| mode.to_string())
}

fn summary(music: &Music, keys: &Keys) -> String {
    let unsure = keys.confidence().filter(|&probability| probability < SURE);
    let tuning = if let Music::Sound(sound) = music { sound.tuning() } else { None };
    let remarks = [
        remark(keys.modality()),
        unsure.map(|probability| format!("only {:.0}% sure", 100.0 * probability)),
        tuning.filter(|tuning| !USUAL_TUNINGS.contains(tuning)).map(|tuning| format!("A = {tuning:.0} Hz")),
    ];
    remarks.into_iter().flatten().fold(key_name(keys.global()), |text, remark| format!("{text} ({remark})"))
}

/// One piece's global key.
pub fn key(format: Format, file: &str, music: &Music, keys: &Keys) -> Result<String> {
    if format == Format::Table {
        return Ok(heading(file, &summary(music, keys), None));
    }
    let row = key_row(keys.global(), keys.confidence(), keys.modality());
    let warnings = [music.warnings(), keys.warnings()].concat();
    data(format, file, (record(music, keys, false), &warnings), None, [row].into_iter())
}

/// One piece's global key, and a row for each local key.
pub fn key_regions(format: Format, file: &str, music: &Music, keys: &Keys) -> Result<String> {
    let regions = keys.regions().iter();
    if format == Format::Table {
        let rows = regions.map(|region| (region.start(), row![key_name(region.key()), remark(region.modality())]));
        let score = if let Music::Notes(score) = music { Some(score) } else { None };
        return Ok(heading(file, &summary(music, keys), score) + &timed(&["key", "mode"], rows));
    }
    let rows = regions.map(|region| {
        let KeyRow { key, confidence, mode, camelot } = key_row(region.key(), region.confidence(), region.modality());
        let span = SpanRecord::new(region.start(), region.end());
        RegionRow { span, key, confidence, start: region.start().into(), mode, camelot }
    });
    let warnings = [music.warnings(), keys.warnings()].concat();
    data(format, file, (record(music, keys, true), &warnings), Some("regions"), rows)
}
