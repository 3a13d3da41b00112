//! Warning of data leakage: a score on pieces that a model has learnt from.

use std::collections::HashSet;

use crate::analysis::chord_model::ChordModel;
use crate::corpus::Corpus;
use crate::error::Warning;
use crate::model::Card;
use crate::train::chords::TrainOptions;

/// Two sources that have many of Bach's chorales in common, under other ids.
const OVERLAPPING: [&str; 2] = ["jsbach_chorals_harmony.data", "when-in-rome"];

/// What a warning calls the model of `--init`.
pub(super) const INIT: &str = "the model that training starts from";

pub(super) fn warning_of_pieces(card: &Card, which: &str, ids: &[String], corpus: &Corpus) -> Option<Warning> {
    let known: HashSet<&String> = card.pieces.iter().collect();
    let seen = ids.iter().filter(|id| known.contains(id)).count();
    let advice = if corpus.has_splits() { "use --split test" } else { "cross-validate from untrained weights" };
    let cause = format!("{which} learnt from {seen} of these {} pieces, so this is no fair score; {advice}", ids.len());
    (seen > 0).then(|| Warning::new(cause))
}

pub(super) fn warning(model: &ChordModel, which: &str, corpus: &Corpus) -> Option<Warning> {
    let events = corpus.chord_pieces().iter().map(|piece| piece.id.clone());
    let ids: Vec<String> = events.chain(corpus.score_pieces().iter().map(|piece| piece.full_id())).collect();
    if let Some(warning) = warning_of_pieces(model.card(), which, &ids, corpus) {
        return Some(warning);
    }
    let has = |name: &str| {
        corpus.chord_pieces().iter().any(|piece| piece.table.ends_with(name))
            || corpus.score_pieces().iter().any(|piece| piece.corpus == name && piece.id.contains("Chorales"))
    };
    let [first, second] = OVERLAPPING;
    let (learnt, _) = [(first, second), (second, first)]
        .into_iter()
        .find(|&(learnt, scored)| model.card().sources.iter().any(|source| source == learnt) && has(scored))?;
    let cause =
        format!("{which} learnt from {learnt}, which has many of these chorales, so this is no fair score on them");
    Some(Warning::new(cause))
}

pub(super) fn warning_of_start(training: &TrainOptions, corpus: &Corpus) -> Option<Warning> {
    warning(training.init.as_ref()?, INIT, corpus)
}
