//! Key models: what the methods that learn have learnt, the built-in ones, and their files.

use std::fmt;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::audio::{self, AudioNetwork};
use super::finder::check_seconds;
use super::gaussian::Gaussian;
use super::learnt::Learnt;
use super::method::{Heard, Method, Settings, Verdict};
use super::sections::{self, ModeNetwork};
use super::templates::MODES;
use crate::chroma::ChromaOptions;
use crate::error::Result;
use crate::model::Card;
use crate::model::file::{self, Header};
use crate::model::stored::{Named, Packed, Rows};
use crate::read;

/// Of the chroma, the frames and the networks' inputs.
const FEATURES_VERSION: u32 = 1;

/// Each kind has its name. With `-audio` it is for recordings, where notes have a model of their own.
const FILES: &[(&str, &str)] = &[
    #[cfg(not(feature = "open-only"))]
    ("audio", include_str!("../../models/audio.json")),
    ("audio-open", include_str!("../../models/audio-open.json")),
    ("gaussian", include_str!("../../models/gaussian.json")),
    ("gaussian-audio", include_str!("../../models/gaussian-audio.json")),
    ("learnt", include_str!("../../models/learnt.json")),
    ("learnt-audio", include_str!("../../models/learnt-audio.json")),
    ("sections", include_str!("../../models/sections.json")),
];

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
    /// The network that the method `auto` hears recordings with.
    Audio,
}

impl KeyModelKind {
    fn named(name: &str) -> Option<Self> {
        [Self::Learnt, Self::Gaussian, Self::Sections, Self::Audio].into_iter().find(|kind| kind.to_string() == name)
    }

    fn header(self) -> Header {
        Header {
            kind: self.to_string(),
            features_version: FEATURES_VERSION,
            labels: MODES.map(|mode| mode.to_string()).into(),
        }
    }
}

impl fmt::Display for KeyModelKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Learnt => "learnt",
            Self::Gaussian => "gaussian",
            Self::Sections => "sections",
            Self::Audio => "audio",
        })
    }
}

#[derive(Debug, PartialEq)]
pub(super) enum Weights {
    Learnt(Learnt),
    Gaussian(Gaussian),
    Sections(ModeNetwork),
    Audio(AudioNetwork),
}

/// How music was prepared for a model in training, and so will be by default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Preparation {
    pub(super) chroma: ChromaOptions,
    /// In seconds.
    pub(super) first: Option<f64>,
}

impl Preparation {
    pub(super) fn check(&self) -> Result<()> {
        self.first.map(|seconds| check_seconds("the opening", seconds)).transpose()?;
        self.chroma.check()
    }
}

/// A trained model that finds keys. A clone shares its weights.
#[derive(Clone, Debug, PartialEq)]
pub struct KeyModel(Arc<(Card, Preparation, Weights)>);

impl KeyModel {
    pub(super) fn new(card: Card, mut preparation: Preparation, weights: Weights) -> Self {
        preparation.chroma.tuning = None;
        Self(Arc::new((card, preparation, weights)))
    }

    /// The names of the built-in ones.
    pub fn names() -> impl Iterator<Item = &'static str> {
        FILES.iter().map(|&(name, _)| name)
    }

    /// The built-in one of this name. With the feature `open-only`, `audio` means `audio-open`.
    pub fn named(name: &str) -> Option<Self> {
        static MODELS: [OnceLock<KeyModel>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];
        let is_audio = name.eq_ignore_ascii_case("audio");
        let index = Self::names().position(|known| is_audio || known.eq_ignore_ascii_case(name))?;
        Some(MODELS[index].get_or_init(|| Self::parse(FILES[index].1).expect("the built-in models are sound")).clone())
    }

    pub(super) fn built_in(kind: KeyModelKind, is_for_sound: bool) -> Self {
        let for_sound = is_for_sound.then(|| Self::named(&format!("{kind}-audio"))).flatten();
        for_sound.or_else(|| Self::named(&kind.to_string())).expect("each kind is built in")
    }

    fn parse(text: &str) -> Result<Self> {
        let name = file::kind(text)?;
        let kind = KeyModelKind::named(&name).ok_or_else(|| file::wrong_kind(&name, "key"))?;
        let (preparation, card, weights) = if matches!(kind, KeyModelKind::Learnt | KeyModelKind::Gaussian) {
            let (preparation, card, stored) = file::body_with::<Rows, Preparation>(text, &kind.header())?;
            match kind {
                KeyModelKind::Learnt => (preparation, card, Weights::Learnt(Learnt::from_stored(stored)?)),
                _ => (preparation, card, Weights::Gaussian(Gaussian::from_stored(stored)?)),
            }
        } else {
            let (preparation, card, stored) = file::body_with::<Packed, Preparation>(text, &kind.header())?;
            match kind {
                KeyModelKind::Audio => {
                    (preparation, card, Weights::Audio(AudioNetwork(stored.into_network(audio::design())?)))
                }
                _ => (preparation, card, Weights::Sections(ModeNetwork(stored.into_network(sections::design())?))),
            }
        };
        let preparation = preparation.unwrap_or_default();
        preparation.check().map_err(|error| file::refuse("settings", error.to_string()))?;
        Ok(Self::new(card, preparation, weights))
    }

    /// Reads a model file.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&read::text::read(path)?).map_err(|error| error.in_file(path))
    }

    /// Whether the file at `path` says that it is a key model.
    pub fn is_in(path: impl AsRef<Path>) -> bool {
        read::text::read(path.as_ref())
            .and_then(|text| file::kind(&text))
            .is_ok_and(|kind| KeyModelKind::named(&kind).is_some())
    }

    /// Reads a model file from a stream, or from a slice of bytes.
    pub fn from_reader(reader: impl Read) -> Result<Self> {
        Self::parse(&read::text::decode(&read::read_to_limit(reader)?)?)
    }

    /// Writes it as a model file.
    pub fn write(&self, writer: impl Write) -> io::Result<()> {
        let (header, settings, card) = (self.kind().header(), Some(self.preparation()), self.card());
        match self.weights() {
            Weights::Learnt(learnt) => file::write_with(header, settings, card, learnt.stored(), writer),
            Weights::Gaussian(gaussian) => file::write_with(header, settings, card, gaussian.stored(), writer),
            Weights::Sections(ModeNetwork(network)) | Weights::Audio(AudioNetwork(network)) => {
                file::write_with(header, settings, card, Named::of_network(network), writer)
            }
        }
    }

    /// Its method.
    pub fn kind(&self) -> KeyModelKind {
        match self.weights() {
            Weights::Learnt(_) => KeyModelKind::Learnt,
            Weights::Gaussian(_) => KeyModelKind::Gaussian,
            Weights::Sections(_) => KeyModelKind::Sections,
            Weights::Audio(_) => KeyModelKind::Audio,
        }
    }

    /// What it learnt from, and how.
    pub fn card(&self) -> &Card {
        &self.0.0
    }

    /// How many weights it has.
    pub fn size(&self) -> usize {
        let count = |stored: Named<Rows>| stored.0.iter().flat_map(|(_, rows)| rows).map(Vec::len).sum();
        match self.weights() {
            Weights::Learnt(learnt) => count(learnt.stored()),
            Weights::Gaussian(gaussian) => count(gaussian.stored()),
            Weights::Sections(ModeNetwork(network)) | Weights::Audio(AudioNetwork(network)) => network.size(),
        }
    }

    pub(super) fn preparation(&self) -> &Preparation {
        &self.0.1
    }

    pub(super) fn weights(&self) -> &Weights {
        &self.0.2
    }
}

impl Method for KeyModel {
    fn hear(&self, heard: &Heard<'_>, settings: &Settings) -> Verdict {
        match self.weights() {
            Weights::Learnt(learnt) => learnt.templates.hear(heard, settings),
            Weights::Gaussian(gaussian) => gaussian.hear(heard, settings),
            Weights::Sections(network) => network.hear(heard, settings),
            Weights::Audio(network) => network.hear(heard, settings),
        }
    }

    fn card(&self, _is_notes: bool) -> Option<Card> {
        // The mode network sees no labels.
        (self.kind() != KeyModelKind::Sections).then(|| self.card().clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_default_build_has_a_built_in_key_model_from_non_commercial_data() {
        let is_restricted =
            |name: &&str| KeyModel::named(name).unwrap().card().licences.iter().any(|terms| terms.contains("NC"));
        let restricted: Vec<_> = KeyModel::names().filter(is_restricted).collect();
        assert_eq!(restricted, if cfg!(feature = "open-only") { &[][..] } else { &["audio"] });
        assert_eq!(KeyModel::named("audio") == KeyModel::named("audio-open"), cfg!(feature = "open-only"));
    }
}
