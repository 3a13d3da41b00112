//! The result of `compare`: how each file of labels agrees with the analysis, place by place.

use serde::Serialize;

use super::Maker;
use super::piece::{BarAndBeat, SpanRecord, heading};
use crate::compare::{Comparison, Place, Verdict};
use crate::error::Result;
use crate::write::{Cell, Format, Sheet, counted, row, texts, versioned};

#[derive(Serialize)]
struct ComparisonsRecord<'a> {
    #[serde(flatten)]
    maker: Option<&'a Maker>,
    file: &'a str,
    comparisons: Vec<LabelsRecord<'a>>,
}

#[derive(Serialize)]
struct LabelsRecord<'a> {
    labels: String,
    same: usize,
    equivalent: usize,
    plausible: usize,
    against: usize,
    unread: usize,
    warnings: Vec<String>,
    places: Vec<PlaceRow<'a>>,
}

#[derive(Default, Serialize)]
struct PlaceRow<'a> {
    #[serde(flatten)]
    span: SpanRecord,
    #[serde(flatten)]
    start: BarAndBeat,
    line: Option<usize>,
    label: &'a str,
    label_key: Option<String>,
    chord: String,
    key: String,
    roman: Option<String>,
    verdict: String,
    reason: Option<&'a str>,
}

/// The comparisons of one piece, whose name is `file`. The table has only the places that differ.
pub fn comparisons(format: Format, file: &str, all: &[Comparison], maker: Option<&Maker>) -> Result<String> {
    let records = all.iter().map(record);
    match format {
        Format::Table => Ok(texts(all.iter().map(table)).join("\n")),
        Format::Csv => {
            let rows = records.map(|record| Sheet::of(record.places).csv_rows(&[file, &record.labels]));
            Ok(Sheet::of(None::<PlaceRow<'_>>).csv_header(&["file", "labels"]) + &String::from_iter(rows))
        }
        Format::Json => Ok(versioned("comparison", &ComparisonsRecord { maker, file, comparisons: records.collect() })),
        _ => Err(format.refusal()),
    }
}

fn record(comparison: &Comparison) -> LabelsRecord<'_> {
    let places = Vec::from_iter(comparison.places().iter().map(|place| PlaceRow {
        span: SpanRecord::new(place.start, place.end),
        start: place.start.into(),
        line: place.line,
        label: &place.label,
        label_key: place.key.map(|key| key.to_string()),
        chord: place.ours.harte(),
        key: place.ours.key().to_string(),
        roman: place.ours.numeral().map(ToString::to_string),
        verdict: place.verdict.to_string(),
        reason: Some(place.reason.as_str()).filter(|reason| !reason.is_empty()),
    }));
    let [same, equivalent, plausible, against] = Verdict::ALL.map(|verdict| comparison.count(verdict));
    let (labels, warnings) = (comparison.path().to_string_lossy().into(), texts(comparison.warnings()));
    LabelsRecord { labels, same, equivalent, plausible, against, unread: comparison.unread(), warnings, places }
}

fn table(comparison: &Comparison) -> String {
    let LabelsRecord { labels, same, equivalent, plausible, against, unread, places, .. } = record(comparison);
    let counts =
        format!("{same} the same, {equivalent} equivalent, {plausible} plausible, {against} against the notes");
    let unread = if unread > 0 { format!("; {} not understood", counted(unread, "label")) } else { String::new() };
    let differing = comparison.places().iter().filter(|place| place.verdict != Verdict::Same);
    let rows = differing.map(|Place { start, label, key, ours, verdict, reason, .. }| {
        let times = [start.beat(), start.measure().is_none().then(|| start.seconds())];
        let [beat, seconds] = times.map(|time| time.map(|time| Cell::Fixed(time, 2)));
        let theirs = key.map_or_else(|| label.clone(), |key| format!("{label} in {key}"));
        let numeral = ours.numeral().map(|numeral| format!("{} in {}", numeral.readable(), ours.key()));
        row![start.measure(), beat, seconds, theirs, numeral, ours.symbol(), verdict.to_string(), reason]
    });
    let table = Sheet::new(["bar", "beat", "seconds", "theirs", "ours", "chord", "verdict", "why"], rows);
    heading(&labels, &format!("{}; {counts}{unread}", counted(places.len(), "place")), None) + &table.to_string()
}
