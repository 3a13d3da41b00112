//! The learner of `breve-plus`: the averaged perceptron, with loss-augmented decoding (a Hamming margin) and with
//! updates that like chords share.
//!
//! The margin is chosen by cross-validation among the training pieces, so no held-out piece has a say in it.

use std::ops::Range;
use std::sync::LazyLock;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::perceptron::{self, best_states};
use crate::breve::label::LabelQuality;
pub(super) use crate::breve::plus::features::COUNT;
use crate::breve::plus::features::{BLOCK, Context, FIRST_CHANGE, FIRST_FIT, FIRST_SUCCESSION};
use crate::breve::plus::lattice::PlusLattice;
use crate::theory::Interval;

pub(super) const EPOCHS: u32 = 5;
/// The margins that are tried. Where the pieces cannot tell them apart, the first is taken.
const MARGINS: [f64; 4] = [300.0, 100.0, 1000.0, 30.0];
const INNER_FOLDS: usize = 3;
/// The margin is chosen on no more passages than this.
const MOST_FOR_CHOOSING: usize = 240;
/// The weights are updated after this many events, or fewer.
const PASSAGE: usize = 32;
/// The result is the mean of this many runs, each in its own order.
const RUNS: u64 = 8;

/// For each place in a cue's block, the kin that share its updates: the same interval over the same triad, and the
/// same member of any chord or the same interval outside any.
static CUE_KIN: LazyLock<Vec<[usize; 2]>> = LazyLock::new(|| {
    let kin = |(semitones, quality): (usize, LabelQuality)| {
        let members =
            [Some(Interval::UNISON), Some(quality.triad().third()), Some(quality.triad().fifth()), quality.added()];
        let member = members.iter().position(|&member| member == Some(Interval::new(semitones as i32)));
        [12 * quality.triad() as usize + semitones, member.map_or(semitones, |member| 12 + member)]
    };
    (0..12).flat_map(|value| LabelQuality::all().map(move |quality| (value, quality))).map(kin).collect()
});

/// A piece, and the true state of each of its events.
type Example<'a> = (Context<'a>, &'a [usize]);
type Excerpt<'a> = (&'a Example<'a>, Range<usize>);

pub(super) fn train(examples: &[perceptron::Example<'_>], start: &[f64], epochs: u32, seed: u64) -> Vec<f64> {
    let examples = Vec::from_iter(examples.iter().map(|(events, reference)| (Context::new(events), &reference[..])));
    let mut shuffled: Vec<&Example<'_>> = examples.iter().collect();
    shuffled.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    let cut = |(index, example): (usize, &&'_ Example<'_>)| {
        let length = example.1.len();
        let size = length.div_ceil(length.div_ceil(PASSAGE).max(1)).max(1);
        (0..length).step_by(size).map(move |first| (index, first..length.min(first + size)))
    };
    let numbered: Vec<(usize, Range<usize>)> = shuffled.iter().enumerate().flat_map(cut).collect();
    let passage = |(index, events): &(usize, Range<usize>)| (shuffled[*index], events.clone());

    let right = |margin: f64, fold: usize| {
        let some = numbered.iter().step_by(numbered.len().div_ceil(MOST_FOR_CHOOSING).max(1));
        let (held_out, rest): (Vec<_>, Vec<_>) = some.partition(|(index, _)| index % INNER_FOLDS == fold);
        let weights = averaged(rest.into_iter().map(passage).collect(), start, margin, epochs, seed);
        let right = |((piece, reference), events): Excerpt<'_>| {
            let found = best_states(&PlusLattice::new(*piece, events.clone(), &weights));
            found.iter().zip(&reference[events]).filter(|(found, reference)| found == reference).count()
        };
        held_out.into_iter().map(passage).map(right).sum::<usize>()
    };
    let rights: Vec<usize> =
        MARGINS.par_iter().map(|&margin| (0..INNER_FOLDS).map(|fold| right(margin, fold)).sum()).collect();
    let margin =
        MARGINS[(0..MARGINS.len()).fold(0, |best, tried| if rights[tried] > rights[best] { tried } else { best })];

    let run =
        |run: u64| averaged(numbered.iter().map(passage).collect(), start, margin, epochs, seed.wrapping_add(run));
    let runs: Vec<Vec<f64>> = (0..RUNS).into_par_iter().map(run).collect();
    // Whole numbers keep the file readable. Adding zero turns -0 into 0.
    (0..COUNT).map(|feature| (runs.iter().map(|run| run[feature]).sum::<f64>() / RUNS as f64).round() + 0.0).collect()
}

/// The mean of the weights at the start and after each step.
fn averaged(passages: Vec<Excerpt<'_>>, start: &[f64], margin: f64, epochs: u32, seed: u64) -> Vec<f64> {
    let (steps, mut counts) = (1.0 + f64::from(epochs) * passages.len() as f64, vec![0.0; COUNT]);
    let sums = perceptron::summed(passages, start, epochs, seed, |weights, ((piece, reference), events)| {
        let found = best_states(&PlusLattice::new(*piece, events.clone(), weights).with_margin(reference, margin));
        counts.fill(0.0);
        for (states, sign) in [(&reference[events.clone()], 1.0), (&found, -1.0)] {
            for (layer, t) in events.clone().enumerate() {
                piece.count(t, states[..layer].last().copied(), states[layer], sign, &mut counts);
            }
        }
        update(weights, &counts);
    });
    sums.iter().zip(start).map(|(sum, start)| (sum + start) / steps).collect()
}

/// Each feature gains its own count and those of its kin. That is the same as having further features for the kin
/// as a whole, from which rare chords learn what common ones show.
fn update(weights: &mut [f64], counts: &[f64]) {
    let triads = LabelQuality::all().map(|quality| quality.triad() as usize).collect::<Vec<_>>();
    let mut share = |features: Range<usize>, kin: &dyn Fn(usize) -> [usize; 2]| {
        let mut sums = [[0.0; BLOCK]; 2];
        for (place, &count) in counts[features.clone()].iter().enumerate().filter(|&(_, &count)| count != 0.0) {
            sums.iter_mut().zip(kin(place)).for_each(|(sums, kin)| sums[kin] += count);
        }
        for (place, feature) in features.enumerate() {
            let [near, far] = kin(place);
            weights[feature] += counts[feature] + sums[0][near] + sums[1][far];
        }
    };
    let (value, triad) =
        (|place: usize| place / LabelQuality::COUNT % 12, |place: usize| triads[place % LabelQuality::COUNT]);
    for first in (0..FIRST_FIT).step_by(BLOCK) {
        share(first..first + BLOCK, &|place| CUE_KIN[place]);
    }
    share(FIRST_FIT..FIRST_SUCCESSION, &|place| [place / LabelQuality::COUNT, value(place)]);
    share(FIRST_SUCCESSION..FIRST_CHANGE, &|place| {
        [12 * (3 * triad(place / BLOCK) + triad(place)) + value(place), value(place)]
    });
    share(FIRST_CHANGE..COUNT, &|place| [place; 2]);
}
