//! The key finders that need a bundle of models, since they take the keys of notes from an analysis.

use super::chord_model::ModelKind;
use super::{Analyzer, Models};
use crate::constraints::Constraints;
use crate::error::{Error, Result};
use crate::key::method::{Estimates, Method, Observations, Settings};
use crate::key::{KeyFinder, KeyModel, KeyModelKind, Keys};
use crate::metre::BeatModel;
use crate::model::{Card, Licensed};
use crate::score::Score;

impl Method for Models {
    fn estimate(&self, observations: &Observations<'_>, settings: &Settings) -> Estimates {
        self.audio.estimate(observations, settings)
    }

    fn estimate_notes(&self, score: &Score, settings: &Settings) -> Result<Keys> {
        let posteriors = Analyzer::new(self.clone()).with_decoder(settings.decoder).infer(score)?;
        Ok(posteriors.decode(&Constraints::default())?.draft.keys)
    }

    fn beat_model(&self) -> Option<&BeatModel> {
        Some(&self.beats)
    }

    fn licensed(&self, is_notes: bool) -> Option<Licensed> {
        Some(if is_notes { self.chords.licensed() } else { self.audio.licensed() })
    }

    fn learnt_from(&self, is_notes: bool) -> Option<&Card> {
        Some(if is_notes { self.chords.card() } else { self.audio.card() })
    }
}

impl KeyFinder {
    /// The most accurate method that this release has: [`KeyFinder::flagship`] with [`Models::auto`].
    pub fn auto() -> Self {
        Self::of(Models::auto())
    }

    /// The keys of a flagship for notes, and of the audio network that goes with it for recordings. It fails for a
    /// perceptron, which knows no keys.
    pub fn flagship(models: impl Into<Models>) -> Result<Self> {
        let models = models.into();
        match models.chords.kind() {
            ModelKind::Flagship => Ok(Self::of(models)),
            kind => Err(Error::invalid_option(format!("a model of kind {kind} knows no keys"))),
        }
    }

    /// A method that learns, with its built-in models: the one for notes, and the one for recordings.
    pub fn built_in(kind: KeyModelKind) -> Self {
        let named = |suffix: &str| KeyModel::named(&format!("{kind}{suffix}"));
        match named("").filter(|_| kind != KeyModelKind::Audio) {
            Some(model) => Self::trained(named("-audio").unwrap_or(model.clone())).with_method_for_notes(model),
            None => Self::auto(),
        }
    }

    /// The method of `model`, with the settings that it was trained with. A model of the kind `audio` leaves notes to
    /// the flagship that goes with it.
    pub fn trained(model: KeyModel) -> Self {
        let (chroma, first) = (model.preprocessing().chroma, model.preprocessing().first);
        Self { settings: Settings { chroma, first, ..Settings::default() }, ..Self::auto() }.with_model(model)
    }

    /// The same settings for another model.
    pub(crate) fn with_model(self, model: KeyModel) -> Self {
        let finder = if model.kind() == KeyModelKind::Audio { Self::of(Models::from(model)) } else { Self::of(model) };
        Self { settings: self.settings, ..finder }
    }
}
