//! The JSON that the HTML page's scripts draw: notes, beats, chords and comparisons. Times are in seconds.

use serde::Serialize;
use serde_json::{Value, json};

use super::chart::{self, ChartData};
use super::vocabulary;
use crate::analysis::Stretch;
use crate::compare::{Comparison, Place, Verdict};
use crate::counterpoint::{self, AnalysedNote};
use crate::error::Result;
use crate::score::{Grid, Moment, Note};
use crate::theory::{Key, Numeral};
use crate::write::json::one_line;
use crate::write::{Document, bars, rounded};

/// The notes and the beats may be millions, and would take ten times the memory as values.
#[derive(Serialize)]
struct Data {
    #[serde(flatten)]
    rest: Value,
    /// Start, end, release, key and velocity.
    notes: Vec<(f64, f64, f64, u8, u8)>,
    beats: Vec<Time>,
    chart: Option<ChartData>,
}

#[derive(Serialize)]
struct Time {
    bar: Option<i64>,
    beat: Option<f64>,
    quarter: Option<f64>,
    time: f64,
}

/// As JSON.
pub(super) fn of(document: &Document<'_>) -> Result<String> {
    let (analysis, score) = (document.analysis, document.analysis.score());
    bars::check_count(score)?;
    let note = |note: Note| {
        let [start, end, release] =
            [note.start(), note.end(), score.release(note)].map(|tick| rounded(score.seconds(tick), 6));
        (start, end, release, note.pitch().midi(), note.velocity)
    };
    let metre = score.time_signature().map(|signature| match score.grid() {
        Grid::Kept => signature.to_string(),
        _ => format!("{signature}, in bars found from the notes"),
    });
    let warnings = analysis.warnings().iter().map(ToString::to_string);
    let of_labels = document.comparisons.iter().flat_map(Comparison::warnings).map(ToString::to_string);
    let rest = json!({
        "title": document.title(),
        "key": analysis.key().to_string(),
        "keys": Vec::from_iter(Key::all().map(|key| key.spelt_near(analysis.key()).to_string())),
        "metre": metre,
        "warnings": Vec::from_iter(warnings.chain(of_labels)),
        "chords": Vec::from_iter(analysis.stretches().iter().map(chord)),
        "comparisons": Vec::from_iter(document.comparisons.iter().map(comparison)),
        "suspensions": Vec::from_iter(counterpoint::notes(analysis).iter().filter_map(suspension)),
        "vocabulary": vocabulary::table(),
    });
    let (notes, beats) = (score.notes().map(note).collect(), score.beats()?.into_iter().map(moment).collect());
    Ok(one_line(&Data { rest, notes, beats, chart: chart::of(document)? }))
}

fn moment(moment: Moment) -> Time {
    let [quarter, beat] = [moment.quarters(), moment.beat()].map(|time| time.map(|time| rounded(time, 6)));
    Time { bar: moment.measure(), beat, quarter, time: rounded(moment.seconds(), 6) }
}

/// Its time, its key and its figures.
fn suspension(note: &AnalysedNote<'_>) -> Option<Value> {
    note.suspension.map(|it| json!([rounded(it.start.seconds(), 6), note.pitch.midi(), it.to_string()]))
}

fn chord(stretch: &Stretch) -> Value {
    let others = stretch.runners_up().iter().map(|other| {
        json!([other.chord.map_or("N".into(), |chord| chord.harte(stretch.key())), rounded(other.probability, 3)])
    });
    json!({
        "start": moment(stretch.start()),
        "end": moment(stretch.end()),
        "key": stretch.key().to_string(),
        "harte": stretch.harte(),
        "symbol": stretch.symbol(),
        "roman": stretch.numeral().map_or("", |numeral| numeral.as_str()),
        "numeral": stretch.numeral().map(Numeral::readable).unwrap_or_default(),
        "cadence": stretch.cadence().map(|kind| kind.to_string()),
        "endsPhrase": stretch.ends_phrase,
        "pivot": stretch.pivot().map(|pivot| json!({ "key": pivot.key.to_string(), "numeral": pivot.numeral.readable() })),
        "classes": Vec::from_iter(stretch.sounding().iter().flat_map(|chord| chord.pitch_classes().iter()).map(|class| class.index())),
        "confidence": stretch.confidence().map(|probability| rounded(probability, 3)),
        "isPinned": stretch.is_pinned(),
        "others": Vec::from_iter(others),
    })
}

fn comparison(comparison: &Comparison) -> Value {
    let place = |place: &Place| {
        json!({
            "start": moment(place.start),
            "end": moment(place.end),
            "label": place.label,
            "key": place.key.map(Key::letter_name),
            "verdict": place.verdict.to_string(),
            "reason": place.reason,
            "cadence": place.cadence.as_ref().map(|it| json!({ "label": it.label, "verdict": it.verdict.to_string(), "reason": it.reason })),
            "keyFault": (place.key_verdict == Some(Verdict::Against)).then_some(&place.key_reason),
        })
    };
    json!({
        "name": comparison.path().file_name().unwrap_or_default().to_string_lossy(),
        "counts": Verdict::ALL.map(|verdict| comparison.count(verdict)),
        "mark": (100.0 * comparison.mark().share()).round(),
        "places": Vec::from_iter(comparison.places().iter().map(place)),
    })
}
