//! What `eval beats` reports.

use std::io::{self, Write};

use clausula::eval::{BeatReport, BeatVerdict, Likeness};
use clausula::score::Grid;
use serde::Serialize;

use super::{Cell, Format, Sheet, json_document};

const FIGURES: [&str; 5] = ["beats", "downbeats", "changes_on_downbeat", "same_key", "same_root"];
const GRIDS: [Grid; 4] = [Grid::Kept, Grid::Shifted, Grid::Replaced, Grid::None];

/// The first three are means over the pieces, and the others are pooled over their beats.
fn figures(pieces: &[BeatVerdict]) -> [Option<f64>; 5] {
    let mean = |figure: fn(&BeatVerdict) -> Option<f64>| {
        let count = pieces.iter().filter_map(figure).count();
        (count > 0).then(|| pieces.iter().filter_map(figure).sum::<f64>() / count as f64)
    };
    let sum = |part: fn(Likeness) -> f64| pieces.iter().filter_map(|piece| piece.harmony).map(part).sum::<f64>();
    let pooled = |part| Some(sum(part) / sum(|likeness| likeness.beats)).filter(|share| share.is_finite());
    [
        mean(|piece| piece.beats),
        mean(|piece| piece.downbeats),
        mean(|piece| piece.changes_on_downbeat.map(f64::from)),
        pooled(|likeness| likeness.key),
        pooled(|likeness| likeness.root),
    ]
}

fn by_corpus(report: &BeatReport, for_people: bool) -> Sheet {
    let row = |pieces: &[BeatVerdict]| {
        let is_judged = pieces.iter().any(|piece| piece.grid.is_some());
        let count = |grid| is_judged.then(|| pieces.iter().filter(|piece| piece.grid == Some(grid)).count()).into();
        let cell = |(index, figure): (usize, Option<f64>)| match figure {
            Some(measure) if for_people && index < 2 => Cell::Figure(format!("{measure:.3}")),
            Some(share) if for_people => Cell::percent(share),
            _ => figure.into(),
        };
        let figures = figures(pieces).into_iter().enumerate().map(cell);
        [Cell::text(&pieces[0].corpus), pieces.len().into()]
            .into_iter()
            .chain(figures)
            .chain(GRIDS.map(count))
            .collect()
    };
    let names =
        ["corpus", "pieces"].into_iter().chain(FIGURES).map(String::from).chain(GRIDS.map(|grid| grid.to_string()));
    let columns: Vec<String> = names.map(|name| if for_people { name.replace('_', " ") } else { name }).collect();
    let mut pieces = report.pieces.clone();
    pieces.sort_by(|a, b| a.corpus.cmp(&b.corpus));
    Sheet::new(&columns, pieces.chunk_by(|a, b| a.corpus == b.corpus).map(row))
}

fn by_piece(report: &BeatReport) -> Sheet {
    let row = |piece: &BeatVerdict| {
        let names = [Cell::text(&piece.corpus), Cell::text(&piece.id), piece.grid.map(|grid| grid.to_string()).into()];
        names.into_iter().chain(figures(std::slice::from_ref(piece)).map(Cell::from)).collect()
    };
    Sheet::new(&[&["corpus", "piece", "grid"][..], &FIGURES].concat(), report.pieces.iter().map(row))
}

pub(crate) fn write(out: &mut dyn Write, format: Format, report: &BeatReport) -> io::Result<()> {
    #[derive(Serialize)]
    struct Scores {
        accuracy: Cell,
        correct: usize,
        total: usize,
        corpora: Sheet,
        pieces: Sheet,
    }
    match format {
        Format::Table => by_corpus(report, true).write_text(out),
        Format::Csv => by_piece(report).write_csv(out),
        Format::Json => {
            let has_beats = report.pieces.iter().any(|piece| piece.beats.is_some());
            let tally = |piece: &BeatVerdict| match piece.changes_on_downbeat {
                Some(is_right) if !has_beats => [is_right.into(), 1],
                _ => [piece.found.correct, piece.found.total],
            };
            let [correct, total] =
                report.pieces.iter().map(tally).fold([0, 0], |sum, one| [sum[0] + one[0], sum[1] + one[1]]);
            let accuracy = (correct as f64 / total.max(1) as f64).into();
            let scores =
                Scores { accuracy, correct, total, corpora: by_corpus(report, false), pieces: by_piece(report) };
            json_document(out, "beat-scores", &scores)
        }
    }
}
