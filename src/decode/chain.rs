//! Plain Viterbi over a lattice whose node and edge scores are two closures.

use super::{Decoder, Lattice};

struct Chain<N, E> {
    layers: usize,
    states: usize,
    node: N,
    edge: E,
}

impl<N: Fn(usize, usize) -> f64, E: Fn(usize, usize, usize) -> f64> Lattice for Chain<N, E> {
    fn layers(&self) -> usize {
        self.layers
    }

    fn states(&self) -> usize {
        self.states
    }

    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        scores.iter_mut().enumerate().for_each(|(state, score)| *score = (self.node)(layer, state));
    }

    fn edge_score(&self, layer: usize, from: usize, to: usize) -> f64 {
        (self.edge)(layer, from, to)
    }
}

/// The best state in each layer. `node` takes a layer and a state, and `edge` a layer and the states from and to.
pub(crate) fn best_path(
    [layers, states]: [usize; 2],
    node: impl Fn(usize, usize) -> f64,
    edge: impl Fn(usize, usize, usize) -> f64,
) -> Vec<usize> {
    let path = Decoder::Viterbi.decode(&Chain { layers, states, node, edge } as &dyn Lattice);
    path.map_or_else(|| vec![0; layers], |path| path.states().to_vec())
}
