//! Judging a file's grid: right, right but for its barlines or a constant offset, drifting, or meaningless.
//!
//! The grid has the benefit of the doubt. Syncopation and off-beat subjects make the network hear other downbeats
//! here and there, so barlines move only if it hears them clearly elsewhere, through much of the piece.

use super::features::Pulse;
use super::fit::{self, NEAR, Weighted};
use super::frames::{self, Frame};
use super::heads::BEAT;
use super::playing::Playing;
use super::rival::{Author, Heard, Rival};
use super::{BeatModel, model};
use crate::score::{Beat, Grid, Metre, Score, Warp};

/// With fewer frames than this, or more beats than this to a note, the network is not asked.
const FEWEST_FRAMES: usize = 24;
const MOST_BEATS: usize = 8;
/// The least and the most seconds that a beat is heard to last, whatever the file's tempo.
const PERIODS: [f64; 2] = [0.2, 2.5];
/// The [evenness](fit::evenness) below which a grid is wrong, and that above which its notes are quantised.
const EVENNESS: [f64; 2] = [0.1, 0.75];
/// The least [steadiness](Weighted::steadiness) of a grid whose notes are played, and of one whose notes are quantised.
const STEADINESS: [f64; 2] = [0.9, 0.5];
/// The [local evenness](fit::local_evenness) above which a wrong grid still has the tempo.
const DRIFTING: f64 = 0.6;
/// If less of the beats' weight than this is on the file's beats, the music may be in a compound metre.
const SIMPLE: f64 = 0.7;
/// A grid with this share of the bass on its beats is not offset, however syncopated the rest is.
const BASS_ON_BEATS: f64 = 0.8;

pub(super) enum Verdict {
    Right,
    /// With the beats that take its place, in ticks.
    Mended(Grid, Vec<Beat>),
    /// With its beats in seconds, which have the tempo and no more.
    Drifting(Vec<f64>),
    Meaningless,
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

/// Whether its notes have a player's many velocities, and end anywhere in the beat.
fn is_played_in(playing: &Playing, period: f64) -> bool {
    let notes = || playing.strokes.iter().filter(|stroke| stroke.pitch().is_some());
    let velocities = notes().fold(0_u128, |bits, note| bits | 1 << note.velocity as u32);
    velocities.count_ones() >= 24 && fit::local_evenness(&Vec::from_iter(notes().map(|note| note.end / period))) < 0.6
}

/// The frames whose lowest note is well below all others within three quarters of a beat.
fn bass_line(frames: &[Frame], period: f64) -> Weighted {
    let pitched: Vec<&Frame> = frames.iter().filter(|frame| frame.is_pitched()).collect();
    let is_bass = |&(at, frame): &(usize, &&Frame)| {
        let is_near = |other: &&&Frame| (other.time - frame.time).abs() < 0.75 * period;
        let mut near =
            pitched[..at].iter().rev().take_while(is_near).chain(pitched[at + 1..].iter().take_while(is_near));
        near.all(|other| other.pitches[0] > frame.pitches[0] + 4.0)
    };
    Weighted(pitched.iter().enumerate().filter(is_bass).map(|(_, frame)| [frame.time / period, 1.0]).collect())
}

/// `metre` is that of `score`. `model` is called only if it is needed.
pub(super) fn judge(score: &Score, metre: &Metre, author: Author, model: impl Fn() -> BeatModel) -> Verdict {
    let written = written(score, metre).unwrap_or_default();
    let Some(grid) = Warp::of_beats(written.iter().map(|beat| beat.time)) else { return Verdict::Right };
    let seconds: Vec<f64> = written.iter().map(|beat| score.seconds(beat.time as u64)).collect();
    let period = ((seconds[seconds.len() - 1] - seconds[0]) / (seconds.len() - 1) as f64).clamp(PERIODS[0], PERIODS[1]);
    let mut playing = Playing::new(score, |tick| period * grid.steady(tick as f64));
    let (frames, is_played_in) = (frames::cut(&playing), is_played_in(&playing, period));
    let times: Vec<f64> = frames.iter().map(|frame| frame.time / period).collect();
    if frames.len() < FEWEST_FRAMES {
        return if fit::is_plainly_on_grid(&times) { Verdict::Right } else { Verdict::Meaningless };
    }
    let wrong =
        || if fit::local_evenness(&times) > DRIFTING { Verdict::Drifting(seconds) } else { Verdict::Meaningless };
    let evenness = fit::evenness(&times);
    if evenness < EVENNESS[0].max(2.0 / (times.len() as f64).sqrt()) {
        return wrong();
    }
    let beliefs = model::beliefs(model().network(), &frames, &Pulse::new(&frames, [0.0, period]));
    let weights = Weighted(times.iter().zip(&beliefs).map(|(&time, belief)| [time, belief.chance(BEAT)]).collect());
    let phase = weights.heaviest_phase();
    if weights.steadiness(phase) < STEADINESS[usize::from(evenness > EVENNESS[1])] {
        return wrong();
    }

    let is_offset = phase.abs() > NEAR
        && bass_line(&frames, period).share_at(0.0) < BASS_ON_BEATS
        && weights.share_at(phase) > author.offset_margin() * weights.share_at(0.0);
    let time = |count: u32| period * (f64::from(count) + if is_offset { phase } else { 0.0 });
    let own: Vec<Beat> = written.iter().zip(0..).map(|(beat, count)| Beat { time: time(count), ..*beat }).collect();
    let may_be_compound = author == Author::Default && weights.share_at(phase) < SIMPLE;
    let heard = Heard { frames: &frames, beliefs: &beliefs, period };
    // A grid that is off the beat has less claim to its barlines.
    let margin = author.barline_margin(is_played_in) * if is_offset { 0.5 } else { 1.0 };
    // Drums that pull against the harmony do not by themselves move the barlines of a sequenced file.
    let notes_allow = |rival: &Rival| {
        let strokes = playing.strokes.len();
        playing.strokes.retain(|stroke| stroke.pitch().is_some());
        if playing.strokes.len() == strokes || is_offset || is_played_in {
            return true;
        }
        let frames = frames::cut(&playing);
        let beliefs = model::beliefs(model().network(), &frames, &Pulse::new(&frames, [0.0, period]));
        frames.len() < FEWEST_FRAMES || Heard { frames: &frames, beliefs: &beliefs, period }.allows(&own, rival, margin)
    };
    let rival = heard.best_rival(&own, author, may_be_compound).filter(|rival| rival.case > margin);
    let (verdict, beats) = match rival.filter(notes_allow) {
        Some(rival) => (rival.grid, rival.beats),
        None if is_offset => (Grid::Shifted, own),
        None => return Verdict::Right,
    };
    let in_ticks = |beat: Beat| Beat { time: grid.tick(beat.time / period), ..beat };
    Verdict::Mended(verdict, beats.into_iter().map(in_ticks).collect())
}
