//! A finished analysis.

use std::fmt;
use std::sync::Arc;

use super::chord_model::ChordModel;
use super::{PhraseEnd, Stretch};
use crate::constraints::Per;
use crate::error::Warning;
use crate::key::Modality;
use crate::metre::BeatModel;
use crate::phrasing::CadenceModel;
use crate::score::Score;
use crate::theory::Key;

/// The harmony of one piece.
#[derive(Clone)]
pub struct Analysis {
    pub(super) key: Key,
    pub(super) per: Option<Per>,
    pub(super) stretches: Vec<Stretch>,
    pub(super) phrase_ends: Vec<PhraseEnd>,
    pub(super) path_score: f64,
    pub(super) score: Arc<Score>,
    pub(super) model: ChordModel,
    pub(super) beat_model: Option<BeatModel>,
    pub(super) cadence_model: CadenceModel,
    pub(super) source: Option<String>,
    pub(super) warnings: Vec<Warning>,
}

/// Two are equal if they say the same.
impl PartialEq for Analysis {
    fn eq(&self, other: &Self) -> bool {
        (self.key, &self.stretches, &self.phrase_ends, self.path_score, self.warnings())
            == (other.key, &other.stretches, &other.phrase_ends, other.path_score, other.warnings())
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

    pub(crate) fn per(&self) -> Option<Per> {
        self.per
    }

    /// The end of each phrase, with any cadence, in order.
    pub fn phrase_ends(&self) -> &[PhraseEnd] {
        &self.phrase_ends
    }

    /// The stretches that overlap a span of ticks.
    pub(crate) fn between(&self, start: u64, end: u64) -> &[Stretch] {
        let later = &self.stretches[self.stretches.partition_point(|own| own.end().tick() <= start)..];
        &later[..later.partition_point(|own| own.start().tick() < end)]
    }

    /// The local key at a tick or, after the last stretch, the piece's.
    pub(crate) fn key_at(&self, tick: u64) -> Key {
        self.between(tick, u64::MAX).first().map_or(self.key, Stretch::key)
    }

    /// Whose labels are pinned in it, if they came from a file: its analyst, or else its name.
    pub fn label_source(&self) -> Option<&str> {
        self.source.as_deref()
    }

    /// Who labelled it, in a phrase: `the model auto`, a user's labels, or both.
    pub fn authorship(&self) -> String {
        let model = self
            .model
            .name()
            .map_or_else(|| format!("a trained {}", self.model.kind()), |name| format!("the model {name}"));
        let (source, chords) =
            (self.label_source().unwrap_or("a user"), self.stretches.iter().filter(|it| it.chord.is_some()));
        match (chords.clone().all(|it| it.pin.is_some()), chords.clone().all(|it| it.is_key_pinned)) {
            _ if !self.stretches.iter().any(Stretch::is_pinned) => model,
            (true, true) => source.into(),
            (true, false) => format!("{source}, in the keys of {model}"),
            (false, _) => format!("{source}, and {model} for the rest"),
        }
    }

    /// Whether it has a user's labels, and cadences that are the model's.
    pub(crate) fn adds_cadences(&self) -> bool {
        self.source.is_some() && self.phrase_ends.iter().any(|end| end.cadence.is_some() && !end.is_pinned)
    }

    pub(crate) fn with_warning(mut self, warning: Warning) -> Self {
        self.warnings.push(warning);
        self
    }

    /// The share of its chords' time that is pinned, from 0 to 1.
    pub fn pinned_share(&self) -> f64 {
        let time = |test: fn(&&Stretch) -> bool| -> u64 {
            self.stretches.iter().filter(test).map(|it| it.end.tick() - it.start.tick()).sum()
        };
        time(|it| it.pin.is_some()) as f64 / time(|it| it.pin.is_some() || it.chord.is_some()).max(1) as f64
    }

    /// The same with no chord wherever the model chose it, so that only the user's are found and counted.
    #[must_use]
    pub fn only_pinned(mut self) -> Self {
        for stretch in self.stretches.iter_mut().filter(|stretch| stretch.pin.is_none()) {
            (stretch.chord, stretch.pedal, stretch.numeral, stretch.cadence, stretch.pivot) = Default::default();
        }
        let has_chord =
            |end: &PhraseEnd| self.between(end.start.tick(), u64::MAX).first().is_some_and(|it| it.chord.is_some());
        self.phrase_ends = self.phrase_ends.iter().copied().filter(has_chord).collect();
        self
    }

    /// The chord model's score for its labelling. It compares decoders, and not pieces or models.
    pub fn path_score(&self) -> f64 {
        self.path_score
    }

    /// What was repaired or lost on the way.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The music, under the beats and bars that it was analysed in.
    pub fn score(&self) -> &Score {
        &self.score
    }

    /// The chord model that made it.
    pub fn model(&self) -> &ChordModel {
        &self.model
    }

    /// The cadence model that made it.
    pub fn cadence_model(&self) -> &CadenceModel {
        &self.cadence_model
    }

    /// The [analyzer's beat model](super::Analyzer::beat_model).
    pub fn beat_model(&self) -> Option<&BeatModel> {
        self.beat_model.as_ref()
    }
}
