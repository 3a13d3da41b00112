//! Training the audio network: steps on windows of distorted recordings, and checks on the validation pieces.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::features::{self, FRAME, HALF, Half};
use super::{AudioNetwork, HEADS, OUTPUTS, belief, beliefs, design, distort};
use crate::chroma::{Chroma, Spectrum};
use crate::model::{Progress, Validation};
use crate::neural::{Descent, Network, Pace, Recipe, Shard, best};
use crate::theory::{Interval, Key};

/// A step has this many shards, each with a window of this many frames or with several short clips.
const SHARDS: usize = 8;
const WINDOW: usize = 160;
const PACE: Pace = Pace { epochs: 15.0, steps: [300, 40_000], checks: 5 };
/// The rates for random weights and for trained ones.
const RATES: [f32; 2] = [0.004, 0.001];
const DECAY: f32 = 0.15;
/// How much each head's loss counts.
const WEIGHTS: [f32; 2] = [1.0, 0.4];

/// A recording, or a table of chroma, with its labels.
pub(in crate::key) struct Recording<'a> {
    pub(in crate::key) steps: &'a [Chroma],
    pub(in crate::key) spectra: &'a [Spectrum],
    /// For each step that has a label, its key or its lack of one.
    pub(in crate::key) local: &'a [Option<Option<Key>>],
    pub(in crate::key) home: Option<Key>,
}

/// There must be some recordings for training. Returns the network, its epochs, and its figures on `validation`.
pub(in crate::key) fn train(
    [training, validation]: [&[Recording<'_>]; 2],
    init: Option<&AudioNetwork>,
    (epochs, seed): (Option<u32>, u64),
    mut report: impl FnMut(Progress),
) -> (AudioNetwork, u32, Option<Validation>) {
    let steps_an_epoch =
        training.iter().map(|piece| piece.steps.len()).sum::<usize>() as f64 / (FRAME * SHARDS * WINDOW) as f64;
    let schedule = PACE.schedule(steps_an_epoch, epochs);
    // A long piece has more tickets, but not in proportion.
    let tickets = training.iter().scan(0.0, |sum, piece| {
        *sum += (piece.steps.len() as f64).powf(0.7);
        Some(*sum)
    });
    let tickets = Vec::from_iter(tickets);
    let network =
        init.map_or_else(|| Network::random(design(), &mut ChaCha8Rng::seed_from_u64(seed)), |init| init.0.clone());
    let mut kept = (network.clone(), None::<Validation>);
    let recipe =
        Recipe { steps: schedule.steps, shards: SHARDS, rate: RATES[usize::from(init.is_some())], decay: DECAY, seed };
    let mut descent = Descent::new(network, recipe);
    for (done, is_check) in schedule.stages(init.is_some()) {
        if done > 0 {
            descent.step(|shard, _| teach(shard, training, &tickets));
        }
        let figures = is_check.then(|| measure(descent.mean(), validation)).flatten();
        let is_best = is_check && figures.and_then(|new| new.key) >= kept.1.and_then(|old| old.key);
        if is_best {
            kept = (descent.mean().clone(), figures);
        }
        report(Progress::Step { done, planned: schedule.steps, validation: figures, is_best });
    }
    (AudioNetwork(kept.0.rounded()), schedule.epochs, kept.1)
}

/// `tickets` has, for each piece, the sum of the tickets up to its own.
fn teach(shard: &mut Shard<'_>, pieces: &[Recording<'_>], tickets: &[f64]) {
    let mut seen = 0;
    while 3 * seen < 2 * WINDOW {
        let random = &mut shard.random;
        let ticket = random.random::<f64>() * tickets[tickets.len() - 1];
        let piece = &pieces[tickets.partition_point(|&sum| sum < ticket)];
        // The steps in half a frame, at a tempo drawn by chance.
        let pace = HALF as f64 * 2_f64.powf(random.random_range(-0.6..0.6));
        let count = ((piece.steps.len() as f64 / pace / 2.0) as usize).max(1);
        let length = count.min(if random.random_bool(0.2) { random.random_range(6..WINDOW / 2) } else { WINDOW });
        // Windows may hang over either end, so that the first and last frames come as often as the others.
        let first = random.random_range(0..=count - length + length / 2).saturating_sub(length / 4).min(count - length);
        let edge = |half: usize| ((2 * first + half) as f64 * pace) as usize;
        let half = |half: usize| Half::new(piece.steps, piece.spectra, edge(half)..edge(half + 1));
        let mut halves: Vec<Half> = (0..2 * length).map(half).collect();
        let rise = Interval::new(distort::distort(&mut halves, random));
        features::fill(&halves, shard.tape);
        shard.learn(|output| {
            for (frame, outputs) in output.chunks_exact_mut(12 * OUTPUTS).enumerate() {
                let local = piece.local.get(edge(2 * frame + 1)).copied().flatten();
                let home = if local == Some(None) { local } else { piece.home.map(Some) };
                differentiate(outputs, [local, home].map(|label| label.map(|key| key.map(|key| key.transposed(rise)))));
            }
        });
        seen += length.max(16);
    }
}

/// Replaces a frame's outputs by the gradient of their cross-entropy. Where there is no key, all are to be as likely.
fn differentiate(outputs: &mut [f32], labels: [Option<Option<Key>>; 2]) {
    let chances = belief(outputs);
    outputs.fill(0.0);
    for (head, label) in labels.into_iter().enumerate().filter_map(|(head, label)| Some((head, label?))) {
        for (key, chance) in chances[head].into_iter().enumerate() {
            let wanted = label.map_or(1.0 / Key::COUNT as f32, |label| f32::from(label.index() == key));
            outputs[features::place(key, HEADS[head])] = WEIGHTS[head] * (chance - wanted) / (SHARDS * WINDOW) as f32;
        }
    }
}

/// The share of the labelled time in which the likeliest local key is right.
fn measure(network: &Network, pieces: &[Recording<'_>]) -> Option<Validation> {
    let tally = |piece: &Recording<'_>| {
        let found =
            beliefs(network, piece.steps, piece.spectra).into_iter().flat_map(|[local, _]| [best(&local); FRAME]);
        let verdicts = piece.local.iter().zip(found).filter_map(|(label, found)| Some((*label)??.index() == found));
        verdicts.fold([0, 0], |[right, all], is_right| [right + usize::from(is_right), all + 1])
    };
    let [right, all] = pieces.par_iter().map(tally).reduce(|| [0, 0], |a, b| [a[0] + b[0], a[1] + b[1]]);
    Validation::new(pieces.len(), [None, (all > 0).then(|| right as f64 / all as f64)])
}
