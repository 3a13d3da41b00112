//! The main job's settings.

use super::chord_model::ChordModel;
use super::{Analysis, Models, PieceLabels, Posteriors};
use crate::constraints::{Constraints, Per, Vocabulary};
use crate::decode::Decoder;
use crate::error::{Result, Warning};
use crate::metre::{BeatModel, MetreFinder};
use crate::phrasing::CadenceModel;
use crate::score::Score;
use crate::theory::Key;

/// Models and what is asked of them, ready for any number of scores.
#[derive(Clone, Debug)]
pub struct Analyzer {
    pub(crate) models: Models,
    metre: MetreFinder,
    constraints: Constraints,
    decoder: Decoder,
}

/// The most accurate models that this release has.
impl Default for Analyzer {
    fn default() -> Self {
        Self::new(Models::auto())
    }
}

impl Analyzer {
    /// Analyses with these [`Models`], or with a [`ChordModel`] and those that go with it.
    pub fn new(models: impl Into<Models>) -> Self {
        let (metre, constraints, decoder) = Default::default();
        Self { models: models.into(), metre, constraints, decoder }
    }

    /// Uses another decoder, which changes the time taken and not the result.
    #[must_use]
    pub fn with_decoder(self, decoder: Decoder) -> Self {
        Self { decoder, ..self }
    }

    /// Reads the whole of every score in `key`. The flagship then also favours the chords that suit it.
    #[must_use]
    pub fn with_key(self, key: Key) -> Self {
        Self { constraints: Constraints { key: Some(key), ..self.constraints }, ..self }
    }

    /// Finds the best chords that change only on beats, or on barlines.
    #[must_use]
    pub fn with_per(self, per: Per) -> Self {
        Self { constraints: Constraints { per: Some(per), ..self.constraints }, ..self }
    }

    /// Finds the best chords within `vocabulary`.
    #[must_use]
    pub fn with_vocabulary(self, vocabulary: Vocabulary) -> Self {
        Self { constraints: Constraints { vocabulary, ..self.constraints }, ..self }
    }

    /// Gives each score its beats and bars with `metre`, unless a finder has already. If `metre` has no model of its
    /// own, it uses the bundle's.
    #[must_use]
    pub fn with_metre(self, metre: MetreFinder) -> Self {
        Self { metre, ..self }
    }

    /// Finds cadences with `model`, in place of the bundle's.
    #[must_use]
    pub fn with_cadence_model(self, model: CadenceModel) -> Self {
        Self { models: Models { cadences: model, ..self.models }, ..self }
    }

    /// Its cadence model.
    pub fn cadence_model(&self) -> &CadenceModel {
        &self.models.cadences
    }

    /// Its chord model.
    pub fn model(&self) -> &ChordModel {
        &self.models.chords
    }

    /// Its beat model, unless it keeps each file's grid, or has no bars.
    pub fn beat_model(&self) -> Option<BeatModel> {
        self.metre.uses_model().then(|| self.metre().model())
    }

    pub(crate) fn metre(&self) -> MetreFinder {
        self.metre.clone().or_model(&self.models.beats)
    }

    /// The first stage, which no constraint changes. It fails if no pitched note sounds.
    pub fn infer(&self, score: &Score) -> Result<Posteriors> {
        let score = self.metre().unless_judged(score).into_owned();
        Posteriors::new(score, &self.models, self.beat_model(), self.decoder)
    }

    /// The harmony of `score`. It fails if no pitched note sounds, or if it lacks the bars that [`Per`] needs.
    pub fn analyze(&self, score: &Score) -> Result<Analysis> {
        Ok(self.infer(score)?.decode(&self.constraints)?.annotate())
    }

    /// As [`analyze_with`](Self::analyze_with) for a piece whose labels were looked for. If none were found, it warns.
    pub fn analyze_with_any(&self, score: &Score, labels: Option<&PieceLabels>) -> Result<Analysis> {
        let lacking = Warning::new("found no labels of its name; the model labelled all of it");
        labels.map_or_else(|| Ok(self.analyze(score)?.with_warning(lacking)), |labels| self.analyze_with(score, labels))
    }

    /// The harmony around a user's labels, which come out as they went in.
    pub fn analyze_with(&self, score: &Score, labels: &PieceLabels) -> Result<Analysis> {
        let posteriors = self.infer(score)?;
        let constraints = Constraints { pins: posteriors.pins(labels)?, ..self.constraints.clone() };
        Ok(posteriors.decode(&constraints)?.annotate())
    }
}
