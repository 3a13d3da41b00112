//! The cadence network's task: cross-entropy on windows of pieces, under a chord model's chords or the analyst's.

mod example;
mod loss;
mod validate;

use std::collections::BTreeMap;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::accompanist::Choices;
use super::misfits;
use super::run::{self, Report, Run, read_all};
use super::sampler::{Sampler, window_start};
use super::trainer::{self, Recipe, Shard, Task};
use crate::analysis::Analyzer;
use crate::analysis::chord_model::ChordModel;
use crate::corpus::{AnnotatedScore, Corpus, ScorePiece, VALIDATION};
use crate::error::Result;
use crate::model::Validation;
use crate::neural::{Block, Network};
use crate::phrasing::features::{DILATIONS, Dilation, FERMATAS, IN_KEY, INPUTS};
use crate::phrasing::model::{CadenceModel, CadenceNetwork, PORTS};
use example::{Example, View};

const SHARDS: usize = 12;
const WINDOW: usize = 256;
/// A corpus's share of the windows goes by its steps to this power, so a small one counts.
const MIX_POWER: f64 = 0.55;
/// The share of the windows for each [view](Example::views).
const VIEWS: [f64; 5] = [0.36, 0.18, 0.18, 0.16, 0.12];
/// So many draws are short excerpts, which makes about a tenth of the steps.
const EXCERPTS: f64 = 0.45;
/// The shares of the inputs that are hidden throughout a window and at single steps, and of the windows that keep their
/// fermatas and that lose their keys.
const DROPOUT: [f64; 2] = [0.2, 0.15];
const WITH_FERMATAS: f64 = 0.3;
const WITHOUT_KEYS: f64 = 0.2;

fn recipe() -> Recipe {
    use Dilation::{Bars, Echo, Root, Steps};
    // A gated recurrence stands between each two of these runs of temporal convolutions.
    let runs: [&[Dilation]; 3] = [&[Steps(1), Root], &[Bars(1), Steps(2), Echo], &[Bars(4), Steps(1)]];
    let block = |span| DILATIONS.iter().position(|known| known == span).map(|span| Block::TemporalConvolution { span });
    let runs = runs.map(|run| Vec::from_iter(run.iter().filter_map(block)));
    Recipe {
        architecture: PORTS.architecture(48, &runs.join(&Block::GatedRecurrence)),
        shards: SHARDS,
        window: WINDOW,
        epochs: 20.0,
        steps: [300, 40_000],
        rates: [0.004, 0.001],
        weight_decay: 1.0,
        validations: 5,
        patience: usize::MAX,
    }
}

/// How to train a cadence model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CadenceTraining {
    /// The chord model whose analyses it learns to read. By default it is `auto`.
    pub chords: Option<ChordModel>,
    /// A model whose weights to start from.
    pub init: Option<CadenceModel>,
    /// What every training has.
    pub run: Run,
}

/// With the source and the id of each piece that it is made of.
type Named = (Vec<[String; 2]>, Example);

fn examples(corpus: &Corpus, analyzer: &Analyzer, report: Report<'_>) -> Vec<Named> {
    let read = |piece: &&ScorePiece| {
        let read = piece.read()?;
        let misfit = misfits::warning(piece, &read);
        Ok((read.all_warnings().collect(), (([piece.corpus.clone(), piece.full_id()], read), misfit)))
    };
    let pieces = read_all(corpus.score_pieces().iter().filter(|piece| !piece.is_chart()), read, report);
    let pieces = misfits::without(pieces, report);
    let example = |run: &&[([String; 2], AnnotatedScore)]| {
        let example = match run {
            [(_, whole)] => Example::new(whole, analyzer)?,
            phrases => {
                Example::new(&AnnotatedScore::joined(&Vec::from_iter(phrases.iter().map(|it| &it.1)))?, analyzer)?
            }
        };
        Ok((Vec::new(), example.map(|example| (run.iter().map(|(name, _)| name.clone()).collect(), example))))
    };
    read_all(pieces.chunk_by(|a, b| a.1.goes_on_in(&b.1)), example, report).into_iter().flatten().collect()
}

impl CadenceModel {
    /// Learns from the training split of `corpus`: from labels of cadences and phrases, from chorales' fermatas, and
    /// from files that each hold one phrase.
    pub fn train(corpus: &Corpus, options: &CadenceTraining) -> Result<Self> {
        Self::train_with_progress(corpus, options, &mut |_| {})
    }

    /// The same, telling `report` what happens.
    pub fn train_with_progress(corpus: &Corpus, options: &CadenceTraining, report: Report<'_>) -> Result<Self> {
        let CadenceTraining { chords, init, run } = options;
        run.check()?;
        let (mut corpus, analyzer) = (corpus.clone(), Analyzer::new(chords.clone().unwrap_or_else(ChordModel::auto)));
        run::report_held_out(corpus.hold_out(run.seed, false), report);
        let training = examples(&corpus.training(), &analyzer, report);
        if training.is_empty() {
            return Err(corpus.lacks("cadences or phrases to learn from"));
        }
        let validation = examples(&corpus.split(VALIDATION).unwrap_or_default(), &analyzer, report);
        let mut steps = BTreeMap::<&str, usize>::new();
        training.iter().for_each(|(names, example)| *steps.entry(&names[0][0]).or_default() += example.steps());
        let validation = Vec::from_iter(validation.into_iter().map(|(_, example)| example));
        let weighted = training.iter().map(|(names, example)| {
            (example.steps() as f64 / (steps[&*names[0][0]] as f64).powf(1.0 - MIX_POWER), example)
        });
        let task = Phrasing { sampler: Sampler::new(weighted), steps: steps.values().sum(), validation: &validation };
        let trained = trainer::fit(&task, &recipe(), init.as_ref().map(Self::network), run, report)?;
        let names = training.iter().flat_map(|(names, _)| names.clone()).collect();
        Ok(Self::new(run.carded(trained.map(CadenceNetwork), names, init.as_ref().map(Self::card))))
    }
}

#[derive(Debug)]
struct Phrasing<'a> {
    sampler: Sampler<&'a Example>,
    steps: usize,
    validation: &'a [Example],
}

impl Task for Phrasing<'_> {
    fn frames(&self) -> f64 {
        self.steps as f64
    }

    fn learn_window(&self, shard: &mut Shard<'_>) -> usize {
        let random = &mut shard.random;
        let example = *self.sampler.draw(random);
        let view = random.by_weight(&Vec::from_iter(VIEWS.into_iter().zip(&example.views)));
        let excerpt = random.random_bool(EXCERPTS).then(|| example.excerpt(view, random)).flatten();
        let view @ View { outline, .. } = excerpt.as_ref().unwrap_or(view);
        let (count, length) = (outline.steps.len(), outline.steps.len().min(WINDOW));
        let first = window_start([count, length, WINDOW], random);
        outline.fill(first..first + length, shard.tape);
        input_dropout(&mut shard.tape.input, random);
        let scale = 10.0 / (SHARDS * WINDOW) as f32;
        shard.learn(|output| loss::differentiate(example, view, first..first + length, output, scale));
        length
    }

    fn validate(&self, network: &mut Network) -> (f64, Option<Validation>) {
        validate::score(network, self.validation)
    }
}

/// Hides some inputs throughout a window, and others at single steps. Most windows lose their fermatas, which MIDI
/// lacks, and some their keys, so that a cadence is heard even where the key is wrong.
fn input_dropout(input: &mut [f32], random: &mut ChaCha8Rng) {
    let [drop, each] = DROPOUT;
    let mut factors =
        [(); INPUTS].map(|()| if random.random_bool(drop) { 0.0 } else { (1.0 / (1.0 - drop) / (1.0 - each)) as f32 });
    factors[FERMATAS].fill(random.random_bool(WITH_FERMATAS).into());
    if random.random_bool(WITHOUT_KEYS) {
        factors[IN_KEY].fill(0.0);
    }
    input.iter_mut().zip(factors.iter().cycle()).for_each(|(input, factor)| *input *= factor);
    for _ in 0..(each * input.len() as f64) as usize {
        let place = random.random_range(0..input.len());
        input[place] *= f32::from(FERMATAS.contains(&(place % INPUTS)));
    }
}
