//! Self-similarity features: how soon the music's patterns come round again, which is mostly after whole beats or bars.
//!
//! Lags are counted in frames and not in seconds, so rubato hides no pattern.

use super::inputs::{Inputs, gaps};
use crate::metre::frames::Frame;
use crate::metre::performance::Drum;
use crate::neural::Links;

/// The most frames after which a pattern is looked for.
const LAGS: usize = 48;
/// A comparison counts for this much less with each frame that it lies further off.
const KEEP: f32 = 0.92;
/// The inputs that sort the echoes by their time: so many to the octave, from the shortest, in seconds.
const BINS: usize = 24;
const BINS_AN_OCTAVE: f32 = 5.0;
const SHORTEST: f32 = 0.18;

/// Returns the links to the best echo within 3 to 12 frames, and within 12 to 48.
pub(crate) fn add(frames: &[Frame], inputs: &mut Inputs<'_>) -> [Links; 2] {
    let likeness = likeness(frames);
    inputs.add(|at| [2, 3, 4, 6, 8, 9, 12, 16].map(|lag| likeness[at.saturating_sub(lag / 2)][lag - 1]));
    inputs.add(|at| {
        let mut bins = [0.0_f32; BINS];
        for (lag, later) in frames[at + 1..].iter().take(LAGS).enumerate() {
            let bin = BINS_AN_OCTAVE * ((later.time - frames[at].time) as f32 / SHORTEST).log2();
            if let Some(best) = bins.get_mut(bin as usize).filter(|_| bin >= 0.0) {
                *best = best.max(likeness[at][lag]);
            }
        }
        bins
    });
    [3..=12, 12..=LAGS].map(|lags| {
        let best = |found: &mut dyn Iterator<Item = (usize, f32)>| {
            found.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|(other, _)| other as u32)
        };
        let links = |at: usize| {
            let earlier = lags.clone().filter(|&lag| lag <= at).map(|lag| (at - lag, likeness[at - lag][lag - 1]));
            let later =
                lags.clone().filter(|&lag| at + lag < frames.len()).map(|lag| (at + lag, likeness[at][lag - 1]));
            [best(&mut { earlier }), best(&mut { later })]
        };
        (0..frames.len()).map(links).collect()
    })
}

/// For each frame and each lag from 1, how much more than usual the music around it is like that so much later.
fn likeness(frames: &[Frame]) -> Vec<[f32; LAGS]> {
    let (count, gaps) = (frames.len(), gaps(frames));
    let motion = |at: usize, side: usize| frames[(at + 1).min(count - 1)].pitches[side] - frames[at].pitches[side];
    let traits: [&dyn Fn(usize) -> f32; 8] = [
        &|at| 1.5 * gaps[at].log2(),
        &|at| 0.6 * frames[at].lengths[2].max(0.02).log2(),
        &|at| frames[at].pitches[0] / 12.0,
        &|at| 0.7 * frames[at].struck.min(4.0),
        &|at| 0.5 * (motion(at, 0) / 2.0).tanh(),
        &|at| 0.5 * (motion(at, 1) / 2.0).tanh(),
        &|at| f32::from(frames[at].drums[Drum::Kick as usize] > 0.0),
        &|at| f32::from(frames[at].drums[Drum::Snare as usize] > 0.0),
    ];
    let mut distances = vec![[0.0; LAGS]; count];
    for of in traits {
        // Past the end, the music is taken to start again.
        let values: Vec<f32> = (0..count + LAGS).map(|at| of(at % count)).collect();
        for (distances, window) in distances.iter_mut().zip(values.windows(LAGS + 1)) {
            distances.iter_mut().zip(&window[1..]).for_each(|(sum, later)| *sum += (later - window[0]).abs().min(1.0));
        }
    }
    let (mut sums, mut running) = (distances.clone(), [0.0; LAGS]);
    for (sum, distances) in sums.iter_mut().zip(&distances) {
        running = std::array::from_fn(|lag| KEEP * running[lag] + distances[lag]);
        *sum = running;
    }
    running = [0.0; LAGS];
    for (sum, distances) in sums.iter_mut().zip(&distances).rev() {
        *sum = std::array::from_fn(|lag| sum[lag] + KEEP * running[lag]);
        running = std::array::from_fn(|lag| KEEP * running[lag] + distances[lag]);
        let mean = sum.iter().sum::<f32>() / LAGS as f32;
        *sum = sum.map(|distance| 3.0 * (mean - distance) / (mean + 4.0));
    }
    sums
}
