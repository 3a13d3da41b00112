//! Testing a file's grid against the beat posteriors: it is right, shifted, drifting or meaningless.
//!
//! The file's grid is the null hypothesis. Syncopation makes the network put downbeats elsewhere here and there, so
//! barlines move only on strong evidence, through much of the piece. `candidates` has that rule.

use super::candidates::{Author, CandidateGrid, Evidence};
use super::fit::{self, NEAR, Weighted};
use super::frames::{self, Frame};
use super::heads::BEAT;
use super::performance::Performance;
use super::{BeatModel, model};
use crate::score::{Beat, Grid, Metre, Score, Warp};

/// With fewer frames than this, the network is asked only for a pickup. With more beats than this to a note, it is not.
const FEWEST_FRAMES: usize = 24;
const MOST_BEATS: usize = 8;
/// The least and the most seconds that a beat is taken to last, whatever the file's tempo.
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

pub(crate) enum GridVerdict {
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
fn is_played_in(performance: &Performance, period: f64) -> bool {
    let notes = || performance.onsets.iter().filter(|onset| onset.pitch().is_some());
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

/// `metre` is that of `score`.
pub(crate) fn judge(score: &Score, metre: &Metre, author: Author, model: &BeatModel) -> GridVerdict {
    let written = written(score, metre).unwrap_or_default();
    let Some(grid) = Warp::of_beats(written.iter().map(|beat| beat.time)) else { return GridVerdict::Right };
    let seconds: Vec<f64> = written.iter().map(|beat| score.seconds(beat.time as u64)).collect();
    let period = ((seconds[seconds.len() - 1] - seconds[0]) / (seconds.len() - 1) as f64).clamp(PERIODS[0], PERIODS[1]);
    let mut performance = Performance::new(score, |tick| period * grid.steady(tick as f64));
    let (frames, is_played_in) = (frames::cut(&performance), is_played_in(&performance, period));
    let times: Vec<f64> = frames.iter().map(|frame| frame.time / period).collect();
    let in_ticks = |beat: Beat| Beat { time: grid.tick(beat.time / period), ..beat };
    let counted = |phase: f64| {
        let beat = |(beat, count): (&Beat, u32)| Beat { time: period * (f64::from(count) + phase), ..*beat };
        Vec::from_iter(written.iter().zip(0..).map(beat))
    };
    if frames.len() < FEWEST_FRAMES {
        if !fit::is_plainly_on_grid(&times) {
            return GridVerdict::Meaningless;
        }
        let posteriors = model::posteriors(model.network(), &frames, &[0.0, period]);
        let pickup = Evidence { frames: &frames, posteriors: &posteriors, period }.with_pickup(&counted(0.0));
        let mended = |beats: Vec<Beat>| GridVerdict::Mended(Grid::Shifted, beats.into_iter().map(in_ticks).collect());
        return pickup.map_or(GridVerdict::Right, mended);
    }
    let wrong = || {
        if fit::local_evenness(&times) > DRIFTING { GridVerdict::Drifting(seconds) } else { GridVerdict::Meaningless }
    };
    let evenness = fit::evenness(&times);
    if evenness < EVENNESS[0].max(2.0 / (times.len() as f64).sqrt()) {
        return wrong();
    }
    let posteriors = model::posteriors(model.network(), &frames, &[0.0, period]);
    let weights =
        Weighted(times.iter().zip(&posteriors).map(|(&time, posterior)| [time, posterior.probability(BEAT)]).collect());
    let phase = weights.heaviest_phase();
    if weights.steadiness(phase) < STEADINESS[usize::from(evenness > EVENNESS[1])] {
        return wrong();
    }

    let is_offset = phase.abs() > NEAR
        && bass_line(&frames, period).share_at(0.0) < BASS_ON_BEATS
        && weights.share_at(phase) > author.offset_margin() * weights.share_at(0.0);
    let own = counted(if is_offset { phase } else { 0.0 });
    let may_be_compound = author == Author::Default && weights.share_at(phase) < SIMPLE;
    let evidence = Evidence { frames: &frames, posteriors: &posteriors, period };
    // A grid that is off the beat has less claim to its barlines.
    let margin = author.barline_margin(is_played_in) * if is_offset { 0.5 } else { 1.0 };
    // Drums that pull against the harmony do not by themselves move the barlines of a sequenced file.
    let notes_allow = |candidate: &CandidateGrid| {
        let onsets = performance.onsets.len();
        performance.onsets.retain(|onset| onset.pitch().is_some());
        if performance.onsets.len() == onsets || is_offset || is_played_in {
            return true;
        }
        let frames = frames::cut(&performance);
        let posteriors = model::posteriors(model.network(), &frames, &[0.0, period]);
        frames.len() < FEWEST_FRAMES
            || Evidence { frames: &frames, posteriors: &posteriors, period }.allows(&own, candidate, margin)
    };
    let candidate =
        evidence.best_candidate(&own, author, may_be_compound).filter(|candidate| candidate.strength > margin);
    let (verdict, beats) = match candidate.filter(notes_allow) {
        Some(candidate) => (candidate.grid, candidate.beats),
        None if is_offset => (Grid::Shifted, own),
        None => return GridVerdict::Right,
    };
    GridVerdict::Mended(verdict, beats.into_iter().map(in_ticks).collect())
}
