//! Running a chord model over a corpus.

use std::collections::HashSet;
use std::str::FromStr;

use rayon::prelude::*;

use super::report::{Outcome, Verdict};
use super::{ChordReport, Folds, align};
use crate::chord::{ChordModel, TrainOptions};
use crate::corpus::{ChordPiece, Corpus};
use crate::decode::Decoder;
use crate::error::{Error, Result, Warning, quoted};
use crate::read;
use crate::score::Cut;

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

/// Reads `corpus` or `midi`.
impl FromStr for EventSource {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_lowercase().as_str() {
            "corpus" => Ok(Self::Corpus),
            "midi" => Ok(Self::Midi),
            _ => Err(Error::invalid_option(format!("{} is not a source of events; use corpus or midi", quoted(name)))),
        }
    }
}

/// How to run a chord model for scoring.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ChordEvalOptions {
    /// Whose events it is given.
    pub events: EventSource,
    /// The decoder whose effort is reported: CarpeDiem by default, since Viterbi's is always 1.
    pub decoder: Decoder,
}

impl Default for ChordEvalOptions {
    fn default() -> Self {
        Self { events: EventSource::default(), decoder: Decoder::CarpeDiem }
    }
}

/// Scores a trained model. The report warns if the model learnt from any of the pieces.
pub fn chords(model: &ChordModel, corpus: &Corpus, options: &ChordEvalOptions) -> Result<ChordReport> {
    let pieces = corpus.chord_pieces()?;
    let mut report = ChordReport::new(pieces.par_iter().map(|piece| label(model, piece, options)).collect());
    report.warnings.extend(learnt_from(model, "the model", pieces));
    Ok(report)
}

/// Scores each fold with a model that is trained on all the others.
pub fn cross_validate(
    corpus: &Corpus,
    folds: &Folds,
    training: &TrainOptions,
    options: &ChordEvalOptions,
) -> Result<ChordReport> {
    let pieces = corpus.chord_pieces()?;
    let split = folds.split(pieces.iter().map(|piece| piece.id.as_str()))?;
    let train = |fold: usize| ChordModel::train(&corpus.subset(|id| split.fold_of(id) != Some(fold)), training);
    let models: Vec<_> = (0..split.numbers.len()).into_par_iter().map(train).collect();
    let models = models.into_iter().collect::<Result<Vec<_>>>()?;
    let outcomes = pieces.par_iter().filter_map(|piece| {
        let fold = split.fold_of(&piece.id)?;
        Some(Outcome { fold: Some(split.numbers[fold]), ..label(&models[fold], piece, options) })
    });
    let mut report = ChordReport::new(outcomes.collect());
    report.warnings.extend(split.warning);
    report.warnings.extend(
        training.init.as_ref().and_then(|init| learnt_from(init, "the model that training starts from", pieces)),
    );
    Ok(report)
}

fn learnt_from(model: &ChordModel, which: &str, pieces: &[ChordPiece]) -> Option<Warning> {
    let known: HashSet<&String> = model.card().pieces.iter().collect();
    let seen = pieces.iter().filter(|piece| known.contains(&piece.id)).count();
    let cause = format!("{which} learnt from {seen} of these {} pieces, so this is no fair score", pieces.len());
    (seen > 0).then(|| Warning::new(cause + "; cross-validate from untrained weights"))
}

fn label(model: &ChordModel, piece: &ChordPiece, options: &ChordEvalOptions) -> Outcome {
    let mut warnings = Vec::new();
    let verdicts = verdicts(model, piece, options, &mut warnings);
    Outcome { id: piece.id.clone(), fold: None, events: piece.events.len(), verdicts, warnings }
}

fn verdicts(
    model: &ChordModel,
    piece: &ChordPiece,
    options: &ChordEvalOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Verdict>> {
    let (events, pairs) = match options.events {
        EventSource::Corpus => (piece.events.clone(), (0..piece.events.len()).zip(0..).collect()),
        EventSource::Midi => {
            let music = piece.music()?;
            let score = read::from_path(&music)?;
            warnings.extend(score.warnings().iter().map(|warning| warning.clone().in_file(&music)));
            let events: Vec<_> = score.events(Cut::Tidy).iter().map(|event| event.sonority()).collect();
            let pairs = align::matches(&piece.events, &events).map_err(|error| error.in_file(&music))?;
            (events, pairs)
        }
    };
    let labelling = model.label(&events, options.decoder);
    let verdict = |(theirs, ours): (usize, usize)| Verdict {
        reference: piece.chords[theirs],
        found: labelling.chords[ours],
        accented: events[ours].accented,
        effort: labelling.effort[ours],
    };
    Ok(pairs.into_iter().map(verdict).collect())
}
