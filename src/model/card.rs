//! A model's card: what it learnt from, and how.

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

/// Which weights a model has, and on what terms.
#[derive(Clone, Debug)]
pub(crate) struct Licensed {
    /// Only a built-in model has one.
    pub(crate) name: Option<&'static str>,
    pub(crate) licence: Option<String>,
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
    /// A cadence model's F-measure, pooled over the pieces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cadences: Option<f64>,
    /// The same for its ends of phrases.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phrase_ends: Option<f64>,
}
