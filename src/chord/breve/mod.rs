//! BREVE (Radicioni and Esposito 2010, "BREVE: an HMPerceptron-Based Chord Recognition System").
//!
//! It gives each event one of 144 labels. A labelling scores the weights of the features that hold along it,
//! and a decoder finds the best one.

mod features;
mod lattice;
mod perceptron;
mod tables;

use super::label::true_states;
use super::{Labelling, Limits};
use crate::corpus::ChordPiece;
use crate::decode::{Decoder, Lattice, Path};
use crate::error::Result;
use crate::score::Sonority;

type Weights = [f64; features::COUNT];

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Breve(Weights);

impl Breve {
    /// It changes if a feature's meaning does, which would make stored weights wrong.
    pub(super) const FEATURES_VERSION: u32 = 1;
    pub(super) const UNTRAINED: Self = Self([0.0; features::COUNT]);
    pub(super) const EPOCHS: u32 = 10;

    /// Takes the weight of each feature from `weight_of`, by name.
    pub(super) fn from_named(mut weight_of: impl FnMut(&str) -> Result<f64>) -> Result<Self> {
        let mut model = Self::UNTRAINED;
        for (weight, (_, name)) in model.0.iter_mut().zip(features::names()) {
            *weight = weight_of(&name)?;
        }
        Ok(model)
    }

    /// Each feature's class, name and weight.
    pub(super) fn weights(&self) -> impl Iterator<Item = (&'static str, String, f64)> {
        features::names().zip(self.0).map(|((class, name), weight)| (class, name, weight))
    }

    /// Learns from `pieces`, starting from these weights.
    pub(super) fn trained(&self, pieces: &[ChordPiece], epochs: u32, seed: u64) -> Result<Self> {
        let examples =
            pieces.iter().map(|piece| Ok((&piece.events[..], true_states(piece)?))).collect::<Result<_>>()?;
        Ok(Self(perceptron::train(examples, self.0, epochs, seed)))
    }

    pub(super) fn label(&self, events: &[Sonority], limits: Limits<'_>) -> Labelling {
        limits.decode(self.lattice(events))
    }

    pub(super) fn lattice<'a>(&self, events: &'a [Sonority]) -> impl Lattice + use<'a> {
        lattice::Piece::new(events, &self.0)
    }
}

fn best_path(events: &[Sonority], weights: &Weights, decoder: Decoder) -> Path {
    decoder.decode(&lattice::Piece::new(events, weights)).expect("weights are finite, so every path is possible")
}
