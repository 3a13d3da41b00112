//! The flagship's task: multi-task cross-entropy on windows of augmented pieces, and the counts for its prior.

mod example;
mod loss;
mod policy;
mod validate;

pub(super) use example::Example;

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::augment::QUARTER;
use super::run::{Report, Run, Trained};
use super::sampler::{Sampler, window_start};
use super::trainer::{self, Recipe, Shard, Task};
use crate::error::Result;
use crate::harmony::features::{Dilation, Features};
use crate::harmony::flagship::{Flagship, PORTS};
use crate::harmony::frames;
use crate::harmony::heads::Class;
use crate::harmony::prior::{POWER, Prior, place};
use crate::model::Validation;
use crate::neural::{Block, Network};
use crate::theory::{Key, Quality};
use validate::ValidationSet;

const SHARDS: usize = 6;
const WINDOW: usize = 256;
/// By the last step, augmentation has grown rarer by this share.
const FADE: f64 = 0.4;
/// A corpus's share of the windows goes by its [variety](Example::variety) to this power, so a small one counts.
const MIX_POWER: f64 = 0.85;
/// The prior takes every chord to have sounded for this share of its quality's time in every key.
const SMOOTHING: f64 = 0.002;

fn recipe() -> Recipe {
    let (circular, gated) = (Block::CircularConvolution { hidden: 48 }, Block::GatedRecurrence);
    let [frame, quarter, bar] = [Dilation::Frame, Dilation::Quarter, Dilation::Bar]
        .map(|span| Block::TemporalConvolution { span: span as usize });
    let blocks = [frame, circular, gated, circular, quarter, gated, circular, bar, circular, gated, circular];
    Recipe {
        architecture: PORTS.architecture(64, &blocks),
        shards: SHARDS,
        window: WINDOW,
        epochs: 15.0,
        steps: [600, 40_000],
        rates: [0.004, 0.001],
        weight_decay: 0.15,
        validations: 20,
        patience: 8,
    }
}

#[derive(Debug)]
struct Harmony<'a> {
    sampler: Sampler<&'a Example>,
    frames: usize,
    validation: ValidationSet<'a>,
}

fn by_corpus(examples: &[Example]) -> Vec<Vec<&Example>> {
    let mut corpora = BTreeMap::<&str, Vec<_>>::new();
    examples.iter().for_each(|example| corpora.entry(&example.name[0]).or_default().push(example));
    corpora.into_values().collect()
}

/// There must be some pieces for training.
pub(super) fn train(
    training: &[Example],
    validation: &[Example],
    init: Option<&Flagship>,
    run: &Run,
    report: Report<'_>,
) -> Result<Trained<Flagship>> {
    // Within a corpus, every frame is about as likely as any other.
    let (mut weighted, mut frames) = (Vec::new(), 0);
    for pieces in by_corpus(training) {
        let counts: Vec<usize> = pieces.par_iter().map(|example| frames::cut(&example.piece.passage()).len()).collect();
        let share = (pieces.iter().map(|piece| piece.variety()).sum::<usize>() as f64).powf(MIX_POWER);
        let total: usize = counts.iter().map(|&count| count.max(WINDOW)).sum();
        weighted.extend(counts.iter().map(|&count| share * count.max(WINDOW) as f64 / total as f64).zip(pieces));
        frames += counts.iter().sum::<usize>();
    }
    let targets = weighted.iter().flat_map(|(_, example)| &example.piece.targets);
    let labels = targets.filter_map(|target| Some((target.class?, target.key?, (target.end - target.start) / QUARTER)));
    let prior = init.map_or_else(|| counted(labels), |init| init.prior.clone());
    let task = Harmony { sampler: Sampler::new(weighted), frames, validation: ValidationSet(by_corpus(validation)) };
    let trained = trainer::fit(&task, &recipe(), init.map(|init| &init.network), run, report)?;
    Ok(trained.map(|network| Flagship { network, prior }))
}

impl Task for Harmony<'_> {
    fn frames(&self) -> f64 {
        self.frames as f64
    }

    fn learn_window(&self, shard: &mut Shard<'_>) -> usize {
        let (strength, random) = (1.0 - FADE * f64::from(shard.progress), &mut shard.random);
        let piece = policy::augmented(&self.sampler.draw(random).piece, strength, random);
        let features = Features::new(&piece.passage());
        let (count, length) = (features.frames.len(), features.frames.len().min(WINDOW));
        let first = window_start([count, length, WINDOW], random);
        features.fill(first..first + length, shard.tape);
        policy::input_dropout(&mut shard.tape.input, random);
        let scale = 1.0 / (SHARDS * WINDOW) as f32;
        shard.learn(|output| loss::differentiate(&piece, &features.frames, first..first + length, output, scale));
        length
    }

    fn validate(&self, network: &mut Network) -> (f64, Option<Validation>) {
        self.validation.score_and_calibrate(network)
    }
}

/// The prior, from how long each chord sounds in each key.
fn counted(labels: impl Iterator<Item = (Class, Key, f64)>) -> Prior {
    let mut times = [0.0; 24 * Quality::COUNT];
    let placed = labels.filter_map(|(class, key, time)| Some((place(class, key)?, time)));
    placed.for_each(|(place, time)| times[place] += time);
    let mut prior = Prior::uniform();
    for (place, odds) in prior.0.iter_mut().enumerate() {
        let quality = place / 12 % Quality::COUNT;
        let in_all_keys: f64 =
            [quality, quality + Quality::COUNT].iter().flat_map(|row| &times[12 * row..][..12]).sum();
        let mode = place / 12 / Quality::COUNT;
        let in_mode: f64 = times[12 * Quality::COUNT * mode..][..12 * Quality::COUNT].iter().sum();
        let mode_share = (in_mode + 1.0) / (times.iter().sum::<f64>() + 2.0);
        let share = (times[place] + 1.0) / (in_all_keys + 24.0) + SMOOTHING;
        *odds = (12.0 * share / mode_share).powf(POWER) as f32;
    }
    prior.0.round();
    prior
}
