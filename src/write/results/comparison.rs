//! The result of `compare`: how each file of labels agrees with the analysis, place by place.

use serde::Serialize;

use super::Maker;
use super::piece::{BarAndBeat, SpanRecord, heading};
use crate::compare::{Comparison, Place, Verdict};
use crate::error::{OneLine, Result};
use crate::score::Moment;
use crate::write::{Cell, Format, Sheet, counted, rounded, row, texts, versioned};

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
    /// The places whose key is against the music.
    keys_against: usize,
    answer: Option<&'a str>,
    missing: usize,
    slips: &'a [String],
    coverage: f64,
    mark: f64,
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
    key_verdict: Option<String>,
    key_reason: Option<&'a str>,
    /// That of the whole file of labels.
    mark: f64,
    label_cadence: Option<&'a str>,
    cadence: Option<String>,
    cadence_verdict: Option<String>,
    cadence_reason: Option<&'a str>,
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
    let mark = rounded(comparison.mark().share(), 3);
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
        key_verdict: place.key_verdict.map(|verdict| verdict.to_string()),
        key_reason: Some(place.key_reason.as_str()).filter(|reason| !reason.is_empty()),
        mark,
        label_cadence: place.cadence.as_ref().map(|named| &*named.label),
        cadence: place.cadence.as_ref().map_or(place.ours.cadence(), |named| named.ours).map(|kind| kind.to_string()),
        cadence_verdict: place.cadence.as_ref().map(|named| named.verdict.to_string()),
        cadence_reason: place.cadence.as_ref().map(|named| &*named.reason).filter(|reason| !reason.is_empty()),
    }));
    let [same, equivalent, plausible, against] = Verdict::ALL.map(|verdict| comparison.count(verdict));
    let (labels, warnings) = (comparison.path().to_string_lossy().into(), texts(comparison.warnings()));
    LabelsRecord {
        labels,
        same,
        equivalent,
        plausible,
        against,
        unread: comparison.unread(),
        keys_against: comparison.places().iter().filter(|place| is_out_of_key(place)).count(),
        answer: comparison.answer(),
        missing: comparison.missing(),
        slips: comparison.slips(),
        coverage: rounded(comparison.coverage(), 3),
        mark,
        warnings,
        places,
    }
}

fn is_out_of_key(place: &Place) -> bool {
    place.key_verdict == Some(Verdict::Against)
}

fn table(comparison: &Comparison) -> String {
    let LabelsRecord { labels, same, equivalent, plausible, against, unread, keys_against, missing, places, .. } =
        record(comparison);
    let more = [
        (keys_against, format!("; {keys_against} in a key that the music does not support")),
        (unread, format!("; {} not understood", counted(unread, "label"))),
        (missing, format!("; {} of the answer without a label", counted(missing, "chord"))),
    ];
    let more = String::from_iter(more.into_iter().filter(|&(count, _)| count > 0).map(|(_, text)| text));
    let counts =
        format!("{same} the same, {equivalent} equivalent, {plausible} plausible, {against} against the notes");
    let differing = comparison.places().iter().filter(|place| place.verdict != Verdict::Same || is_out_of_key(place));
    let rows = differing.map(|place @ Place { start, label, key, ours, verdict, reason, .. }| {
        let times = [start.beat(), start.measure().is_none().then(|| start.seconds())];
        let [beat, seconds] = times.map(|time| time.map(|time| Cell::Fixed(time, 2)));
        let theirs = key.map_or_else(|| label.clone(), |key| format!("{label} in {key}"));
        let numeral = ours.numeral().map(|numeral| format!("{} in {}", numeral.readable(), ours.key()));
        let key = is_out_of_key(place).then(|| Verdict::Against.to_string());
        row![start.measure(), beat, seconds, theirs, numeral, ours.symbol(), verdict.to_string(), key, reason]
    });
    let ours = if comparison.answer().is_some() { "answer" } else { "ours" };
    let table = Sheet::new(["bar", "beat", "seconds", "theirs", ours, "chord", "verdict", "key", "why"], rows);
    heading(&labels, &format!("{}; {counts}{more}", counted(places.len(), "place")), None)
        + &table.to_string()
        + &summing_up(comparison)
}

fn bar_or_second(moment: Moment) -> String {
    moment.measure().map_or_else(|| format!("{:.1} s", moment.seconds()), |bar| format!("bar {bar}"))
}

/// A line that counts the cadences that the labels name, and one for each that differs or that they leave out.
fn cadences(comparison: &Comparison) -> Vec<String> {
    let named = Vec::from_iter(comparison.places().iter().filter_map(|it| Some((it.start, it.cadence.as_ref()?))));
    let differing = named.iter().filter(|(_, named)| named.verdict != Verdict::Same).map(|(start, named)| {
        let ours = named.ours.map_or("none".into(), |kind| kind.to_string());
        let verdict = if named.verdict == Verdict::Against { "against the notes" } else { "plausible" };
        (*start, format!("{} for {ours} is {verdict}: {}", named.label, named.reason))
    });
    let unnamed = comparison
        .unnamed_cadences()
        .iter()
        .filter_map(|end| Some((end.start, format!("{} has no label", end.cadence?))));
    let mut lines = Vec::from_iter(differing.chain(unnamed));
    lines.sort_by_key(|(start, _)| start.tick());
    let same = named.iter().filter(|(_, named)| named.verdict == Verdict::Same).count();
    let count = (!named.is_empty()).then(|| format!("cadences: {same} of {} the same\n", named.len()));
    count
        .into_iter()
        .chain(lines.iter().map(|(start, text)| format!("cadence: {}, {text}\n", bar_or_second(*start))))
        .collect()
}

/// A line for each passage in a wrong key, for each slip and for each cadence that differs, and the mark.
fn summing_up(comparison: &Comparison) -> String {
    let passages = comparison.places().chunk_by(|a, b| a.key_reason == b.key_reason).filter(|it| is_out_of_key(&it[0]));
    let keys =
        passages.map(|passage| format!("key: from {}, {}\n", bar_or_second(passage[0].start), passage[0].key_reason));
    let slips = comparison.slips().iter().map(|slip| format!("slip: {slip}\n"));
    let (mark, coverage) = (comparison.mark(), (100.0 * comparison.coverage()).round());
    let scope = match comparison.answer() {
        Some(answer) => format!(", by the answer of {}", OneLine(answer)),
        None if coverage < 95.0 => format!(", for labels over {coverage}% of the piece"),
        None => String::new(),
    };
    let mark = format!("mark: {:.0}% ({} of {}{scope})\n", 100.0 * mark.share(), mark.earned, mark.possible);
    keys.chain(slips).chain(cadences(comparison)).chain([mark]).collect()
}
