//! The result of `eval beats`: F-measures of beats and downbeats, and what became of each grid.

use serde::Serialize;

use crate::error::Result;
use crate::eval::{BeatReport, BeatVerdict, Likeness};
use crate::score::Grid;
use crate::write::{Cell, Format, Sheet, row, texts, versioned};

const FIGURES: [&str; 5] = ["beats", "downbeats", "changes_on_downbeat", "same_key", "same_root"];
const GRIDS: [Grid; 4] = [Grid::Kept, Grid::Shifted, Grid::Replaced, Grid::None];

#[derive(Serialize)]
struct BeatScores {
    accuracy: Cell,
    correct: usize,
    total: usize,
    corpora: Sheet,
    pieces: Sheet,
}

/// The first three are means over the pieces, and the others are pooled over their beats.
fn figures(pieces: &[BeatVerdict]) -> Vec<Cell> {
    let mean = |figure: fn(&BeatVerdict) -> Option<f64>| {
        let count = pieces.iter().filter_map(figure).count();
        (count > 0).then(|| pieces.iter().filter_map(figure).sum::<f64>() / count as f64)
    };
    let sum = |part: fn(Likeness) -> f64| pieces.iter().filter_map(|piece| piece.harmony).map(part).sum::<f64>();
    let pooled = |part| Some(sum(part) / sum(|likeness| likeness.beats)).filter(|share| share.is_finite());
    row![
        mean(|piece| piece.beats).map(|measure| Cell::Fixed(measure, 3)),
        mean(|piece| piece.downbeats).map(|measure| Cell::Fixed(measure, 3)),
        mean(|piece| piece.changes_on_downbeat.map(f64::from)).map(Cell::Share),
        pooled(|likeness| likeness.key).map(Cell::Share),
        pooled(|likeness| likeness.root).map(Cell::Share),
    ]
}

fn by_corpus(report: &BeatReport, for_people: bool) -> Sheet {
    let row = |pieces: &[BeatVerdict]| {
        let is_judged = pieces.iter().any(|piece| piece.grid.is_some());
        let count = |grid| is_judged.then(|| pieces.iter().filter(|piece| piece.grid == Some(grid)).count()).into();
        [row![&pieces[0].corpus, pieces.len()], figures(pieces), GRIDS.map(count).into()].concat()
    };
    let names = [texts(["corpus", "pieces"]), texts(FIGURES), texts(GRIDS)].concat();
    let columns = names.into_iter().map(|name| if for_people { name.replace('_', " ") } else { name });
    let mut pieces = report.pieces.clone();
    pieces.sort_by(|a, b| a.corpus.cmp(&b.corpus));
    Sheet::new(columns, pieces.chunk_by(|a, b| a.corpus == b.corpus).map(row))
}

/// The scores of a beat tracker.
pub fn beat_scores(format: Format, report: &BeatReport) -> Result<String> {
    let rows = report.pieces.iter().map(|piece| {
        [row![&piece.corpus, &piece.id, piece.grid.map(Cell::text)], figures(std::slice::from_ref(piece))].concat()
    });
    let pieces = Sheet::new(["corpus", "piece", "grid"].iter().chain(&FIGURES), rows);
    match format {
        Format::Table => Ok(by_corpus(report, true).to_string()),
        Format::Csv => Ok(pieces.csv()),
        Format::Json => {
            let has_beats = report.pieces.iter().any(|piece| piece.beats.is_some());
            let tally = |piece: &BeatVerdict| match piece.changes_on_downbeat {
                Some(is_right) if !has_beats => [is_right.into(), 1],
                _ => [piece.found.correct, piece.found.total],
            };
            let [correct, total] =
                report.pieces.iter().map(tally).fold([0, 0], |sum, one| [sum[0] + one[0], sum[1] + one[1]]);
            let accuracy = (correct as f64 / total.max(1) as f64).into();
            Ok(versioned(
                "beat-scores",
                &BeatScores { accuracy, correct, total, corpora: by_corpus(report, false), pieces },
            ))
        }
        _ => Err(format.refusal()),
    }
}
