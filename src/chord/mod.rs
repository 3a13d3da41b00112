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
mod card;
mod file;

pub use card::Card;

use std::fmt;
use std::io::{Read, Write};
use std::path::Path;
use std::str::FromStr;

use breve::Breve;

use crate::corpus::Corpus;
use crate::decode::Decoder;
use crate::error::{Error, Result, quoted};
use crate::read;
use crate::score::Sonority;
use crate::theory::Chord;

/// The most accurate comes first.
const BUILT_IN: [(&str, &str); 1] = [("breve", include_str!("../../models/breve.json"))];
const MAX_EPOCHS: u32 = 10_000;

/// A design of model, which training gives weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelKind {
    /// Radicioni and Esposito's perceptron, with its 43 features.
    #[default]
    Breve,
}

impl fmt::Display for ModelKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Breve => "breve",
        })
    }
}

/// Reads `breve`, or `auto` for the default.
impl FromStr for ModelKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_lowercase().as_str() {
            "auto" => Ok(Self::default()),
            "breve" => Ok(Self::Breve),
            _ => Err(Error::invalid_option(format!("{} is not a kind of model; use breve", quoted(name)))),
        }
    }
}

/// How to train a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrainOptions {
    /// What to train.
    pub kind: ModelKind,
    /// How many times to go through the corpus, from 1 to 10,000.
    pub epochs: u32,
    /// What decides the order of the pieces. The same seed gives the same model.
    pub seed: u64,
    /// A model whose weights to start from.
    pub init: Option<ChordModel>,
    /// Who made the labels and on what terms, for the model's card.
    pub credit: Vec<String>,
}

impl Default for TrainOptions {
    fn default() -> Self {
        Self { kind: ModelKind::default(), epochs: 10, seed: 0, init: None, credit: Vec::new() }
    }
}

/// A trained model that gives events their chords.
#[derive(Clone, Debug, PartialEq)]
pub struct ChordModel {
    card: Card,
    breve: Breve,
}

/// A model's chord for each event.
pub(crate) struct Labelling {
    /// In root position.
    pub(crate) chords: Vec<Chord>,
    /// The nodes that the decoder opened for each event, as a share of the labels.
    pub(crate) effort: Vec<f64>,
    pub(crate) score: f64,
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
    /// The most accurate built-in model.
    pub fn auto() -> Self {
        file::parse(BUILT_IN[0].1).expect("the built-in models are sound")
    }

    /// The names of the built-in models, the most accurate first.
    pub fn names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|&(name, _)| name)
    }

    /// The built-in model of this name, or [`ChordModel::auto`] for `auto`.
    pub fn named(name: &str) -> Option<Self> {
        let is_auto = name.eq_ignore_ascii_case("auto");
        file::parse(BUILT_IN.iter().find(|(known, _)| is_auto || known.eq_ignore_ascii_case(name))?.1).ok()
    }

    /// Reads a model file.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        file::parse(&read::text::read(path)?).map_err(|error| error.in_file(path))
    }

    /// Reads a model file from a stream, or from a slice of bytes.
    pub fn from_reader(reader: impl Read) -> Result<Self> {
        file::parse(&read::text::decode(&read::read_to_limit(reader)?))
    }

    /// Writes it as a model file.
    pub fn write(&self, writer: impl Write) -> std::io::Result<()> {
        file::write(self, writer)
    }

    /// Learns from the pieces of `corpus` that have chords.
    pub fn train(corpus: &Corpus, options: &TrainOptions) -> Result<Self> {
        let TrainOptions { kind: ModelKind::Breve, epochs, seed, init, .. } = options;
        if !(1..=MAX_EPOCHS).contains(epochs) {
            return Err(Error::invalid_option(format!("epochs must be from 1 to {MAX_EPOCHS}, not {epochs}")));
        }
        let pieces = corpus.chord_pieces()?;
        let start = init.as_ref().map_or(&Breve::UNTRAINED, |init| &init.breve);
        Ok(Self { card: Card::new(pieces, options), breve: start.trained(pieces, *epochs, *seed)? })
    }

    /// Its design.
    pub fn kind(&self) -> ModelKind {
        ModelKind::Breve
    }

    /// What it learnt from, and how.
    pub fn card(&self) -> &Card {
        &self.card
    }

    /// Its weights, in the order of their features.
    pub fn weights(&self) -> Vec<Weight> {
        self.breve.weights().map(|(class, feature, value)| Weight { class, feature, value }).collect()
    }

    pub(crate) fn label(&self, events: &[Sonority], decoder: Decoder) -> Labelling {
        self.breve.label(events, decoder)
    }
}
