//! Passages that leave the pulse: those whose notes ignore a grid that is otherwise right, and those out of tempo, such
//! as a rubato introduction. Each kind is found by Viterbi over two states, from log-likelihood ratios.

use super::evidence::Hearing;
use super::fit::miss;
use super::frames::Frame;
use super::heads::{BEAT, BeatPosterior, FREE, OUT_OF_TEMPO};
use super::tracked::TrackedBeat;
use crate::decode::best_path;
use crate::score::{Beat, Warp};

/// The mean change, as a logarithm, from one beat's length to the next: in tempo, and out of it.
const WAVERING: [f64; 2] = [0.04, 0.2];
/// The cost of entering a passage, and of leaving it.
const SWITCH: f64 = 12.0;

/// The runs of `times` over which the `odds` are high, each from its first time to the one after its last. One that
/// closes the piece has no end.
fn passages(times: &[f64], odds: &[f64]) -> Vec<[f64; 2]> {
    let at_edge = |at: usize| SWITCH / 2.0 * f64::from(at == 0 || at + 1 == odds.len());
    let node = |at: usize, is_inside: usize| is_inside as f64 * (odds[at] - at_edge(at));
    let path = best_path([odds.len(), 2], node, |_, from, to| if from == to { 0.0 } else { -SWITCH });
    let (mut passages, mut first) = (Vec::new(), 0);
    for run in path.chunk_by(|a, b| a == b) {
        let end = times.get(first + run.len()).copied().unwrap_or(f64::INFINITY);
        passages.extend((run[0] == 1).then_some([times[first], end]));
        first += run.len();
    }
    passages
}

/// Where the onsets that sound like beats fall anywhere among the grid's `beats`, or the network hears no tempo.
/// Times are steady ones.
pub(super) fn adrift(hearing: &Hearing, beats: &[Beat]) -> Vec<[f64; 2]> {
    let Some(grid) = Warp::of_beats(beats.iter().map(|beat| beat.time)) else { return Vec::new() };
    let times = Vec::from_iter(hearing.frames.iter().map(|frame| frame.time));
    let is_exact = |time: f64| miss(grid.steady(time), 1.0 / 24.0).abs() < 0.002;
    let odds = |(at, posterior): (usize, &BeatPosterior)| {
        let (time, weight) = (grid.steady(times[at]), posterior.probability(BEAT));
        // The density of a beat's place, if it keeps to the grid with a deviation of 0.06 beats. The network may take
        // an offbeat for it.
        let near = |step: f64| step * 6.65 * (-0.5 * (miss(time, step) / 0.06).powi(2)).exp();
        let density = 0.2 + 0.55 * near(1.0) + 0.25 * near(0.5);
        let is_sequenced = is_exact(times[at]) && is_exact(times[at.saturating_sub(1)]);
        let freeness = (2.0 * posterior.probability(OUT_OF_TEMPO).max(posterior.probability(FREE)) - 1.0).max(0.0);
        if is_sequenced { -2.0 } else { freeness - (weight * density + 1.0 - weight).ln() }
    };
    passages(&times, &Vec::from_iter(hearing.posteriors.iter().enumerate().map(odds)))
}

/// Where the network hears no tempo or, in a piece that elsewhere keeps time, the `beats` are of any length. Times are
/// in seconds.
pub(super) fn out_of_tempo(
    beats: &[Beat],
    (frames, posteriors): (&[Frame], &[BeatPosterior]),
    keeps_time: bool,
) -> Vec<[f64; 2]> {
    let times = Vec::from_iter(beats.iter().map(|beat| beat.time));
    let [steady, free] = WAVERING;
    let wavering = |at: usize| {
        let Some(&[a, b, c]) = times.get(at.saturating_sub(1)..).and_then(<[_]>::first_chunk) else { return 0.0 };
        ((steady / free).ln() + ((c - b) / (b - a)).ln().abs() * (1.0 / steady - 1.0 / free)).min(3.0)
    };
    let wavering = Vec::from_iter((0..times.len()).map(wavering));
    let is_steady = |some: &&[f64]| some.iter().sum::<f64>() < -0.6 * some.len() as f64;
    let keeps_time = keeps_time || 2 * wavering.chunks(16).filter(is_steady).count() > times.len().div_ceil(16);
    let odds = times.iter().zip(wavering).map(|(&time, wavering)| {
        let heard = posteriors[TrackedBeat::at(time, frames, 0.0).frame].odds(OUT_OF_TEMPO) - 0.5;
        if keeps_time { heard.max(wavering) } else { heard }
    });
    passages(&times, &Vec::from_iter(odds))
}
