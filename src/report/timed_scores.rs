//! The result of `eval chords` on labels over time: the share of the time that each part of the label is right.

use indexmap::IndexMap;

use super::scores::Scores;
use crate::error::Result;
use crate::eval::{Figures, Segmentation, Share, TimedReport};
use crate::write::{Cell, Format, Sheet, counted, row};

const FIGURES: [&str; 6] = ["time", "key", "root", "chord", "full", "numeral"];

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
    let pieces = report.pieces.iter().map(|part| with_figures(row![&part.name, part.fold], part.figures));
    let groups = report.groups.iter().map(|part| with_figures(row![&part.name], part.figures));
    let all =
        for_people.then(|| with_figures(row![format!("all, {}", counted(report.pieces.len(), "piece"))], figures));
    let qualities = report.qualities.iter().filter(|one| !for_people || one.recall.total + one.precision.total > 0.0);
    let qualities = qualities.map(|one| row![&one.name, Cell::Fixed(one.recall.total, 1), one.precision, one.recall]);
    let qualities = Sheet::new(["quality", "time", "precision", "recall"], qualities);
    let groups = Sheet::new(["group"].iter().chain(&FIGURES), groups.chain(all));
    let pieces = Sheet::new(["piece", "fold"].iter().chain(&FIGURES), pieces);
    let Segmentation { combined, over, under } = report.segmentation;

    let mut table = format!("{pieces}\n{qualities}\n");
    if combined.total > 0.0 {
        let [combined, over, under] = [combined, over, under].map(Cell::from);
        table += &format!("segmentation: {combined} (over {over}, under {under})\n");
    }
    table.extend(report.calibration_error.map(|error| format!("calibration error of confidence: {error:.3}\n")));
    if figures.key.total > 0.0 {
        table += &format!("changes of key: {} ({} in the labels)\n", report.key_changes, report.reference_key_changes);
    }
    if figures.full_either_bass != figures.full {
        let [full, numeral] = [figures.full_either_bass, figures.numeral_either_bass].map(Cell::from);
        table += &format!("with either bass over a pedal point: full {full}, numeral {numeral}\n");
    }
    table += &format!("\n{groups}");

    let figures = IndexMap::from([
        // These three are those of `chord`.
        ("accuracy", Cell::from(figures.chord.accuracy().unwrap_or(0.0))),
        ("correct", figures.chord.correct.into()),
        ("total", figures.chord.total.into()),
        ("key", figures.key.into()),
        ("root", figures.root.into()),
        ("chord", figures.chord.into()),
        ("full", figures.full.into()),
        ("numeral", figures.numeral.into()),
        ("full_either_bass", figures.full_either_bass.into()),
        ("numeral_either_bass", figures.numeral_either_bass.into()),
        ("segmentation", combined.into()),
        ("over_segmentation", over.into()),
        ("under_segmentation", under.into()),
        ("key_changes", report.key_changes.into()),
        ("reference_key_changes", report.reference_key_changes.into()),
        ("calibration_error", report.calibration_error.into()),
    ]);
    let sheets = [("qualities", qualities), ("groups", groups)].into();
    Scores { figures, sheets, pieces }.render(format, "timed-scores", table)
}
