//! Chord and key evaluation against labels over time.

use rayon::prelude::*;

use super::agreement::{Agreement, TimedEstimate, spans_of_analysis, spans_of_labels};
use super::outcome::Outcome;
use super::timed_report::{TimedOutcome, TimedReport};
use super::{Folds, fairness};
use crate::analysis::Analyzer;
use crate::corpus::{AnnotatedScore, Corpus, Predictions, ScorePiece};
use crate::error::{Error, Result, Warning};
use crate::train::chords::TrainOptions;

/// Scores the analyses of the pieces that have labels over time. The report warns if the model learnt from any.
pub fn analyses(analyzer: &Analyzer, corpus: &Corpus) -> Result<TimedReport> {
    let pieces = pieces(corpus)?;
    let mut report = TimedReport::new(pieces.par_iter().map(|piece| analysed(analyzer, piece)).collect());
    report.warnings.extend(fairness::warning(analyzer.model(), "the model", corpus));
    if let Some(chart) = pieces.iter().find(|piece| piece.is_chart()) {
        let cause = "a chart has no notes, so its own chords are analysed as blocks, which is far easier than music";
        report.warnings.push(Warning::new(cause).in_file(chart.music()));
    }
    Ok(report)
}

/// Scores another system's answers in the same way.
pub fn predictions(predictions: &Predictions, corpus: &Corpus) -> Result<TimedReport> {
    let outcomes = pieces(corpus)?.par_iter().map(|piece| {
        outcome(piece, |read, warnings| {
            let answer = predictions.of(piece)?.read(&read.score)?;
            warnings.extend(answer.warnings());
            Ok(spans_of_labels(&answer))
        })
    });
    Ok(TimedReport::new(outcomes.collect()))
}

/// Scores each fold with a model that is trained on all the others, and put in the place of `analyzer`'s.
pub fn cross_validate_analyses(
    analyzer: &Analyzer,
    corpus: &Corpus,
    folds: &Folds,
    training: &TrainOptions,
) -> Result<TimedReport> {
    let pieces = pieces(corpus)?;
    let split = folds.split(pieces.iter().map(|piece| piece.id.as_str()))?;
    let mut analyzers = vec![analyzer.clone(); split.numbers.len()];
    analyzers.iter_mut().zip(split.models(corpus, training)?).for_each(|(own, model)| own.models.chords = model);
    let outcomes = pieces.par_iter().map(|piece| split.held_out(&piece.id, |fold| analysed(&analyzers[fold], piece)));
    let mut report = TimedReport::new(outcomes.collect());
    report.warnings.extend(split.warning.into_iter().chain(fairness::warning_of_start(training, corpus)));
    Ok(report)
}

fn pieces(corpus: &Corpus) -> Result<&[ScorePiece]> {
    if let Some(piece) = corpus.chord_pieces().first().filter(|_| corpus.is_timed()) {
        let cause = "a table of events is scored by event, so score it apart from labels over time";
        return Err(Error::invalid_option(cause).in_file(&piece.table));
    }
    if corpus.is_timed() { Ok(corpus.score_pieces()) } else { Err(corpus.lacks("chords over time")) }
}

fn analysed<'a>(analyzer: &Analyzer, piece: &'a ScorePiece) -> TimedOutcome<'a> {
    outcome(piece, |read, _| {
        Ok(spans_of_analysis(&analyzer.analyze(&read.score).map_err(|error| error.in_file(piece.music()))?))
    })
}

/// A piece that gets no answer counts as wrong. One whose labels cannot be read has no time to count.
fn outcome(
    piece: &ScorePiece,
    answer: impl Fn(&AnnotatedScore, &mut Vec<Warning>) -> Result<Vec<TimedEstimate>>,
) -> TimedOutcome<'_> {
    let mut outcome = Outcome { piece, fold: None, agreement: Agreement::default(), failure: None, warnings: vec![] };
    match piece.read() {
        Ok(read) => {
            outcome.warnings.extend(read.all_warnings());
            let estimates = answer(&read, &mut outcome.warnings).map_err(|failure| outcome.failure = Some(failure));
            outcome.agreement = Agreement::new(&read.score, &read.labels, &estimates.unwrap_or_default());
        }
        Err(failure) => outcome.failure = Some(failure),
    }
    outcome
}
