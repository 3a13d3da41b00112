//! Training a model of any kind on a corpus of any layout.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::breve::Breve;
use super::label::Label;
use super::plus::BrevePlus;
use super::{ChordModel, Limits, ModelKind, Weights};
use crate::corpus::{ChordPiece, Corpus, Labelled, ScorePiece, VALIDATION};
use crate::error::{Error, Result, Warning};
use crate::harmony::{self, Example, Plan, Source, Step};
use crate::metre::MetreFinder;
use crate::model::{Card, Progress, Provenance, Validation, check_epochs, read_all};
use crate::score::Cut;

/// How to train a model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TrainOptions {
    /// What to train. By default it is the kind of `init`, or else the most accurate for the corpus: the flagship, or
    /// `breve-plus` for a table of events.
    pub kind: Option<ModelKind>,
    /// How many times to go through the corpus, from 1 to 10,000. Each kind has its own default.
    pub epochs: Option<u32>,
    /// What decides everything that is drawn by chance. The same seed gives the same model.
    pub seed: u64,
    /// A model whose weights to start from.
    pub init: Option<ChordModel>,
    /// For the model's card.
    pub provenance: Provenance,
}

impl TrainOptions {
    fn card(&self, pieces: Vec<[String; 2]>, epochs: u32, validation: Option<Validation>) -> Card {
        self.provenance.card(epochs, self.seed, validation).completed(pieces, self.init.as_ref().map(ChordModel::card))
    }
}

impl ChordModel {
    /// Learns from the training split of `corpus`.
    pub fn train(corpus: &Corpus, options: &TrainOptions) -> Result<Self> {
        Self::train_with_progress(corpus, options, |_| {})
    }

    /// The same, telling `report` what happens.
    pub fn train_with_progress(
        corpus: &Corpus,
        options: &TrainOptions,
        mut report: impl FnMut(Progress),
    ) -> Result<Self> {
        check_epochs(options.epochs)?;
        let is_table = !corpus.is_timed() && !corpus.chord_pieces().is_empty();
        let usual = if is_table { ModelKind::BrevePlus } else { ModelKind::Flagship };
        let init = options.init.as_ref().map(Self::kind);
        let kind = options.kind.or(init).unwrap_or(usual);
        if let Some(init) = init.filter(|&init| init != kind) {
            return Err(Error::invalid_option(format!("a model of kind {kind} cannot start from one of kind {init}")));
        }
        if corpus.ids_with_chords().next().is_none() && (kind != ModelKind::Flagship || init.is_none()) {
            return Err(corpus.lacks("chords"));
        }

        let mut corpus = corpus.clone();
        let held_out = corpus.hold_out(options.seed, kind == ModelKind::Flagship);
        if !held_out.is_empty() {
            report(Progress::HeldOut(held_out));
        }
        let parts = [corpus.training(), corpus.split(VALIDATION).unwrap_or_default()];
        let trained = match kind {
            ModelKind::Flagship => flagship(&parts, options, &mut report),
            _ => perceptron(kind, &parts, options, &mut report)?,
        };
        trained.ok_or_else(|| {
            Error::malformed("no piece is left to learn from: each is held out, unreadable, or without chords")
        })
    }
}

fn file_name(path: &std::path::Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Every piece as an example, with the name of its source and its id.
fn examples(corpus: &Corpus, report: &mut impl FnMut(Progress)) -> Vec<([String; 2], Example)> {
    let example = |read: Labelled| (read.all_warnings().collect(), Example::new(read));
    let scores = read_all(corpus.score_pieces(), |piece| piece.read().map(example), report);
    let events = read_all(corpus.chord_pieces(), |piece| piece.realised().map(example), report);
    let keys = read_all(corpus.listed_notes(), |piece| piece.labelled().map(example), report);
    let scores = scores.into_iter().map(|(piece, example)| ([piece.corpus.clone(), piece.full_id()], example));
    let events = events.into_iter().map(|(piece, example)| ([file_name(&piece.table), piece.id.clone()], example));
    let keys = keys.into_iter().map(|(piece, example)| ([file_name(&piece.table), piece.id.clone()], example));
    scores.chain(events).chain(keys).filter(|(_, example)| example.teaches()).collect()
}

fn flagship(
    [training, validation]: &[Corpus; 2],
    options: &TrainOptions,
    report: &mut impl FnMut(Progress),
) -> Option<ChordModel> {
    let (mut sources, mut pieces, mut held_out) = (BTreeMap::<String, Source>::new(), Vec::new(), 0);
    for (names, example) in examples(training, report) {
        sources.entry(names[0].clone()).or_default().training.push(example);
        pieces.push(names);
    }
    for ([source, _], example) in examples(validation, report) {
        sources.entry(source).or_default().validation.push(example);
        held_out += 1;
    }
    pieces.first()?;
    let plan =
        Plan { epochs: options.epochs, seed: options.seed, init: options.init.as_ref().and_then(ChordModel::flagship) };
    let mut best = None;
    let (flagship, epochs) =
        harmony::train(&Vec::from_iter(sources.into_values()), &plan, |Step { done, planned, accuracy, is_best }| {
            let validation = accuracy.and_then(|shares| Validation::new(held_out, shares));
            best = if is_best { validation } else { best };
            report(Progress::Step { done, planned, validation, is_best });
        });
    Some(ChordModel::new(options.card(pieces, epochs, best), Weights::Flagship(flagship)))
}

/// The events that have a chord, each with the label that is nearest to it.
fn as_events(piece: &ScorePiece) -> Result<(Vec<Warning>, ChordPiece)> {
    let read = piece.read()?;
    let (warnings, score, labels) =
        (read.all_warnings().collect(), MetreFinder::auto().unless_judged(&read.score), &read.labels);
    let labelled = score.events(Cut::Tidy).into_iter().filter_map(|event| {
        let label = labels.at(event.start().tick().midpoint(event.end().tick()))?;
        Some((event.sonority(), Label::nearest(label.answer.named()?.chord).chord()))
    });
    let (events, chords) = labelled.unzip();
    Ok((warnings, ChordPiece { id: piece.full_id(), split: None, events, chords, table: piece.corpus.clone().into() }))
}

fn perceptron(
    kind: ModelKind,
    parts: &[Corpus; 2],
    options: &TrainOptions,
    report: &mut impl FnMut(Progress),
) -> Result<Option<ChordModel>> {
    let [training, validation] = parts.each_ref().map(|corpus| {
        let scores = read_all(corpus.score_pieces(), as_events, report);
        let all = corpus.chord_pieces().iter().cloned().chain(scores.into_iter().map(|(_, piece)| piece));
        all.filter(|piece| !piece.events.is_empty()).collect::<Vec<_>>()
    });
    if training.is_empty() {
        return Ok(None);
    }
    let epochs = options.epochs.unwrap_or(if kind == ModelKind::Breve { Breve::EPOCHS } else { BrevePlus::EPOCHS });
    let weights = match (options.init.as_ref().map(|init| &init.0.weights), kind) {
        (Some(Weights::Breve(init)), _) => Weights::Breve(init.trained(&training, epochs, options.seed)?.into()),
        (Some(Weights::BrevePlus(init)), _) => Weights::BrevePlus(init.trained(&training, epochs, options.seed)?),
        (_, ModelKind::Breve) => Weights::Breve(Breve::UNTRAINED.trained(&training, epochs, options.seed)?.into()),
        _ => Weights::BrevePlus(BrevePlus::untrained().trained(&training, epochs, options.seed)?),
    };
    let right = |piece: &ChordPiece| {
        let found = weights.label(&piece.events, Limits::default()).into_iter().flat_map(|labelling| labelling.chords);
        found.zip(&piece.chords).filter(|(found, truth)| found == *truth).count()
    };
    let total: usize = validation.iter().map(|piece| piece.events.len()).sum();
    let share = (total > 0).then(|| validation.par_iter().map(right).sum::<usize>() as f64 / total as f64);
    let pieces = training.into_iter().map(|piece| [file_name(&piece.table), piece.id]).collect();
    let card = options.card(pieces, epochs, Validation::new(validation.len(), [share, None]));
    Ok(Some(ChordModel::new(card, weights)))
}
