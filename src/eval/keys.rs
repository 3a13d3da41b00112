//! Scoring a key finder's global keys.

use std::path::Path;

use rayon::prelude::*;

use super::Tally;
use crate::corpus::{Corpus, Predictions};
use crate::error::{Error, Result, Warning};
use crate::key::KeyFinder;
use crate::score::Score;
use crate::theory::Key;

/// How a key finder did on a corpus.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct KeyReport {
    /// All the pieces.
    pub tally: Tally,
    /// The mean [`weighted_score`].
    pub weighted_score: f64,
    /// Each piece, in the corpus's order.
    pub pieces: Vec<KeyVerdict>,
    /// Why pieces got no key. They count as wrong.
    pub failures: Vec<Error>,
    /// What was repaired or lost in reading the pieces.
    pub warnings: Vec<Warning>,
}

/// A key finder's answer for one piece.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct KeyVerdict {
    /// The piece's id in its corpus.
    pub id: String,
    /// The corpus's key.
    pub reference: Key,
    /// The key found, if the piece could be read.
    pub found: Option<Key>,
    /// Its [`weighted_score`].
    pub score: f64,
}

/// 1 for the same key, 0.5 for the key a fifth above, 0.3 for the relative, 0.2 for the parallel, and else 0.
pub fn weighted_score(reference: Key, found: Key) -> f64 {
    let credits =
        [(reference, 1.0), (reference.dominant(), 0.5), (reference.relative(), 0.3), (reference.parallel(), 0.2)];
    credits.into_iter().find(|&(key, _)| key == found).map_or(0.0, |(_, credit)| credit)
}

/// Scores `finder` on the pieces of `corpus` that have a key. That of a piece with local keys is the longer of its
/// first and its last.
pub fn keys(finder: &KeyFinder, corpus: &Corpus) -> Result<KeyReport> {
    report(corpus, |_, score| Ok(finder.find(score)?.global()))
}

/// Scores another system's keys in the same way.
pub fn predicted_keys(predictions: &Predictions, corpus: &Corpus) -> Result<KeyReport> {
    report(corpus, |id, score| predictions.key_of(id, score))
}

fn report(corpus: &Corpus, find: impl Fn(&str, &Score) -> Result<Key> + Sync) -> Result<KeyReport> {
    let answer = |id: &String, music: &Path, listed: Option<Key>, read: Result<crate::corpus::Labelled>| {
        let reference = listed.or_else(|| read.as_ref().ok()?.labels.home);
        let warnings = read.iter().flat_map(|read| read.all_warnings()).collect::<Vec<_>>();
        let is_unlabelled = reference.is_none() && read.is_ok();
        let found = read.and_then(|read| find(id, &read.score)).map_err(|error| error.in_file(music));
        (!is_unlabelled).then(|| (id.clone(), reference, found, warnings))
    };
    let listed: Vec<_> = corpus.key_pieces().collect();
    let listed = listed.par_iter().filter_map(|piece| answer(&piece.id, &piece.music, Some(piece.key), piece.read()));
    let timed =
        corpus.score_pieces().par_iter().filter_map(|piece| answer(&piece.id, piece.music(), None, piece.read()));

    let mut report = KeyReport::default();
    for (id, reference, found, warnings) in listed.chain(timed).collect::<Vec<_>>() {
        report.warnings.extend(warnings);
        let found = found.map_err(|failure| report.failures.push(failure)).ok();
        let Some(reference) = reference else { continue };
        report.tally.correct += usize::from(found == Some(reference));
        let score = found.map_or(0.0, |found| weighted_score(reference, found));
        report.pieces.push(KeyVerdict { id, reference, found, score });
    }
    if report.pieces.is_empty() {
        return Err(report.failures.into_iter().next().unwrap_or_else(|| corpus.lacks("keys")));
    }
    report.tally.total = report.pieces.len();
    report.weighted_score = report.pieces.iter().map(|piece| piece.score).sum::<f64>() / report.pieces.len() as f64;
    Ok(report)
}
