//! The result of `eval cadences`: precision, recall and F-measure for each thing that the labels mark.

use indexmap::IndexMap;

use super::scores::Scores;
use crate::error::Result;
use crate::eval::{CadenceReport, Detection};
use crate::write::{Cell, Format, Sheet, counted, row};

const COLUMNS: [&str; 7] = ["what", "labelled", "found", "correct", "precision", "recall", "f_measure"];

fn cells(figure: &Detection) -> Vec<Cell> {
    let share = |all: usize| (all > 0).then(|| Cell::Fixed(figure.correct as f64 / all as f64, 3));
    let measure = figure.f_measure().map(|measure| Cell::Fixed(measure, 3));
    row![
        &figure.name,
        figure.labelled,
        figure.found,
        figure.correct,
        share(figure.found),
        share(figure.labelled),
        measure
    ]
}

/// The scores for cadences, the ends of phrases, suspensions and pivot chords.
pub fn cadence_scores(format: Format, report: &CadenceReport) -> Result<String> {
    let rows = report.pieces.iter().flat_map(|(id, own)| own.iter().map(move |it| [row![id], cells(it)].concat()));
    let pieces = Sheet::new(["piece"].iter().chain(&COLUMNS), rows);
    let sheet = |last| Sheet::new(COLUMNS[..6].iter().chain(&[last]), report.figures.iter().map(cells));
    let calibration = report.calibration_error.map(|error| Cell::Fixed(error, 3));
    let remark = calibration.as_ref().map_or(String::new(), |error| format!("; calibration error {error}"));
    let table = format!("{}{remark}\n{}", counted(report.pieces.len(), "piece"), sheet("F-measure"));
    let figures = IndexMap::from([("calibration_error", Cell::from(calibration))]);
    Scores { figures, sheets: [("figures", sheet(COLUMNS[6]))].into(), pieces }.render(format, "cadence-scores", table)
}
