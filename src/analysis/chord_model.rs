//! Chord models: a flagship or a perceptron, and the built-in ones.

use std::io::{self, Write};

use crate::breve::{Perceptron, Weight};
use crate::error::Result;
use crate::harmony::Flagship;
use crate::model::{BuiltIn, Card, Model, Parameters, built_in};
use crate::names::names;

/// A kind of chord model, which training gives weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelKind {
    /// Radicioni and Esposito's perceptron, with its 43 features.
    Breve,
    /// The same learner and labels, with richer features.
    BrevePlus,
    /// The network that finds key, chord and inversion together.
    Flagship,
}

names!(
    ModelKind { Breve = "breve", BrevePlus = "breve-plus", Flagship = "flagship" },
    "is not a kind of model; use flagship, breve-plus or breve"
);

/// A trained model that gives music its chords. Those built in are `auto`, `open`, `breve-plus` and `breve`.
pub type ChordModel = Model<ChordParameters>;

/// The parameters of a [`ChordModel`].
#[derive(PartialEq)]
#[expect(private_interfaces, reason = "the type has no public name")]
pub enum ChordParameters {
    Flagship(Flagship),
    Perceptron(Perceptron),
}

impl Parameters for ChordParameters {
    const TASK: &str = "chord";
    const BUILT_IN: &[&BuiltIn<Self>] = &[
        #[cfg(not(feature = "open-only"))]
        built_in!(ChordParameters, "auto", "CC BY-NC-SA 4.0"),
        built_in!(ChordParameters, "open", "CC BY-SA 4.0"),
        built_in!(ChordParameters, "breve-plus", "CC BY 4.0"),
        built_in!(ChordParameters, "breve", "CC BY 4.0"),
    ];
    const ALIASES: &[(&str, usize)] = &[("auto", 0)];

    fn parse(kind: &str, text: &str) -> Result<(Card, Self)> {
        match kind.parse()? {
            ModelKind::Flagship => Flagship::parse(text).map(|(card, it)| (card, Self::Flagship(it))),
            kind => {
                Perceptron::parse(kind == ModelKind::BrevePlus, text).map(|(card, it)| (card, Self::Perceptron(it)))
            }
        }
    }

    fn write(&self, card: &Card, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Flagship(flagship) => flagship.write(card, out),
            Self::Perceptron(perceptron) => perceptron.write(card, out),
        }
    }

    fn size(&self) -> usize {
        match self {
            Self::Flagship(flagship) => flagship.network.size() + flagship.prior.0.len(),
            Self::Perceptron(perceptron) => perceptron.weights.len(),
        }
    }
}

impl ChordModel {
    /// Its kind.
    pub fn kind(&self) -> ModelKind {
        match self.parameters() {
            ChordParameters::Flagship(_) => ModelKind::Flagship,
            ChordParameters::Perceptron(Perceptron { is_plus: true, .. }) => ModelKind::BrevePlus,
            ChordParameters::Perceptron(_) => ModelKind::Breve,
        }
    }

    pub(crate) fn flagship(&self) -> Option<&Flagship> {
        if let ChordParameters::Flagship(flagship) = self.parameters() { Some(flagship) } else { None }
    }

    /// A perceptron's weights, in the order of their features. The flagship's have no names, and are not listed.
    pub fn weights(&self) -> Vec<Weight> {
        if let ChordParameters::Perceptron(perceptron) = self.parameters() { perceptron.named() } else { Vec::new() }
    }
}
