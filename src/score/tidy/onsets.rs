//! Onset quantisation, which joins rolled and uneven chords and moves them to the grid.

use super::grid::{Level, Quantiser, SHORTEST_EVENT, span};
use crate::score::Note;

// All of these are in tatums.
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
    /// The first onset that each chord has in the source, and its quantised onset.
    chords: Vec<(u64, u64)>,
    /// The quantised onsets in order, each once.
    pub(super) ticks: Vec<u64>,
}

impl Onsets {
    pub(super) fn gather(notes: &[Note], grid: Quantiser) -> Self {
        let mut spans: Vec<(u64, u64)> = notes.iter().map(|note| (note.start, note.end)).collect();
        spans.sort_unstable();
        // Of notes that start together, the shortest speaks for all.
        spans.dedup_by_key(|span| span.0);

        let mut chords: Vec<(u64, u64)> = Vec::new();
        let mut spans = spans.into_iter().peekable();
        while let Some((first, mut first_end)) = spans.next() {
            let (tatum, mut last) = (grid.tatum(first), first);
            while let Some(&(start, end)) = spans.peek() {
                // In a run, unlike a roll, each note makes way for the next.
                let all_go_on = span(start, first_end.min(end)) > span(last, start).max(tatum);
                let is_rolled = all_go_on && span(last, start) < ROLL_STEP * tatum && span(first, start) < ROLL * tatum;
                if span(first, start) >= TOGETHER * tatum && !is_rolled {
                    break;
                }
                (last, first_end) = (start, first_end.min(end));
                spans.next();
            }
            let previous = chords.last().map_or(0, |chord| chord.1);
            let quantised = quantised(first, last, grid);
            let is_sliver = !chords.is_empty() && span(previous, quantised) < SHORTEST_EVENT * tatum;
            // Of two positions too near each other, both chords take the stronger.
            let level = |tick| grid.strongest(tick, 0.0).map(|place| std::cmp::Reverse(place.0));
            let moves_previous = is_sliver && quantised > previous && level(quantised) > level(previous);
            if moves_previous {
                chords.iter_mut().rev().take_while(|chord| chord.1 == previous).for_each(|chord| chord.1 = quantised);
            }
            chords.push((first, if is_sliver && !moves_previous { previous } else { quantised }));
        }
        let mut ticks: Vec<u64> = chords.iter().map(|chord| chord.1).collect();
        ticks.dedup();
        Self { chords, ticks }
    }

    /// The quantised onset of a note that starts at `tick`.
    pub(super) fn quantised(&self, tick: u64) -> u64 {
        self.chords[self.chords.partition_point(|chord| chord.0 <= tick) - 1].1
    }
}

/// The quantised onset of a chord whose notes start from `first` to `last`.
fn quantised(first: u64, last: u64, grid: Quantiser) -> u64 {
    let (tatum, middle) = (grid.tatum(first), first.midpoint(last));
    let within = |tatums: f64| grid.strongest(middle, span(middle, last) + tatums * tatum);
    match within(TO_BEAT) {
        Some((Level::Beat, _, beat)) => beat,
        _ if first == last && grid.is_written(first) && grid.strongest(first, 1.0).is_none() => first,
        _ => within(TO_DIVISION).map_or(first, |(.., place)| place),
    }
}
