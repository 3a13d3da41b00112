//! The main job: chords, inversions, local keys and Roman numerals over time.
//!
//! The flagship finds them all together. A perceptron labels the events, and the key HMM gives the keys.

mod bass;
mod by_events;
mod stretch;
mod stretches;

pub use crate::harmony::{Per, Vocabulary};
pub use stretch::{RunnerUp, Stretch};

use std::fmt;
use std::sync::Arc;

use stretches::Sevenths;

use crate::chord::ChordModel;
use crate::decode::Decoder;
use crate::error::{Error, Result, Warning};
use crate::harmony::{Detail, Heard};
use crate::key::{self, Keys};
use crate::metre::MetreFinder;
use crate::score::{Cut, Score};
use crate::theory::Key;

/// A chord model and what is asked of it, ready for any number of scores.
#[derive(Clone, Debug)]
pub struct Analyzer {
    model: ChordModel,
    detail: Detail,
    metre: MetreFinder,
}

/// The most accurate models that this release has.
impl Default for Analyzer {
    fn default() -> Self {
        Self::new(ChordModel::auto())
    }
}

impl Analyzer {
    /// Analyses with `model`, in all the detail that it has.
    pub fn new(model: ChordModel) -> Self {
        Self { model, detail: Detail::default(), metre: MetreFinder::auto() }
    }

    /// Uses another decoder, which changes the time taken and not the result.
    #[must_use]
    pub fn with_decoder(self, decoder: Decoder) -> Self {
        Self { detail: Detail { decoder, ..self.detail }, ..self }
    }

    /// Reads the whole of every score in `key`. The flagship then also favours the chords that suit it.
    #[must_use]
    pub fn with_key(self, key: Key) -> Self {
        Self { detail: Detail { key: Some(key), ..self.detail }, ..self }
    }

    /// Finds the best chords that change only on beats, or on barlines.
    #[must_use]
    pub fn with_per(self, per: Per) -> Self {
        Self { detail: Detail { per: Some(per), ..self.detail }, ..self }
    }

    /// Finds the best chords within `vocabulary`.
    #[must_use]
    pub fn with_vocabulary(self, vocabulary: Vocabulary) -> Self {
        Self { detail: Detail { vocabulary, ..self.detail }, ..self }
    }

    /// Gives each score its beats and bars with `metre`, unless a finder has already.
    #[must_use]
    pub fn with_metre(self, metre: MetreFinder) -> Self {
        Self { metre, ..self }
    }

    pub(crate) fn with_model(self, model: ChordModel) -> Self {
        Self { model, ..self }
    }

    pub(crate) fn model(&self) -> &ChordModel {
        &self.model
    }

    /// The harmony of `score`. It fails if no pitched note sounds, or if it lacks the bars that [`Per`] needs.
    pub fn analyze(&self, score: &Score) -> Result<Analysis> {
        let judged = self.metre.unless_judged(score);
        let (score, detail) = (&*judged, &self.detail);
        let notes = score.sounding(Cut::Tidy);
        let events = score.events_of(&notes);
        if events.is_empty() {
            return Err(score.no_notes());
        }
        if detail.per.is_some() && score.metre().is_none() {
            return Err(Error::malformed("it has no beats or bars to give a chord for each of"));
        }
        let (key, (drafts, path_score), sevenths) = match self.model.flagship() {
            Some(flagship) => {
                let hearing = flagship.hear(score, &notes, detail);
                let keys = Keys::heard(score, &hearing);
                let draft = |heard: Heard| {
                    let start = score.moment(heard.start);
                    let runners_up =
                        heard.runners_up.iter().map(|&(chord, probability)| RunnerUp { chord, probability });
                    let draft = Stretch::draft(start, detail.key.or(keys.at(start)).unwrap_or(heard.key), heard.chord);
                    Stretch { confidence: Some(heard.chance), runners_up: runners_up.collect(), ..draft }
                };
                let sevenths = if hearing.is_plain { Sevenths::NumeralByResolution } else { Sevenths::AsFound };
                (
                    keys.global().unwrap_or(hearing.home.0),
                    (hearing.heard.into_iter().map(draft).collect(), hearing.path_score),
                    sevenths,
                )
            }
            None => {
                let keys = key::steady(score, detail.decoder);
                let home = keys.global().ok_or_else(|| score.no_notes())?;
                let key_of = |start, end| detail.key.or_else(|| keys.prevailing(start, end)).unwrap_or(home);
                (home, by_events::draft(&self.model, score, &events, detail, key_of), Sevenths::ByResolution)
            }
        };
        let stretches = stretches::finish(score, &events, drafts, detail.per, sevenths);
        drop((notes, events));
        let (score, model) = (Arc::new(judged.into_owned()), self.model.clone());
        Ok(Analysis { key: detail.key.unwrap_or(key), stretches, path_score, score, model })
    }
}

/// The harmony of one piece.
#[derive(Clone)]
pub struct Analysis {
    key: Key,
    stretches: Vec<Stretch>,
    path_score: f64,
    score: Arc<Score>,
    model: ChordModel,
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

    /// The model that made it.
    pub fn model(&self) -> &ChordModel {
        &self.model
    }
}
