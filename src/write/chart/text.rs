//! A chart as plain text, in columns.

use super::layout::{Block, Cell, Layout};
use crate::chart::Chart;
use crate::error::Result;
use crate::write::Document;

/// A line has fewer bars if it would have more characters than this.
const LINE: usize = 100;
/// The order of the sections, and the chords of a free passage, are wrapped at this many.
const PROSE: usize = 76;
/// One busy bar or cadenza should not widen every line: columns are as wide as this share of the bars need.
const USUAL: f64 = 0.9;

/// The width of the bar numbers, the bars in a line, and the width of each.
struct Columns {
    margin: usize,
    count: usize,
    width: usize,
}

pub(in crate::write) fn write(document: &Document<'_>, chart: &Chart<'_>) -> Result<String> {
    document.chart.check()?;
    let Layout { facts, order, blocks } = Layout::new(document, chart);
    let mut text = format!("{}\n{}\n", document.title(), facts.join(", "));
    if !order.is_empty() {
        text += &wrapped("Form: ", order.iter().map(|word| &*word.text));
    }
    let columns = Columns::new(&blocks);
    for block in &blocks {
        text.push('\n');
        let (first, last) = (block.cells[0].number, block.cells[block.cells.len() - 1].number);
        if block.free {
            let words = block.cells.iter().flat_map(|cell| &cell.beats).flat_map(|beat| beat.split('~'));
            let mut chords = Vec::from_iter(words.filter(|&word| word != "."));
            chords.dedup();
            text += &format!("[{}] out of tempo, bars {first}-{last}\n", block.name);
            text += &wrapped(&" ".repeat(columns.margin + 1), chords.into_iter());
            continue;
        }
        if !block.name.is_empty() {
            text += &format!("[{}]{}\n", block.name, block.key.as_ref().map_or(String::new(), |key| format!(" {key}")));
        }
        text += &columns.lines(block);
    }
    Ok(text)
}

/// Later lines are indented as far as the `lead` of the first.
fn wrapped<'a>(lead: &str, words: impl Iterator<Item = &'a str>) -> String {
    let mut lines = vec![Vec::new()];
    for word in words {
        let used: usize = lines[lines.len() - 1].iter().map(|word: &&str| word.len() + 2).sum();
        match lines.last_mut().filter(|_| used == 0 || lead.len() + used + word.len() <= PROSE) {
            Some(line) => line.push(word),
            None => lines.push(vec![word]),
        }
    }
    let lines = Vec::from_iter(lines.iter().map(|line| line.join("  ")));
    format!("{lead}{}\n", lines.join(&format!("\n{}", " ".repeat(lead.len()))))
}

/// What stands between two barlines, but for a closing sign.
fn contents(cell: &Cell, opens_repeat: bool) -> String {
    let sign = cell.ending.map_or_else(|| if opens_repeat { ":" } else { "" }.into(), |ending| format!("{ending}."));
    let words = [sign].into_iter().chain(cell.metre.iter().map(|metre| format!("({metre})"))).chain(cell.beats.clone());
    Vec::from_iter(words).join(" ")
}

impl Columns {
    fn new(blocks: &[Block]) -> Self {
        let mut widths = vec![0];
        for block in blocks.iter().filter(|block| !block.free) {
            let width = |(place, cell)| contents(cell, place == 0 && block.times > 1).len() - 1;
            widths.extend(block.cells.iter().enumerate().map(width));
        }
        widths.sort_unstable();
        let (usual, widest) = (widths[((widths.len() - 1) as f64 * USUAL).ceil() as usize], widths[widths.len() - 1]);
        let numbers = blocks.iter().flat_map(|block| &block.cells).map(|cell| cell.number.to_string().len());
        let margin = numbers.max().unwrap_or(0);
        let room = |count: usize| (LINE - margin - 2) / count - 3;
        let count = [4, 2].into_iter().find(|&count| usual <= room(count)).unwrap_or(1);
        Self { margin, count, width: widest.min(room(count)) }
    }

    /// A pickup has a line of its own, so that each phrase starts one. A later ending stands under the first.
    fn lines(&self, block: &Block) -> String {
        let Self { margin, count, width } = *self;
        let (mut text, mut column, mut excess, mut first_ending) = (String::new(), 0, 0, 0);
        for (place, cell) in block.cells.iter().enumerate() {
            let is_later_ending = cell.ending.is_some_and(|ending| ending > 1);
            if place == 0 || column == count || is_later_ending {
                (column, excess) = (if is_later_ending { first_ending } else { 0 }, 0);
                let (newline, indent) = (if place > 0 { "\n" } else { "" }, " ".repeat(column * (width + 3)));
                text += &format!("{newline}{:>margin$} {indent}|", cell.number);
            }
            first_ending = if cell.ending == Some(1) { column } else { first_ending };
            let (contents, is_pickup) = (contents(cell, place == 0 && block.times > 1), place == 0 && block.pickup);
            let length = contents.len() - 1 + usize::from(cell.returns && contents.len() > width);
            let padded = if is_pickup { length } else { width.saturating_sub(excess).max(length) };
            excess = (excess + padded).saturating_sub(width);
            text += &format!("{contents:0$}{1}|", padded + 1, if cell.returns { ':' } else { ' ' });
            column = if is_pickup { count } else { column + 1 };
        }
        let is_counted = block.times > 2 && block.cells.iter().all(|cell| cell.ending.is_none());
        text + &if is_counted { format!(" x{}\n", block.times) } else { "\n".into() }
    }
}
