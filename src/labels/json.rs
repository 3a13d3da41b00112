//! One piece's labels in JSON: an analysis that Clausula saved, or the chords and keys of a JAMS file.

use serde::Deserialize;

use super::columns::Names;
use super::{ChordLabel, Label, Labels};
use crate::error::{Error, Result, Warning};
use crate::limit;
use crate::marks::Marks;
use crate::score::Score;
use crate::theory::{Key, NoteName};

/// The latest version of saved analyses.
const VERSION: u32 = 1;

#[derive(Deserialize)]
struct File {
    version: Option<u32>,
    pieces: Option<Vec<Piece>>,
    #[serde(default)]
    annotations: Vec<Annotation>,
}

#[derive(Deserialize)]
struct Piece {
    #[serde(default)]
    stretches: Vec<Row>,
}

#[derive(Default, Deserialize)]
struct Row {
    start_quarter: Option<f64>,
    end_quarter: Option<f64>,
    start_sec: f64,
    end_sec: f64,
    chord: String,
    key: Option<String>,
    roman: Option<String>,
    symbol: Option<String>,
    numeral: Option<String>,
    pedal: Option<String>,
    cadence: Option<String>,
    pivot: Option<String>,
}

#[derive(Deserialize)]
struct Annotation {
    namespace: String,
    #[serde(default)]
    data: serde_json::Value,
}

#[derive(Deserialize)]
struct Observation {
    time: f64,
    duration: f64,
    value: String,
}

pub(super) fn recognises(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

pub(super) fn read(text: &str, score: &Score) -> Result<Labels> {
    let file: File = serde_json::from_str(text).map_err(damaged)?;
    if let Some(version) = file.version.filter(|&version| version > VERSION) {
        return Err(Error::malformed(format!("it is of version {version}, which needs a later release of Clausula")));
    }
    let rows = match file.pieces.map(<[Piece; 1]>::try_from) {
        Some(Ok([only])) => only.stretches,
        Some(Err(all)) => return Err(Error::malformed(format!("it holds {} pieces, not one", all.len()))),
        None => jams(&file.annotations)?,
    };
    if rows.is_empty() {
        return Err(Error::malformed("no labels; expected what `analyze` writes, or JAMS with chords"));
    }
    limit::check_count(rows.len(), limit::LABELS, "labels")?;
    let (mut list, mut faults, mut losses, mut are_in_seconds) = (Vec::new(), Vec::new(), Vec::new(), false);
    for (row, number) in rows.into_iter().zip(1..) {
        let blame = |error: Error| error.at(format!("chord {number}"));
        let by_quarter = row.start_quarter.zip(row.end_quarter).zip(score.ticks_per_quarter());
        are_in_seconds |= by_quarter.is_none();
        let [start, end] = by_quarter.map_or_else(
            || [row.start_sec, row.end_sec].map(|seconds| score.tick_at_seconds(seconds)),
            |((start, end), quarter)| [start, end].map(|quarters| (quarters * quarter).round().min(1e17) as u64),
        );
        let key = row.key.map(|name| name.parse::<Key>()).transpose().map_err(blame)?;
        let [symbol, roman, numeral] = [&row.symbol, &row.roman, &row.numeral].map(|it| it.as_deref().unwrap_or(""));
        let pedal = row.pedal.and_then(|name| name.parse().ok()).map(NoteName::class);
        let names = Names { chord: &row.chord, symbol, roman, numeral, is_readable: true, pedal };
        let marks = Marks::of_cells(&row.cadence.unwrap_or_default(), &row.pivot.unwrap_or_default());
        let marks =
            marks.map_err(|cause| losses.push(Warning::new(cause).at(format!("chord {number}")))).unwrap_or_default();
        let label = Label { text: row.chord.clone(), pedal, marks, ..Label::new(start, end, ChordLabel::Unknown, key) };
        list.push(names.choice(key).map_err(|fault| faults.push(blame(fault))).map_or(label.clone(), |choice| {
            losses.extend(choice.remark.map(|cause| Warning::new(cause).at(format!("chord {number}"))));
            Label { chord: choice.chord, text: choice.text.into(), numeral: choice.numeral.map(Into::into), ..label }
        }));
    }
    Ok(Labels { are_in_seconds, losses, ..Labels::new(list, faults) })
}

fn damaged(error: serde_json::Error) -> Error {
    Error::malformed(format!("this JSON cannot be read as labels: {error}"))
}

/// The first annotation of chords, each in the major or minor key that holds in its middle.
fn jams(annotations: &[Annotation]) -> Result<Vec<Row>> {
    let observations = |namespaces: &[&str]| {
        let found = annotations.iter().find(|annotation| namespaces.contains(&&*annotation.namespace));
        found.map_or(Ok(Vec::new()), |annotation| Vec::<Observation>::deserialize(&annotation.data).map_err(damaged))
    };
    let mut keys = observations(&["key_mode"])?;
    keys.sort_by(|a, b| a.time.total_cmp(&b.time));
    let row = |chord: Observation| {
        let key = keys[..keys.partition_point(|key| key.time <= chord.time + chord.duration / 2.0)].last();
        let key = key.map(|key| key.value.clone()).filter(|name| name.parse::<Key>().is_ok());
        let (start_sec, end_sec) = (chord.time, chord.time + chord.duration);
        Row { start_sec, end_sec, chord: chord.value, key, ..Row::default() }
    };
    Ok(observations(&["chord", "chord_harte"])?.into_iter().map(row).collect())
}
