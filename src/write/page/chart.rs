//! The chart as the page's script takes it: its words, and the bar to light at each time.

use serde::Serialize;

use crate::chart::Chart;
use crate::error::Result;
use crate::options::ChartOptions;
use crate::write::chart::layout::{Block, Layout};
use crate::write::{Document, rounded};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ChartData {
    facts: Vec<String>,
    /// Each word, with the first bar and the one after the last of each time that it is played.
    order: Vec<(String, Vec<[usize; 2]>)>,
    blocks: Vec<Block>,
    /// For each bar as it is played: its second, its block and its cell.
    bars: Vec<(f64, usize, usize)>,
    /// Whether an option of the chart was given, and whether the piece is a score.
    is_asked_for: bool,
    is_written: bool,
}

/// There is none without bars.
pub(super) fn of(document: &Document<'_>) -> Result<Option<ChartData>> {
    let score = document.analysis.score();
    document.chart.check()?;
    if score.metre().is_none() {
        return Ok(None);
    }
    let chart = Chart::new(document.analysis)?;
    let Layout { facts, order, blocks } = Layout::new(document, &chart);
    let seconds = chart.bars.iter().map(|bar| rounded(score.seconds(bar.tick(bar.start, score)), 6));
    Ok(Some(ChartData {
        facts,
        order: order.into_iter().map(|word| (word.text, word.times)).collect(),
        blocks,
        bars: seconds.zip(chart.places()).map(|(time, (block, cell))| (time, block, cell)).collect(),
        is_asked_for: document.chart != ChartOptions::default(),
        is_written: score.is_written(),
    }))
}
