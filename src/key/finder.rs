//! Choosing a key method and its settings.

use std::sync::Arc;

use super::hmm::Hmm;
use super::method::{self, Method, Settings, check_seconds};
use super::templates::Templates;
use super::{BinaryRule, HmmOptions, Keys, Profile, Sections};
use crate::chroma::{ChromaOptions, Chromagram};
use crate::decode::Decoder;
use crate::error::Result;
use crate::metre::MetreFinder;
use crate::model::{Card, Licensed};
use crate::read::Music;
use crate::score::Score;
use crate::theory::Mode;

/// A method of finding keys, with its settings. Every method takes notes and recordings alike.
#[derive(Clone, Debug)]
pub struct KeyFinder {
    pub(crate) for_notes: Arc<dyn Method>,
    pub(crate) for_sound: Arc<dyn Method>,
    pub(crate) settings: Settings,
}

impl KeyFinder {
    pub(crate) fn of(method: impl Method + 'static) -> Self {
        let method = Arc::new(method);
        Self { for_notes: method.clone(), for_sound: method, settings: Settings::default() }
    }

    pub(crate) fn with_method_for_notes(self, method: impl Method + 'static) -> Self {
        Self { for_notes: Arc::new(method), ..self }
    }

    /// The key HMM of Nápoles López.
    pub fn hmm(options: &HmmOptions) -> Result<Self> {
        options.check()?;
        Ok(Self::of(Hmm::new(options)))
    }

    /// Templates that are 1 on a key's scale, and 0 off it.
    pub fn binary(rule: BinaryRule) -> Self {
        Self::of(Templates::binary(rule))
    }

    /// Krumhansl and Schmuckler's correlation with a pair of profiles. A mode without one takes the default.
    pub fn profile(major: Option<&Profile>, minor: Option<&Profile>) -> Self {
        Self::of(Templates::profiles([major, minor]))
    }

    /// Templates of scales whose notes have eight partials, each `alpha` times as strong as the one before. It is from
    /// 0 to 1, and 0.9 by default.
    pub fn harmonic(alpha: Option<f64>) -> Result<Self> {
        Templates::harmonic(alpha).map(Self::of)
    }

    /// The same settings for the baseline of Barkai and others: the scale that correlates best.
    pub(crate) fn naive(&self) -> Self {
        Self { settings: self.settings.clone(), ..Self::binary(BinaryRule::Scale) }
    }

    /// The same method with another decoder, which changes the time taken and not the result.
    #[must_use]
    pub fn with_decoder(mut self, decoder: Decoder) -> Self {
        self.settings.decoder = decoder;
        self
    }

    /// The same method on other chroma. Of these options, [`KeyFinder::auto`] has a use only for the tuning.
    pub fn with_chroma(mut self, options: ChromaOptions) -> Result<Self> {
        options.check()?;
        self.settings.chroma = options;
        Ok(self)
    }

    /// Templates and Gaussian models take each local key from a window of this many seconds, and not of 30.
    pub fn with_window(mut self, seconds: f64) -> Result<Self> {
        self.settings.window = Some(check_seconds("the window", seconds)?);
        Ok(self)
    }

    /// Templates and Gaussian models take the piece's key from this many seconds, from the first sound on.
    pub fn with_first(mut self, seconds: f64) -> Result<Self> {
        self.settings.first = Some(check_seconds("the opening", seconds)?);
        Ok(self)
    }

    /// Templates and Gaussian models choose among the keys of this mode only.
    #[must_use]
    pub fn with_mode(mut self, mode: Mode) -> Self {
        self.settings.mode = Some(mode);
        self
    }

    /// The method `sections` takes these, and looks for none.
    #[must_use]
    pub fn with_sections(mut self, sections: Sections) -> Self {
        self.settings.sections = Some(sections);
        self
    }

    /// The method `sections` tells Dorian, Phrygian, Lydian and Mixolydian from major and minor.
    #[must_use]
    pub fn with_all_modes(mut self) -> Self {
        self.settings.has_all_modes = true;
        self
    }

    /// The options to read a recording with, for this finder.
    pub fn chroma(&self) -> &ChromaOptions {
        &self.settings.chroma
    }

    /// `metre`, with the beat model of this finder's bundle unless it has one of its own.
    pub fn paired(&self, metre: MetreFinder) -> MetreFinder {
        self.for_notes.beat_model().into_iter().fold(metre, MetreFinder::or_model)
    }

    /// The model for notes, or for recordings, if there is one.
    pub(crate) fn licensed(&self, is_notes: bool) -> Option<Licensed> {
        if is_notes { &self.for_notes } else { &self.for_sound }.licensed(is_notes)
    }

    /// The card of the model for notes, or for recordings, if there is one.
    pub(crate) fn learnt_from(&self, is_notes: bool) -> Option<&Card> {
        if is_notes { &self.for_notes } else { &self.for_sound }.learnt_from(is_notes)
    }

    /// The keys of `score`. It fails if there are no pitched notes.
    pub fn find(&self, score: &Score) -> Result<Keys> {
        self.for_notes.estimate_notes(score, &self.settings)
    }

    /// The keys of notes or of a recording.
    pub fn find_in(&self, music: &Music) -> Result<Keys> {
        match music {
            Music::Notes(score) => self.find(score),
            Music::Sound(chromagram) => Ok(self.find_in_chroma(chromagram)),
        }
    }

    /// The keys of a recording's chroma.
    pub fn find_in_chroma(&self, chromagram: &Chromagram) -> Keys {
        method::of_recording(&*self.for_sound, chromagram, &self.settings)
    }
}
