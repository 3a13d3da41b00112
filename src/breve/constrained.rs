//! Constrained decoding for a perceptron: barred labels, and barred changes of label, score minus infinity.

use super::label::Label;
use crate::constraints::Vocabulary;
use crate::decode::{Decoder, Lattice};
use crate::theory::Chord;

/// A chord for each event.
#[derive(Default)]
pub(crate) struct Labelling {
    /// In root position.
    pub(crate) chords: Vec<Chord>,
    /// The nodes that the decoder opened for each event, as a share of the labels.
    pub(crate) effort: Vec<f64>,
    pub(crate) score: f64,
}

/// How a perceptron is to decode.
#[derive(Clone, Copy, Default)]
pub(crate) struct Limits<'a> {
    pub(crate) decoder: Decoder,
    pub(crate) vocabulary: Vocabulary,
    /// For each event, whether it must keep the label of the one before. It may be empty.
    pub(crate) holds: &'a [bool],
    /// For each event, the chord whose nearest label it must have. It may be empty too.
    pub(crate) pins: &'a [Option<Chord>],
}

struct Constrained<'a, L> {
    free: L,
    barred: Vec<usize>,
    holds: &'a [bool],
    pins: &'a [Option<Chord>],
}

impl<L> Constrained<'_, L> {
    fn is_held(&self, layer: usize) -> bool {
        self.holds.get(layer) == Some(&true)
    }
}

impl<L: Lattice> Lattice for Constrained<'_, L> {
    fn layers(&self) -> usize {
        self.free.layers()
    }

    fn states(&self) -> usize {
        self.free.states()
    }

    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        self.free.node_scores(layer, scores);
        match self.pins.get(layer).copied().flatten().map(Label::nearest) {
            Some(pin) => Label::all()
                .zip(scores)
                .filter(|(own, _)| *own != pin)
                .for_each(|(_, score)| *score = f64::NEG_INFINITY),
            None => self.barred.iter().for_each(|&state| scores[state] = f64::NEG_INFINITY),
        }
    }

    fn edge_score(&self, layer: usize, from: usize, to: usize) -> f64 {
        if from != to && self.is_held(layer) { f64::NEG_INFINITY } else { self.free.edge_score(layer, from, to) }
    }

    fn edges_into(&self, layer: usize, to: usize, scores: &mut [f64]) {
        if !self.is_held(layer) {
            return self.free.edges_into(layer, to, scores);
        }
        scores.fill(f64::NEG_INFINITY);
        scores[to] = 0.0;
    }

    fn best_arrivals(&self, layer: usize, previous: &[f64], arrivals: &mut [f64]) {
        if !self.is_held(layer) {
            return self.free.best_arrivals(layer, previous, arrivals);
        }
        arrivals.copy_from_slice(previous);
    }

    fn edge_bound(&self, layer: usize, to: usize) -> f64 {
        if self.is_held(layer) { 0.0 } else { self.free.edge_bound(layer, to) }
    }
}

impl Limits<'_> {
    /// `free` has a state for each [`Label`], and staying in one scores 0.
    pub(crate) fn decode(self, free: impl Lattice) -> Labelling {
        let is_barred = |&state: &usize| !self.vocabulary.has(Label::from_state(state).chord());
        let lattice = Constrained {
            free,
            barred: (0..Label::COUNT).filter(is_barred).collect(),
            holds: self.holds,
            pins: self.pins,
        };
        let path = self.decoder.decode(&lattice).expect("weights are finite, and a major triad may always go on");
        Labelling {
            chords: path.states().iter().map(|&state| Label::from_state(state).chord()).collect(),
            effort: path.opened().map(|opened| opened as f64 / Label::COUNT as f64).collect(),
            score: path.score(),
        }
    }
}
