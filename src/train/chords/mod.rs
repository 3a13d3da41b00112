//! Training a chord model of any kind, on a corpus of any layout.

mod perceptron;
mod plus;

use std::path::Path;

use rayon::prelude::*;

use super::flagship::{self, Example};
use super::misfits;
use super::run::{self, Report, Run, Trained, read_all};
use crate::analysis::chord_model::{ChordModel, ChordParameters, ModelKind};
use crate::breve::label::Label;
use crate::breve::{Limits, Perceptron};
use crate::corpus::{AnnotatedScore, ChordPiece, Corpus, ScorePiece, VALIDATION};
use crate::error::{Error, Result, Warning, quoted};
use crate::metre::MetreFinder;
use crate::score::Cut;

/// How to train a chord model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TrainOptions {
    /// What to train. By default it is the kind of `init`, or else the most accurate for the corpus: the flagship, or
    /// `breve-plus` for a table of events.
    pub kind: Option<ModelKind>,
    /// A model whose weights to start from.
    pub init: Option<ChordModel>,
    /// What every training has.
    pub run: Run,
}

/// A model's parameters, and the source and id of each piece that it learnt from.
type Outcome = Result<(Trained<ChordParameters>, Vec<[String; 2]>)>;

impl ChordModel {
    /// Learns from the training split of `corpus`.
    pub fn train(corpus: &Corpus, options: &TrainOptions) -> Result<Self> {
        Self::train_with_progress(corpus, options, &mut |_| {})
    }

    /// The same, telling `report` what happens.
    pub fn train_with_progress(corpus: &Corpus, options: &TrainOptions, report: Report<'_>) -> Result<Self> {
        options.run.check()?;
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
        run::report_held_out(corpus.hold_out(options.run.seed, kind == ModelKind::Flagship), report);
        let splits = [corpus.training(), corpus.split(VALIDATION).unwrap_or_default()];
        let (trained, pieces) = match kind {
            ModelKind::Flagship => network(&splits, options, report),
            _ => perceptron(kind == ModelKind::BrevePlus, &splits, options, report),
        }?;
        Ok(Self::new(options.run.carded(trained, pieces, options.init.as_ref().map(Self::card))))
    }
}

fn nothing_left() -> Error {
    Error::malformed("no piece is left to learn from: each is held out, unreadable, or without chords")
}

fn name(table: &Path, id: &str) -> [String; 2] {
    [table.file_name().unwrap_or_default().to_string_lossy().into_owned(), id.to_owned()]
}

fn network(splits: &[Corpus; 2], options: &TrainOptions, report: Report<'_>) -> Outcome {
    let example =
        |name, read: AnnotatedScore, is_chart| (read.all_warnings().collect(), Example::new(name, read, is_chart));
    let [training, validation] = splits.each_ref().map(|corpus| {
        let scores = |piece: &&ScorePiece| {
            let read = piece.read()?;
            let misfit = misfits::warning(piece, &read);
            let (warnings, example) = example([piece.corpus.clone(), piece.full_id()], read, piece.is_chart());
            Ok((warnings, (example, misfit)))
        };
        let mut all = misfits::without(read_all(corpus.score_pieces(), scores, report), report);
        all.extend(read_all(
            corpus.chord_pieces(),
            |it| Ok(example(name(&it.table, &it.id), it.realised()?, false)),
            report,
        ));
        all.extend(read_all(
            corpus.listed_notes(),
            |it| Ok(example(name(&it.table, &it.id), it.labelled()?, false)),
            report,
        ));
        all.retain(Example::is_labelled);
        all
    });
    training.first().ok_or_else(nothing_left)?;
    let init = options.init.as_ref().and_then(ChordModel::flagship);
    let trained = flagship::train(&training, validation, init, &options.run, report)?;
    Ok((trained.map(ChordParameters::Flagship), training.into_iter().map(|example| example.name).collect()))
}

/// The events that have a chord, each with the label that is nearest to it.
fn as_events(piece: &&ScorePiece) -> Result<(Vec<Warning>, ChordPiece)> {
    let read = piece.read()?;
    let (warnings, score) = (read.all_warnings().collect(), MetreFinder::auto().unless_judged(&read.score));
    let labelled = score.events(Cut::Tidy).into_iter().filter_map(|event| {
        let label = read.labels.at(event.start().tick().midpoint(event.end().tick()))?;
        Some((event.sonority(), Label::nearest(label.chord.named()?.chord).chord()))
    });
    let (events, chords) = labelled.unzip();
    Ok((warnings, ChordPiece { id: piece.full_id(), split: None, events, chords, table: piece.corpus.clone().into() }))
}

fn true_states(piece: &ChordPiece) -> Result<perceptron::Example<'_>> {
    let states = piece.chords.iter().map(|&chord| Label::state_of(chord)).collect::<Option<_>>().ok_or_else(|| {
        let error = Error::malformed("it has a chord that the perceptrons have no label for");
        error.at(format!("piece {}", quoted(&piece.id))).in_file(&piece.table)
    });
    Ok((&piece.events, states?))
}

fn perceptron(is_plus: bool, splits: &[Corpus; 2], options: &TrainOptions, report: Report<'_>) -> Outcome {
    let TrainOptions { init, run, .. } = options;
    let [training, validation] = splits.each_ref().map(|corpus| {
        let all = corpus.chord_pieces().iter().cloned().chain(read_all(corpus.score_pieces(), as_events, report));
        all.filter(|piece| !piece.events.is_empty()).collect::<Vec<_>>()
    });
    training.first().ok_or_else(nothing_left)?;
    let examples = training.iter().map(true_states).collect::<Result<Vec<_>>>()?;
    let mut start = Vec::from_iter(init.iter().flat_map(ChordModel::weights).map(|weight| weight.value));
    start.resize(if is_plus { plus::COUNT } else { perceptron::COUNT }, 0.0);
    let epochs = run.epochs.unwrap_or(if is_plus { plus::EPOCHS } else { perceptron::EPOCHS });
    let learn = if is_plus { plus::train } else { perceptron::train };
    let model = Perceptron { is_plus, weights: learn(&examples, &start, epochs, run.seed) };

    let right = |piece: &ChordPiece| {
        let found = model.label(&piece.events, Limits::default()).chords;
        found.iter().zip(&piece.chords).filter(|(found, reference)| found == reference).count()
    };
    let total: usize = validation.iter().map(|piece| piece.events.len()).sum();
    let share = (total > 0).then(|| validation.par_iter().map(right).sum::<usize>() as f64 / total as f64);
    let validation = run::validation(validation.len(), [share, None, None, None]);
    let pieces = training.iter().map(|piece| name(&piece.table, &piece.id)).collect();
    Ok((Trained { parameters: ChordParameters::Perceptron(model), epochs, validation }, pieces))
}
