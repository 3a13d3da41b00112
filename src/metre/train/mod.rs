//! Training a beat model: steps on excerpts in ever new guises, and checks on the validation pieces.

mod accompany;
mod distort;
mod example;
mod loss;
mod perform;

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::features::{self, Pulse};
use super::measure::f_measure;
use super::model::design;
use super::track::{Hints, Listener};
use super::{BeatModel, frames, track};
use crate::corpus::{BeatPiece, Corpus, VALIDATION};
use crate::error::{Error, Result};
use crate::model::{Progress, Provenance, Validation, check_epochs, read_all};
use crate::neural::{Descent, Network, Pace, Recipe, Schedule, Shard};
use example::Example;

/// A step has this many shards, each with a window of this many frames or with several short pieces.
const SHARDS: usize = 12;
const WINDOW: usize = 320;
const PACE: Pace = Pace { epochs: 25.0, steps: [300, 40_000], checks: 5 };
/// The rates for random weights and for trained ones.
const RATES: [f32; 2] = [0.004, 0.001];
const DECAY: f32 = 0.3;
/// The validation pieces are scored on no more than so many strokes of each.
const CHECKED_STROKES: [usize; 2] = [800, 10_000];

/// How to train a beat model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TrainOptions {
    /// How many times to go through the corpus, from 1 to 10,000.
    pub epochs: Option<u32>,
    /// What decides everything that is drawn by chance. The same seed gives the same model.
    pub seed: u64,
    /// A model whose weights to start from.
    pub init: Option<BeatModel>,
    /// For the model's card.
    pub provenance: Provenance,
}

/// The pieces of one corpus, each with its number of frames.
#[derive(Default)]
struct Source(Vec<(Example, usize)>);

impl Source {
    fn frames(&self) -> usize {
        self.0.iter().map(|(_, frames)| frames).sum()
    }

    /// Its share of the windows. A small corpus is still heard, and bars that are only inferred count for less.
    fn weight(&self) -> f64 {
        let worth = |(piece, _): &(Example, usize)| if piece.is_inferred { 0.5 } else { 1.0 };
        (self.frames() as f64).sqrt() * self.0.iter().map(worth).sum::<f64>() / self.0.len() as f64
    }
}

fn sources(corpus: &Corpus, ids: &mut Vec<[String; 2]>, report: &mut impl FnMut(Progress)) -> Vec<Source> {
    let read = |piece: &BeatPiece| {
        let read = piece.read()?;
        let example = Example::new(&read).map(|example| (frames::cut(&example.playing).len(), example));
        Ok((read.warnings, example))
    };
    let (pieces, mut sources) = (corpus.beat_pieces(), BTreeMap::<&str, Source>::new());
    for (piece, example) in read_all(&pieces, read, report) {
        let Some((frames, example)) = example else { continue };
        sources.entry(&piece.corpus).or_default().0.push((example, frames));
        ids.push([piece.corpus.clone(), piece.full_id()]);
    }
    sources.into_values().collect()
}

impl BeatModel {
    /// Learns from the training split of `corpus`: from music with annotated beats, and from scores' own bars.
    pub fn train(corpus: &Corpus, options: &TrainOptions) -> Result<Self> {
        Self::train_with_progress(corpus, options, |_| {})
    }

    /// The same, telling `report` what happens.
    pub fn train_with_progress(
        corpus: &Corpus,
        options: &TrainOptions,
        mut report: impl FnMut(Progress),
    ) -> Result<Self> {
        check_epochs(options.epochs)?;
        if corpus.beat_pieces().is_empty() {
            return Err(corpus.lacks("beats"));
        }
        let mut corpus = corpus.clone().only_beats();
        let held_out = corpus.hold_out_beats(options.seed);
        if !held_out.is_empty() {
            report(Progress::HeldOut(held_out));
        }
        let mut ids = Vec::new();
        let training = sources(&corpus.training(), &mut ids, &mut report);
        if training.is_empty() {
            return Err(Error::malformed("no piece is left to learn from: each is held out, unreadable, or too short"));
        }
        let validation = sources(&corpus.split(VALIDATION).unwrap_or_default(), &mut Vec::new(), &mut report);
        let steps_an_epoch = training.iter().map(Source::frames).sum::<usize>() as f64 / (SHARDS * WINDOW) as f64;
        let schedule = PACE.schedule(steps_an_epoch, options.epochs);
        let (network, validation) = descend(&training, &checked(validation), options, schedule, report);
        let card = options.provenance.card(schedule.epochs, options.seed, validation);
        Ok(Self::new(card.completed(ids, options.init.as_ref().map(Self::card)), network.rounded()))
    }
}

/// The weights that did best on the validation pieces or, without any, the last.
fn descend(
    training: &[Source],
    validation: &[Source],
    options: &TrainOptions,
    schedule: Schedule,
    mut report: impl FnMut(Progress),
) -> (Network, Option<Validation>) {
    let random = || Network::random(design(), &mut ChaCha8Rng::seed_from_u64(options.seed));
    let network = options.init.as_ref().map_or_else(random, |init| init.network().clone());
    let (mut best, mut best_sum) = ((network.clone(), None), f64::MIN);
    let rate = RATES[usize::from(options.init.is_some())];
    let recipe = Recipe { steps: schedule.steps, shards: SHARDS, rate, decay: DECAY, seed: options.seed };
    let (mut descent, lottery) = (Descent::new(network, recipe), lottery(training));
    for (done, is_check) in schedule.stages(options.init.is_some()) {
        if done > 0 {
            descent.step(|shard, _| teach(shard, &lottery));
        }
        let figures = is_check.then(|| measure(descent.mean(), validation)).flatten();
        let sum = figures.and_then(|figures| Some(figures.beats? + figures.downbeats?)).unwrap_or(0.0);
        let is_best = is_check && sum >= best_sum;
        if is_best {
            (best, best_sum) = ((descent.mean().clone(), figures), sum);
        }
        report(Progress::Step { done, planned: schedule.steps, validation: figures, is_best });
    }
    best
}

/// Each piece with the sum of the tickets up to its own. A long piece has more, but not in proportion, and so has
/// one in threes, of which there are fewer.
fn lottery(sources: &[Source]) -> Vec<(f64, &(Example, usize))> {
    let (mut pieces, mut sum) = (Vec::new(), 0.0);
    for source in sources {
        let tickets = |(piece, frames): &(Example, usize)| {
            ((*frames).max(WINDOW) as f64).powf(0.8) * if piece.is_ternary() { 1.4 } else { 1.0 }
        };
        let worth = source.weight() / source.0.iter().map(tickets).sum::<f64>();
        for piece in &source.0 {
            sum += worth * tickets(piece);
            pieces.push((sum, piece));
        }
    }
    pieces
}

fn teach(shard: &mut Shard<'_>, lottery: &[(f64, &(Example, usize))]) {
    let mut seen = 0;
    while 3 * seen < 2 * WINDOW {
        let random = &mut shard.random;
        let ticket = random.random::<f64>() * lottery[lottery.len() - 1].0;
        let (piece, frames) = lottery[lottery.partition_point(|&(sum, _)| sum < ticket)].1;
        // An excerpt is longer than its window, so that the window's ends are seldom taken for the piece's. Now and
        // then it is a short clip.
        let wanted = if random.random_bool(0.08) { random.random_range(12..100) } else { WINDOW + WINDOW / 4 };
        let count = piece.playing.strokes.len();
        let length = (wanted * count / frames).clamp(1, count);
        let first = random.random_range(0..=count - length + length / 2).saturating_sub(length / 4).min(count - length);
        let (example, pulse) = distort::distorted(piece.excerpt(first..first + length), random);
        let frames = frames::cut(&example.playing);
        let spare = frames.len().saturating_sub(WINDOW);
        let skipped = if first == 0 {
            0
        } else if first + length == count {
            spare
        } else {
            spare / 2
        };
        let window = skipped..frames.len() - spare + skipped;
        features::fill(&frames, &Pulse::new(&frames, pulse), window.clone(), shard.tape);
        distort::blur(&mut shard.tape.input, random);
        seen += window.len().max(16);
        shard.learn(|output| loss::differentiate(&example, &frames, window, output, 1.0 / (SHARDS * WINDOW) as f32));
    }
}

/// The openings of the pieces, with the scores among them played, the same every time.
fn checked(mut sources: Vec<Source>) -> Vec<Source> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for (piece, _) in sources.iter_mut().flat_map(|source| &mut source.0) {
        *piece = piece.excerpt(0..piece.playing.strokes.len().min(CHECKED_STROKES[usize::from(piece.is_played)]));
        if !piece.is_played {
            distort::play(piece, &mut random);
        }
    }
    sources
}

/// The F-measures of beats and downbeats, as means over each corpus's pieces, and then over the corpora by their weights.
fn measure(network: &Network, sources: &[Source]) -> Option<Validation> {
    let of_piece = |(piece, _): &(Example, usize)| {
        let found = track::track(Listener::quick(network), &frames::cut(&piece.playing), &[], Hints::default());
        [false, true].map(|only_downbeats| {
            let marks =
                piece.marks.iter().filter(|mark| !only_downbeats || mark.place.is_some_and(|place| place.place == 0));
            let found = found.iter().filter(|beat| !only_downbeats || beat.place == 0);
            f_measure(&Vec::from_iter(marks.map(|mark| mark.time)), &Vec::from_iter(found.map(|beat| beat.time)))
        })
    };
    let (mut sums, total) = ([0.0; 2], sources.iter().map(Source::weight).sum::<f64>());
    for source in sources {
        let share = source.weight() / total / source.0.len() as f64;
        for measures in source.0.par_iter().map(of_piece).collect::<Vec<_>>() {
            sums = [0, 1].map(|kind| sums[kind] + share * measures[kind]);
        }
    }
    let pieces = sources.iter().map(|source| source.0.len()).sum();
    (pieces > 0).then(|| Validation::of_beats(pieces, sums))
}
