//! What every training has in common: its settings, its progress, and the card that it leaves.

use std::collections::HashSet;

use rayon::prelude::*;

use super::Checkpoint;
use crate::error::{Error, Result, Warning};
use crate::model::{Card, Validation};

const MAX_EPOCHS: u32 = 10_000;

/// The settings of one training, whatever the model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Run {
    /// How many times to go through the corpus, from 1 to 10,000. Each kind has its default; templates take one.
    pub epochs: Option<u32>,
    /// What decides every random draw. The same seed gives the same model.
    pub seed: u64,
    /// For the model's card.
    pub provenance: Provenance,
    /// Where a network's training keeps its state, and goes on from if it finds one there.
    pub checkpoint: Option<Checkpoint>,
}

/// What a card is to say that training cannot know.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Provenance {
    /// Who made the labels, and on what terms.
    pub credit: Vec<String>,
    /// The licences of the corpora.
    pub licences: Vec<String>,
    /// The command that asks for the training.
    pub command: Option<String>,
}

/// What training tells of as it goes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// The corpus has no splits, so the pieces with these ids are kept for validation.
    HeldOut(Vec<String>),
    /// A piece cannot be read, and is left out.
    Failed(Error),
    /// Something was repaired or left out in reading a piece, or a checkpoint cannot be saved.
    Warning(Warning),
    /// It goes on from a checkpoint.
    #[non_exhaustive]
    Resumed {
        /// How many steps had been taken.
        done: usize,
        /// After how many the weights were best, if they had been validated.
        best: Option<usize>,
    },
    /// A network has taken a step.
    #[non_exhaustive]
    Step {
        /// How many it has taken.
        done: usize,
        /// How many it will take, unless it stops early.
        planned: usize,
        /// Its figures, if they were measured at this step.
        validation: Option<Validation>,
        /// Whether those are the best so far. The best weights are the ones that are kept.
        is_best: bool,
    },
}

pub(crate) type Report<'a> = &'a mut dyn FnMut(Progress);

/// What a learner returns.
pub(super) struct Trained<T> {
    pub(super) parameters: T,
    pub(super) epochs: u32,
    pub(super) validation: Option<Validation>,
}

impl<T> Trained<T> {
    pub(super) fn map<U>(self, wrap: impl FnOnce(T) -> U) -> Trained<U> {
        Trained { parameters: wrap(self.parameters), epochs: self.epochs, validation: self.validation }
    }
}

impl Run {
    /// Folds train side by side, so they cannot share a checkpoint.
    pub(crate) fn for_a_fold(&self) -> Self {
        Self { checkpoint: None, ..self.clone() }
    }

    pub(super) fn check(&self) -> Result<()> {
        match self.epochs.filter(|epochs| !(1..=MAX_EPOCHS).contains(epochs)) {
            Some(epochs) => Err(Error::invalid_option(format!("epochs must be from 1 to {MAX_EPOCHS}, not {epochs}"))),
            None => Ok(()),
        }
    }

    /// `pieces` are each a source and an id. The card keeps what `init` says of the model that training started from.
    pub(super) fn carded<T>(&self, trained: Trained<T>, pieces: Vec<[String; 2]>, init: Option<&Card>) -> (Card, T) {
        let before = init.cloned().unwrap_or_default();
        let Provenance { credit, licences, command } = self.provenance.clone();
        let (sources, ids) = pieces.into_iter().map(|[source, id]| (source, id)).unzip();
        let card = Card {
            sources: union(before.sources, sources),
            credit: union(before.credit, credit),
            licences: union(before.licences, licences),
            command,
            epochs: trained.epochs,
            seed: self.seed,
            continued: init.is_some(),
            validation: trained.validation,
            pieces: union(before.pieces, ids),
        };
        (card, trained.parameters)
    }
}

fn union(first: Vec<String>, second: Vec<String>) -> Vec<String> {
    let mut seen = HashSet::new();
    first.into_iter().chain(second).filter(|text| seen.insert(text.clone())).collect()
}

/// The figures for chords, keys, beats and downbeats, to four places, if there are any.
pub(super) fn validation(pieces: usize, figures: [Option<f64>; 4]) -> Option<Validation> {
    let [chord, key, beats, downbeats] = figures.map(|share| Some((share? * 1e4).round() / 1e4));
    chord.or(key).or(beats).map(|_| Validation { pieces, chord, key, beats, downbeats, ..Validation::default() })
}

pub(super) fn report_held_out(ids: Vec<String>, report: Report<'_>) {
    if !ids.is_empty() {
        report(Progress::HeldOut(ids));
    }
}

/// Reads each piece into something to learn from, and reports its warnings. Those that fail are left out.
pub(super) fn read_all<P: Sync, T: Send>(
    pieces: impl IntoIterator<Item = P>,
    read: impl Fn(&P) -> Result<(Vec<Warning>, T)> + Sync + Send,
    report: Report<'_>,
) -> Vec<T> {
    let mut made = Vec::new();
    for result in Vec::from_iter(pieces).par_iter().map(read).collect::<Vec<_>>() {
        match result {
            Ok((warnings, thing)) => {
                warnings.into_iter().map(Progress::Warning).for_each(&mut *report);
                made.push(thing);
            }
            Err(error) => report(Progress::Failed(error)),
        }
    }
    made
}
