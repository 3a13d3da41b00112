//! Tempo tracking: Viterbi over the period posteriors. Where they waver between a beat and its double, it holds to one.

use super::frames::Frame;
use super::heads::{self, BeatPosterior, PERIOD, PERIODS};
use crate::decode::best_path;

/// A layer of the path pools the frames of this many seconds.
const CELL: f64 = 1.0;
/// The cost of moving by one point of the scale. It grows with the square of the move, up to that of any jump.
const BEND: f64 = 0.12;
const JUMP: f64 = 10.0;
/// A frame's own posterior refines the path within this many points of the scale.
const NEAR: usize = 4;
/// A path stays within this many points of a period that is given.
const LEEWAY: f64 = 5.0;

/// Each frame's period, in seconds. If one is `given`, all keep near it.
pub(crate) fn periods(frames: &[Frame], posteriors: &[BeatPosterior], given: Option<f64>) -> Vec<f64> {
    let cells = frames.chunk_by(|a, b| (a.time / CELL).floor() == (b.time / CELL).floor());
    let (sizes, mut rest): (Vec<usize>, _) = (cells.map(<[_]>::len).collect(), posteriors);
    let scores: Vec<_> = sizes.iter().map(|&size| scores(rest.split_off(..size).unwrap_or_default(), given)).collect();
    let edge = |_, from: usize, to: usize| -(BEND * from.abs_diff(to).pow(2) as f64).min(JUMP);
    let path = best_path([sizes.len(), PERIODS], |cell, point| scores[cell][point].into(), edge);
    let points = path.into_iter().zip(sizes).flat_map(|(point, size)| std::iter::repeat_n(point, size));
    let exact = |(point, posterior)| if given.is_some() { point as f64 } else { refined(point, posterior) };
    points.zip(posteriors).map(exact).map(heads::period).collect()
}

/// For each point, the log of its mean probability in a cell, with that of its neighbours.
fn scores(cell: &[BeatPosterior], given: Option<f64>) -> [f32; PERIODS] {
    let mean = |point: usize| cell.iter().map(|posterior| posterior.0[PERIOD][point]).sum::<f32>() / cell.len() as f32;
    let means: [f32; PERIODS] = std::array::from_fn(mean);
    let near = |point: isize| (point - 1..=point + 1).filter_map(|other| means.get(other as usize)).sum::<f32>();
    std::array::from_fn(|point| match given.map(|given| (heads::point_of_period(given) - point as f64).abs()) {
        None => (near(point as isize) + 0.02).ln(),
        Some(distance) if distance > LEEWAY => f32::NEG_INFINITY,
        // The network may follow the tempo at two, three or four times this length, or at such a part of it.
        Some(distance) => {
            let levels = [0, -12, 12, -19, 19, -24, 24].map(|steps| near(point as isize + steps));
            (levels.iter().sum::<f32>() + 0.02).ln() - 0.2 * (distance * distance) as f32
        }
    })
}

/// The mean of the points near `point`, by their probability. If they have hardly any, it is `point`.
fn refined(point: usize, posterior: &BeatPosterior) -> f64 {
    let near =
        (point.saturating_sub(NEAR)..PERIODS.min(point + NEAR + 1)).map(|other| (other, posterior.of(PERIOD, other)));
    let add =
        |(sum, weight), (other, probability): (usize, f64)| (sum + probability * other as f64, weight + probability);
    let (sum, weight) = near.chain([(point, 0.05)]).fold((0.0, 0.0), add);
    sum / weight
}
