//! Chord models: the built-in ones, training, and model files.
//!
//! ```
//! use clausula::chord::{ChordModel, TrainOptions};
//! use clausula::corpus::Corpus;
//!
//! let model = ChordModel::train(&Corpus::open("corpora/examples")?, &TrainOptions::default())?;
//! let mut file = Vec::new();
//! model.write(&mut file)?;
//! assert_eq!(ChordModel::from_reader(&file[..])?, model);
//! # Ok::<(), clausula::Error>(())
//! ```

mod breve;
mod built_in;
mod constrain;
mod file;
mod label;
mod plus;
mod train;

pub use train::TrainOptions;

pub(crate) use constrain::Limits;

use std::fmt;
use std::io::{Read, Write};
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use breve::Breve;
use plus::BrevePlus;
use sha2::{Digest, Sha256};

use crate::error::{Error, Result, quoted};
use crate::harmony::Flagship;
use crate::model::Card;
use crate::read;
use crate::score::Sonority;
use crate::theory::Chord;

/// A design of model, which training gives weights.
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

impl fmt::Display for ModelKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Breve => "breve",
            Self::BrevePlus => "breve-plus",
            Self::Flagship => "flagship",
        })
    }
}

/// Reads `breve`, `breve-plus` or `flagship`.
impl FromStr for ModelKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = [Self::Breve, Self::BrevePlus, Self::Flagship]
            .into_iter()
            .find(|kind| name.eq_ignore_ascii_case(&kind.to_string()));
        let cause = || format!("{} is not a kind of model; use flagship, breve-plus or breve", quoted(name));
        known.ok_or_else(|| Error::invalid_option(cause()))
    }
}

/// A trained model that gives music its chords. A clone shares its weights.
#[derive(Clone, Debug, PartialEq)]
pub struct ChordModel(Arc<Trained>);

#[derive(Debug, PartialEq)]
struct Trained {
    card: Card,
    weights: Weights,
}

#[derive(Debug, PartialEq)]
enum Weights {
    Breve(Box<Breve>),
    BrevePlus(BrevePlus),
    Flagship(Flagship),
}

impl Weights {
    fn label(&self, events: &[Sonority], limits: Limits<'_>) -> Option<Labelling> {
        match self {
            Self::Breve(breve) => Some(breve.label(events, limits)),
            Self::BrevePlus(plus) => Some(plus.label(events, limits)),
            Self::Flagship(_) => None,
        }
    }
}

/// A perceptron's chord for each event.
#[derive(Default)]
pub(crate) struct Labelling {
    /// In root position.
    pub(crate) chords: Vec<Chord>,
    /// The nodes that the decoder opened for each event, as a share of the labels.
    pub(crate) effort: Vec<f64>,
    pub(crate) score: f64,
}

/// A weight, rounded so that sums are exact and equal paths tie.
fn exact(weight: f64) -> f64 {
    const STEPS: f64 = (1 << 20) as f64;
    (weight * STEPS).round() / STEPS
}

/// The chord of the perceptrons' label that is nearest to `chord`.
pub(crate) fn nearest_label(chord: Chord) -> Chord {
    label::Label::nearest(chord).chord()
}

/// One learnt weight.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Weight {
    /// The family of its feature.
    pub class: &'static str,
    /// Its feature's name.
    pub feature: String,
    /// What a labelling gains each time that the feature holds.
    pub value: f64,
}

impl ChordModel {
    fn new(card: Card, weights: Weights) -> Self {
        Self(Arc::new(Trained { card, weights }))
    }

    /// Reads a model file.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        file::parse(&read::text::read(path)?).map_err(|error| error.in_file(path))
    }

    /// Reads a model file from a stream, or from a slice of bytes.
    pub fn from_reader(reader: impl Read) -> Result<Self> {
        file::parse(&read::text::decode(&read::read_to_limit(reader)?)?)
    }

    /// Writes it as a model file.
    pub fn write(&self, writer: impl Write) -> std::io::Result<()> {
        file::write(self, writer)
    }

    /// The SHA-256 of its model file, in hexadecimal.
    pub fn checksum(&self) -> String {
        let mut file = Vec::new();
        self.write(&mut file).expect("memory takes any write");
        Sha256::digest(file).iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// Its design.
    pub fn kind(&self) -> ModelKind {
        match self.0.weights {
            Weights::Breve(_) => ModelKind::Breve,
            Weights::BrevePlus(_) => ModelKind::BrevePlus,
            Weights::Flagship(_) => ModelKind::Flagship,
        }
    }

    /// What it learnt from, and how.
    pub fn card(&self) -> &Card {
        &self.0.card
    }

    /// A perceptron's weights, in the order of their features. The flagship's have no names, and are not listed.
    pub fn weights(&self) -> Vec<Weight> {
        let weight = |(class, feature, value)| Weight { class, feature, value };
        match &self.0.weights {
            Weights::Breve(breve) => breve.weights().map(weight).collect(),
            Weights::BrevePlus(plus) => plus.weights().map(weight).collect(),
            Weights::Flagship(_) => Vec::new(),
        }
    }

    /// How many weights it has.
    pub fn size(&self) -> usize {
        self.flagship()
            .map_or_else(|| self.weights().len(), |flagship| flagship.matrices().map(|(_, matrix)| matrix.len()).sum())
    }

    pub(crate) fn flagship(&self) -> Option<&Flagship> {
        match &self.0.weights {
            Weights::Flagship(flagship) => Some(flagship),
            _ => None,
        }
    }

    /// A perceptron's labels. The flagship hears notes and not events, and gives none.
    pub(crate) fn label(&self, events: &[Sonority], limits: Limits<'_>) -> Labelling {
        self.0.weights.label(events, limits).unwrap_or_default()
    }
}

#[cfg(feature = "kernels")]
impl ChordModel {
    pub(crate) fn breve_lattice<'a>(&self, events: &'a [Sonority]) -> Option<impl crate::decode::Lattice + use<'a>> {
        if let Weights::Breve(breve) = &self.0.weights { Some(breve.lattice(events)) } else { None }
    }

    pub(crate) fn plus_lattice<'a>(&'a self, events: &'a [Sonority]) -> Option<impl crate::decode::Lattice + 'a> {
        if let Weights::BrevePlus(plus) = &self.0.weights { Some(plus.lattice(events)) } else { None }
    }
}
