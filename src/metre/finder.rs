//! Choosing how a score gets its beats and bars.

use std::borrow::Cow;

use super::candidates::{Author, Verdict};
use super::frames::Frame;
use super::judge::Judgement;
use super::performance::Performance;
use super::track::{Ensemble, Hints, Track};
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
        let Judgement { verdict, written, adrift } = match (self.policy, score.metre()) {
            (Policy::None, _) => return score.without_metre(),
            (Policy::File, _) => Verdict::Right.into(),
            (Policy::Auto, _) if score.is_written() && restated.is_none() => Verdict::Right.into(),
            (Policy::Auto, Some(metre)) => {
                let author = match self.hints.signature {
                    Some(_) if restated.is_some() => Author::User,
                    Some(_) => Author::Both,
                    None if metre.is_default() => Author::Default,
                    None => Author::File,
                };
                judge::judge(&score, metre, author, &self.model())
            }
            (Policy::Auto | Policy::Estimate, _) => Verdict::Meaningless.into(),
        };
        let score = match verdict {
            Verdict::Right if adrift.is_empty() => score.with_grid_kept(),
            Verdict::Mended(grid, beats) if adrift.is_empty() => barred(score, grid, beats),
            Verdict::Right => self.patched(score, &written, &adrift),
            Verdict::Mended(_, beats) => self.patched(score, &beats, &adrift),
            Verdict::Drifting => self.tracked(score, &written),
            Verdict::Meaningless => self.tracked(score, &[]),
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

    /// `guess` is in ticks, and so is the result.
    fn track(&self, score: &Score, frames: &[Frame], guess: &[Beat], hints: Hints) -> Track {
        let guess = Vec::from_iter(guess.iter().map(|beat| score.seconds(beat.time as u64)));
        let mut track = track::track(Ensemble::careful(self.model().network()), frames, &guess, hints);
        let times = track.beats.iter_mut().map(|beat| &mut beat.time).chain(track.free.iter_mut().flatten());
        times.filter(|time| time.is_finite()).for_each(|time| *time = score.tick_at_seconds(*time) as f64);
        track
    }

    fn tracked(&self, score: Score, guess: &[Beat]) -> Score {
        let Track { beats, free } = self.track(&score, &in_seconds(&score), guess, self.hints);
        barred(score, Grid::Replaced, beats).with_free_passages(free)
    }

    /// The beats of a `grid`, but for tracked ones in the bars that are `adrift` of it. Where none can be tracked, the
    /// music is out of tempo.
    fn patched(&self, score: Score, grid: &[Beat], adrift: &[[f64; 2]]) -> Score {
        let (frames, mut beats, mut free) = (in_seconds(&score), Vec::new(), Vec::new());
        let is_adrift = |beat: &Beat| {
            adrift
                .get(adrift.partition_point(|&[_, end]| end <= beat.time))
                .is_some_and(|&[start, _]| start <= beat.time)
        };
        let bars =
            Vec::from_iter(grid.chunk_by(|_, next| next.place > 0).map(|bar| (is_adrift(&bar[bar.len() / 2]), bar)));
        let mut passed = 0;
        for run in bars.chunk_by(|a, b| a.0 == b.0) {
            let own = &grid[passed..][..run.iter().map(|(_, bar)| bar.len()).sum()];
            let (is_first, next) = (passed == 0, grid.get(passed + own.len()));
            passed += own.len();
            if !run[0].0 {
                beats.extend(own);
                continue;
            }
            let [start, end] = [own[0].time, next.map_or(score.end() as f64, |next| next.time)];
            // No tracked beat comes just before the grid's next.
            let last = end - next.map_or(0.0, |_| (end - own[own.len() - 1].time) / 2.0);
            let at = |tick: f64| frames.partition_point(|frame| frame.time < score.seconds(tick as u64));
            let hints = Hints { signature: Some(own[0].signature), keeps_time: true, ..self.hints };
            let Track { beats: mut found, free: within } = self.track(&score, &frames[at(start)..at(last)], &[], hints);
            if found.is_empty() {
                beats.extend(own);
                free.push([start, end]);
                continue;
            }
            free.extend(
                within.into_iter().map(|[from, to]| [if from <= found[0].time { start } else { from }, to.min(end)]),
            );
            // What comes before its first downbeat is a bar of its own.
            let opening = found.iter_mut().take_while(|beat| beat.place > 0 && !is_first);
            opening.zip(0..).for_each(|(beat, place)| beat.place = place);
            beats.extend(found);
        }
        barred(score, Grid::Replaced, beats).with_free_passages(free)
    }
}

fn in_seconds(score: &Score) -> Vec<Frame> {
    frames::cut(&Performance::new(score, |tick| score.seconds(tick)))
}

/// `beats` are in ticks.
fn barred(score: Score, grid: Grid, mut beats: Vec<Beat>) -> Score {
    beats.iter_mut().for_each(|beat| beat.time = beat.time.round());
    beats.dedup_by_key(|beat| beat.time);
    if beats.len() < 2 {
        return score.found_beatless();
    }
    let metre = Metre::from_beats(&beats, score.first_onset());
    score.with_grid(grid, metre)
}
