//! Onsets that were meant as one: chords that are rolled, or not quite together.

use super::grid::{Grid, Rank, SLIVER, span};
use crate::score::Note;

// All of these are in jiffies.
/// Onsets nearer than this to the first of a chord belong to it.
const TOGETHER: f64 = 0.5;
/// The longest wait between two notes of a rolled chord, and the longest roll.
const ROLL_STEP: f64 = 1.4;
const ROLL: f64 = 5.0;
/// How far a chord moves to reach a beat, and to reach a part of one.
const TO_BEAT: f64 = 0.8;
const TO_DIVISION: f64 = 0.5;

/// Where the chords of a piece start.
pub(super) struct Onsets {
    /// The first onset that each chord has in the source, and the tick at which it was meant.
    chords: Vec<(u64, u64)>,
    /// The quantised onsets in order, each once.
    pub(super) ticks: Vec<u64>,
}

impl Onsets {
    pub(super) fn gather(notes: &[Note], grid: Grid) -> Self {
        let mut spans: Vec<(u64, u64)> = notes.iter().map(|note| (note.start, note.end)).collect();
        spans.sort_unstable();
        // Of notes that start together, the shortest speaks for all.
        spans.dedup_by_key(|span| span.0);

        let mut chords: Vec<(u64, u64)> = Vec::new();
        let mut spans = spans.into_iter().peekable();
        while let Some((first, mut first_end)) = spans.next() {
            let (jiffy, mut last) = (grid.jiffy(first), first);
            while let Some(&(start, end)) = spans.peek() {
                // In a run, unlike a roll, each note makes way for the next.
                let all_go_on = span(start, first_end.min(end)) > span(last, start).max(jiffy);
                let is_rolled = all_go_on && span(last, start) < ROLL_STEP * jiffy && span(first, start) < ROLL * jiffy;
                if span(first, start) >= TOGETHER * jiffy && !is_rolled {
                    break;
                }
                (last, first_end) = (start, first_end.min(end));
                spans.next();
            }
            let previous = chords.last().map_or(0, |chord| chord.1);
            let meant = meant(first, last, grid);
            let is_sliver = !chords.is_empty() && span(previous, meant) < SLIVER * jiffy;
            // Of two places too near each other, both chords take the plainer.
            let rank = |tick| grid.plainest(tick, 0.0).map(|place| std::cmp::Reverse(place.0));
            let moves_previous = is_sliver && meant > previous && rank(meant) > rank(previous);
            if moves_previous {
                chords.iter_mut().rev().take_while(|chord| chord.1 == previous).for_each(|chord| chord.1 = meant);
            }
            chords.push((first, if is_sliver && !moves_previous { previous } else { meant }));
        }
        let mut ticks: Vec<u64> = chords.iter().map(|chord| chord.1).collect();
        ticks.dedup();
        Self { chords, ticks }
    }

    /// Where a note that starts at `tick` was meant to.
    pub(super) fn meant(&self, tick: u64) -> u64 {
        self.chords[self.chords.partition_point(|chord| chord.0 <= tick) - 1].1
    }
}

/// The place of a chord whose notes start from `first` to `last`.
fn meant(first: u64, last: u64, grid: Grid) -> u64 {
    let (jiffy, middle) = (grid.jiffy(first), first.midpoint(last));
    let within = |jiffies: f64| grid.plainest(middle, span(middle, last) + jiffies * jiffy);
    match within(TO_BEAT) {
        Some((Rank::Beat, _, beat)) => beat,
        _ if first == last && grid.is_written(first) && grid.plainest(first, 1.0).is_none() => first,
        _ => within(TO_DIVISION).map_or(first, |(.., place)| place),
    }
}
