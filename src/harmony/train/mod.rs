//! Training the flagship: steps on windows of distorted pieces, checks on the validation pieces, and early stopping.

mod distort;
mod example;
mod loss;
mod render;
mod validate;

pub(crate) use example::Example;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::features::Features;
use super::grammar::Grammar;
use super::{Flagship, design};
use crate::neural::{Descent, Network, Pace, Recipe, Shard};
use validate::Validation;

/// A step has this many shards, each with a window of this many frames or with several short pieces.
const SHARDS: usize = 6;
const WINDOW: usize = 256;
const PACE: Pace = Pace { epochs: 15.0, steps: [600, 40_000], checks: 20 };
/// The rates for random weights and for trained ones.
const RATES: [f32; 2] = [0.004, 0.001];
const DECAY: f32 = 0.15;
/// By the last step, the distortions have grown rarer by this share.
const FADE: f64 = 0.4;
/// Training stops after this many scores with no new best.
const PATIENCE: usize = 8;
/// A corpus's share of the windows goes by its [variety](Example::variety) to this power, so that a small one is still heard.
const MIX_POWER: f64 = 0.85;

/// The pieces of one corpus.
#[derive(Default)]
pub(crate) struct Source {
    pub(crate) training: Vec<Example>,
    pub(crate) validation: Vec<Example>,
}

pub(crate) struct Plan<'a> {
    pub(crate) epochs: Option<u32>,
    pub(crate) seed: u64,
    pub(crate) init: Option<&'a Flagship>,
}

/// How far training has come.
pub(crate) struct Step {
    pub(crate) done: usize,
    pub(crate) planned: usize,
    /// For chords and keys, if the validation pieces were just scored.
    pub(crate) accuracy: Option<[Option<f64>; 2]>,
    pub(crate) is_best: bool,
}

/// Draws pieces, so that within a corpus every frame is about as likely as any other.
struct Lottery<'a> {
    /// Each with the sum of the tickets up to its own.
    pieces: Vec<(f64, &'a Example)>,
    frames: usize,
}

impl<'a> Lottery<'a> {
    fn new(sources: &'a [Source]) -> Self {
        let (mut lottery, mut sum) = (Self { pieces: Vec::new(), frames: 0 }, 0.0);
        for Source { training, .. } in sources {
            let frames: Vec<usize> =
                training.par_iter().map(|piece| super::frames::cut(&piece.passage).len()).collect();
            let labels: usize = training.iter().map(Example::variety).sum();
            let tickets: usize = frames.iter().map(|&frames| frames.max(WINDOW)).sum();
            for (piece, &frames) in training.iter().zip(&frames) {
                sum += (labels as f64).powf(MIX_POWER) * frames.max(WINDOW) as f64 / tickets as f64;
                lottery.pieces.push((sum, piece));
                lottery.frames += frames;
            }
        }
        lottery
    }

    fn draw(&self, random: &mut ChaCha8Rng) -> &'a Example {
        let ticket = random.random::<f64>() * self.pieces[self.pieces.len() - 1].0;
        self.pieces[self.pieces.partition_point(|&(sum, _)| sum < ticket)].1
    }
}

/// Some source must have a piece for training. Returns the model, and the epochs that were planned.
pub(crate) fn train(sources: &[Source], plan: &Plan<'_>, mut report: impl FnMut(Step)) -> (Flagship, u32) {
    let (lottery, validation) =
        (Lottery::new(sources), Validation::new(sources.iter().map(|source| &source.validation[..])));
    let steps_an_epoch = lottery.frames as f64 / (SHARDS * WINDOW) as f64;
    let schedule = PACE.schedule(steps_an_epoch, plan.epochs);
    let planned = schedule.steps;
    let network = match plan.init {
        Some(init) => init.network.clone(),
        None => Network::random(design(), &mut ChaCha8Rng::seed_from_u64(plan.seed)),
    };
    let (mut best, mut least_loss, mut failures) = (network.clone(), f64::MAX, 0);
    let rate = RATES[usize::from(plan.init.is_some())];
    let mut descent =
        Descent::new(network, Recipe { steps: planned, shards: SHARDS, rate, decay: DECAY, seed: plan.seed });
    for (done, is_check) in schedule.stages(plan.init.is_some()) {
        if done > 0 {
            descent.step(|shard, progress| teach(shard, &lottery, 1.0 - FADE * f64::from(progress)));
        }
        let mean = descent.mean();
        let measure = is_check.then(|| validation.measure(mean));
        let better = measure.filter(|measure| measure.loss <= least_loss);
        if let Some(measure) = better {
            let kept = if done == 0 { mean.clone() } else { measure.calibrated(mean.clone()) };
            (best, least_loss, failures) = (kept, measure.loss, 0);
        }
        failures += usize::from(is_check && better.is_none());
        report(Step { done, planned, accuracy: measure.map(|measure| measure.accuracy), is_best: better.is_some() });
        if failures >= PATIENCE {
            break;
        }
    }
    let targets = lottery.pieces.iter().flat_map(|(_, piece)| &piece.targets);
    let counted =
        || Grammar::learnt(targets.filter_map(|target| Some((target.class?, target.key?, target.end - target.start))));
    let grammar = plan.init.map_or_else(counted, |init| init.grammar.clone());
    (Flagship { network: best, grammar }.rounded(), schedule.epochs)
}

fn teach(shard: &mut Shard<'_>, lottery: &Lottery<'_>, strength: f64) {
    let mut seen = 0;
    while 3 * seen < 2 * WINDOW {
        let random = &mut shard.random;
        let example = distort::distorted(lottery.draw(random), strength, random);
        let features = Features::new(&example.passage);
        // Windows may hang over either end, so that the first and last frames come as often as the others.
        let (count, length) = (features.frames.len(), features.frames.len().min(WINDOW));
        let first = random.random_range(0..=count - length + WINDOW / 2).saturating_sub(WINDOW / 4).min(count - length);
        features.fill(first..first + length, shard.tape);
        distort::blur(&mut shard.tape.input, random);
        let scale = 1.0 / (SHARDS * WINDOW) as f32;
        shard.learn(|output| loss::differentiate(&example, &features.frames, first..first + length, output, scale));
        seen += length.max(16);
    }
}
