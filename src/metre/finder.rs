//! Choosing how a score gets its beats and bars.

use std::borrow::Cow;

use super::candidates::Author;
use super::judge::GridVerdict;
use super::performance::Performance;
use super::track::{Ensemble, Hints};
use super::{BeatModel, frames, judge, track};
use crate::error::{Error, Result, Warning};
use crate::score::{Beat, Grid, Metre, Score, TimeSignature};

/// A way to give scores their beats and bars.
#[derive(Clone, Debug)]
pub struct MetreFinder {
    policy: Policy,
    hints: Hints,
    /// `None` leaves the choice to an analyzer's bundle, or else to [`BeatModel::auto`].
    model: Option<BeatModel>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Policy {
    Auto,
    File,
    Estimate,
    None,
}

impl Default for MetreFinder {
    fn default() -> Self {
        Self::auto()
    }
}

impl MetreFinder {
    fn new(policy: Policy) -> Self {
        Self { policy, hints: Hints::default(), model: None }
    }

    /// Judges a MIDI file's grid, and keeps, shifts or replaces it. A notated score keeps its bars.
    pub fn auto() -> Self {
        Self::new(Policy::Auto)
    }

    /// Keeps the file's grid, whatever the notes do.
    pub fn file() -> Self {
        Self::new(Policy::File)
    }

    /// Finds the beats from the notes' times in seconds, whatever the grid says.
    pub fn estimate() -> Self {
        Self::new(Policy::Estimate)
    }

    /// Gives no beats or bars at all.
    pub fn none() -> Self {
        Self::new(Policy::None)
    }

    /// Counts all bars in `signature`, in place of the file's signatures or those that would be found.
    #[must_use]
    pub fn with_time_signature(self, signature: TimeSignature) -> Self {
        Self { hints: Hints { signature: Some(signature), ..self.hints }, ..self }
    }

    /// Where beats are tracked, keeps them near this many a minute. It fails unless that is from 20 to 400.
    pub fn with_tempo(self, beats_a_minute: f64) -> Result<Self> {
        if !(20.0..=400.0).contains(&beats_a_minute) {
            let cause = format!("a tempo must be from 20 to 400 beats a minute, not {beats_a_minute}");
            return Err(Error::invalid_option(cause));
        }
        Ok(Self { hints: Hints { period: Some(60.0 / beats_a_minute), ..self.hints }, ..self })
    }

    /// Uses `model` in place of [`BeatModel::auto`].
    #[must_use]
    pub fn with_model(self, model: BeatModel) -> Self {
        Self { model: Some(model), ..self }
    }

    pub(crate) fn or_model(self, model: &BeatModel) -> Self {
        Self { model: self.model.or(Some(model.clone())), ..self }
    }

    pub(crate) fn model(&self) -> BeatModel {
        self.model.clone().unwrap_or_else(BeatModel::auto)
    }

    pub(crate) fn uses_model(&self) -> bool {
        matches!(self.policy, Policy::Auto | Policy::Estimate)
    }

    /// The same music with its beats and bars settled. [`Score::grid`] then says where they come from.
    #[must_use]
    pub fn find(&self, mut score: Score) -> Score {
        let is_news = |&signature: &TimeSignature| score.metre().is_some_and(|metre| !metre.is_all_in(signature));
        let restated = self.hints.signature.filter(is_news);
        if let Some(signature) = restated {
            score = score.in_signature(signature);
        }
        let verdict = match (self.policy, score.metre()) {
            (Policy::None, _) => return score.without_metre(),
            (Policy::File, _) => GridVerdict::Right,
            (Policy::Auto, _) if score.is_written() && restated.is_none() => GridVerdict::Right,
            (Policy::Auto, Some(metre)) => {
                let author = match self.hints.signature {
                    Some(_) if restated.is_some() => Author::User,
                    Some(_) => Author::Both,
                    None if metre.is_default() => Author::Default,
                    None => Author::File,
                };
                judge::judge(&score, metre, author, &self.model())
            }
            (Policy::Auto | Policy::Estimate, _) => GridVerdict::Meaningless,
        };
        let score = match verdict {
            GridVerdict::Right => score.with_grid_kept(),
            GridVerdict::Mended(grid, beats) => barred(score, grid, beats),
            GridVerdict::Drifting(beats) => self.tracked(score, &beats),
            GridVerdict::Meaningless => self.tracked(score, &[]),
        };
        let is_asked_for =
            self.policy == Policy::Estimate || self.hints.signature.is_some() || self.hints.period.is_some();
        let cause = match self.policy {
            _ if !is_asked_for || score.grid() != Grid::None => return score,
            Policy::File => "a file in SMPTE time has no grid to count bars in",
            _ => "it is too short or too free to have a beat, so it gets no bars",
        };
        let warnings = score.warnings().iter().cloned().chain([Warning::new(cause)]).collect();
        score.with_warnings(warnings)
    }

    /// `score`, with its beats and bars settled if they are not yet.
    pub(crate) fn unless_judged<'a>(&self, score: &'a Score) -> Cow<'a, Score> {
        if score.is_judged() { Cow::Borrowed(score) } else { Cow::Owned(self.find(score.clone())) }
    }

    fn tracked(&self, score: Score, guess: &[f64]) -> Score {
        let frames = frames::cut(&Performance::new(&score, |tick| score.seconds(tick)));
        let mut beats = track::track(Ensemble::careful(self.model().network()), &frames, guess, self.hints);
        beats.iter_mut().for_each(|beat| beat.time = score.tick_at_seconds(beat.time) as f64);
        barred(score, Grid::Replaced, beats)
    }
}

/// `beats` are in ticks.
fn barred(score: Score, grid: Grid, mut beats: Vec<Beat>) -> Score {
    beats.iter_mut().for_each(|beat| beat.time = beat.time.round());
    beats.dedup_by_key(|beat| beat.time);
    if beats.len() < 2 {
        return score.without_metre();
    }
    let metre = Metre::from_beats(&beats, score.first_onset());
    score.with_grid(grid, metre)
}
