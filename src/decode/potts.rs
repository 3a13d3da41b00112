//! A Potts chain: staying in a state is free, and every change within a layer costs the same.

use super::{Lattice, rows};

pub(crate) struct Potts<'a> {
    pub(crate) layers: usize,
    pub(crate) states: usize,
    /// Fills in the scores of a layer's states.
    pub(crate) nodes: &'a dyn Fn(usize, &mut [f64]),
    /// The score of a change into a layer, which is below 0.
    pub(crate) change: &'a dyn Fn(usize) -> f64,
}

impl Lattice for Potts<'_> {
    fn layers(&self) -> usize {
        self.layers
    }

    fn states(&self) -> usize {
        self.states
    }

    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        (self.nodes)(layer, scores);
    }

    fn edge_score(&self, layer: usize, from: usize, to: usize) -> f64 {
        if from == to { 0.0 } else { (self.change)(layer) }
    }

    fn best_arrivals(&self, layer: usize, previous: &[f64], arrivals: &mut [f64]) {
        let moved = rows::greatest(previous) + (self.change)(layer);
        arrivals.iter_mut().zip(previous).for_each(|(best, &staying)| *best = rows::greater(staying, moved));
    }

    fn edge_bound(&self, _layer: usize, _to: usize) -> f64 {
        0.0
    }
}
