//! Baum-Welch (expectation maximisation) for the Gaussian key HMM, started from k-means.

use std::array;

use rand::Rng;
use rayon::prelude::*;

use super::kmeans;
use crate::chroma::Chroma;
use crate::key::gaussian::hmm::GaussianHmm;
use crate::key::gaussian::normal::{Normal, Square, Vector};
use crate::key::gaussian::{Gaussian, frames};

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

/// What is expected to have happened in one state.
#[derive(Clone, Default)]
struct Statistics {
    starts: f64,
    transitions: Vec<f64>,
    frames: f64,
    sum: Vector,
    products: Square,
}

/// `pieces` has some of each mode, and none is silent. Returns the model, and the most rounds that a mode took.
pub(super) fn train(
    pieces: &[Vec<Vec<Chroma>>; 2],
    (init, states): (Option<&Gaussian>, usize),
    rounds: u32,
    random: &mut impl Rng,
) -> (Gaussian, u32) {
    let mut taken = 0;
    let hmms = array::from_fn(|mode| {
        let series = |steps: &Vec<Chroma>| frames(steps).into_iter().map(|(_, frame)| frame).collect();
        let all: Vec<Vec<Chroma>> = pieces[mode].iter().map(series).collect();
        let mut hmm = init.map_or_else(|| GaussianHmm::untrained(&all, states, random), |init| init.0[mode].clone());
        taken = taken.max(hmm.train(&all, rounds));
        hmm
    });
    (Gaussian(hmms), taken)
}

impl GaussianHmm {
    /// Means from k-means, each with the covariance of all the frames, and every move alike.
    fn untrained(all: &[Vec<Chroma>], count: usize, random: &mut impl Rng) -> Self {
        let stride = all.iter().map(Vec::len).sum::<usize>().div_ceil(CLUSTERED);
        let (points, mut whole) =
            (Vec::from_iter(all.iter().flatten().step_by(stride).copied()), Statistics::default());
        points.iter().for_each(|&point| whole.add_frame(point, 1.0));
        let spread = whole.normal();
        let state = |centre: Chroma| Normal::new(centre.0.map(f64::from), spread.covariance).unwrap_or(spread.clone());
        let even = vec![1.0 / count as f64; count];
        let states = kmeans::centres(&points, count, random).into_iter().map(state).collect();
        Self { transitions: vec![even.clone(); count], start: even, states }
    }

    /// For up to `rounds` rounds. Returns how many it took.
    fn train(&mut self, all: &[Vec<Chroma>], rounds: u32) -> u32 {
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
        let blank =
            vec![Statistics { transitions: vec![0.0; self.states.len()], ..Statistics::default() }; self.states.len()];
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
        self.transitions = sums.iter().map(|counts| shares(counts.transitions.iter().copied())).collect();
        // A state that nothing reaches stays as it was.
        let reached = self.states.iter_mut().zip(&sums).filter(|(_, counts)| counts.frames > 1e-6);
        reached.for_each(|(state, counts)| *state = counts.normal());
        likelihood
    }

    /// The backward pass. Returns the log-likelihood.
    fn count(&self, series: &[Chroma], counts: &mut [Statistics]) -> f64 {
        let (pass, size) = (self.forward(series.iter().copied()), self.states.len());
        // For each state: how well it explains the frames after this one, and the next frame with those.
        let (mut later, mut onward) = (vec![1.0; size], vec![0.0; size]);
        for (index, &frame) in series.iter().enumerate().rev() {
            for (from, counts) in counts.iter_mut().enumerate() {
                let posterior = pass.posteriors[index * size + from];
                if index + 1 < series.len() {
                    let ways =
                        || self.transitions[from].iter().zip(&onward).map(|(probability, onward)| probability * onward);
                    counts.transitions.iter_mut().zip(ways()).for_each(|(sum, way)| *sum += posterior * way);
                    later[from] = ways().sum();
                }
                counts.add_frame(frame, posterior * later[from]);
                counts.starts += if index == 0 { posterior * later[from] } else { 0.0 };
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

impl Statistics {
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
        let sums = self.transitions.iter_mut().chain(&mut self.sum).chain(self.products.iter_mut().flatten());
        let parts = other.transitions.iter().chain(&other.sum).chain(other.products.iter().flatten());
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
