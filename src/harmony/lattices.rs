//! The lattices of chords with their basses, and of keys.
//!
//! This is minimum Bayes risk decoding: a node scores the time for which its label is expected to be right. A change
//! of chord costs 0.1 quarter notes for each nat by which the network's boundary head speaks against one there.

use std::ops::Range;

use super::heads::Class;
use super::prior::{Prior, expected};
use super::repeats;
use super::segments::{BASSES, CANDIDATES, Segment};
use crate::decode::{Decoder, Lattice, Potts, rows};
use crate::theory::{Key, PitchClass};

/// What a right root and a right bass count, beside a right chord's 1.
const ROOT_WEIGHT: f32 = 0.5;
const BASS_WEIGHT: f32 = 0.7;
/// The quarter notes of right answer that a change must gain, for each nat against it.
const CHORD_CHANGE_COST: f32 = 0.1;
const KEY_CHANGE_COST: f32 = 0.1;
/// A change of key costs that times the square of the mean length of a chord, since analysts of chorales change key
/// after fewer chords than those of songs. Beyond this many quarter notes, it grows only with the length itself.
const SLOWEST_PACE: f64 = 4.0;
/// The power to which a decoded chord's odds in each key weigh on the network's keys.
const CHORD_EXPONENT: f32 = 0.25;

/// A chord and its bass.
pub(super) type State = (Class, PitchClass);

struct ChordLattice<'a> {
    segments: &'a [Segment],
    /// For each segment, the factor by which its key favours each candidate.
    prior_ratios: Vec<[f32; CANDIDATES]>,
    /// For each segment, the score of a change, which is below the 0 of staying.
    changes: Vec<f64>,
}

impl ChordLattice<'_> {
    fn state(&self, layer: usize, state: usize) -> State {
        let candidate = &self.segments[layer].candidates[state / BASSES];
        (candidate.class, candidate.basses[state % BASSES].0)
    }
}

impl Lattice for ChordLattice<'_> {
    fn layers(&self) -> usize {
        self.segments.len()
    }

    fn states(&self) -> usize {
        CANDIDATES * BASSES
    }

    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        let segment = &self.segments[layer];
        let prior_ratios = self.prior_ratios.get(layer).unwrap_or(&[1.0; CANDIDATES]);
        // A small vocabulary may leave little of the posterior, which is then normalised again.
        let sum: f32 =
            segment.candidates.iter().zip(prior_ratios).map(|(candidate, ratio)| candidate.probability * ratio).sum();
        for ((candidate, ratio), scores) in segment.candidates.iter().zip(prior_ratios).zip(scores.chunks_mut(BASSES)) {
            let probability = candidate.probability * ratio / sum.max(1e-12);
            for (score, (_, bass)) in scores.iter_mut().zip(candidate.basses) {
                let root = candidate.root_probability * (4.0 * probability).min(1.0);
                *score = f64::from(segment.weight * (probability * (1.0 + BASS_WEIGHT * bass) + ROOT_WEIGHT * root));
            }
        }
    }

    fn edge_score(&self, layer: usize, from: usize, to: usize) -> f64 {
        if self.state(layer - 1, from) == self.state(layer, to) { 0.0 } else { self.changes[layer] }
    }

    fn best_arrivals(&self, layer: usize, previous: &[f64], arrivals: &mut [f64]) {
        arrivals.fill(rows::greatest(previous) + self.changes[layer]);
        for (before, previous) in self.segments[layer - 1].candidates.iter().zip(previous.as_chunks::<BASSES>().0) {
            let candidates = self.segments[layer].candidates.iter().zip(arrivals.as_chunks_mut::<BASSES>().0);
            for (candidate, arrivals) in candidates.filter(|(candidate, _)| candidate.class == before.class) {
                for (best, (bass, _)) in arrivals.iter_mut().zip(candidate.basses) {
                    let staying = previous.iter().zip(before.basses).filter(|&(_, (old, _))| old == bass);
                    *best = staying.fold(*best, |best, (&score, _)| rows::greater(best, score));
                }
            }
        }
    }

    fn edge_bound(&self, _layer: usize, _to: usize) -> f64 {
        0.0
    }
}

/// The state of each segment, and the path's score. With `keys`, chords that suit them are favoured.
pub(super) fn chords(segments: &[Segment], keys: Option<(&[Key], &Prior)>, decoder: Decoder) -> (Vec<State>, f64) {
    let ratios = |segment: &Segment, key: Key, prior: &Prior| {
        let ratio = |class| prior.odds(class, key) / expected(&prior.odds_in_all(class), &segment.keys);
        segment.candidates.map(|candidate| ratio(candidate.class))
    };
    let prior_ratios = keys.map_or(Vec::new(), |(keys, prior)| {
        segments.iter().zip(keys).map(|(segment, &key)| ratios(segment, key, prior)).collect()
    });
    let cost = CHORD_CHANGE_COST * repeats::change_factor(segments);
    let change = |segment: &Segment| f64::from(cost * (segment.changes[0] + 1e-4).ln().min(-0.1));
    let lattice = ChordLattice { segments, prior_ratios, changes: segments.iter().map(change).collect() };
    let path = decoder.decode(&lattice as &dyn Lattice).expect("every score is finite");
    (path.states().iter().enumerate().map(|(layer, &state)| lattice.state(layer, state)).collect(), path.score())
}

/// The places of the runs of equal items.
pub(super) fn runs<T: PartialEq>(items: &[T]) -> impl Iterator<Item = Range<usize>> {
    items.chunk_by(|a, b| a == b).scan(0, |next, run| {
        *next += run.len();
        Some(*next - run.len()..*next)
    })
}

/// The scores of the keys, given the chords. A layer is a run of one chord, since keys change only where chords do.
#[derive(Default)]
pub(super) struct KeyLattice {
    /// Each layer's segments, and how long it counts.
    pub(super) runs: Vec<(Range<usize>, f32)>,
    pub(super) layers: Vec<[f32; Key::COUNT]>,
    changes: Vec<f64>,
}

impl KeyLattice {
    pub(super) fn new(segments: &[Segment], states: &[State], prior: &Prior) -> Self {
        let mut lattice = Self::default();
        let states =
            &Vec::from_iter(states.iter().zip(segments).map(|(state, segment)| (state.0, state.1, segment.pinned_key)));
        for run in runs(states) {
            let odds = prior.odds_in_all(states[run.start].0).map(|odds| odds.powf(CHORD_EXPONENT));
            let mut sums = [0.0; Key::COUNT];
            for segment in &segments[run.clone()] {
                let scale = segment.weight / expected(&odds, &segment.keys);
                (0..Key::COUNT).for_each(|key| sums[key] += scale * odds[key] * segment.keys[key]);
                segment
                    .near_keys
                    .iter()
                    .flatten()
                    .for_each(|(key, weight)| sums[key.index()] += segment.weight * weight);
            }
            if let Some(pinned) = segments[run.start].pinned_key {
                sums = std::array::from_fn(|key| if key == pinned.index() { 0.0 } else { f32::NEG_INFINITY });
            }
            lattice.layers.push(sums);
            lattice.changes.push(f64::from(KEY_CHANGE_COST * (segments[run.start].changes[1] + 1e-4).ln().min(-0.1)));
            lattice.runs.push((run.clone(), segments[run].iter().map(|segment| segment.weight).sum()));
        }
        let pace = f64::from(segments.iter().map(|segment| segment.weight).sum::<f32>()) / lattice.layers.len() as f64;
        lattice.changes.iter_mut().for_each(|change| *change *= pace * pace.min(SLOWEST_PACE));
        lattice
    }

    /// The key of each segment.
    pub(super) fn keys(&self, decoder: Decoder) -> Vec<Key> {
        let nodes = &|layer: usize, scores: &mut [f64]| scores.copy_from_slice(&self.layers[layer].map(f64::from));
        let lattice =
            Potts { layers: self.layers.len(), states: Key::COUNT, nodes, change: &|layer| self.changes[layer] };
        let path = decoder.decode(&lattice as &dyn Lattice).expect("every layer has a key, and any change is allowed");
        let keys = self.runs.iter().zip(path.states());
        keys.flat_map(|((run, _), &key)| std::iter::repeat_n(Key::from_index(key), run.len())).collect()
    }
}
