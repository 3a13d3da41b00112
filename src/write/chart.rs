//! A lead-sheet grid: four bars a line, with a chord or a dot for each beat, as in ChordPro's grids.

use super::Document;
use super::bars::{self, WrittenBar};
use crate::error::Result;

/// A line has fewer bars if it would have more characters than this.
const LINE: usize = 100;
/// One busy bar or cadenza should not widen every line: columns are as wide as this share of the bars need.
const USUAL: f64 = 0.9;

pub(super) fn write(document: &Document<'_>) -> Result<String> {
    let bars = bars::joined(bars::lay_out(document.analysis)?.0);
    // The first bar and the last may be short without saying so.
    let metre = |index: usize| match index == 0 || index + 1 == bars.len() {
        true => bars[index].signature,
        false => bars[index].actual_signature(),
    };
    let cell = |(index, bar): (usize, &WrittenBar<'_>)| {
        let is_new_metre = index > 0 && metre(index - 1) != metre(index);
        let signature = is_new_metre.then(|| format!("({})", metre(index)));
        signature.into_iter().chain(beats(bar)).collect::<Vec<_>>().join(" ")
    };
    let cells: Vec<(i64, String)> = bars.iter().map(|bar| bar.number).zip(bars.iter().enumerate().map(cell)).collect();
    let mut widths: Vec<usize> = cells.iter().map(|(_, cell)| cell.len()).collect();
    widths.sort_unstable();
    let (usual, widest) = (widths[((widths.len() - 1) as f64 * USUAL) as usize], widths[widths.len() - 1]);
    let margin = bars.iter().map(|bar| bar.number.to_string().len()).max().unwrap_or(0);
    let room = |count: usize| (LINE - margin - 2) / count - 3;
    let count = [4, 2].into_iter().find(|&count| usual <= room(count)).unwrap_or(1);
    let width = widest.min(room(count));

    let mut text = format!("{}\n{}, {}\n\n", document.title(), document.analysis.key(), bars[0].signature);
    // A pickup has a line of its own, so that each phrase starts one.
    let (pickup, rest) = cells.split_at(usize::from(bars[0].start > bars[0].downbeat));
    text.extend(pickup.iter().map(|(number, cell)| format!("{number:>margin$} | {cell} |\n")));
    for line in rest.chunks(count) {
        text += &format!("{:>margin$} |", line[0].0);
        let mut excess = 0;
        for (_, cell) in line {
            let padded = width.saturating_sub(excess).max(cell.len());
            excess = excess + padded - width.min(excess + padded);
            text += &format!(" {cell:padded$} |");
        }
        text.push('\n');
    }
    Ok(text)
}

/// Each beat's chords, joined by `~`. A dot holds the last one, but every bar names its first.
fn beats(bar: &WrittenBar<'_>) -> Vec<String> {
    let place = |time: i64| ((time - bar.downbeat) / bar.beat()) as usize;
    let mut chords: Vec<(i64, String)> = bar.contents().map(|(time, stretch)| (time, stretch.symbol())).collect();
    if chords.first().is_some_and(|&(time, _)| place(time) > place(bar.start)) {
        chords.insert(0, (bar.start, "N.C.".into()));
    }
    chords.dedup_by(|later, earlier| later.1 == earlier.1);
    let mut beats = vec![Vec::new(); place(bar.end - 1) + 1];
    for (time, symbol) in chords {
        let beat = &mut beats[place(time)];
        if beat.is_empty() && (time - bar.downbeat) % bar.beat() > 0 {
            beat.push(".".to_owned());
        }
        beat.push(symbol);
    }
    let text = |chords: &Vec<String>| if chords.is_empty() { ".".into() } else { chords.join("~") };
    beats[place(bar.start)..].iter().map(text).collect()
}
