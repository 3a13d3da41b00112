//! Scoring the cadence network on the validation pieces, by its peaks alone and before any numeral is asked.

use rayon::prelude::*;

use super::example::Example;
use super::loss::{Target, target};
use crate::model::Validation;
use crate::neural::{Network, sigmoid, softmax};
use crate::phrasing::arrivals::{self, TOLERANCE};
use crate::phrasing::model::{self, END, KINDS, PhrasePosterior};
use crate::train::f_measure::matches_within;

/// A peak counts from this probability.
const LIKELY: f32 = 0.35;

/// The merit is minus the cross-entropy.
pub(super) fn score(network: &Network, examples: &[Example]) -> (f64, Option<Validation>) {
    let all: Vec<_> = examples.par_iter().map(|example| of_piece(network, example)).collect();
    let measure = |task: usize| {
        let [right, both] = [0, 1].map(|sum| all.iter().map(|(_, counts)| counts[task][sum]).sum::<usize>() as f64);
        (both > 0.0).then(|| (2e4 * right / both).round() / 1e4)
    };
    let figures =
        Validation { pieces: all.len(), cadences: measure(0), phrase_ends: measure(1), ..Validation::default() };
    (-all.iter().map(|(loss, _)| loss).sum::<f64>(), (!all.is_empty()).then_some(figures))
}

/// Its loss and, for cadences and for ends, how many are found and how many are either labelled or answered.
fn of_piece(network: &Network, example: &Example) -> (f64, [[usize; 2]; 2]) {
    let outline = &example.views[0].outline;
    let (logits, mut loss) = (model::logits(network, outline), 0.0);
    for (index, mut logits) in logits.iter().copied().enumerate() {
        let Target { kind, is_end } = target(example, &example.views[0], index);
        softmax(&mut logits[..=KINDS]);
        let end = is_end.map(|is_end| sigmoid(if is_end { logits[END] } else { -logits[END] }));
        loss -= kind.map(|kind| logits[kind]).into_iter().chain(end).map(|it| f64::from(it + 1e-9).ln()).sum::<f64>();
    }
    let peaks = arrivals::peaks(&outline.steps, &Vec::from_iter(logits.into_iter().map(PhrasePosterior::new)));
    let count = |reference: &[f64], probability: fn(&PhrasePosterior) -> f32| {
        let found = Vec::from_iter(peaks.iter().filter(|peak| probability(&peak.1) >= LIKELY).map(|peak| peak.0));
        let both = if reference.is_empty() { 0 } else { reference.len() + found.len() };
        [matches_within(reference, &found, TOLERANCE), both]
    };
    let cadences = Vec::from_iter(example.cadences.iter().map(|cadence| cadence.0));
    (loss, [count(&cadences, PhrasePosterior::cadence), count(&example.ends, |posterior| posterior.end)])
}
