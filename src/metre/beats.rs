//! Beats and bars by one dynamic programme: beats fall on onsets with a high posterior, about a period apart, and are
//! counted into bars as they go. So a sure downbeat mends a doubtful beat, and a slip does not cost the metre.
//!
//! The model is semi-Markov. A state is an onset that is a beat, with its place in a bar of some length. A leap goes to
//! a later such onset, over any beats that have none.

use super::bars::{self, Costs, Place};
use super::frames::Frame;
use super::heads::{BEAT, BeatPosterior, PHASE, STEPS};
use super::tracked::TrackedBeat;

/// The most frames from one beat with an onset to the next.
const SPAN: usize = 64;
/// A longer silence than this many beats is a pause, and is not counted through.
const MOST_SILENT: f64 = 16.0;
/// A leap over other onsets spans at most this many beats.
const MOST_SKIPPED: f64 = 8.0;
/// The first beat comes within this many periods of the first onset.
const MOST_WAITING: f64 = 1.5;
/// How much the phases count of the onsets between two beats, and a change of harmony at a downbeat.
const BY_PHASE: f64 = 0.3;
const BY_HARMONY: f64 = 0.7;
/// The cost of a downbeat without an onset.
const SILENT_DOWNBEAT: f64 = 1.0;

/// How freely the beats may come. The weights were chosen on validation pieces.
#[derive(Clone, Copy)]
pub(crate) struct Penalties {
    /// What a beat gains by being on an onset, and what one without an onset costs.
    struck: f64,
    silent: f64,
    /// A beat that is longer than its period by a factor of e to the `slack` costs `stiffness` times ln 2.
    slack: f64,
    stiffness: f64,
    /// Whether the network has the right metrical level. If not, its phases are ignored, low odds count less, and
    /// the bars are counted only once the beats are settled.
    trusts_level: bool,
}

impl Penalties {
    pub(crate) const FREE: Self = Self { struck: 1.8, silent: 2.0, slack: 0.22, stiffness: 0.7, trusts_level: true };
    pub(crate) const STEADY: Self = Self { struck: 1.0, silent: 1.0, slack: 0.1, stiffness: 2.0, trusts_level: true };
    /// The user's tempo may be at a level of the metre that the network does not take for the beat.
    pub(crate) const GIVEN_TEMPO: Self =
        Self { struck: 4.0, silent: 3.0, slack: 0.2, stiffness: 3.0, trusts_level: false };
}

/// The frames, with what a leap between two of them is scored by.
struct Leaps {
    /// Each frame's time in periods.
    clock: Vec<f64>,
    /// For each frame, the score of each phase.
    phases: Vec<[f32; STEPS]>,
    penalties: Penalties,
}

impl Leaps {
    fn new(frames: &[Frame], posteriors: &[BeatPosterior], periods: &[f64], penalties: Penalties) -> Self {
        let mut clock = vec![0.0];
        for (index, pair) in frames.windows(2).enumerate() {
            clock.push(clock[index] + (pair[1].time - pair[0].time) / periods[index]);
        }
        let phases = |it: &BeatPosterior| std::array::from_fn(|step| (4.0 * it.0[PHASE][step] + 0.1).ln());
        Self { clock, phases: posteriors.iter().map(phases).collect(), penalties }
    }

    /// The frames from which a leap may reach `to`, the nearest first.
    fn starts(&self, to: usize) -> impl Iterator<Item = usize> {
        let is_near = move |&from: &usize| self.clock[to - 1] - self.clock[from] <= MOST_SKIPPED;
        (to.saturating_sub(SPAN)..to).rev().take_while(is_near)
    }

    fn is_pause(&self, from: usize, to: usize) -> bool {
        self.clock[to] - self.clock[from] > MOST_SILENT
    }

    /// The numbers of beats that may lie from one frame to a later one, each with its score.
    fn between(&self, from: usize, to: usize) -> impl Iterator<Item = (u8, f64)> {
        let Penalties { silent, slack, stiffness, trusts_level, .. } = self.penalties;
        let (periods, is_pause) = (self.clock[to] - self.clock[from], self.is_pause(from, to));
        let counts = if is_pause { 1..=1 } else { (periods as u8).max(1)..=periods.ceil().max(1.0) as u8 };
        counts.map(move |beats| {
            if is_pause {
                return (beats, -silent * MOST_SILENT);
            }
            let count = f64::from(beats);
            // Players linger more readily than they hurry.
            let strain = (periods / count).ln() / slack * if periods < count { 1.2 } else { 1.0 };
            let scale = count * STEPS as f64 / periods;
            let step = |frame: usize| ((self.clock[frame] - self.clock[from]) * scale + 0.5) as u32 as usize % STEPS;
            let phases: f32 = (from + 1..to).map(|frame| self.phases[frame][step(frame)]).sum();
            let cost = stiffness * (1.0 + strain * strain).ln() + silent * (count - 1.0);
            (beats, if trusts_level { BY_PHASE * f64::from(phases) - cost } else { -cost })
        })
    }
}

/// The best way to a state: from so many frames and beats before, and from which state there. The first has no frames.
#[derive(Clone, Copy)]
struct Arrival {
    score: f64,
    frames: u8,
    beats: u8,
    state: u16,
}

impl Arrival {
    const NONE: Self = Self { score: f64::NEG_INFINITY, frames: 0, beats: 0, state: 0 };

    fn offer(&mut self, other: Self) {
        if other.score > self.score {
            *self = other;
        }
    }
}

/// The beats, each with its place in a bar of one of the `counts`. `periods` are in seconds, one for each of the
/// frames, of which there must be some.
pub(crate) fn decode(
    frames: &[Frame],
    posteriors: &[BeatPosterior],
    periods: &[f64],
    penalties: Penalties,
    (counts, costs): (&[u8], Costs),
) -> (Vec<TrackedBeat>, Vec<Place>) {
    let leaps = Leaps::new(frames, posteriors, periods, penalties);
    let states = Vec::from_iter(counts.iter().flat_map(|&count| (0..count).map(move |place| Place { place, count })));
    let mut table = vec![Arrival::NONE; frames.len() * states.len()];
    let changes = bars::changes_of_harmony(frames, &leaps.clock);
    for (to, posterior) in posteriors.iter().enumerate() {
        let (earlier, row) = table.split_at_mut(to * states.len());
        let row = &mut row[..states.len()];
        if to == 0 || leaps.clock[to - 1] < MOST_WAITING {
            row.fill(Arrival { score: 0.0, ..Arrival::NONE });
        }
        // The best ways to end a bar here: when it is full, and at any other beat.
        let (mut full, mut odd) = (Arrival::NONE, vec![Arrival::NONE; states.len()]);
        for from in leaps.starts(to) {
            let (before, is_pause) = (&earlier[from * states.len()..][..states.len()], leaps.is_pause(from, to));
            for (beats, leap) in leaps.between(from, to) {
                for (state, (&Place { place, count }, last)) in states.iter().zip(before).enumerate() {
                    let (reached, count) = (usize::from(place) + usize::from(beats), usize::from(count));
                    let (silent, next) =
                        if reached < count { (0, reached) } else { ((reached - 1) / count, reached % count) };
                    let score = last.score + leap - SILENT_DOWNBEAT * silent as f64;
                    let arrival = Arrival { score, frames: (to - from) as u8, beats, state: state as u16 };
                    let (downbeat, next) = (state - usize::from(place), if is_pause { 0 } else { next });
                    if next == 0 { &mut full } else { &mut odd[downbeat] }.offer(arrival);
                    row[downbeat + next].offer(arrival);
                }
            }
        }
        let odds = posterior.odds(BEAT);
        let gain = penalties.struck + if penalties.trusts_level { odds } else { odds.max(odds / 3.0) };
        let fits =
            Vec::from_iter(states.iter().map(|&place| {
                bars::fit(posterior, place) + if place.place == 0 { BY_HARMONY * changes[to] } else { 0.0 }
            }));
        let best = fits.iter().copied().fold(f64::MIN, f64::max);
        for (((arrival, place), fit), odd) in row.iter_mut().zip(&states).zip(fits).zip(odd) {
            if place.place == 0 {
                arrival.offer(Arrival { score: full.score - costs.change, ..full });
                arrival.offer(Arrival { score: odd.score - costs.odd_bar, ..odd });
            }
            arrival.score += gain + if penalties.trusts_level { fit - best } else { 0.0 };
        }
    }
    let (beats, places): (Vec<_>, Vec<_>) = traced(frames, &leaps, &states, &table).into_iter().unzip();
    let places = if penalties.trusts_level { places } else { bars::places(&beats, posteriors, (counts, costs)) };
    (beats, places)
}

/// The best path through the table, with the beats that have no onset.
fn traced(frames: &[Frame], leaps: &Leaps, states: &[Place], table: &[Arrival]) -> Vec<(TrackedBeat, Place)> {
    let last = leaps.starts(frames.len()).last().unwrap_or(0) * states.len();
    let mut at = (last..table.len()).max_by(|&a, &b| table[a].score.total_cmp(&table[b].score)).unwrap_or(0);
    let mut beats = Vec::new();
    loop {
        let (to, arrival) = (at / states.len(), table[at]);
        let (from, time) = (to - usize::from(arrival.frames), frames[to].time);
        let beat = TrackedBeat { time, frame: to, is_struck: true, follows_pause: leaps.is_pause(from, to) };
        beats.push((beat, states[at % states.len()]));
        if from == to {
            break;
        }
        let Place { place, count } = states[usize::from(arrival.state)];
        for step in (1..arrival.beats).rev() {
            let time = frames[from].time + (time - frames[from].time) * f64::from(step) / f64::from(arrival.beats);
            let place = ((u16::from(place) + u16::from(step)) % u16::from(count)) as u8;
            beats.push((TrackedBeat::at(time, frames, 0.0), Place { place, count }));
        }
        at = from * states.len() + usize::from(arrival.state);
    }
    beats.reverse();
    // A bar of one beat only draws out the bar before.
    for at in 1..beats.len().saturating_sub(1) {
        let [(_, before), (own, place), (next, after)] = [beats[at - 1], beats[at], beats[at + 1]];
        if place.place == 0
            && after.place == 0
            && before.place + 1 == before.count
            && !own.follows_pause
            && !next.follows_pause
            && place.count > 1
        {
            beats[at].1 = Place { place: before.count, ..before };
        }
    }
    beats
}
