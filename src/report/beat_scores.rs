//! The result of `eval beats`: F-measures of beats and downbeats, and what became of each grid.

use indexmap::IndexMap;

use super::scores::Scores;
use crate::error::Result;
use crate::eval::{BeatReport, BeatVerdict, Likeness, Tally};
use crate::score::Grid;
use crate::write::{Cell, Format, Sheet, row, texts};

const FIGURES: [&str; 5] = ["beats", "downbeats", "changes_on_downbeat", "same_key", "same_root"];
const GRIDS: [Grid; 4] = [Grid::Kept, Grid::Shifted, Grid::Replaced, Grid::None];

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
    let has_beats = report.pieces.iter().any(|piece| piece.beats.is_some());
    let (mut correct, mut total) = (0, 0);
    for piece in &report.pieces {
        let on_downbeat = piece.changes_on_downbeat.filter(|_| !has_beats);
        correct += on_downbeat.map_or(piece.found.correct, usize::from);
        total += on_downbeat.map_or(piece.found.total, |_| 1);
    }
    let accuracy = Cell::from(Tally { correct, total }.accuracy());
    let figures = IndexMap::from([("accuracy", accuracy), ("correct", correct.into()), ("total", total.into())]);
    let corpora = by_corpus(report, format == Format::Table);
    let table = corpora.to_string();
    Scores { figures, sheets: [("corpora", corpora)].into(), pieces }.render(format, "beat-scores", table)
}
