//! The steps of training: gradients in shards, a schedule for the rate, and a running mean of the weights.

use std::sync::Mutex;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::optimiser::Optimiser;
use super::{Matrix, Network, Tape};

/// The running mean spans about this share of the steps.
const MEAN_SPAN: f32 = 0.015;

#[derive(Clone, Copy)]
pub(crate) struct Recipe {
    pub(crate) steps: usize,
    /// They are added in order, so the number of threads changes nothing.
    pub(crate) shards: usize,
    /// It rises to this for 2% of the steps, and falls to zero for the last 70%.
    pub(crate) rate: f32,
    pub(crate) decay: f32,
    pub(crate) seed: u64,
}

/// One part of a step, with chances of its own.
pub(crate) struct Shard<'a> {
    pub(crate) random: ChaCha8Rng,
    pub(crate) tape: &'a mut Tape,
    network: &'a Network,
    transposed: &'a [Matrix],
    gradients: &'a mut [Matrix],
}

impl Shard<'_> {
    /// Learns from the sequence on the tape. `differentiate` replaces the outputs by the gradient of their loss.
    pub(crate) fn learn(&mut self, differentiate: impl FnOnce(&mut Matrix)) {
        self.network.forward(self.tape, true);
        differentiate(&mut self.tape.output);
        self.network.backward(self.transposed, self.tape, self.gradients);
    }
}

pub(crate) struct Descent {
    recipe: Recipe,
    done: usize,
    network: Network,
    mean: Network,
    optimiser: Optimiser,
    gradients: Vec<Vec<Matrix>>,
    tapes: Mutex<Vec<Tape>>,
}

impl Descent {
    pub(crate) fn new(network: Network, recipe: Recipe) -> Self {
        let (optimiser, gradients) = (Optimiser::new(&network), vec![network.design.blank_layers(); recipe.shards]);
        Self { recipe, done: 0, mean: network.clone(), network, optimiser, gradients, tapes: Mutex::default() }
    }

    /// The weights to score and to keep.
    pub(crate) fn mean(&self) -> &Network {
        &self.mean
    }

    /// `teach` is given each shard, and the share of the steps that have been taken.
    pub(crate) fn step(&mut self, teach: impl Fn(&mut Shard<'_>, f32) + Sync) {
        self.done += 1;
        let mut shards = std::mem::take(&mut self.gradients);
        let Self { recipe, done, network, tapes, .. } = &*self;
        let (transposed, progress) = (network.transposed(), *done as f32 / (recipe.steps + 1) as f32);
        shards.par_iter_mut().with_max_len(1).enumerate().for_each(|(index, gradients)| {
            let mut random = ChaCha8Rng::seed_from_u64(recipe.seed);
            random.set_stream((done * recipe.shards + index) as u64);
            let mut tape = tapes.lock().ok().and_then(|mut tapes| tapes.pop()).unwrap_or_default();
            gradients.iter_mut().for_each(|gradient| gradient.fill(0.0));
            teach(&mut Shard { random, tape: &mut tape, network, transposed: &transposed, gradients }, progress);
            tapes.lock().into_iter().zip([tape]).for_each(|(mut tapes, tape)| tapes.push(tape));
        });
        let rate = recipe.rate * (progress / 0.02).min((1.0 - progress) / 0.7).min(1.0);
        let (decay, newest) = (recipe.decay, (1.0 / (MEAN_SPAN * recipe.steps as f32)).min(1.0));
        self.optimiser.step(&mut self.network, summed(&mut shards), rate, decay);
        self.gradients = shards;
        for (means, weights) in self.mean.layers.iter_mut().zip(&self.network.layers) {
            means.iter_mut().zip(weights.iter()).for_each(|(mean, weight)| *mean += newest * (weight - *mean));
        }
    }
}

fn summed(shards: &mut [Vec<Matrix>]) -> &[Matrix] {
    let (first, others) = shards.split_at_mut(1);
    for (sum, gradient) in others.iter().flat_map(|shard| shard.iter().enumerate()) {
        first[0][sum].iter_mut().zip(gradient.iter()).for_each(|(sum, slope)| *sum += slope);
    }
    &first[0]
}
