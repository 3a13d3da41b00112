//! The beat network's task: cross-entropy on windows of augmented pieces, validated by the F-measure.

mod example;
mod gig;
mod judge;
mod loss;
mod policy;

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::accompanist::Choices;
use super::augment::expression;
use super::f_measure::f_measure;
use super::flagship;
use super::run::{self, Report, Run, read_all};
use super::sampler::{Sampler, window_start};
use super::trainer::{self, Recipe, Shard, Task};
use crate::corpus::{BeatPiece, Corpus, ScorePiece, VALIDATION};
use crate::error::{Error, Result};
use crate::metre::features::{self, BeatGuess, DILATIONS, Dilation};
use crate::metre::frames;
use crate::metre::model::{BeatModel, BeatNetwork, PORTS};
use crate::metre::track::{self, Ensemble, Hints};
use crate::model::Validation;
use crate::neural::{Block, Network};
use example::{Example, FRAMES_A_BAR};

const SHARDS: usize = 12;
const WINDOW: usize = 320;
/// Validation takes no more than so many onsets of each score, and of each performance.
const VALIDATED_ONSETS: [usize; 2] = [800, 10_000];
/// And so many bars of each chart.
const VALIDATED_BARS: usize = 40;

fn recipe() -> Recipe {
    use Dilation::{Echo, Frames, Pulses};
    // A gated recurrence stands between each two of these runs of temporal convolutions.
    let runs: [&[Dilation]; 5] = [
        &[Frames(1), Frames(2)],
        &[Pulses(1), Frames(3), Echo(0), Frames(4), Pulses(2), Pulses(3)],
        &[Frames(1), Frames(6), Echo(1), Pulses(4), Frames(8), Pulses(6)],
        &[Pulses(8), Frames(16), Pulses(16), Frames(2), Pulses(1)],
        &[Frames(1)],
    ];
    let block = |span| DILATIONS.iter().position(|known| known == span).map(|span| Block::TemporalConvolution { span });
    let blocks = runs.map(|run| Vec::from_iter(run.iter().filter_map(block))).join(&Block::GatedRecurrence);
    Recipe {
        architecture: PORTS.architecture(64, &blocks),
        shards: SHARDS,
        window: WINDOW,
        epochs: 25.0,
        steps: [300, 40_000],
        rates: [0.004, 0.001],
        weight_decay: 0.3,
        validations: 5,
        patience: usize::MAX,
    }
}

/// How to train a beat model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BeatTraining {
    /// A model whose weights to start from.
    pub init: Option<BeatModel>,
    /// What every training has.
    pub run: Run,
}

/// The pieces of one corpus.
#[derive(Clone, Debug, Default)]
struct Dataset(Vec<Example>);

impl Dataset {
    fn frames(&self) -> usize {
        self.0.iter().map(|example| example.frames).sum()
    }

    /// Its share of the windows. A small corpus still counts.
    fn weight(&self) -> f64 {
        (self.frames() as f64).sqrt() * self.0.iter().map(Example::worth).sum::<f64>() / self.0.len() as f64
    }

    /// A long piece weighs more, but not in proportion, and so does one in threes, of which there are fewer.
    fn weighted(&self) -> impl Iterator<Item = (f64, &Example)> {
        let own = |it: &Example| (it.frames.max(WINDOW) as f64).powf(0.8) * if it.is_ternary() { 1.4 } else { 1.0 };
        let scale = self.weight() / self.0.iter().map(own).sum::<f64>();
        self.0.iter().map(move |piece| (scale * own(piece), piece))
    }
}

/// Also returns the source and the id of each piece.
fn datasets(corpus: &Corpus, report: Report<'_>) -> (Vec<Dataset>, Vec<[String; 2]>) {
    let read = |piece: &BeatPiece| {
        let (read, name) = (piece.read()?, [piece.corpus.clone(), piece.full_id()]);
        let example = Example::new(&read).map(|example| (name, example));
        Ok((read.warnings, example))
    };
    let read_chart = |piece: &ScorePiece| {
        let (read, name) = (piece.read()?, [piece.corpus.clone(), piece.full_id()]);
        let (warnings, chart) = (read.warnings.clone(), flagship::Example::new(name.clone(), read, true).progression);
        Ok((warnings, Example::of_chart(chart).map(|example| (name, example))))
    };
    let mut examples = read_all(corpus.beat_pieces(), read, report);
    examples.extend(read_all(corpus.score_pieces().to_vec(), read_chart, report));
    let (mut datasets, mut names) = (BTreeMap::<String, Dataset>::new(), Vec::new());
    for (name, example) in examples.into_iter().flatten() {
        datasets.entry(name[0].clone()).or_default().0.push(example);
        names.push(name);
    }
    (datasets.into_values().collect(), names)
}

impl BeatModel {
    /// Learns from the training split of `corpus`: from music with annotated beats, from scores' own bars, and from
    /// charts as the accompanist plays them.
    pub fn train(corpus: &Corpus, options: &BeatTraining) -> Result<Self> {
        Self::train_with_progress(corpus, options, &mut |_| {})
    }

    /// The same, telling `report` what happens.
    pub fn train_with_progress(corpus: &Corpus, options: &BeatTraining, report: Report<'_>) -> Result<Self> {
        let BeatTraining { init, run } = options;
        run.check()?;
        if corpus.beat_pieces().is_empty() {
            return Err(corpus.lacks("beats"));
        }
        let mut corpus = corpus.clone().only_beats_and_charts();
        run::report_held_out(corpus.hold_out_beats(run.seed), report);
        let (training, names) = datasets(&corpus.training(), report);
        if training.is_empty() {
            return Err(Error::malformed("no piece is left to learn from: each is held out, unreadable, or too short"));
        }
        let validation = datasets(&corpus.split(VALIDATION).unwrap_or_default(), report).0;
        let task = Tracking {
            sampler: Sampler::new(training.iter().flat_map(Dataset::weighted)),
            frames: training.iter().map(Dataset::frames).sum(),
            validation: played_openings(validation.clone()),
        };
        let trained = trainer::fit(&task, &recipe(), init.as_ref().map(Self::network), run, report)?;
        let examples = Vec::from_iter(validation.iter().flat_map(|dataset| &dataset.0));
        let judged = |network| BeatNetwork { judge: judge::fit(&examples, &network), network };
        Ok(Self::new(run.carded(trained.map(judged), names, init.as_ref().map(Self::card))))
    }
}

/// The openings of the pieces, with the scores among them played, the same every time. Some charts lose their
/// beat, and the right answer is then to find none.
fn played_openings(mut datasets: Vec<Dataset>) -> Vec<Dataset> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for Example { piece, is_played, chart, .. } in datasets.iter_mut().flat_map(|dataset| &mut dataset.0) {
        if let Some(chart) = chart {
            *piece = gig::played(chart, VALIDATED_BARS, &mut random).0;
            if random.random_bool(0.2) && !piece.notes.is_empty() {
                piece.notes.retain(|note| note.pitch().is_some());
                piece.notes.truncate(random.random_range(50..200));
                expression::scramble(piece, &mut random);
            }
            continue;
        }
        *piece = piece.excerpt(0..piece.notes.len().min(VALIDATED_ONSETS[usize::from(*is_played)]));
        if !*is_played {
            policy::play(piece, &mut random);
        }
    }
    datasets.iter_mut().for_each(|dataset| dataset.0.retain(|example| !example.piece.notes.is_empty()));
    datasets.retain(|dataset| !dataset.0.is_empty());
    datasets
}

#[derive(Debug)]
struct Tracking<'a> {
    sampler: Sampler<&'a Example>,
    frames: usize,
    validation: Vec<Dataset>,
}

impl Task for Tracking<'_> {
    fn frames(&self) -> f64 {
        self.frames as f64
    }

    fn learn_window(&self, shard: &mut Shard<'_>) -> usize {
        let random = &mut shard.random;
        let Example { piece, is_played, frames, chart, .. } = self.sampler.draw(random);
        // An excerpt is longer than its window, so that the window's ends are seldom taken for the piece's. Now and
        // then it is a short clip.
        let wanted = if random.random_bool(0.08) { random.random_range(12..100) } else { WINDOW + WINDOW / 4 };
        // The share of the frames to spare that come before the window, in halves.
        let ((piece, guess), halves) = if let Some(chart) = chart {
            let (piece, is_plain) = gig::played(chart, (wanted / FRAMES_A_BAR).clamp(4, 40), random);
            if piece.notes.is_empty() {
                return 0;
            }
            (policy::recorded(piece, is_plain, random), random.one_of(&[0, 0, 1, 2]))
        } else {
            let count = piece.notes.len();
            let length = (wanted * count / frames).clamp(1, count);
            let first = window_start([count, length, length], random);
            let halves = if first == 0 { 0 } else { 1 + usize::from(first + length == count) };
            (policy::augmented(piece.excerpt(first..first + length), *is_played, random), halves)
        };
        let frames = frames::cut(&piece.performance());
        let spare = frames.len().saturating_sub(WINDOW);
        let skipped = halves * spare / 2;
        let window = skipped..frames.len() - spare + skipped;
        features::fill(&frames, &BeatGuess::new(&frames, guess), window.clone(), shard.tape);
        policy::input_dropout(&mut shard.tape.input, random);
        let scale = 1.0 / (SHARDS * WINDOW) as f32;
        shard.learn(|output| loss::differentiate(&piece, &frames, window.clone(), output, scale));
        window.len()
    }

    /// The F-measures of beats and downbeats: means over each corpus's pieces, then weighted means over the corpora.
    fn validate(&self, network: &mut Network) -> (f64, Option<Validation>) {
        let of_piece = |Example { piece, .. }: &Example| {
            let frames = frames::cut(&piece.performance());
            let found = track::track(Ensemble::quick(network), &frames, &[], Hints::default()).beats;
            if piece.marks.is_empty() {
                return [f64::from(found.is_empty()); 2];
            }
            [false, true].map(|only_downbeats| {
                let marks = piece.marks.iter().filter(|mark| !only_downbeats || mark.is_downbeat());
                let found = found.iter().filter(|beat| !only_downbeats || beat.place == 0);
                f_measure(&Vec::from_iter(marks.map(|mark| mark.time)), &Vec::from_iter(found.map(|beat| beat.time)))
            })
        };
        let (mut sums, total) = ([0.0; 2], self.validation.iter().map(Dataset::weight).sum::<f64>());
        for dataset in &self.validation {
            let share = dataset.weight() / total / dataset.0.len() as f64;
            for measures in dataset.0.par_iter().map(of_piece).collect::<Vec<_>>() {
                sums = [0, 1].map(|kind| sums[kind] + share * measures[kind]);
            }
        }
        let pieces = self.validation.iter().map(|dataset| dataset.0.len()).sum();
        let figures = run::validation(pieces, [None, None, Some(sums[0]), Some(sums[1])]).filter(|_| pieces > 0);
        (figures.and_then(|figures| Some(figures.beats? + figures.downbeats?)).unwrap_or(0.0), figures)
    }
}
