//! `breve-plus`: BREVE's labels, decoders and learner, with richer features.

mod features;
mod lattice;
mod train;

use super::label::true_states;
use super::{Labelling, Limits, exact};
use crate::corpus::ChordPiece;
use crate::decode::Lattice;
use crate::error::Result;
use crate::score::Sonority;
use features::Piece;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct BrevePlus(Vec<f64>);

impl BrevePlus {
    /// It changes if a feature's meaning does, which would make stored weights wrong.
    pub(super) const FEATURES_VERSION: u32 = 1;
    pub(super) const EPOCHS: u32 = 5;

    pub(super) fn untrained() -> Self {
        Self(vec![0.0; features::COUNT])
    }

    /// Takes the weight of each feature from `weight_of`, by name.
    pub(super) fn from_named(mut weight_of: impl FnMut(&str) -> Result<f64>) -> Result<Self> {
        features::names().map(|(_, name)| weight_of(&name).map(exact)).collect::<Result<_>>().map(Self)
    }

    /// Each feature's class, name and weight.
    pub(super) fn weights(&self) -> impl Iterator<Item = (&'static str, String, f64)> {
        features::names().zip(&self.0).map(|((class, name), &weight)| (class, name, weight))
    }

    /// Learns from `pieces`, starting from these weights.
    pub(super) fn trained(&self, pieces: &[ChordPiece], epochs: u32, seed: u64) -> Result<Self> {
        let examples = pieces.iter().map(|piece| Ok((Piece::new(&piece.events), true_states(piece)?)));
        Ok(Self(train::train(&examples.collect::<Result<Vec<_>>>()?, &self.0, epochs, seed)))
    }

    pub(super) fn label(&self, events: &[Sonority], limits: Limits<'_>) -> Labelling {
        limits.decode(self.lattice(events))
    }

    pub(super) fn lattice<'a>(&'a self, events: &'a [Sonority]) -> impl Lattice + 'a {
        lattice::Scored::new(Piece::new(events), 0..events.len(), &self.0)
    }
}
