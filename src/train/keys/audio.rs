//! The audio network's task: cross-entropy on local and global keys, in windows of augmented recordings.

use rand::RngExt;
use rayon::prelude::*;

use super::{Example, augment};
use crate::error::Result;
use crate::key::audio::features::{self, FRAME, HALF, Half, OUTPUTS};
use crate::key::audio::{HEADS, PORTS, posterior, posteriors};
use crate::model::Validation;
use crate::neural::{Block, Network, argmax};
use crate::theory::{Interval, Key};
use crate::train::run::{self, Report, Run, Trained};
use crate::train::sampler::{Sampler, window_start};
use crate::train::trainer::{self, Recipe, Shard, Task};

const SHARDS: usize = 8;
const WINDOW: usize = 160;
/// How much each head's loss counts.
const WEIGHTS: [f32; 2] = [1.0, 0.4];

fn recipe() -> Recipe {
    let (circular, gated) = (Block::CircularConvolution { hidden: 48 }, Block::GatedRecurrence);
    let [near, middle, far] = [0, 1, 2].map(|span| Block::TemporalConvolution { span });
    let blocks = [circular, near, circular, gated, middle, circular, gated, far, circular, gated, circular];
    Recipe {
        architecture: PORTS.architecture(64, &blocks),
        shards: SHARDS,
        window: WINDOW,
        epochs: 15.0,
        steps: [300, 40_000],
        rates: [0.004, 0.001],
        weight_decay: 0.15,
        validations: 5,
        patience: usize::MAX,
    }
}

#[derive(Debug)]
struct Recordings<'a> {
    sampler: Sampler<&'a Example>,
    steps: usize,
    validation: &'a [Example],
}

/// There must be some recordings for training.
pub(super) fn train(
    training: &[&Example],
    validation: &[Example],
    init: Option<&Network>,
    run: &Run,
    report: Report<'_>,
) -> Result<Trained<Network>> {
    // A long piece weighs more, but not in proportion.
    let sampler = Sampler::new(training.iter().map(|&piece| ((piece.steps.len() as f64).powf(0.7), piece)));
    let task = Recordings { sampler, steps: training.iter().map(|piece| piece.steps.len()).sum(), validation };
    trainer::fit(&task, &recipe(), init, run, report)
}

impl Task for Recordings<'_> {
    fn frames(&self) -> f64 {
        self.steps as f64 / FRAME as f64
    }

    fn learn_window(&self, shard: &mut Shard<'_>) -> usize {
        let random = &mut shard.random;
        let piece = self.sampler.draw(random);
        // The steps in half a frame, at a tempo drawn at random.
        let pace = HALF as f64 * 2_f64.powf(random.random_range(-0.6..0.6));
        let count = ((piece.steps.len() as f64 / pace / 2.0) as usize).max(1);
        let length = count.min(if random.random_bool(0.2) { random.random_range(6..WINDOW / 2) } else { WINDOW });
        let first = window_start([count, length, length], random);
        let edge = |half: usize| ((2 * first + half) as f64 * pace) as usize;
        let half = |half: usize| Half::new(&piece.steps, &piece.spectra, edge(half)..edge(half + 1));
        let mut halves: Vec<Half> = (0..2 * length).map(half).collect();
        let rise = Interval::new(augment::augment(&mut halves, random));
        features::fill(&halves, shard.tape);
        shard.learn(|output| {
            for (frame, outputs) in output.chunks_exact_mut(12 * OUTPUTS).enumerate() {
                let local = piece.local.get(edge(2 * frame + 1)).copied().flatten();
                let home = if local == Some(None) { local } else { piece.home.map(Some) };
                differentiate(outputs, [local, home].map(|label| label.map(|key| key.map(|key| key.transposed(rise)))));
            }
        });
        length
    }

    /// The share of the labelled time in which the likeliest local key is right.
    fn validate(&self, network: &mut Network) -> (f64, Option<Validation>) {
        let tally = |piece: &Example| {
            let found = posteriors(network, &piece.steps, &piece.spectra).into_iter();
            let pairs = piece.local.iter().zip(found.flat_map(|[local, _]| [argmax(&local); FRAME]));
            let hits = pairs.filter_map(|(label, found)| Some((*label)??.index() == found));
            hits.fold([0, 0], |[right, all], is_right| [right + usize::from(is_right), all + 1])
        };
        let [right, all] = self.validation.par_iter().map(tally).reduce(|| [0, 0], |a, b| [a[0] + b[0], a[1] + b[1]]);
        let share = (all > 0).then(|| right as f64 / all as f64);
        let figures = run::validation(self.validation.len(), [None, share, None, None]);
        (figures.and_then(|figures| figures.key).unwrap_or(0.0), figures)
    }
}

/// Replaces a frame's outputs by the gradient of their cross-entropy. Where there is no key, all are to be as likely.
fn differentiate(outputs: &mut [f32], labels: [Option<Option<Key>>; 2]) {
    let probabilities = posterior(outputs);
    outputs.fill(0.0);
    for (head, label) in labels.into_iter().enumerate().filter_map(|(head, label)| Some((head, label?))) {
        for (key, probability) in probabilities[head].into_iter().enumerate() {
            let wanted = label.map_or(1.0 / Key::COUNT as f32, |label| f32::from(label.index() == key));
            outputs[features::place(key, HEADS[head])] =
                WEIGHTS[head] * (probability - wanted) / (SHARDS * WINDOW) as f32;
        }
    }
}
