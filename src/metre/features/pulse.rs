//! Tempo features: given the beat length of the file's grid, each frame is compared with those 1 to 16 beats away.
//!
//! They tell nothing of the grid's phase, so the network cannot just repeat where its beats fall.

use std::ops::Range;

use super::inputs::{Inputs, gaps, smoothed};
use crate::metre::frames::Frame;
use crate::neural::Links;
use crate::score::Warp;

/// Without a guess, the pulse has this many seconds.
const ANY_PERIOD: f64 = 0.5;
/// The numbers of beats across which frames are linked.
const COUNTS: [usize; 13] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16];
/// A frame is at a time if it is within this share of a beat.
const TOLERANCE: f64 = 0.12;

pub(crate) struct BeatGuess {
    /// Each frame's time in beats.
    times: Vec<f64>,
    is_guess: bool,
}

impl BeatGuess {
    /// `beats` are in seconds, and rise. With fewer than two there is no guess.
    pub(crate) fn new(frames: &[Frame], beats: impl IntoIterator<Item = f64>) -> Self {
        let warp = Warp::of_beats(beats);
        let time = |frame: &Frame| warp.as_ref().map_or(frame.time / ANY_PERIOD, |warp| warp.steady(frame.time));
        Self { times: frames.iter().map(time).collect(), is_guess: warp.is_some() }
    }

    pub(crate) fn linked(&self, range: Range<usize>) -> Linked<'_> {
        let times = &self.times[range];
        let nearest = |count: usize| {
            let mut cursors = [0; 2];
            let both_ways = |&time: &f64| {
                [0, 1].map(|side| {
                    let (goal, cursor) = (time + count as f64 * (2.0 * side as f64 - 1.0), &mut cursors[side]);
                    let miss = |time: f64| (time - goal).abs();
                    while times.get(*cursor + 1).is_some_and(|&next| miss(next) <= miss(times[*cursor])) {
                        *cursor += 1;
                    }
                    (*cursor as u32, (times[*cursor] - goal) as f32)
                })
            };
            times.iter().map(both_ways).collect()
        };
        Linked { times, is_guess: self.is_guess, nearest: COUNTS.map(nearest) }
    }
}

/// The pulse of some frames.
pub(crate) struct Linked<'a> {
    times: &'a [f64],
    is_guess: bool,
    /// For each of the [`COUNTS`], the frame that is nearest to that far before and after each frame, and how many
    /// beats too late it is.
    nearest: [Vec<[(u32, f32); 2]>; COUNTS.len()],
}

impl Linked<'_> {
    fn nearest(&self, count: usize) -> &[[(u32, f32); 2]] {
        &self.nearest[COUNTS.partition_point(|&known| known < count)]
    }

    pub(crate) fn links(&self, count: usize) -> Links {
        let reach = if self.is_guess { TOLERANCE as f32 } else { 1.0 };
        let link = |(other, miss): (u32, f32)| (miss.abs() <= reach).then_some(other);
        self.nearest(count).iter().map(|sides| sides.map(link)).collect()
    }

    /// The first frame of the `count` beats before a frame, and the first after the `count` that start with it.
    pub(crate) fn window(&self, at: usize, count: usize) -> [usize; 2] {
        let [from, to] =
            self.nearest(count)[at].map(|(other, miss)| other as usize + usize::from(miss < -TOLERANCE as f32));
        [from.min(at.saturating_sub(1)), to.max(at + 1)]
    }

    /// `accents` are the [`excesses`] of two measures of each frame's weight. Their means at steps of one to four beats
    /// are inputs.
    pub(super) fn add(&self, frames: &[Frame], accents: &[Vec<f32>; 2], inputs: &mut Inputs<'_>) {
        let (seconds, guess) = (gaps(frames), f32::from(self.is_guess));
        let periods =
            (1..frames.len()).map(|at| (frames[at].time - frames[at - 1].time) / (self.times[at] - self.times[at - 1]));
        let periods = periods.map(|period| Some((period as f32).log2()).filter(|period| period.is_finite()));
        let periods = smoothed(periods.chain([None]), 4.0);
        inputs.add(|at| {
            let in_beats = |seconds: f32| 0.6 * (seconds.max(0.02).log2() - periods[at]);
            [1.0, 1.0 + periods[at], in_beats(seconds[at]), in_beats(frames[at].lengths[2])].map(|value| guess * value)
        });
        for step in 1..=4 {
            let tables = [1, 2, 3, 4].map(|times| self.nearest(times * step));
            inputs.add(|at| self.sums(&tables, accents, at).map(|sum| sum / 3.0));
        }
    }

    /// The same means at steps of five and seven beats.
    pub(super) fn add_odd(&self, accents: &[Vec<f32>; 2], inputs: &mut Inputs<'_>) {
        for step in [5, 7] {
            let tables = [1, 2].map(|times| self.nearest(times * step));
            inputs.add(|at| {
                let [_, depth, novelty] = self.sums(&tables, accents, at);
                [depth / 2.0, novelty / 2.0]
            });
        }
    }

    /// Of the frames to which `tables` lead from one: half their number, and the sum of each accent.
    fn sums(&self, tables: &[&[[(u32, f32); 2]]], accents: &[Vec<f32>; 2], at: usize) -> [f32; 3] {
        let found = tables.iter().flat_map(|table| table[at]);
        found.filter(|(_, miss)| self.is_guess && miss.abs() <= TOLERANCE as f32).fold(
            [0.0; 3],
            |[count, depth, novelty], (other, _)| {
                [count + 0.5, depth + accents[0][other as usize], novelty + accents[1][other as usize]]
            },
        )
    }
}

/// How far each value is above the mean of those around it.
pub(super) fn excesses(values: &[f32]) -> Vec<f32> {
    let means = smoothed(values.iter().copied().map(Some), 16.0);
    values.iter().zip(means).map(|(value, mean)| value - mean).collect()
}
