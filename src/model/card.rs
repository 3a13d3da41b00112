//! A model's card: what it learnt from, and how.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

/// What a model learnt from, and how. A model that started from another keeps that one's sources, credit, licences
/// and pieces too.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Card {
    /// The names of the corpora's folders or tables, without their paths.
    pub sources: Vec<String>,
    /// Who made the labels, and on what terms.
    pub credit: Vec<String>,
    /// The licences of its data, as far as they are known.
    pub licences: Vec<String>,
    /// The command of its last training, if a command made it.
    pub command: Option<String>,
    /// The epochs of its last training.
    pub epochs: u32,
    /// The seed of its last training.
    pub seed: u64,
    /// Whether that training started from another model's weights.
    pub continued: bool,
    /// How it did on the pieces that its last training kept for validation, if there were any.
    pub validation: Option<Validation>,
    /// The ids of the pieces that it learnt from.
    pub pieces: Vec<String>,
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

impl Provenance {
    pub(crate) fn card(&self, epochs: u32, seed: u64, validation: Option<Validation>) -> Card {
        let Self { credit, licences, command } = self.clone();
        Card { credit, licences, command, epochs, seed, validation, ..Card::default() }
    }
}

/// A model's figures on validation pieces: by event for a perceptron; for the flagship and the audio key model by
/// time, before decoding; and for a beat model by piece. A network's are weighted means over the corpora.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Validation {
    /// How many pieces there are.
    pub pieces: usize,
    /// The share with the right root and quality.
    pub chord: Option<f64>,
    /// The share with the right local key.
    pub key: Option<f64>,
    /// A beat model's F-measure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub beats: Option<f64>,
    /// The same for its downbeats.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub downbeats: Option<f64>,
}

impl Validation {
    /// `shares` are those of chords and keys.
    pub(crate) fn new(pieces: usize, shares: [Option<f64>; 2]) -> Option<Self> {
        let [chord, key] = shares.map(|share| share.map(rounded));
        chord.or(key).map(|_| Self { pieces, chord, key, ..Self::default() })
    }

    /// `measures` are those of beats and downbeats.
    pub(crate) fn of_beats(pieces: usize, measures: [f64; 2]) -> Self {
        let [beats, downbeats] = measures.map(|measure| Some(rounded(measure)));
        Self { pieces, beats, downbeats, ..Self::default() }
    }
}

fn rounded(share: f64) -> f64 {
    (share * 1e4).round() / 1e4
}

impl Card {
    /// Adds the source and the id of each of `pieces`, and what the card says of the model that training started from.
    pub(crate) fn completed(self, pieces: Vec<[String; 2]>, init: Option<&Self>) -> Self {
        let before = init.cloned().unwrap_or_default();
        let (sources, ids): (Vec<_>, Vec<_>) = pieces.into_iter().map(|[source, id]| (source, id)).unzip();
        Self {
            sources: union(before.sources, sources),
            credit: union(before.credit, self.credit),
            licences: union(before.licences, self.licences),
            continued: init.is_some(),
            pieces: union(before.pieces, ids),
            ..self
        }
    }
}

fn union(first: Vec<String>, second: Vec<String>) -> Vec<String> {
    let mut seen = HashSet::new();
    first.into_iter().chain(second).filter(|text| seen.insert(text.clone())).collect()
}
