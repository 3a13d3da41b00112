//! The flagship's decoded chords and keys, as a draft of the analysis.

use super::draft::{Draft, Sevenths};
use super::{RunnerUp, Stretch};
use crate::harmony::{BestPath, Estimate};
use crate::key::{KeyRegion, Keys};
use crate::score::Score;
use crate::theory::Key;

pub(super) fn draft(score: &Score, decoded: BestPath, given: Option<Key>) -> Draft {
    let ((global, confidence), BestPath { estimates, path_score, .. }) = (decoded.global(), decoded);
    let region = |run: &[Estimate]| {
        let (start, end) = (run[0].start, run[run.len() - 1].end);
        let probability = |each: &Estimate| f64::from(each.keys[each.key.index()].min(1.0));
        let sum: f64 = run.iter().map(|each| probability(each) * (each.end - each.start) as f64).sum();
        let confidence = Some(sum / (end - start) as f64);
        KeyRegion { confidence, ..KeyRegion::new(score.moment(start), score.moment(end), run[0].key) }
    };
    let regions = estimates.chunk_by(|a, b| a.key == b.key).map(region).collect();
    let keys = Keys { confidence: Some(confidence), ..Keys::new(Some(global), regions) }.spelt_for(score);
    let stretch = |estimate: &Estimate| {
        let start = score.moment(estimate.start);
        let runners_up = estimate.runners_up.iter().map(|&(chord, probability)| RunnerUp { chord, probability });
        let draft = Stretch::draft(start, given.or(keys.at(start)).unwrap_or(estimate.key), estimate.chord);
        Stretch {
            pedal: estimate.pedal,
            confidence: Some(estimate.probability),
            runners_up: runners_up.collect(),
            ..draft
        }
    };
    let (key, stretches) = (given.or(keys.global()).unwrap_or(global), estimates.iter().map(stretch).collect());
    Draft { key, keys, stretches, path_score, sevenths: Sevenths::AsFound }
}
