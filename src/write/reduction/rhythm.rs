//! Quantising chord changes to 32nd notes or triplets, and splitting durations into tied note values.

use crate::chart::bars::{QUARTER, nearest};

/// The shortest note is a 64th.
pub(super) const SHORTEST: i64 = QUARTER / 16;
const TYPES: [&str; 7] = ["64th", "32nd", "16th", "eighth", "quarter", "half", "whole"];

/// One written note.
#[derive(Clone, Copy)]
pub(in crate::write) struct Value {
    pub(in crate::write) start: i64,
    pub(in crate::write) length: i64,
    pub(in crate::write) kind: &'static str,
    pub(in crate::write) is_dotted: bool,
    pub(in crate::write) is_triplet: bool,
}

/// The times at which a bar's chords change, from its downbeat.
pub(super) struct BarRhythm {
    pub(super) times: Vec<i64>,
    beat: i64,
    /// The beats that are divided in three, in order.
    triplets: Vec<i64>,
}

impl BarRhythm {
    /// Each of `times` moves to the nearest 32nd note or, in a beat that suits triplets better, the nearest of those.
    pub(super) fn new(times: &[i64], beat: i64, [start, end]: [i64; 2]) -> Self {
        let mut rhythm = Self { times: Vec::new(), beat, triplets: Vec::new() };
        for within in times.chunk_by(|a, b| a / beat == b / beat) {
            let (place, steps) = (within[0] / beat, [(2 * SHORTEST).min(beat), beat / 6]);
            let error = |step: i64| within.iter().map(|&time| (nearest(time, step) - time).abs()).sum::<i64>();
            let is_whole_beat = start <= place * beat && (place + 1) * beat <= end;
            let can_be_triplet = is_whole_beat && beat >= QUARTER / 2 && (beat / SHORTEST).count_ones() == 1;
            let is_triplet = can_be_triplet && error(steps[1]) < error(steps[0]);
            rhythm.triplets.extend(is_triplet.then_some(place));
            let step = steps[usize::from(is_triplet)];
            rhythm.times.extend(within.iter().map(|&time| nearest(time, step).clamp(start, end)));
        }
        rhythm
    }

    /// The notes that fill the time from `start` to `end`. One that starts off the beat ends by the next.
    pub(super) fn values(&self, mut start: i64, end: i64) -> Vec<Value> {
        let mut values = Vec::new();
        while start < end {
            let (place, is_on_beat) = (start / self.beat, start % self.beat == 0);
            let whole_beats = if is_on_beat { (end - start) / self.beat } else { 0 };
            let is_triplet = whole_beats == 0 && self.triplets.binary_search(&place).is_ok();
            let room = if whole_beats > 0 { whole_beats * self.beat } else { end.min((place + 1) * self.beat) - start };
            let written = (0..TYPES.len()).rev().flat_map(|power| [(power, true), (power, false)]);
            let allowed = written.filter(|&(power, is_dotted)| !is_dotted || power > 0 && !is_triplet);
            let mut fitting = allowed.map(|(power, is_dotted)| {
                let length = (SHORTEST << power) * if is_dotted { 3 } else { 2 } / if is_triplet { 3 } else { 2 };
                Value { start, length, kind: TYPES[power], is_dotted, is_triplet }
            });
            let fits = |value: &Value| value.length <= room && (whole_beats == 0 || value.length % self.beat == 0);
            let Some(value) = fitting.find(fits) else { break };
            values.push(value);
            start += value.length;
        }
        values
    }

    /// Whether a triplet's bracket starts with this note, and whether one ends with it.
    pub(super) fn brackets(&self, value: Value) -> [bool; 2] {
        [value.start, value.start + value.length].map(|time| value.is_triplet && time % self.beat == 0)
    }
}
