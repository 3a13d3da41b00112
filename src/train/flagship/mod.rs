//! The flagship's task: multi-task cross-entropy on windows of augmented pieces, and the counts for its prior.

mod example;
mod lessons;
mod loss;
mod policy;
mod relabel;
mod validate;

pub(super) use example::Example;
pub(super) use lessons::played;

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::accompanist::Choices;
use super::augment::QUARTER;
use super::run::{Report, Run, Trained};
use super::sampler::{Sampler, window_start};
use super::trainer::{self, Recipe, Shard, Task};
use crate::error::Result;
use crate::harmony::features::{Dilation, Features};
use crate::harmony::flagship::{Flagship, PORTS};
use crate::harmony::frames;
use crate::harmony::heads::{Class, USED};
use crate::harmony::prior::{POWER, Prior, place};
use crate::model::Validation;
use crate::neural::{Block, Network};
use crate::theory::{Key, Quality};
use lessons::{Lesson, WINDOW};
use validate::ValidationSet;

const SHARDS: usize = 6;
/// By the last step, augmentation has grown rarer by this share.
const FADE: f64 = 0.6;
/// A corpus's share of the windows goes by its [variety](Example::variety) to this power, so a small one counts.
const MIX_POWER: f64 = 0.4;
/// One of charts gets this much of that, since its notes are our own.
const CHART_SHARE: f64 = 0.75;
/// So many pieces in a row may fail to give a lesson.
const MOST_FAILURES: usize = 20;
/// The prior takes every chord to have sounded for this share of its quality's time in every key.
const SMOOTHING: f64 = 0.002;

fn recipe() -> Recipe {
    let (circular, gated) = (Block::CircularConvolution { hidden: 48 }, Block::GatedRecurrence);
    let [frame, quarter, bar] = [Dilation::Frame, Dilation::Quarter, Dilation::Bar]
        .map(|span| Block::TemporalConvolution { span: span as usize });
    let blocks =
        [frame, circular, gated, circular, quarter, gated, circular, bar, circular, gated, circular, gated, circular];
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
    /// Each with its share of the windows, and the pieces that it is made from.
    lessons: Vec<(f64, Lesson, Sampler<&'a Example>)>,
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
    mut validation: Vec<Example>,
    init: Option<&Flagship>,
    run: &Run,
    report: Report<'_>,
) -> Result<Trained<Flagship>> {
    // Within a corpus, every frame is about as likely as any other.
    let (mut weighted, mut frames) = (Vec::new(), 0);
    for pieces in by_corpus(training) {
        let counts: Vec<usize> = pieces.par_iter().map(|example| frames::cut(&example.piece.passage()).len()).collect();
        let share = (pieces.iter().map(|piece| piece.variety()).sum::<usize>() as f64).powf(MIX_POWER);
        let share = share * if pieces[0].is_chart { CHART_SHARE } else { 1.0 };
        let total: usize = counts.iter().sum();
        weighted
            .extend(counts.into_iter().zip(pieces).map(|(count, it)| (share * count as f64 / total as f64, count, it)));
        frames += total;
    }
    let targets = weighted.iter().flat_map(|(.., example)| &example.piece.targets);
    let labels = targets.filter_map(|target| Some((target.class?, target.key?, (target.end - target.start) / QUARTER)));
    let prior = init.map_or_else(|| counted(labels), |init| init.prior.clone());
    let lesson = |(share, lesson): (f64, Lesson)| {
        let preferred = weighted.iter().map(|&(weight, frames, it)| (weight * lesson.preference(it, frames), it));
        let preferred = Vec::from_iter(preferred.filter(|&(weight, _)| weight > 0.0));
        (!preferred.is_empty()).then(|| (share, lesson, Sampler::new(preferred)))
    };
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for chart in validation.iter_mut().filter(|example| example.is_chart && !example.progression.chords.is_empty()) {
        chart.piece = lessons::played(&chart.progression, &mut random);
    }
    let lessons = lessons::SHARES.into_iter().filter_map(lesson).collect();
    let task = Harmony { lessons, frames, validation: ValidationSet(by_corpus(&validation)) };
    let trained = trainer::fit(&task, &recipe(), init.map(|init| &init.network), run, report)?;
    Ok(trained.map(|network| Flagship { network: network.with_first_outputs(USED), prior }))
}

impl Task for Harmony<'_> {
    fn frames(&self) -> f64 {
        self.frames as f64
    }

    fn learn_window(&self, shard: &mut Shard<'_>) -> usize {
        let strength = 1.0 - FADE * f64::from(shard.progress);
        let (_, lesson, pieces) = shard.random.by_weight(&Vec::from_iter(self.lessons.iter().map(|it| (it.0, it))));
        let (mut seen, mut failures) = (0, 0);
        // A window is filled with one kind of lesson, so that short pieces get their share of the loss.
        while 3 * seen < 2 * WINDOW && failures < MOST_FAILURES {
            let random = &mut shard.random;
            let Some(piece) = lesson.piece(pieces.draw(random), strength, random).filter(|it| !it.notes.is_empty())
            else {
                failures += 1;
                continue;
            };
            let features = Features::new(&piece.passage());
            let (count, length) = (features.frames.len(), features.frames.len().min(WINDOW));
            let first = window_start([count, length, WINDOW], random);
            features.fill(first..first + length, shard.tape);
            policy::input_dropout(&mut shard.tape.input, lesson.dropout(), random);
            let scale = 1.0 / (SHARDS * WINDOW) as f32;
            shard.learn(|output| loss::differentiate(&piece, &features.frames, first..first + length, output, scale));
            seen += length.max(4);
        }
        seen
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
