//! The training loop of every network: minibatch gradient descent, validation, early stopping and checkpoints.
//!
//! The learning rate warms up over the first 2% of the steps, and falls linearly to zero over the last 70%. What is
//! validated and kept is a moving average of the weights.

use std::fmt;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::checkpoint::{History, TrainingState};
use super::run::{Progress, Report, Run, Trained};
use crate::error::Result;
use crate::model::Validation;
use crate::neural::{Architecture, Matrix, Network, Tape};

/// The moving average spans about this share of the steps.
const AVERAGE_SPAN: f32 = 0.015;
/// A checkpoint is saved at each validation, and this often between.
const SAVE_EVERY: Duration = Duration::from_secs(30);

/// A network's hyperparameters.
#[derive(Debug)]
pub(super) struct Recipe {
    pub(super) architecture: Architecture,
    /// A minibatch has this many shards, each with a window of this many frames or with several short pieces. Their
    /// gradients are added in order, so the number of threads changes nothing.
    pub(super) shards: usize,
    pub(super) window: usize,
    /// Unless told otherwise, it takes this many epochs, in no fewer and no more steps than these.
    pub(super) epochs: f64,
    pub(super) steps: [usize; 2],
    /// The peak learning rates from random weights and from trained ones.
    pub(super) rates: [f32; 2],
    pub(super) weight_decay: f32,
    /// How many times it is validated, and after how many of those without a new best it stops.
    pub(super) validations: usize,
    pub(super) patience: usize,
}

/// What a network is to learn. Its `Debug` form must show all its data, since that tells one run's checkpoint from
/// another's.
pub(super) trait Task: fmt::Debug + Sync {
    /// The frames in one epoch.
    fn frames(&self) -> f64;

    /// Draws and augments one window, puts it on the shard's tape, and calls [`Shard::learn`]. Returns its frames.
    fn learn_window(&self, shard: &mut Shard<'_>) -> usize;

    /// Returns a merit, of which more is better, and the figures to show. It may calibrate `network`.
    fn validate(&self, _network: &mut Network) -> (f64, Option<Validation>) {
        (0.0, None)
    }
}

/// One part of a minibatch, with a random stream of its own.
pub(super) struct Shard<'a> {
    pub(super) random: ChaCha8Rng,
    pub(super) tape: &'a mut Tape,
    /// The share of the steps that have been taken.
    pub(super) progress: f32,
    network: &'a Network,
    transposed: &'a [Matrix],
    gradients: &'a mut [Matrix],
}

impl Shard<'_> {
    /// The forward and backward pass. `differentiate` replaces the logits by the gradient of their loss.
    pub(super) fn learn(&mut self, differentiate: impl FnOnce(&mut Matrix)) {
        self.network.forward(self.tape, true);
        differentiate(&mut self.tape.output);
        self.network.backward(self.transposed, self.tape, self.gradients);
    }
}

/// The weights that did best on the validation pieces or, without any, the last. Those of `init` are validated first,
/// and kept unless later ones do as well.
pub(super) fn fit(
    task: &dyn Task,
    recipe: &Recipe,
    init: Option<&Network>,
    run: &Run,
    report: Report<'_>,
) -> Result<Trained<Network>> {
    let steps_an_epoch = task.frames() / (recipe.shards * recipe.window) as f64;
    let steps_for = |epochs: f64| (epochs * steps_an_epoch).ceil() as usize;
    let usual = steps_for(recipe.epochs).clamp(recipe.steps[0], recipe.steps[1]);
    let planned = run.epochs.map_or(usual, |epochs| steps_for(epochs.into()));
    let random = || Network::random(recipe.architecture.clone(), &mut ChaCha8Rng::seed_from_u64(run.seed));
    let mut state = TrainingState::new(init.cloned().unwrap_or_else(random));

    let whole = (env!("CARGO_PKG_VERSION"), task, recipe, planned, run.seed, init.map(|init| &init.architecture));
    let mut checkpoint = run.checkpoint.as_ref().map(|checkpoint| (checkpoint, digest(&whole, &state.network)));
    let mut first = usize::from(init.is_none());
    if checkpoint.as_ref().map_or(Ok(false), |(checkpoint, digest)| checkpoint.load(digest, &mut state))? {
        first = state.history.steps + 1;
        report(Progress::Resumed { done: state.history.steps, best: state.history.best });
    }

    let rate = recipe.rates[usize::from(init.is_some())];
    let gradients = vec![state.network.architecture.blank_layers(); recipe.shards];
    let mut descent = Descent { task, recipe, planned, rate, seed: run.seed, gradients, tapes: Mutex::default() };
    let (validations_by, mut saved) = (|done: usize| done * recipe.validations / planned, Instant::now());
    for done in first..=planned {
        if state.history.failures >= recipe.patience {
            break;
        }
        if done > 0 {
            descent.step(done, &mut state);
        }
        let is_validated = done == 0 || validations_by(done) > validations_by(done - 1);
        let (validation, is_best) = if is_validated { validate(task, &mut state) } else { (None, false) };
        if let Some((file, digest)) = checkpoint.as_ref().filter(|_| is_validated || saved.elapsed() > SAVE_EVERY) {
            if let Some(warning) = file.save(digest, &mut state) {
                report(Progress::Warning(warning));
                checkpoint = None;
            }
            saved = Instant::now();
        }
        report(Progress::Step { done, planned, validation, is_best });
    }
    // One step may go through a small corpus several times.
    let epochs = (planned as f64 / steps_an_epoch).round() as u32;
    Ok(Trained { parameters: state.best.rounded(), epochs, validation: state.history.validation })
}

/// Returns the figures, and whether they are the best so far.
fn validate(task: &dyn Task, state: &mut TrainingState) -> (Option<Validation>, bool) {
    let TrainingState { history, average, best, .. } = state;
    let mut calibrated = average.clone();
    let (merit, validation) = task.validate(&mut calibrated);
    let is_best = merit >= history.merit.unwrap_or(f64::MIN);
    history.failures += 1;
    if is_best {
        // A model that is only the start of the training stays as it was.
        *best = if history.steps == 0 { average.clone() } else { calibrated };
        let steps = history.steps;
        *history = History { steps, best: Some(steps), merit: Some(merit), validation, failures: 0 };
    }
    (validation, is_best)
}

fn digest(whole: &dyn fmt::Debug, start: &Network) -> Vec<u8> {
    struct Hasher(Sha256);
    impl fmt::Write for Hasher {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.update(text);
            Ok(())
        }
    }
    let (mut hasher, weights) = (Hasher(Sha256::new()), Vec::from_iter(start.layers.iter().map(|layer| &**layer)));
    fmt::write(&mut hasher, format_args!("{whole:?}{weights:?}")).expect("a hasher takes any text");
    hasher.0.finalize().to_vec()
}

struct Descent<'a> {
    task: &'a dyn Task,
    recipe: &'a Recipe,
    planned: usize,
    rate: f32,
    seed: u64,
    /// Each shard's.
    gradients: Vec<Vec<Matrix>>,
    tapes: Mutex<Vec<Tape>>,
}

impl Descent<'_> {
    fn step(&mut self, step: usize, TrainingState { history, network, average, optimiser, .. }: &mut TrainingState) {
        let (transposed, progress) = (&network.transposed(), step as f32 / (self.planned + 1) as f32);
        self.gradients.par_iter_mut().with_max_len(1).enumerate().for_each(|(index, gradients)| {
            let mut random = ChaCha8Rng::seed_from_u64(self.seed);
            random.set_stream((step * self.recipe.shards + index) as u64);
            let mut tape = self.tapes.lock().ok().and_then(|mut tapes| tapes.pop()).unwrap_or_default();
            gradients.iter_mut().for_each(|gradient| gradient.fill(0.0));
            let mut shard = Shard { random, tape: &mut tape, progress, network, transposed, gradients };
            let mut seen = 0;
            while 3 * seen < 2 * self.recipe.window {
                seen += self.task.learn_window(&mut shard).max(16);
            }
            self.tapes.lock().into_iter().zip([tape]).for_each(|(mut tapes, tape)| tapes.push(tape));
        });
        let (sums, others) = self.gradients.split_at_mut(1);
        for (layer, gradient) in others.iter().flat_map(|shard| shard.iter().enumerate()) {
            sums[0][layer].iter_mut().zip(gradient.iter()).for_each(|(sum, slope)| *sum += slope);
        }
        let rate = self.rate * (progress / 0.02).min((1.0 - progress) / 0.7).min(1.0);
        optimiser.step(step, network, &sums[0], [rate, self.recipe.weight_decay]);
        let newest = (1.0 / (AVERAGE_SPAN * self.planned as f32)).min(1.0);
        for (means, weights) in average.layers.iter_mut().zip(&network.layers) {
            means.iter_mut().zip(weights.iter()).for_each(|(mean, weight)| *mean += newest * (weight - *mean));
        }
        history.steps = step;
    }
}
