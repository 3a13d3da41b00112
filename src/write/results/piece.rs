//! What the results of all commands have in common: a row's time span, and a piece's heading, grid and warnings.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::analysis::Analysis;
use crate::error::{OneLine, Result, Warning};
use crate::score::{Grid, Moment, Score};
use crate::write::json::one_line;
use crate::write::{Cell, Format, Sheet, rounded, row, texts};

#[derive(Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct SpanRecord {
    /// Quarter notes from the start of the file; null in SMPTE time.
    #[cfg_attr(test, schemars(range(min = 0)))]
    start_quarter: Option<f64>,
    #[cfg_attr(test, schemars(range(min = 0)))]
    end_quarter: Option<f64>,
    /// Seconds from the start of the file.
    #[cfg_attr(test, schemars(range(min = 0)))]
    start_sec: f64,
    #[cfg_attr(test, schemars(range(min = 0)))]
    end_sec: f64,
}

impl SpanRecord {
    pub(crate) fn new(start: Moment, end: Moment) -> Self {
        let [start_quarter, end_quarter] = [start, end].map(|moment| moment.quarters().map(|time| rounded(time, 6)));
        Self { start_quarter, end_quarter, start_sec: rounded(start.seconds(), 6), end_sec: rounded(end.seconds(), 6) }
    }
}

#[derive(Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct BarAndBeat {
    /// The bar in which it starts. A pickup is 0.
    measure: Option<i64>,
    /// The beat of that bar, from 1. 6/8 has two.
    #[cfg_attr(test, schemars(range(min = 1)))]
    beat: Option<f64>,
}

impl From<Moment> for BarAndBeat {
    fn from(moment: Moment) -> Self {
        Self { measure: moment.measure(), beat: moment.beat().map(|beat| rounded(beat, 6)) }
    }
}

#[derive(Clone, Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct GridRecord {
    /// What became of the file's beats and bars.
    #[cfg_attr(test, schemars(extend("enum" = ["kept", "shifted", "replaced", "none"])))]
    grid: String,
    /// The one that holds at most notes.
    #[cfg_attr(test, schemars(pattern("^[0-9]+/[0-9]+$")))]
    time_signature: Option<String>,
}

impl From<&Score> for GridRecord {
    fn from(score: &Score) -> Self {
        Self { grid: score.grid().to_string(), time_signature: score.time_signature().map(|found| found.to_string()) }
    }
}

/// What a listing says of the whole analysis that it comes from.
#[derive(Serialize)]
pub(super) struct Facts {
    #[serde(flatten)]
    grid: GridRecord,
    labelled_by: String,
}

impl From<&Analysis> for Facts {
    fn from(analysis: &Analysis) -> Self {
        Self { grid: analysis.score().into(), labelled_by: analysis.authorship() }
    }
}

#[derive(Serialize)]
struct PieceRecord<'a, F, R> {
    file: &'a str,
    #[serde(flatten)]
    facts: F,
    warnings: Vec<String>,
    #[serde(flatten)]
    rows: BTreeMap<&'a str, Vec<R>>,
}

/// A piece's rows as CSV, or as JSON under their `name`, if they have one, after the `facts` of the whole piece.
pub(super) fn data<R: Serialize + Default>(
    format: Format,
    file: &str,
    (facts, warnings): (impl Serialize, &[Warning]),
    name: Option<&str>,
    rows: impl Iterator<Item = R>,
) -> Result<String> {
    match format {
        Format::Csv => Ok(Sheet::of(rows).csv_rows(&[file])),
        Format::Json => {
            let rows = name.map(|name| (name, rows.collect())).into_iter().collect();
            Ok(one_line(&PieceRecord { file, facts, warnings: texts(warnings), rows }))
        }
        _ => Err(format.refusal()),
    }
}

/// The line above a piece's table. Bars of `score` that are not the file's own need a word.
pub(super) fn heading(file: &str, summary: &str, score: Option<&Score>) -> String {
    let news = score.filter(|score| score.grid() != Grid::Kept).map(|score| format!(" ({})", grid_in_words(score)));
    format!("{}: {summary}{}\n", OneLine(file), news.unwrap_or_default())
}

/// Where a score's bars come from, for people.
pub(super) fn grid_in_words(score: &Score) -> String {
    let signatures = texts(score.time_signatures());
    let signatures = match signatures.split_last() {
        None => return "no beats or bars".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
    };
    let how = if score.grid() == Grid::Replaced { " by estimated beats" } else { "" };
    let bars = |passage: &[Moment; 2]| {
        let [first, last] = [passage[0], score.moment(passage[1].tick().saturating_sub(1))].map(|at| at.measure());
        Some(format!("{}-{}", first?, last?))
    };
    let free = Vec::from_iter(score.free_passages().iter().filter_map(bars)).join(", ");
    let remark = if free.is_empty() { "" } else { "; out of tempo in bars " };
    format!("{signatures}, the file's grid is {}{how}{remark}{free}", score.grid())
}

/// A table for people, in which each row starts with its bar, beat, quarter and second.
pub(super) fn timed(columns: &[&str], rows: impl Iterator<Item = (Moment, Vec<Cell>)>) -> String {
    let row = |(at, rest): (Moment, Vec<Cell>)| {
        let times =
            [at.beat(), at.quarters(), Some(at.seconds())].map(|time| time.map(|time| Cell::Fixed(time, 2)).into());
        row![at.measure()].into_iter().chain(times).chain(rest).collect()
    };
    Sheet::new(["bar", "beat", "quarter", "seconds"].iter().chain(columns), rows.map(row)).to_string()
}
