//! Key models: the parameters of the methods that learn, the built-in ones, and their model files.

use std::io::{self, Write};

use super::audio::{self, AudioNetwork};
use super::gaussian::Gaussian;
use super::learnt::Learnt;
use super::method::{Estimates, Method, Observations, Settings, check_seconds};
use super::sections::{ModeNetwork, network};
use super::templates::MODES;
use crate::error::Result;
use crate::model::file::{self, Header, ModelFile, Preprocessing};
use crate::model::weights::{NamedWeights, Packed, Rows};
use crate::model::{BuiltIn, Card, Licensed, Model, Parameters, built_in};
use crate::names::names;

/// Of the chroma, the frames and the networks' inputs.
const FEATURES_VERSION: u32 = 1;

/// The key methods that learn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeyModelKind {
    /// Templates.
    Learnt,
    /// A Gaussian HMM for each mode.
    Gaussian,
    /// The network that tells a section's mode.
    Sections,
    /// The network that the method `auto` uses for recordings.
    Audio,
}

impl KeyModelKind {
    fn header(self) -> Header {
        let labels = MODES.map(|mode| mode.to_string()).into();
        Header { kind: self.to_string(), features_version: FEATURES_VERSION, labels }
    }
}

names!(KeyModelKind { Learnt = "learnt", Gaussian = "gaussian", Sections = "sections", Audio = "audio" });

#[derive(Debug, PartialEq)]
pub(crate) enum Weights {
    Learnt(Learnt),
    Gaussian(Gaussian),
    Sections(ModeNetwork),
    Audio(AudioNetwork),
}

impl Preprocessing {
    pub(crate) fn check(&self) -> Result<()> {
        self.first.map(|seconds| check_seconds("the opening", seconds)).transpose()?;
        self.chroma.check()
    }
}

/// A trained model that finds keys. Each kind is built in under its own name. With `-audio` it is for recordings, where
/// notes have a model of their own.
pub type KeyModel = Model<KeyParameters>;

/// The parameters of a [`KeyModel`].
#[derive(PartialEq)]
pub struct KeyParameters {
    preprocessing: Preprocessing,
    pub(crate) weights: Weights,
}

impl KeyParameters {
    pub(crate) fn new(mut preprocessing: Preprocessing, weights: Weights) -> Self {
        preprocessing.chroma.tuning = None;
        Self { preprocessing, weights }
    }

    fn kind(&self) -> KeyModelKind {
        match self.weights {
            Weights::Learnt(_) => KeyModelKind::Learnt,
            Weights::Gaussian(_) => KeyModelKind::Gaussian,
            Weights::Sections(_) => KeyModelKind::Sections,
            Weights::Audio(_) => KeyModelKind::Audio,
        }
    }
}

impl Parameters for KeyParameters {
    const TASK: &str = "key";
    const BUILT_IN: &[&BuiltIn<Self>] = &[
        #[cfg(not(feature = "open-only"))]
        built_in!(KeyParameters, "audio", "CC BY-NC-SA 4.0"),
        built_in!(KeyParameters, "audio-open", "CC BY-SA 4.0"),
        built_in!(KeyParameters, "gaussian", "CC BY-SA 4.0"),
        built_in!(KeyParameters, "gaussian-audio", "CC BY-SA 4.0"),
        built_in!(KeyParameters, "learnt", "CC BY-SA 4.0"),
        built_in!(KeyParameters, "learnt-audio", "CC BY-SA 4.0"),
        built_in!(KeyParameters, "sections", "CC BY-SA 4.0"),
    ];
    const ALIASES: &[(&str, usize)] = &[("audio", 0), ("auto", 0)];

    fn parse(kind: &str, text: &str) -> Result<(Card, Self)> {
        let tables = |kind: KeyModelKind, weights: fn(NamedWeights<Rows>) -> Result<Weights>| {
            let file = ModelFile::parse(text, &kind.header())?;
            Ok((file.settings, file.card, weights(file.weights)?))
        };
        let network = |kind: KeyModelKind, ports, weights: fn(_) -> Weights| {
            let file = ModelFile::<Packed>::parse(text, &kind.header())?;
            let settings = file.settings;
            file.into_network(ports, &mut []).map(|(card, network)| (settings, card, weights(network)))
        };
        let (preprocessing, card, weights) = match kind {
            "learnt" => tables(KeyModelKind::Learnt, |rows| Learnt::from_stored(rows).map(Weights::Learnt)),
            "gaussian" => tables(KeyModelKind::Gaussian, |rows| Gaussian::from_stored(rows).map(Weights::Gaussian)),
            "audio" => network(KeyModelKind::Audio, audio::PORTS, |it| Weights::Audio(AudioNetwork(it))),
            _ => network(KeyModelKind::Sections, network::PORTS, |it| Weights::Sections(ModeNetwork(it))),
        }?;
        let preprocessing = preprocessing.unwrap_or_default();
        preprocessing.check().map_err(|error| file::refuse("settings", error.to_string()))?;
        Ok((card, Self::new(preprocessing, weights)))
    }

    fn write(&self, card: &Card, out: &mut dyn Write) -> io::Result<()> {
        let (header, settings) = (self.kind().header(), Some(self.preprocessing));
        match &self.weights {
            Weights::Learnt(learnt) => ModelFile::new(header, card, learnt.stored()).write(settings, out),
            Weights::Gaussian(gaussian) => ModelFile::new(header, card, gaussian.stored()).write(settings, out),
            Weights::Sections(ModeNetwork(network)) | Weights::Audio(AudioNetwork(network)) => {
                ModelFile::of_network(header, card, network, &[]).write(settings, out)
            }
        }
    }

    fn size(&self) -> usize {
        let count = |stored: NamedWeights<Rows>| stored.0.iter().flat_map(|(_, rows)| rows).map(Vec::len).sum();
        match &self.weights {
            Weights::Learnt(learnt) => count(learnt.stored()),
            Weights::Gaussian(gaussian) => count(gaussian.stored()),
            Weights::Sections(ModeNetwork(network)) | Weights::Audio(AudioNetwork(network)) => network.size(),
        }
    }
}

impl KeyModel {
    /// Its method.
    pub fn kind(&self) -> KeyModelKind {
        self.parameters().kind()
    }

    pub(crate) fn preprocessing(&self) -> &Preprocessing {
        &self.parameters().preprocessing
    }
}

impl Method for KeyModel {
    fn estimate(&self, observations: &Observations<'_>, settings: &Settings) -> Estimates {
        match &self.parameters().weights {
            Weights::Learnt(learnt) => learnt.templates.estimate(observations, settings),
            Weights::Gaussian(gaussian) => gaussian.estimate(observations, settings),
            Weights::Sections(network) => network.estimate(observations, settings),
            Weights::Audio(network) => network.estimate(observations, settings),
        }
    }

    fn licensed(&self, _is_notes: bool) -> Option<Licensed> {
        Some(Model::licensed(self))
    }

    fn learnt_from(&self, _is_notes: bool) -> Option<&Card> {
        // The mode network sees no labels.
        (self.kind() != KeyModelKind::Sections).then(|| self.card())
    }
}
