//! Scoring cadences, the ends of phrases, suspensions and pivot chords, each against the pieces whose labels have any.

use rayon::prelude::*;

use super::detections::{Detection, Detections, Found, Reference};
use super::fairness;
use crate::analysis::Analyzer;
use crate::corpus::{AnnotatedScore, Corpus, Predictions, ScorePiece};
use crate::error::{Error, Result, Warning};

/// How cadences and their like were found in the pieces of some corpora.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CadenceReport {
    /// Pooled over all the pieces: `cadence`, each kind, `phrase end`, `fermata`, `suspension`, `change`, `pivot` and `near pivot`.
    pub figures: Vec<Detection>,
    /// Each piece's id, and the same figures, in the corpus's order.
    pub pieces: Vec<(String, Vec<Detection>)>,
    /// The expected calibration error of the confidences, in ten bins, if the answers have any.
    pub calibration_error: Option<f64>,
    /// Why pieces got no answer. Their labels count as missed.
    pub failures: Vec<Error>,
    /// What the reader of the report should know.
    pub warnings: Vec<Warning>,
}

/// Scores the analyses of the pieces that have such labels. A chorale, whose fermatas are its labels, is analysed as
/// plain MIDI without them.
pub fn cadences(analyzer: &Analyzer, corpus: &Corpus) -> Result<CadenceReport> {
    let mut report = report(corpus, |_, read, reference| {
        let score = if read.is_chorale() { read.score.clone().into_plain() } else { read.score.clone() };
        Ok(Found::in_analysis(&analyzer.analyze(&score)?, reference))
    })?;
    let ids = Vec::from_iter(corpus.score_pieces().iter().map(ScorePiece::full_id));
    report.warnings.extend(fairness::warning_of_pieces(analyzer.cadence_model().card(), "the model", &ids, corpus));
    Ok(report)
}

/// Scores another system's cadences, phrases and pivot chords in the same way.
pub fn predicted_cadences(predictions: &Predictions, corpus: &Corpus) -> Result<CadenceReport> {
    report(corpus, |piece, read, _| Ok(Found::in_labels(&predictions.of(piece)?.read(&read.score)?)))
}

fn report(
    corpus: &Corpus,
    find: impl Fn(&ScorePiece, &AnnotatedScore, &Reference) -> Result<Found> + Sync,
) -> Result<CadenceReport> {
    let score = |piece: &ScorePiece| {
        let read = piece.read()?;
        let Some(reference) = Reference::new(&read) else { return Ok(None) };
        let found = find(piece, &read, &reference).map_err(|error| error.in_file(piece.music()));
        let detections = Detections::new(&read, &reference, found.as_ref().unwrap_or(&Found::default()));
        Ok(Some((piece.id.clone(), detections, found.err(), Vec::from_iter(read.all_warnings()))))
    };
    let (mut report, mut all) = (CadenceReport::default(), Detections::default());
    for result in corpus.score_pieces().par_iter().map(score).collect::<Vec<Result<_>>>() {
        match result {
            Ok(Some((id, detections, failure, warnings))) => {
                all.add(&detections);
                report.pieces.push((id, detections.figures()));
                report.failures.extend(failure);
                report.warnings.extend(warnings);
            }
            Ok(None) => {}
            Err(failure) => report.failures.push(failure),
        }
    }
    if report.pieces.is_empty() {
        let lacking = || corpus.lacks("cadences, phrases, suspensions or pivot chords");
        return Err(report.failures.into_iter().next().unwrap_or_else(lacking));
    }
    Ok(CadenceReport { figures: all.figures(), calibration_error: all.calibration_error(), ..report })
}
