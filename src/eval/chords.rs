//! Chord evaluation by event, on a table of events.

use rayon::prelude::*;

use super::outcome::Outcome;
use super::report::{EventOutcome, EventResult};
use super::{ChordReport, Folds, align, fairness};
use crate::analysis::Analyzer;
use crate::analysis::chord_model::{ChordModel, ChordParameters, ModelKind};
use crate::breve::label::Label;
use crate::breve::{Labelling, Limits};
use crate::constraints::Constraints;
use crate::corpus::{ChordPiece, Corpus};
use crate::decode::Decoder;
use crate::error::{Result, Warning};
use crate::harmony::{Flagship, FramePosteriors, Pooled};
use crate::names::names;
use crate::read;
use crate::score::{Cut, Score};
use crate::train::chords::TrainOptions;

/// Whose events a model is given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventSource {
    /// The corpus's own events and accents.
    #[default]
    Corpus,
    /// Those that we cut from each piece's MIDI file. They are aligned with the corpus's, and any of the corpus's
    /// that find no match count as wrong.
    Midi,
}

names!(EventSource { Corpus = "corpus", Midi = "midi" }, "is not a source of events; use corpus or midi");

/// How to run a chord model for scoring.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ChordEvalOptions {
    /// Whose events it is given.
    pub events: EventSource,
    /// The decoder, whose effort is reported. Viterbi's is always 1.
    pub decoder: Decoder,
}

/// Scores a trained model. The report warns if the model learnt from any of the pieces.
pub fn chords(model: &ChordModel, corpus: &Corpus, options: &ChordEvalOptions) -> Result<ChordReport> {
    let pieces = pieces(corpus)?;
    let mut report = ChordReport::new(pieces.par_iter().map(|piece| label(model, piece, options)).collect());
    report.warnings.extend(fairness::warning(model, "the model", corpus));
    Ok(report)
}

/// Scores each fold with a model that is trained on all the others.
pub fn cross_validate(
    corpus: &Corpus,
    folds: &Folds,
    training: &TrainOptions,
    options: &ChordEvalOptions,
) -> Result<ChordReport> {
    let pieces = pieces(corpus)?;
    let split = folds.split(pieces.iter().map(|piece| piece.id.as_str()))?;
    let models = split.models(corpus, training)?;
    let outcomes =
        pieces.par_iter().map(|piece| split.held_out(&piece.id, |fold| label(&models[fold], piece, options)));
    let mut report = ChordReport::new(outcomes.collect());
    report.warnings.extend(split.warning.into_iter().chain(fairness::warning_of_start(training, corpus)));
    Ok(report)
}

fn pieces(corpus: &Corpus) -> Result<&[ChordPiece]> {
    Some(corpus.chord_pieces()).filter(|pieces| !pieces.is_empty()).ok_or_else(|| corpus.lacks("chords"))
}

/// The flagship's chord at each of these ticks, as the nearest of the table's labels.
fn at_ticks(flagship: &Flagship, score: &Score, ticks: Vec<u64>, decoder: Decoder) -> Labelling {
    let notes = score.sounding(Cut::Tidy);
    let posteriors = FramePosteriors::infer(flagship, score, &notes);
    let free = Constraints::default();
    let under = (&free, &Pooled::new(flagship, &posteriors, &free));
    let estimates = posteriors.decode(flagship, (score, &notes), under, decoder).estimates;
    let with_chords: Vec<_> =
        estimates.iter().filter_map(|each| Some((each.start, Label::nearest(each.chord?).chord()))).collect();
    let at =
        |tick| Some(with_chords.get(with_chords.partition_point(|&(start, _)| start <= tick).saturating_sub(1))?.1);
    Labelling { chords: ticks.into_iter().filter_map(at).collect(), ..Labelling::default() }
}

fn label<'a>(model: &ChordModel, piece: &'a ChordPiece, options: &ChordEvalOptions) -> EventOutcome<'a> {
    let (mut failure, mut warnings) = (None, Vec::new());
    let results = results(model, piece, options, &mut warnings).map_err(|error| failure = Some(error));
    let piece = (piece.id.as_str(), piece.events.len());
    Outcome { piece, fold: None, agreement: results.unwrap_or_default(), failure, warnings }
}

fn results(
    model: &ChordModel,
    piece: &ChordPiece,
    options: &ChordEvalOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<EventResult>> {
    let (events, pairs, timed) = match options.events {
        EventSource::Corpus => {
            let realised = (model.kind() == ModelKind::Flagship).then(|| piece.realised()).transpose()?;
            let timed = realised.map(|read| (read.score, read.labels.list.iter().map(|label| label.start).collect()));
            (piece.events.clone(), (0..piece.events.len()).zip(0..).collect(), timed)
        }
        EventSource::Midi => {
            let music = piece.music()?;
            let score = Analyzer::new(model.clone()).metre().find(read::from_path(&music)?);
            warnings.extend(score.warnings().iter().map(|warning| warning.clone().in_file(&music)));
            let (events, ticks): (Vec<_>, Vec<_>) =
                score.events(Cut::Tidy).iter().map(|event| (event.sonority(), event.start().tick())).unzip();
            let pairs = align::matches(&piece.events, &events).map_err(|error| error.in_file(&music))?;
            (events, pairs, Some((score, ticks)))
        }
    };
    let labelling = match (model.parameters(), timed.filter(|_| !events.is_empty())) {
        (ChordParameters::Flagship(flagship), Some((score, ticks))) => {
            at_ticks(flagship, &score, ticks, options.decoder)
        }
        (ChordParameters::Flagship(_), None) => Labelling::default(),
        (ChordParameters::Perceptron(perceptron), _) => {
            perceptron.label(&events, Limits { decoder: options.decoder, ..Limits::default() })
        }
    };
    let verdict = |(theirs, ours): (usize, usize)| {
        let (reference, found) = (piece.chords[theirs], *labelling.chords.get(ours)?);
        let effort = labelling.effort.get(ours).copied();
        Some(EventResult { reference, found, accented: events[ours].accented, effort })
    };
    Ok(pairs.into_iter().filter_map(verdict).collect())
}
