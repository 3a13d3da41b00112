//! Downbeat decoding: Viterbi over each beat's position in its bar, and then over time signatures.

use std::ops::Range;

use super::features;
use super::frames::Frame;
use super::heads::{self, BeatPosterior, COUNT, DOWNBEAT, PLACE, SEVEN, STEPS, UNIT};
use super::tracked::TrackedBeat;
use crate::decode::best_path;
use crate::score::{Beat, TimeSignature};

/// How much a frame's posterior over the length of its bar counts, and what a downbeat gains by being on an onset.
const BY_COUNT: f64 = 0.1;
const DOWNBEAT_GAIN: f64 = 1.2;
/// About how unlike the two sides of any beat are.
const USUAL_CHANGE: f64 = 0.6;
/// The cost of going on in another kind of beat.
const CHANGE_OF_UNIT: f64 = 40.0;

/// A beat's place in its bar, from 0, and how many beats that bar should have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) place: u8,
    pub(crate) count: u8,
}

/// What it costs to go on in another metre, and to cut one bar short or draw it out by a beat.
#[derive(Clone, Copy)]
pub(crate) struct Costs {
    pub(crate) change: f64,
    pub(crate) odd_bar: f64,
}

/// The best place for each of `beats` beats, in bars of any of `counts`. `score` takes a beat and a place. A beat
/// that `restarts` is a downbeat.
pub(crate) fn count(
    beats: usize,
    (counts, costs): (&[u8], Costs),
    score: impl Fn(usize, Place) -> f64,
    restarts: impl Fn(usize) -> bool,
) -> Vec<Place> {
    let places = counts.iter().flat_map(|&count| (0..=count).map(move |place| Place { place, count }));
    let places: Vec<Place> = places.collect();
    let edge = |beat: usize, from: usize, to: usize| {
        let (from, to) = (places[from], places[to]);
        let is_odd = if to.place == 0 { from.place < from.count - 1 && !restarts(beat) } else { to.place == to.count };
        let odd_bar = if is_odd { costs.odd_bar } else { 0.0 };
        if to.place == 0 {
            -costs.change * f64::from(from.count != to.count) - odd_bar
        } else if to.count == from.count && to.place - 1 == from.place && !restarts(beat) {
            -odd_bar
        } else {
            f64::NEG_INFINITY
        }
    };
    let node = |beat: usize, state: usize| match places[state] {
        Place { place, count } if beat == 0 && place == count => f64::NEG_INFINITY,
        place => score(beat, place),
    };
    best_path([beats, places.len()], node, edge).into_iter().map(|state| places[state]).collect()
}

/// How well an onset suits a place in a bar.
pub(crate) fn fit(posterior: &BeatPosterior, Place { place, count }: Place) -> f64 {
    let step = (usize::from(place.min(count - 1)) * STEPS + usize::from(count / 2)) / usize::from(count) % STEPS;
    // The network has met few other bars, and would take their beats for those of the usual ones.
    let by_place = if count <= 5 || count == 7 { posterior.score(PLACE, step) } else { -1.5 };
    of_metre(posterior, count) + by_place + if place == 0 { posterior.odds(DOWNBEAT) + DOWNBEAT_GAIN } else { 0.0 }
}

fn of_metre(posterior: &BeatPosterior, count: u8) -> f64 {
    let seven = posterior.probability(SEVEN);
    let share = match count {
        5 => 1.0 - seven,
        7 => seven,
        _ => 1.0,
    };
    BY_COUNT * (share * posterior.of(COUNT, heads::count_class(count.into())) + 0.02).ln()
}

/// For each frame, how unlike the pitch classes are that are struck in the two beats before it and in the two from it
/// on. `clock` has each frame's time in beats.
pub(crate) fn changes_of_harmony(frames: &[Frame], clock: &[f64]) -> Vec<f64> {
    let mut sums = vec![[0.0; 12]];
    for frame in frames {
        sums.push(std::array::from_fn(|class| sums[sums.len() - 1][class] + f64::from(frame.chroma[class])));
    }
    let change = |&time: &f64| {
        let [from, at, to] = [-2.0, 0.0, 2.0].map(|beats| clock.partition_point(|&other| other < time + beats - 0.12));
        let between =
            |from: usize, to: usize| std::array::from_fn(|class| (sums[to][class] - sums[from][class]) as f32);
        f64::from(features::change([between(from, at), between(at, to)])[0]) - USUAL_CHANGE
    };
    clock.iter().map(change).collect()
}

/// The places that the network favours for beats that are settled.
pub(crate) fn places(tracked: &[TrackedBeat], posteriors: &[BeatPosterior], choice: (&[u8], Costs)) -> Vec<Place> {
    let score = |beat: usize, place: Place| match tracked[beat] {
        TrackedBeat { frame, is_struck: true, .. } => fit(&posteriors[frame], place),
        TrackedBeat { frame, .. } => of_metre(&posteriors[frame], place.count) - f64::from(place.place == 0),
    };
    count(tracked.len(), choice, score, |beat| tracked[beat].follows_pause)
}

/// Gives every bar between two barlines just the beats of `signature`. One that has others is divided anew, and one of
/// under half its length is first joined to the bar before.
pub(crate) fn evened(tracked: &[TrackedBeat], places: &[Place], signature: TimeSignature) -> Vec<Beat> {
    let (count, mut bars) = (usize::from(signature.beats()), Vec::<Range<usize>>::new());
    for bar in places.chunk_by(|_, next| next.place > 0) {
        let start = bars.last().map_or(0, |last| last.end);
        let is_closed = tracked.get(start + bar.len()).is_some_and(|next| !next.follows_pause);
        let may_join = is_closed && !tracked[start].follows_pause;
        match bars.last_mut().filter(|last| may_join && places[last.start].place == 0) {
            Some(last) if 2 * bar.len() < count => last.end += bar.len(),
            _ => bars.push(start..start + bar.len()),
        }
    }
    let mut beats = Vec::with_capacity(tracked.len());
    for bar in bars {
        let is_closed = places[bar.start].place == 0 && tracked.get(bar.end).is_some_and(|next| !next.follows_pause);
        if !is_closed {
            beats.extend(bar.map(|beat| places[beat].beat(tracked[beat].time, signature)));
            continue;
        }
        beats.extend((0..count).map(|place| {
            let whole = bar.start + place * bar.len() / count;
            let part = (place * bar.len() % count) as f64 / count as f64;
            let time = tracked[whole].time + part * (tracked[whole + 1].time - tracked[whole].time);
            Beat { time, place: place as u32, signature }
        }));
    }
    beats
}

/// For each beat, a bar of two of its kind. It changes only at a barline.
pub(crate) fn units(tracked: &[TrackedBeat], places: &[Place], posteriors: &[BeatPosterior]) -> Vec<TimeSignature> {
    let units: Vec<_> = heads::units().collect();
    let node = |beat: usize, unit| posteriors[tracked[beat].frame].score(UNIT, unit);
    let change = |beat: usize| if places[beat].place == 0 { -CHANGE_OF_UNIT } else { f64::NEG_INFINITY };
    let edge = |beat, from, to| if from == to { 0.0 } else { change(beat) };
    best_path([tracked.len(), units.len()], node, edge).into_iter().map(|unit| units[unit]).collect()
}

impl Place {
    /// `unit` is any signature with its kind of beat.
    pub(crate) fn beat(self, time: f64, unit: TimeSignature) -> Beat {
        Beat { time, place: self.place.into(), signature: unit.with_beats(self.count).unwrap_or(unit) }
    }
}
