//! A model's card: what it learnt from, and how.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::TrainOptions;
use crate::corpus::ChordPiece;

/// What a model learnt from, and how. A model that started from another keeps that one's sources, credit and
/// pieces too.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Card {
    /// The names of the files of labels, without their folders.
    pub sources: Vec<String>,
    /// Who made the labels, and on what terms.
    pub credit: Vec<String>,
    /// The epochs of its last training.
    pub epochs: u32,
    /// The seed of its last training.
    pub seed: u64,
    /// Whether that training started from another model's weights.
    pub continued: bool,
    /// The ids of the pieces.
    pub pieces: Vec<String>,
}

impl Card {
    pub(super) fn new(pieces: &[ChordPiece], options: &TrainOptions) -> Self {
        let before = options.init.as_ref().map(|init| init.card.clone()).unwrap_or_default();
        let tables = pieces.iter().filter_map(|piece| piece.table.file_name());
        Self {
            sources: union(before.sources, tables.map(|name| name.to_string_lossy().into_owned())),
            credit: union(before.credit, options.credit.iter().cloned()),
            epochs: options.epochs,
            seed: options.seed,
            continued: options.init.is_some(),
            pieces: union(before.pieces, pieces.iter().map(|piece| piece.id.clone())),
        }
    }
}

fn union(first: Vec<String>, second: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = HashSet::new();
    first.into_iter().chain(second).filter(|text| seen.insert(text.clone())).collect()
}
