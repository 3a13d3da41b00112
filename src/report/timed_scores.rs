//! What `eval chords` reports of labels over time. CSV is the table of pieces alone.

use std::io::{self, Write};

use clausula::eval::{Figures, PartScore, Share, TimedReport};
use serde::Serialize;

use super::{Cell, Format, Sheet, counted, json_document};

const FIGURES: [&str; 5] = ["key", "root", "chord", "full", "numeral"];

fn shares(figures: Figures) -> [Share; 5] {
    [figures.key, figures.root, figures.chord, figures.full, figures.numeral]
}

#[derive(Serialize)]
struct Scores {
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

pub(crate) fn write(out: &mut dyn Write, format: Format, report: &TimedReport) -> io::Result<()> {
    let for_people = format == Format::Table;
    let share = |share: Share| {
        share.accuracy().map_or(Cell::Empty, |share| if for_people { Cell::percent(share) } else { share.into() })
    };
    let time = |time: f64| if for_people { Cell::Figure(format!("{time:.1}")) } else { time.into() };
    let cells = |figures: Figures| [time(figures.chord.total)].into_iter().chain(shares(figures).map(share));
    let piece = |part: &PartScore| {
        [Cell::text(&part.name), part.fold.map(i64::from).into()].into_iter().chain(cells(part.figures)).collect()
    };
    let group = |name: &str, figures: Figures| [Cell::text(name)].into_iter().chain(cells(figures)).collect();
    let groups = report.groups.iter().map(|part| group(&part.name, part.figures));
    let all = for_people.then(|| group(&format!("all, {}", counted(report.pieces.len(), "piece")), report.figures));
    let qualities =
        report.qualities.iter().filter(|quality| !for_people || quality.recall.total + quality.precision.total > 0.0);
    let qualities = qualities.map(|quality| {
        vec![Cell::text(&quality.name), time(quality.recall.total), share(quality.precision), share(quality.recall)]
    });

    let [key, root, chord, full, numeral] = shares(report.figures).map(share);
    let scores = Scores {
        accuracy: report.figures.chord.accuracy().unwrap_or(0.0).into(),
        correct: report.figures.chord.correct.into(),
        total: report.figures.chord.total.into(),
        key,
        root,
        chord,
        full,
        numeral,
        segmentation: share(report.segmentation.combined),
        over_segmentation: share(report.segmentation.over),
        under_segmentation: share(report.segmentation.under),
        calibration_error: report.calibration_error.into(),
        qualities: Sheet::new(&["quality", "time", "precision", "recall"], qualities),
        groups: Sheet::new(&[&["group", "time"], &FIGURES[..]].concat(), groups.chain(all)),
        pieces: Sheet::new(&[&["piece", "fold", "time"], &FIGURES[..]].concat(), report.pieces.iter().map(piece)),
    };
    match format {
        Format::Csv => scores.pieces.write_csv(out),
        Format::Json => json_document(out, "timed-scores", &scores),
        Format::Table => {
            for sheet in [&scores.pieces, &scores.qualities] {
                sheet.write_text(out)?;
                writeln!(out)?;
            }
            let Scores { segmentation, over_segmentation: over, under_segmentation: under, .. } = &scores;
            if report.segmentation.combined.total > 0.0 {
                writeln!(out, "segmentation: {segmentation} (over {over}, under {under})")?;
            }
            if let Some(error) = report.calibration_error {
                writeln!(out, "calibration error of confidence: {error:.3}")?;
            }
            writeln!(out)?;
            scores.groups.write_text(out)
        }
    }
}
