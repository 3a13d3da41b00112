//! Scoring a key finder's global keys.

use rayon::prelude::*;

use super::Tally;
use crate::corpus::{Corpus, KeyPiece};
use crate::error::{Error, Result, Warning};
use crate::key::KeyFinder;
use crate::read;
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

/// Scores `finder` on the pieces of `corpus` that have a key.
pub fn keys(finder: &KeyFinder, corpus: &Corpus) -> Result<KeyReport> {
    let pieces = corpus.key_pieces()?;
    let find = |piece: &KeyPiece| -> Result<(Key, Vec<Warning>)> {
        let score = read::from_path(&piece.music)?;
        Ok((finder.find(&score)?.global(), score.warnings().to_vec()))
    };
    let answers: Vec<_> = pieces.par_iter().map(find).collect();

    let mut report = KeyReport::default();
    for (piece, answer) in pieces.iter().zip(answers) {
        let answer = answer.map_err(|failure| report.failures.push(failure.in_file(&piece.music))).ok();
        let (found, warnings) = answer.unzip();
        report.warnings.extend(warnings.into_iter().flatten().map(|warning| warning.in_file(&piece.music)));
        let score = found.map_or(0.0, |found| weighted_score(piece.key, found));
        report.tally.correct += usize::from(found == Some(piece.key));
        report.pieces.push(KeyVerdict { id: piece.id.clone(), reference: piece.key, found, score });
    }
    report.tally.total = pieces.len();
    report.weighted_score = report.pieces.iter().map(|piece| piece.score).sum::<f64>() / pieces.len() as f64;
    Ok(report)
}
