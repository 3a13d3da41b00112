//! A hidden Markov model whose states emit normal distributions, and Baum-Welch for it.

use std::array;

use rand::Rng;
use rayon::prelude::*;

use super::normal::{Normal, Square, Vector};
use crate::chroma::Chroma;
use crate::key::clusters;

/// This is added to every variance, so that no covariance is singular. A frame's strengths are from 0 to 1.
const RIDGE: f64 = 0.05;
/// Every start and every move is counted this often before any is seen, so that none becomes impossible.
const PRIOR_COUNT: f64 = 1e-3;
/// Training stops when the log-likelihood of a frame gains less than this.
const TOLERANCE: f64 = 1e-4;
/// The first means are found among no more frames than this.
const CLUSTERED: usize = 20_000;
/// Series are counted in groups of this many, which are added in order.
const SHARD: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Chain {
    /// Each of these is above zero.
    pub(super) start: Vec<f64>,
    pub(super) moves: Vec<Vec<f64>>,
    pub(super) states: Vec<Normal>,
}

/// The forward pass, frame by frame.
#[derive(Default)]
struct Forward {
    /// For each frame and state: the state's chance given the frames so far, and its density over the frame's own.
    beliefs: Vec<f64>,
    ratios: Vec<f64>,
    /// The log-likelihood of each frame, given those before it.
    logs: Vec<f64>,
}

/// What is expected to have happened in one state.
#[derive(Clone, Default)]
struct Counts {
    starts: f64,
    moves: Vec<f64>,
    frames: f64,
    sum: Vector,
    products: Square,
}

impl Chain {
    /// The log-likelihood of each frame, given those before it. Their sum is that of the series.
    pub(super) fn log_likelihoods(&self, series: impl Iterator<Item = Chroma>) -> Vec<f64> {
        self.forward(series).logs
    }

    fn forward(&self, series: impl Iterator<Item = Chroma>) -> Forward {
        let (mut pass, mut prior, count) = (Forward::default(), self.start.clone(), self.states.len());
        for frame in series {
            let (point, first) = (frame.0.map(f64::from), pass.ratios.len());
            pass.ratios.extend(self.states.iter().map(|state| state.log_density(&point)));
            let ratios = &mut pass.ratios[first..];
            let greatest = ratios.iter().copied().fold(f64::MIN, f64::max);
            ratios.iter_mut().for_each(|log| *log = (*log - greatest).exp());
            let total: f64 = ratios.iter().zip(&prior).map(|(density, prior)| density * prior).sum();
            ratios.iter_mut().for_each(|density| *density /= total);
            pass.logs.push(greatest + total.ln());
            pass.beliefs.extend(ratios.iter().zip(&prior).map(|(ratio, prior)| ratio * prior));
            for (to, prior) in prior.iter_mut().enumerate() {
                *prior = (0..count).map(|from| pass.beliefs[first + from] * self.moves[from][to]).sum();
            }
        }
        pass
    }

    /// Means from k-means, each with the covariance of all the frames, and every move alike.
    pub(super) fn untrained(all: &[Vec<Chroma>], count: usize, random: &mut impl Rng) -> Self {
        let stride = all.iter().map(Vec::len).sum::<usize>().div_ceil(CLUSTERED);
        let (points, mut whole) = (Vec::from_iter(all.iter().flatten().step_by(stride).copied()), Counts::default());
        points.iter().for_each(|&point| whole.add_frame(point, 1.0));
        let spread = whole.normal();
        let state = |centre: Chroma| Normal::new(centre.0.map(f64::from), spread.covariance).unwrap_or(spread.clone());
        let even = vec![1.0 / count as f64; count];
        let states = clusters::centres(&points, count, random).into_iter().map(state).collect();
        Self { moves: vec![even.clone(); count], start: even, states }
    }

    /// Baum-Welch, for up to `rounds` rounds. Returns how many it took.
    pub(super) fn train(&mut self, all: &[Vec<Chroma>], rounds: u32) -> u32 {
        let (frames, mut before) = (all.iter().map(Vec::len).sum::<usize>(), f64::MIN);
        for round in 1..=rounds {
            let likelihood = self.improve(all) / frames as f64;
            if likelihood - std::mem::replace(&mut before, likelihood) < TOLERANCE {
                return round;
            }
        }
        rounds
    }

    /// Takes one round, and returns the log-likelihood from before it.
    fn improve(&mut self, all: &[Vec<Chroma>]) -> f64 {
        let blank = vec![Counts { moves: vec![0.0; self.states.len()], ..Counts::default() }; self.states.len()];
        let count = |shard: &[Vec<Chroma>]| {
            let mut counts = blank.clone();
            (shard.iter().map(|series| self.count(series, &mut counts)).sum::<f64>(), counts)
        };
        let (mut likelihood, mut sums) = (0.0, blank.clone());
        for (part, counts) in all.par_chunks(SHARD).map(count).collect::<Vec<_>>() {
            likelihood += part;
            sums.iter_mut().zip(&counts).for_each(|(sum, counts)| sum.add(counts));
        }
        self.start = shares(sums.iter().map(|counts| counts.starts));
        self.moves = sums.iter().map(|counts| shares(counts.moves.iter().copied())).collect();
        // A state that nothing reaches stays as it was.
        let reached = self.states.iter_mut().zip(&sums).filter(|(_, counts)| counts.frames > 1e-6);
        reached.for_each(|(state, counts)| *state = counts.normal());
        likelihood
    }

    /// The backward pass. Returns the log-likelihood.
    fn count(&self, series: &[Chroma], counts: &mut [Counts]) -> f64 {
        let (pass, size) = (self.forward(series.iter().copied()), self.states.len());
        // For each state: how well it explains the frames after this one, and the next frame with those.
        let (mut later, mut onward) = (vec![1.0; size], vec![0.0; size]);
        for (index, &frame) in series.iter().enumerate().rev() {
            for (from, counts) in counts.iter_mut().enumerate() {
                let belief = pass.beliefs[index * size + from];
                if index + 1 < series.len() {
                    let ways = || self.moves[from].iter().zip(&onward).map(|(chance, onward)| chance * onward);
                    counts.moves.iter_mut().zip(ways()).for_each(|(sum, way)| *sum += belief * way);
                    later[from] = ways().sum();
                }
                counts.add_frame(frame, belief * later[from]);
                counts.starts += if index == 0 { belief * later[from] } else { 0.0 };
            }
            (0..size).for_each(|state| onward[state] = later[state] * pass.ratios[index * size + state]);
        }
        pass.logs.iter().sum()
    }
}

fn shares(counts: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
    let total: f64 = counts.clone().map(|count| count + PRIOR_COUNT).sum();
    counts.map(|count| (count + PRIOR_COUNT) / total).collect()
}

impl Counts {
    fn add_frame(&mut self, frame: Chroma, weight: f64) {
        let point = frame.0.map(f64::from);
        self.frames += weight;
        for ((sum, products), value) in self.sum.iter_mut().zip(&mut self.products).zip(point) {
            *sum += weight * value;
            products.iter_mut().zip(point).for_each(|(sum, other)| *sum += weight * (value * other));
        }
    }

    fn add(&mut self, other: &Self) {
        (self.starts, self.frames) = (self.starts + other.starts, self.frames + other.frames);
        let sums = self.moves.iter_mut().chain(&mut self.sum).chain(self.products.iter_mut().flatten());
        let parts = other.moves.iter().chain(&other.sum).chain(other.products.iter().flatten());
        sums.zip(parts).for_each(|(sum, part)| *sum += part);
    }

    fn normal(&self) -> Normal {
        let mean = self.sum.map(|sum| sum / self.frames);
        let entry =
            |a: usize, b: usize| self.products[a][b] / self.frames - mean[a] * mean[b] + RIDGE * f64::from(a == b);
        let covariance = array::from_fn(|row| array::from_fn(|column| entry(row, column)));
        Normal::new(mean, covariance).expect("the ridge keeps a covariance positive definite")
    }
}
