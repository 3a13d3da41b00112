//! The averaged structured perceptron that trains BREVE (Radicioni and Esposito 2010).
//!
//! The update is Collins's (2002), since the rule as printed in the paper does not learn: label a piece, add the
//! feature counts of the true path, and subtract those of the path found. The result is the mean of the weights
//! over all steps.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::breve::features;
pub(super) use crate::breve::features::COUNT;
use crate::breve::lattice::BreveLattice;
use crate::decode::{Decoder, Lattice};
use crate::score::Sonority;

pub(super) const EPOCHS: u32 = 10;

/// A piece's events, and the true state of each.
pub(super) type Example<'a> = (&'a [Sonority], Vec<usize>);

pub(super) fn train(examples: &[Example<'_>], start: &[f64], epochs: u32, seed: u64) -> Vec<f64> {
    let sums = summed(examples.iter().collect(), start, epochs, seed, |weights, (events, reference)| {
        let found = best_states(&BreveLattice::new(events, weights));
        let (right, wrong) = (features::counts(events, reference), features::counts(events, &found));
        (0..COUNT).for_each(|feature| weights[feature] += right[feature] - wrong[feature]);
    });
    // Three decimals keep the file readable. Adding zero turns -0 into 0.
    sums.iter().map(|sum| (sum / (f64::from(epochs) * examples.len() as f64) * 1000.0).round() / 1000.0 + 0.0).collect()
}

/// The sum of the weights after each update. Each epoch takes every example once, in an order that `seed` decides.
pub(super) fn summed<T>(
    mut examples: Vec<T>,
    start: &[f64],
    epochs: u32,
    seed: u64,
    mut update: impl FnMut(&mut [f64], &T),
) -> Vec<f64> {
    let (mut random, mut weights, mut sums) = (ChaCha8Rng::seed_from_u64(seed), start.to_vec(), vec![0.0; start.len()]);
    for _ in 0..epochs {
        examples.shuffle(&mut random);
        for example in &examples {
            update(&mut weights, example);
            sums.iter_mut().zip(&weights).for_each(|(sum, weight)| *sum += weight);
        }
    }
    sums
}

pub(super) fn best_states(lattice: &impl Lattice) -> Vec<usize> {
    Decoder::Viterbi.decode(lattice).expect("weights are finite, so every path is possible").states().to_vec()
}
