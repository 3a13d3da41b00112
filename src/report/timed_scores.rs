//! The result of `eval chords` on labels over time: the share of the time that each part of the label is right.

use serde::Serialize;

use crate::error::Result;
use crate::eval::{Figures, Share, TimedReport};
use crate::write::{Cell, Format, Sheet, counted, row, versioned};

const FIGURES: [&str; 6] = ["time", "key", "root", "chord", "full", "numeral"];

#[derive(Serialize)]
struct TimedScores {
    /// These three are those of `chord`.
    accuracy: Cell,
    correct: Cell,
    total: Cell,
    key: Cell,
    root: Cell,
    chord: Cell,
    full: Cell,
    numeral: Cell,
    segmentation: Cell,
    over_segmentation: Cell,
    under_segmentation: Cell,
    calibration_error: Cell,
    qualities: Sheet,
    groups: Sheet,
    pieces: Sheet,
}

impl From<Share> for Cell {
    fn from(share: Share) -> Self {
        share.accuracy().map(Cell::Share).into()
    }
}

fn with_figures(names: Vec<Cell>, Figures { key, root, chord, full, numeral, .. }: Figures) -> Vec<Cell> {
    [names, row![Cell::Fixed(chord.total, 1), key, root, chord, full, numeral]].concat()
}

/// The scores of a chord model against labels over time.
pub fn timed_scores(format: Format, report: &TimedReport) -> Result<String> {
    let (figures, for_people) = (report.figures, format == Format::Table);
    let pieces =
        report.pieces.iter().map(|part| with_figures(row![&part.name, part.fold.map(i64::from)], part.figures));
    let groups = report.groups.iter().map(|part| with_figures(row![&part.name], part.figures));
    let all =
        for_people.then(|| with_figures(row![format!("all, {}", counted(report.pieces.len(), "piece"))], figures));
    let qualities = report.qualities.iter().filter(|one| !for_people || one.recall.total + one.precision.total > 0.0);
    let qualities = qualities.map(|one| row![&one.name, Cell::Fixed(one.recall.total, 1), one.precision, one.recall]);
    let scores = TimedScores {
        accuracy: figures.chord.accuracy().unwrap_or(0.0).into(),
        correct: figures.chord.correct.into(),
        total: figures.chord.total.into(),
        key: figures.key.into(),
        root: figures.root.into(),
        chord: figures.chord.into(),
        full: figures.full.into(),
        numeral: figures.numeral.into(),
        segmentation: report.segmentation.combined.into(),
        over_segmentation: report.segmentation.over.into(),
        under_segmentation: report.segmentation.under.into(),
        calibration_error: report.calibration_error.into(),
        qualities: Sheet::new(["quality", "time", "precision", "recall"], qualities),
        groups: Sheet::new(["group"].iter().chain(&FIGURES), groups.chain(all)),
        pieces: Sheet::new(["piece", "fold"].iter().chain(&FIGURES), pieces),
    };
    match format {
        Format::Csv => Ok(scores.pieces.csv()),
        Format::Json => Ok(versioned("timed-scores", &scores)),
        Format::Table => {
            let TimedScores { segmentation, over_segmentation: over, under_segmentation: under, .. } = &scores;
            let mut text = format!("{}\n{}\n", scores.pieces, scores.qualities);
            if report.segmentation.combined.total > 0.0 {
                text += &format!("segmentation: {segmentation} (over {over}, under {under})\n");
            }
            text.extend(report.calibration_error.map(|error| format!("calibration error of confidence: {error:.3}\n")));
            Ok(format!("{text}\n{}", scores.groups))
        }
        _ => Err(format.refusal()),
    }
}
