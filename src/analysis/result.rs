//! A finished analysis.

use std::fmt;
use std::sync::Arc;

use super::Stretch;
use super::chord_model::ChordModel;
use crate::error::Warning;
use crate::key::Modality;
use crate::metre::BeatModel;
use crate::score::Score;
use crate::theory::Key;

/// The harmony of one piece.
#[derive(Clone)]
pub struct Analysis {
    pub(super) key: Key,
    pub(super) stretches: Vec<Stretch>,
    pub(super) path_score: f64,
    pub(super) score: Arc<Score>,
    pub(super) model: ChordModel,
    pub(super) beat_model: Option<BeatModel>,
}

/// Two are equal if they say the same.
impl PartialEq for Analysis {
    fn eq(&self, other: &Self) -> bool {
        (self.key, &self.stretches, self.path_score, self.warnings())
            == (other.key, &other.stretches, other.path_score, other.warnings())
    }
}

impl fmt::Debug for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Analysis").field("key", &self.key).field("stretches", &self.stretches).finish_non_exhaustive()
    }
}

impl Analysis {
    /// The key of the whole piece.
    pub fn key(&self) -> Key {
        self.key
    }

    /// The mode of that key: major, minor or, where the music keeps to one, a church mode or the blues.
    pub fn modality(&self) -> Modality {
        self.stretches.iter().find(|stretch| stretch.key == self.key).map_or(self.key.mode().into(), Stretch::modality)
    }

    /// The piece from its first note to its last, without gaps.
    pub fn stretches(&self) -> &[Stretch] {
        &self.stretches
    }

    /// The chord model's score for its labelling. It compares decoders, and not pieces or models.
    pub fn path_score(&self) -> f64 {
        self.path_score
    }

    /// What was repaired or lost on the way.
    pub fn warnings(&self) -> &[Warning] {
        self.score.warnings()
    }

    /// The music, under the beats and bars that it was analysed in.
    pub fn score(&self) -> &Score {
        &self.score
    }

    /// The chord model that made it.
    pub fn model(&self) -> &ChordModel {
        &self.model
    }

    /// The [analyzer's beat model](super::Analyzer::beat_model).
    pub fn beat_model(&self) -> Option<&BeatModel> {
        self.beat_model.as_ref()
    }
}
