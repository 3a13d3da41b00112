//! All that a chart shows, as words, for the text and for the page to set.

use serde::Serialize;

use super::naming::Naming;
use super::order::{self, Word};
use crate::chart::{Chart, ChartBar, Kind, Section};
use crate::score::TimeSignature;
use crate::theory::Key;
use crate::write::Document;

pub(in crate::write) struct Layout {
    /// The key, the metre, and any more that a player must know.
    pub(in crate::write) facts: Vec<String>,
    /// Empty if the piece is printed whole.
    pub(in crate::write) order: Vec<Word>,
    pub(in crate::write) blocks: Vec<Block>,
}

/// A section.
#[derive(Serialize)]
pub(in crate::write) struct Block {
    pub(super) name: String,
    /// Its key, if that is not the heading's.
    pub(super) key: Option<String>,
    /// How often its repeat signs have it played.
    pub(super) times: usize,
    /// Whether it is out of tempo. Its cells are then not to be shown as bars.
    pub(super) free: bool,
    /// Whether its first bar is a pickup.
    pub(super) pickup: bool,
    pub(super) cells: Vec<Cell>,
}

/// A bar.
#[derive(Serialize)]
pub(super) struct Cell {
    pub(super) number: i64,
    /// The number of the ending that it opens.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) ending: Option<usize>,
    /// Whether it has the sign to go back.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) returns: bool,
    /// If it is not that of the bar before.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) metre: Option<String>,
    /// Each beat's chords, joined by `~`. A dot holds the last one, but every bar names its first.
    pub(super) beats: Vec<String>,
}

impl Layout {
    pub(in crate::write) fn new(document: &Document<'_>, chart: &Chart<'_>) -> Self {
        let (score, home) = (document.analysis.score(), document.analysis.key());
        let (naming, names, repeats) = (Naming::new(document.chart, home), order::names(chart), order::repeats(chart));
        let is_whole = chart.sections[0].kind == Kind::Whole;
        let metre = score.time_signature().filter(|_| !is_whole).unwrap_or(chart.bars[0].signature);
        let mut tempi = Vec::from_iter(chart.bars.iter().filter(|bar| !bar.is_free && !is_whole).map(|bar| {
            let [start, end] = [bar.start, bar.end].map(|time| score.seconds(bar.tick(time, score)));
            60.0 * (bar.end - bar.start) as f64 / bar.beat as f64 / (end - start)
        }));
        tempi.sort_by(f64::total_cmp);
        let tempo = tempi
            .get(tempi.len() / 2)
            .filter(|_| !score.is_written())
            .map(|tempo| format!("{tempo:.0} bpm{}", unit(metre)));
        let facts = [naming.key(), metre.to_string()].into_iter().chain(tempo).chain(naming.remarks()).collect();
        let order = if is_whole { Vec::new() } else { order::words(chart, &names, &repeats) };
        let block = |((section, name), times): ((&Section<'_>, String), usize)| Block {
            name,
            key: naming.other_key(&section.bars),
            times,
            free: section.kind == Kind::Free,
            pickup: section.bars[0].start > 0,
            cells: cells(section, times, &naming, (metre, home)),
        };
        Self { facts, order, blocks: chart.sections.iter().zip(names).zip(repeats).map(block).collect() }
    }
}

/// What a tempo counts, if not quarter notes.
fn unit(metre: TimeSignature) -> &'static str {
    let units = [
        (0.5, " in eighths"),
        (0.75, " in dotted eighths"),
        (1.5, " in dotted quarters"),
        (2.0, " in halves"),
        (3.0, " in dotted halves"),
    ];
    units.iter().find(|(quarters, _)| *quarters == metre.beat_quarters()).map_or("", |(_, words)| words)
}

/// Each section starts from the metre and the key of the heading, and each ending from those of the bar before the first.
fn cells(section: &Section<'_>, times: usize, naming: &Naming, mut held: (TimeSignature, Key)) -> Vec<Cell> {
    let (mut cells, mut before_endings) = (Vec::with_capacity(section.bars.len()), held);
    let mut ends = Vec::from_iter(section.endings.iter().map(|ending| ending.end));
    if ends.pop().is_none() {
        ends.push(section.bars.len());
    }
    for (place, bar) in section.bars.iter().enumerate() {
        let ending = section.endings.iter().position(|ending| ending.start == place);
        match ending {
            Some(0) => before_endings = held,
            Some(_) => held = before_endings,
            None => {}
        }
        let metre = (std::mem::replace(&mut held.0, bar.signature) != bar.signature).then(|| bar.signature.to_string());
        let (ending, returns) = (ending.map(|ending| ending + 1), times > 1 && ends.contains(&(place + 1)));
        cells.push(Cell { number: bar.number, ending, returns, metre, beats: beats(bar, naming, &mut held.1) });
    }
    cells
}

/// `key` is the one that the reader counts from.
fn beats(bar: &ChartBar<'_>, naming: &Naming, key: &mut Key) -> Vec<String> {
    let place = |time: i64| (time / bar.beat) as usize;
    let mut chords =
        Vec::from_iter(bar.chords.iter().map(|&(time, it)| (time, naming.reference(it, bar), naming.chord(it, bar))));
    if chords.first().is_some_and(|&(time, ..)| place(time) > place(bar.start)) {
        chords.insert(0, (bar.start, *key, "N.C.".into()));
    }
    chords.dedup_by(|later, earlier| (later.1, &later.2) == (earlier.1, &earlier.2));
    let mut beats = vec![Vec::new(); place(bar.end - 1) + 1];
    for (time, own, name) in chords {
        let beat = &mut beats[place(time)];
        if beat.is_empty() && time % bar.beat > 0 {
            beat.push(".".to_owned());
        }
        beat.push(if std::mem::replace(key, own) == own { name } else { naming.mark(own) + &name });
    }
    let text = |chords: &Vec<String>| if chords.is_empty() { ".".into() } else { chords.join("~") };
    beats[place(bar.start)..].iter().map(text).collect()
}
