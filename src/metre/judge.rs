//! Judging a file's grid: it is right, shifted, drifting or meaningless.
//!
//! It is one decision, by a conditional logit model. Each [candidate](super::candidates) scores the sum of its
//! [clues](super::clues) times their fitted weights, the file's own grid scores 0, and the best wins.

use super::candidates::{Author, Case, Verdict};
use super::evidence::Hearing;
use super::performance::Performance;
use super::{BeatModel, free};
use crate::score::{Beat, Metre, Score, Warp};

/// With more beats than this to a note, a grid is not judged.
const MOST_BEATS: usize = 8;
/// The least and the most seconds that a beat is taken to last, whatever the file's tempo.
pub(crate) const PERIODS: [f64; 2] = [0.2, 2.5];

/// What was decided of a grid.
pub(crate) struct Judgement {
    /// Any beats of its own are in ticks, as is all else here.
    pub(crate) verdict: Verdict,
    /// The file's beats.
    pub(crate) written: Vec<Beat>,
    /// If the grid is kept or mended, the passages whose notes ignore it.
    pub(crate) adrift: Vec<[f64; 2]>,
}

impl From<Verdict> for Judgement {
    fn from(verdict: Verdict) -> Self {
        Self { verdict, written: Vec::new(), adrift: Vec::new() }
    }
}

/// The grid's beats, from the last at or before the first note to the first after the last onset.
fn written(score: &Score, metre: &Metre) -> Option<Vec<Beat>> {
    let (onsets, most) =
        (|| score.all_notes().map(|(note, _)| note.start), MOST_BEATS * score.all_notes().count() + 64);
    let (first, last, mut beats) = (onsets().next()?, onsets().last()?, Vec::new());
    for beat in metre.beats_from(first).take(most) {
        beats.push(beat);
        if beat.time > last as f64 && beats.len() > 1 {
            return Some(beats);
        }
    }
    None
}

/// `metre` is that of `score`.
pub(crate) fn judge(score: &Score, metre: &Metre, author: Author, model: &BeatModel) -> Judgement {
    let written = written(score, metre).unwrap_or_default();
    let Some(grid) = Warp::of_beats(written.iter().map(|beat| beat.time)) else { return Verdict::Right.into() };
    let seconds: Vec<f64> = written.iter().map(|beat| score.seconds(beat.time as u64)).collect();
    let period = ((seconds[seconds.len() - 1] - seconds[0]) / (seconds.len() - 1) as f64).clamp(PERIODS[0], PERIODS[1]);
    let performance = Performance::new(score, |tick| period * grid.steady(tick as f64));
    if performance.onsets.is_empty() {
        return Verdict::Right.into();
    }
    let steady = written.iter().zip(0..).map(|(&beat, count)| Beat { time: period * f64::from(count), ..beat });
    let hearing = Hearing::new(&performance, period, model.network());
    let case = Case { performance, written: steady.collect(), period, author };
    let candidates = case.candidates(&hearing, model.network());
    let (mut verdict, tick) =
        (model.judge().choose(candidates).unwrap_or(Verdict::Right), |time: f64| grid.tick(time / period));
    let adrift = match &verdict {
        Verdict::Right => free::adrift(&hearing, &case.written),
        Verdict::Mended(_, beats) => free::adrift(&hearing, beats),
        Verdict::Drifting | Verdict::Meaningless => Vec::new(),
    };
    if let Verdict::Mended(_, beats) = &mut verdict {
        beats.iter_mut().for_each(|beat| beat.time = tick(beat.time));
    }
    Judgement { verdict, written, adrift: adrift.into_iter().map(|passage| passage.map(tick)).collect() }
}
