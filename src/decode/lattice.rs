//! The layered graph (trellis) that a decoder searches, and the path that it returns.

use super::rows;

/// Scores for the nodes and edges of a layered graph. Higher is better.
///
/// A score is finite, or negative infinity for what is impossible; never NaN or positive infinity.
pub trait Lattice {
    /// The number of layers.
    fn layers(&self) -> usize;

    /// The number of states in every layer.
    fn states(&self) -> usize;

    /// Fills in the score of every state of `layer`.
    fn node_scores(&self, layer: usize, scores: &mut [f64]);

    /// The score for moving from state `from` of the layer before to state `to` of `layer`.
    fn edge_score(&self, layer: usize, from: usize, to: usize) -> f64;

    /// Fills in the score of the edge from each state of the layer before to state `to` of `layer`.
    fn edges_into(&self, layer: usize, to: usize, scores: &mut [f64]) {
        scores.iter_mut().enumerate().for_each(|(from, score)| *score = self.edge_score(layer, from, to));
    }

    /// Viterbi's step: for each state of `layer`, the greatest sum of a score in `previous` and the edge from there.
    ///
    /// The default tries every edge. A lattice whose edges have structure can do better.
    fn best_arrivals(&self, layer: usize, previous: &[f64], arrivals: &mut [f64]) {
        arrivals.fill(f64::NEG_INFINITY);
        for (from, &score) in previous.iter().enumerate() {
            for (to, best) in arrivals.iter_mut().enumerate() {
                *best = rows::greater(*best, score + self.edge_score(layer, from, to));
            }
        }
    }

    /// CarpeDiem's bound: no edge into state `to` of `layer` scores more than this.
    ///
    /// The default tries every edge, which costs what CarpeDiem would save.
    fn edge_bound(&self, layer: usize, to: usize) -> f64 {
        (0..self.states()).map(|from| self.edge_score(layer, from, to)).fold(f64::NEG_INFINITY, f64::max)
    }
}

/// A best path, and the work that it took.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub(super) states: Vec<usize>,
    pub(super) score: f64,
    /// Empty if each layer had all its `width` nodes scored.
    pub(super) opened: Vec<usize>,
    pub(super) width: usize,
}

impl Path {
    /// The state in each layer.
    pub fn states(&self) -> &[usize] {
        &self.states
    }

    /// The sum of its node and edge scores.
    pub fn score(&self) -> f64 {
        self.score
    }

    /// For each layer, how many nodes had their best score worked out for its sake, in earlier layers too.
    pub fn opened(&self) -> impl ExactSizeIterator<Item = usize> {
        (0..self.states.len()).map(|layer| self.opened.get(layer).copied().unwrap_or(self.width))
    }
}
