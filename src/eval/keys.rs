//! Key evaluation, of a key finder, of another system's keys, or by cross-validation.

use rayon::prelude::*;

use super::fairness::INIT;
use super::key_report::KeyAgreement;
use super::outcome::{Outcome, problems};
use super::{Folds, KeyFigures, KeyReport, fairness};
use crate::chroma::ChromaOptions;
use crate::corpus::{Corpus, KeyLabels, KeySpan, MusicWithKeys, PieceWithKeys, Predictions};
use crate::error::Result;
use crate::key::{KeyFinder, KeyModel, KeyModelKind};
use crate::train::keys::{Example, KeyTraining};

/// What to score.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct KeyEvalOptions {
    /// Local keys, by time, and not each piece's own key.
    pub local: bool,
    /// Give the finder each piece's true mode, as in [`KeyFinder::with_mode`].
    pub given_mode: bool,
}

/// Scores `finder` on the pieces of `corpus` that have keys. Unless a list gives it, the key of a piece with local keys
/// is the longer of its first and its last.
pub fn keys(finder: &KeyFinder, corpus: &Corpus, options: &KeyEvalOptions) -> Result<KeyReport> {
    let mut report = scored(corpus, finder.chroma(), options, |_, read| answer(finder, read, options))?;
    for is_notes in [true, false] {
        let pieces = corpus.pieces_with_keys().into_iter().filter(|piece| piece.is_notes() == is_notes);
        let ids: Vec<String> = pieces.map(PieceWithKeys::full_id).collect();
        let card = (!ids.is_empty()).then(|| finder.learnt_from(is_notes)).flatten();
        report.warnings.extend(card.and_then(|card| fairness::warning_of_pieces(card, "the model", &ids, corpus)));
    }
    Ok(report)
}

/// Scores another system's keys in the same way.
pub fn predicted_keys(predictions: &Predictions, corpus: &Corpus, options: &KeyEvalOptions) -> Result<KeyReport> {
    scored(corpus, &ChromaOptions::default(), options, |piece, read| {
        predictions.keys_of(piece.id(), &read.music, options.local)
    })
}

/// Scores each fold with a model that has learnt from the others, under the other settings of `finder`.
pub fn cross_validate_keys(
    finder: &KeyFinder,
    corpus: &Corpus,
    folds: &Folds,
    training: &KeyTraining,
    options: &KeyEvalOptions,
) -> Result<KeyReport> {
    training.check()?;
    let training = &KeyTraining { run: training.run.for_a_fold(), ..training.clone() };
    let pieces =
        Some(corpus.pieces_with_keys()).filter(|pieces| !pieces.is_empty()).ok_or_else(|| corpus.lacks("keys"))?;
    let split = folds.split(pieces.iter().map(|piece| piece.id()))?;
    let reads: Vec<Result<MusicWithKeys>> = pieces.par_iter().map(|piece| piece.read(&training.chroma)).collect();
    let example = |(&piece, read): (&PieceWithKeys<'_>, &Result<MusicWithKeys>)| {
        Some(Example::new(piece, read.as_ref().ok()?, training).map(|example| (split.fold_of(piece.id()), example)))
    };
    let examples: Vec<_> = pieces.par_iter().zip(&reads).filter_map(example).collect();
    let examples = examples.into_iter().collect::<Result<Vec<_>>>()?;
    let trained = |fold: usize| {
        let others = examples.iter().filter(|(own, _)| *own != Some(fold)).map(|(_, example)| example);
        Ok(finder.clone().with_model(KeyModel::from_examples(others.collect(), &[], training, &mut |_| {})?))
    };
    let finders: Vec<_> = (0..split.numbers.len()).into_par_iter().map(trained).collect();
    let finders = finders.into_iter().collect::<Result<Vec<KeyFinder>>>()?;
    let judged = |finders: &(dyn Fn(usize) -> KeyFinder + Sync)| -> Vec<KeyOutcome<'_>> {
        let held_out = pieces.par_iter().zip(&reads).map(|(&piece, read)| {
            let score = |fold| outcome(piece, read, options, |read| answer(&finders(fold), read, options));
            split.held_out(piece.id(), score)
        });
        held_out.collect()
    };
    let mut report = report(judged(&|fold| finders[fold].clone()), corpus, options)?;
    if training.kind == KeyModelKind::Gaussian {
        let figures = judged(&|_| finder.naive()).into_iter().filter_map(|outcome| Some(outcome.agreement?.figures()));
        report.baseline = Some(figures.fold(KeyFigures::default(), KeyFigures::merged));
    }
    let ids = Vec::from_iter(pieces.iter().map(|piece| piece.full_id()));
    let unfair = training.init.as_ref().and_then(|init| fairness::warning_of_pieces(init.card(), INIT, &ids, corpus));
    report.warnings.extend(split.warning.into_iter().chain(unfair));
    Ok(report)
}

fn answer(finder: &KeyFinder, read: &MusicWithKeys, options: &KeyEvalOptions) -> Result<KeyLabels> {
    let keys = match read.labels.home.flatten().filter(|_| options.given_mode) {
        Some(home) => finder.clone().with_mode(home.mode()).find_in(&read.music),
        None => finder.find_in(&read.music),
    }?;
    let local =
        keys.regions().iter().map(|region| KeySpan { start: region.start(), end: region.end(), key: region.key() });
    Ok(KeyLabels { home: Some(keys.global()), local: local.collect(), ..KeyLabels::default() })
}

/// A piece without the labels that are scored has no agreement.
type KeyOutcome<'a> = Outcome<PieceWithKeys<'a>, Option<KeyAgreement>>;

fn outcome<'a>(
    piece: PieceWithKeys<'a>,
    read: &Result<MusicWithKeys>,
    options: &KeyEvalOptions,
    find: impl FnOnce(&MusicWithKeys) -> Result<KeyLabels>,
) -> KeyOutcome<'a> {
    let (labels, answer, warnings) = match read {
        Ok(read) => {
            let is_labelled = if options.local { !read.labels.local.is_empty() } else { read.labels.home.is_some() };
            (read.labels.clone(), is_labelled.then(|| find(read)).transpose(), read.warnings.clone())
        }
        Err(error) => (piece.labels_alone(), Err(error.clone()), Vec::new()),
    };
    let agreement = KeyAgreement::new(&labels, answer.as_ref().ok().and_then(Option::as_ref), options.local);
    let failure = answer.err().map(|error| error.in_file(piece.music()));
    Outcome { piece, fold: None, agreement, failure, warnings }
}

fn scored(
    corpus: &Corpus,
    chroma: &ChromaOptions,
    options: &KeyEvalOptions,
    find: impl Fn(PieceWithKeys<'_>, &MusicWithKeys) -> Result<KeyLabels> + Sync,
) -> Result<KeyReport> {
    let outcome = |piece| outcome(piece, &PieceWithKeys::read(piece, chroma), options, |read| find(piece, read));
    report(corpus.pieces_with_keys().into_par_iter().with_max_len(1).map(outcome).collect(), corpus, options)
}

fn report(outcomes: Vec<KeyOutcome<'_>>, corpus: &Corpus, options: &KeyEvalOptions) -> Result<KeyReport> {
    let (failures, warnings) = problems(&outcomes);
    let compared = Vec::from_iter(outcomes.into_iter().filter_map(|one| Some((one.piece, one.fold, one.agreement?))));
    if compared.is_empty() {
        let lacking = || corpus.lacks(if options.local { "local keys" } else { "keys" });
        return Err(failures.into_iter().next().unwrap_or_else(lacking));
    }
    let mut report = KeyReport { is_local: options.local, failures, warnings, ..KeyReport::default() };
    report.add_all(compared);
    Ok(report)
}
