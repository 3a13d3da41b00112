//! The averaged perceptron that trains BREVE.
//!
//! The update is Collins's (2002), since the rule as printed in the paper does not learn: label a piece, add the
//! feature counts of the true path, and subtract those of the path found. The result is the mean of the weights
//! over all steps.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::{Weights, best_path, features};
use crate::decode::Decoder;
use crate::score::Sonority;

/// A piece's events, and the true state of each.
pub(super) type Example<'a> = (&'a [Sonority], Vec<usize>);

/// Each epoch takes every example once, in an order that `seed` decides.
pub(super) fn train(mut examples: Vec<Example<'_>>, mut weights: Weights, epochs: u32, seed: u64) -> Weights {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut sums = [0.0; features::COUNT];
    for _ in 0..epochs {
        examples.shuffle(&mut random);
        for (events, truth) in &examples {
            let found = best_path(events, &weights, Decoder::Viterbi);
            let (right, wrong) = (features::counts(events, truth), features::counts(events, found.states()));
            for (feature, weight) in weights.iter_mut().enumerate() {
                *weight += right[feature] - wrong[feature];
                sums[feature] += *weight;
            }
        }
    }
    let steps = f64::from(epochs) * examples.len() as f64;
    // Three decimals keep the file readable. Adding zero turns -0 into 0.
    sums.map(|sum| (sum / steps * 1000.0).round() / 1000.0 + 0.0)
}
