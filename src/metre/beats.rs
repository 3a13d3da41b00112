//! Beat decoding by dynamic programming: beats fall on onsets with a high posterior, and about a period apart.
//!
//! A state is the number of frames since the last beat. An interval's cost grows with its log ratio to the period.

use super::frames::Frame;
use super::heads::{BEAT, BeatPosterior, PHASE, STEPS};
use crate::decode::{Decoder, Lattice, rows};

/// The most frames from one beat with an onset to the next.
const SPAN: usize = 64;
/// The state of a frame before the first beat. Any other state is the number of frames since the last.
const WAITING: usize = SPAN;
/// A longer silence than this many beats is a pause, and is not counted through.
const MOST_SILENT: f64 = 16.0;
/// How much the phases of the onsets between two beats count.
const BY_PHASE: f64 = 0.3;

/// A beat, in seconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TrackedBeat {
    pub(crate) time: f64,
    /// The last frame at or before it, or else the first.
    pub(crate) frame: usize,
    /// Whether that frame is on it.
    pub(crate) is_struck: bool,
    pub(crate) follows_pause: bool,
}

/// How freely the beats may come. The weights were chosen on validation pieces.
#[derive(Clone, Copy)]
pub(crate) struct Penalties {
    /// What a beat gains by being on an onset, and what one without an onset costs.
    struck: f64,
    silent: f64,
    /// A beat that is longer than its period by a factor of e to the `slack` costs `stiffness` times ln 2.
    slack: f64,
    stiffness: f64,
    /// Whether the network has the right metrical level. If not, its phases are ignored, and low odds count less.
    trusts_level: bool,
}

impl Penalties {
    pub(crate) const FREE: Self = Self { struck: 1.3, silent: 2.0, slack: 0.22, stiffness: 0.7, trusts_level: true };
    pub(crate) const STEADY: Self = Self { struck: 1.0, silent: 1.0, slack: 0.1, stiffness: 2.0, trusts_level: true };
    /// The user's tempo may be at a level of the metre that the network does not take for the beat.
    pub(crate) const GIVEN_TEMPO: Self =
        Self { struck: 4.0, silent: 3.0, slack: 0.2, stiffness: 3.0, trusts_level: false };
}

struct BeatLattice<'a> {
    posteriors: &'a [BeatPosterior],
    /// Each frame's time in periods.
    clock: Vec<f64>,
    /// For each frame, the score of each phase.
    phases: Vec<[f32; STEPS]>,
    penalties: Penalties,
}

impl BeatLattice<'_> {
    /// The best number of beats from one frame to a later one, and its score.
    fn leap(&self, from: usize, to: usize) -> (usize, f64) {
        let Penalties { silent, slack, stiffness, trusts_level, .. } = self.penalties;
        let periods = self.clock[to] - self.clock[from];
        if periods > MOST_SILENT {
            return (1, -silent * MOST_SILENT);
        }
        let scored = |count: f64| {
            // Players linger more readily than they hurry.
            let strain = (periods / count).ln() / slack * if periods < count { 1.2 } else { 1.0 };
            let scale = count * STEPS as f64 / periods;
            let step = |frame: usize| ((self.clock[frame] - self.clock[from]) * scale + 0.5) as u32 as usize % STEPS;
            let phases: f32 = (from + 1..to).map(|frame| self.phases[frame][step(frame)]).sum();
            let cost = stiffness * (1.0 + strain * strain).ln() + silent * (count - 1.0);
            (count as usize, if trusts_level { BY_PHASE * f64::from(phases) - cost } else { -cost })
        };
        let fewer = scored(periods.floor().max(1.0));
        (periods > 1.0).then(|| scored(periods.ceil())).filter(|more| more.1 > fewer.1).unwrap_or(fewer)
    }
}

impl Lattice for BeatLattice<'_> {
    fn layers(&self) -> usize {
        self.clock.len()
    }

    fn states(&self) -> usize {
        SPAN + 1
    }

    fn node_scores(&self, frame: usize, scores: &mut [f64]) {
        let odds = self.posteriors[frame].odds(BEAT);
        scores.fill(if frame == 0 { f64::NEG_INFINITY } else { 0.0 });
        scores[0] = self.penalties.struck + if self.penalties.trusts_level { odds } else { odds.max(odds / 3.0) };
        scores[WAITING] = if self.clock[frame] < 1.5 && frame + 1 < self.clock.len() { 0.0 } else { f64::NEG_INFINITY };
    }

    fn edge_score(&self, frame: usize, from: usize, to: usize) -> f64 {
        match (from, to) {
            (WAITING, WAITING | 0) => 0.0,
            (_, 0) if from < frame => self.leap(frame - 1 - from, frame).1,
            _ if to == from + 1 && to < SPAN => 0.0,
            _ => f64::NEG_INFINITY,
        }
    }

    fn best_arrivals(&self, frame: usize, previous: &[f64], arrivals: &mut [f64]) {
        arrivals.fill(f64::NEG_INFINITY);
        for (from, &score) in previous.iter().enumerate().filter(|(_, score)| score.is_finite()) {
            for to in [0, (from + 1).min(WAITING)] {
                arrivals[to] = rows::greater(arrivals[to], score + self.edge_score(frame, from, to));
            }
        }
    }
}

/// `periods` are in seconds, one for each of the frames, of which there must be some.
pub(crate) fn decode(
    frames: &[Frame],
    posteriors: &[BeatPosterior],
    periods: &[f64],
    penalties: Penalties,
) -> Vec<TrackedBeat> {
    let mut clock = vec![0.0];
    for (index, pair) in frames.windows(2).enumerate() {
        clock.push(clock[index] + (pair[1].time - pair[0].time) / periods[index]);
    }
    let phases = |posterior: &BeatPosterior| std::array::from_fn(|step| (4.0 * posterior.0[PHASE][step] + 0.1).ln());
    let lattice = BeatLattice { posteriors, clock, phases: posteriors.iter().map(phases).collect(), penalties };
    let path = Decoder::Viterbi.decode(&lattice as &dyn Lattice);
    let struck = path.iter().flat_map(|path| path.states()).enumerate().filter(|&(_, &state)| state == 0);
    let mut tracked: Vec<TrackedBeat> = Vec::new();
    for (frame, _) in struck {
        let mut beat = TrackedBeat { time: frames[frame].time, frame, is_struck: true, follows_pause: false };
        if let Some(&last) = tracked.last() {
            let count = lattice.leap(last.frame, frame).0;
            beat.follows_pause = lattice.clock[frame] - lattice.clock[last.frame] > MOST_SILENT;
            let times = (1..count).map(|step| last.time + (beat.time - last.time) * step as f64 / count as f64);
            tracked.extend(times.map(|time| TrackedBeat::at(time, frames, 0.0)));
        }
        tracked.push(beat);
    }
    tracked
}

impl TrackedBeat {
    /// It is struck if a frame is within `reach` seconds.
    pub(crate) fn at(time: f64, frames: &[Frame], reach: f64) -> Self {
        let next = frames.partition_point(|frame| frame.time < time);
        let miss = |frame: &usize| (frames[*frame].time - time).abs();
        let nearest = (next.saturating_sub(1)..frames.len().min(next + 1)).min_by(|a, b| miss(a).total_cmp(&miss(b)));
        let struck = nearest.filter(|frame| miss(frame) <= reach);
        let frame = struck.unwrap_or(next.saturating_sub(1));
        Self { time, frame, is_struck: struck.is_some(), follows_pause: false }
    }
}
