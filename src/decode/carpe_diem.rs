//! CarpeDiem (Esposito and Radicioni 2007): Viterbi's answer, without scoring the nodes that cannot matter.
//!
//! A node is *open* once the score of the best path to it is known. A closed node has a *ceiling*: the best
//! score of the layer before, plus a bound on the edges into the node, plus its own score. Each layer opens
//! its nodes by falling ceiling, and only while a ceiling reaches the score to beat. Opening a node may open
//! more of the layer before, and so on backwards.
//!
//! It departs from the paper twice. The bound is the lattice's, for each layer and state, where the paper has
//! one for all edges. And a ceiling that only equals the score to beat is still opened, so that ties fall as
//! they do in Viterbi. Ceilings and scores are summed in the same order, so rounding cannot lift a score over
//! its ceiling.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::{Arrival, Lattice, Path};

pub(super) fn decode(lattice: &impl Lattice) -> Option<Path> {
    let mut search = Search {
        lattice,
        layers: Vec::with_capacity(lattice.layers()),
        stack: Vec::new(),
        scores: vec![0.0; lattice.states()],
    };
    let mut opened = Vec::with_capacity(lattice.layers());
    let mut best = Arrival { from: 0, score: 0.0 };
    for layer in 0..lattice.layers() {
        search.push_layer(best.score);
        best = Arrival::NONE;
        let mut count = 0;
        while search.layers[layer].next_ceiling().is_some_and(|ceiling| ceiling >= best.score) {
            count += search.open_next(layer);
            let node = search.layers[layer].open.last()?;
            best.offer(node.state as usize, node.score);
        }
        if !best.is_possible() {
            return None;
        }
        opened.push(count);
    }

    let mut states = vec![0; lattice.layers()];
    let mut state = best.from;
    for (layer, slot) in search.layers.iter().zip(&mut states).rev() {
        *slot = state;
        state = layer.open.iter().find(|node| node.state as usize == state)?.from as usize;
    }
    Some(Path { states, score: best.score, opened })
}

struct Search<'a, L> {
    lattice: &'a L,
    layers: Vec<Layer>,
    /// The nodes being opened, one for each layer backwards. It can be as deep as the lattice is long.
    stack: Vec<Opening>,
    scores: Vec<f64>,
}

struct Layer {
    open: Vec<Open>,
    closed: BinaryHeap<Closed>,
}

struct Open {
    score: f64,
    state: u32,
    from: u32,
}

/// Ordered by ceiling, then by lowness of state.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Closed {
    ceiling: OrderedFloat<f64>,
    state: Reverse<usize>,
    own_score: OrderedFloat<f64>,
}

/// A node whose best predecessor is being sought.
struct Opening {
    layer: usize,
    node: Closed,
    /// How many open nodes of the layer before have been tried.
    tried: usize,
    best: Arrival,
}

impl Layer {
    fn next_ceiling(&self) -> Option<f64> {
        self.closed.peek().map(|node| node.ceiling.0)
    }
}

impl<L: Lattice> Search<'_, L> {
    fn push_layer(&mut self, best_before: f64) {
        let layer = self.layers.len();
        self.lattice.node_scores(layer, &mut self.scores);
        let mut closed = Vec::with_capacity(self.scores.len());
        for (state, &own_score) in self.scores.iter().enumerate() {
            let bound = if layer == 0 { 0.0 } else { self.lattice.edge_bound(layer, state) };
            let ceiling = best_before + bound + own_score;
            if ceiling > f64::NEG_INFINITY {
                closed.push(Closed { ceiling: ceiling.into(), state: Reverse(state), own_score: own_score.into() });
            }
        }
        self.layers.push(Layer { open: Vec::new(), closed: closed.into() });
    }

    /// Opens the next node of `layer`, and returns how many nodes that opened in all.
    fn open_next(&mut self, layer: usize) -> usize {
        let mut count = 0;
        self.start_opening(layer);
        while let Some(mut opening) = self.stack.pop() {
            if self.needs_another_predecessor(&mut opening) {
                let before = opening.layer - 1;
                self.stack.push(opening);
                self.start_opening(before);
            } else {
                self.layers[opening.layer].open.push(Open {
                    score: opening.best.score + opening.node.own_score.0,
                    state: opening.node.state.0 as u32,
                    from: opening.best.from as u32,
                });
                count += 1;
            }
        }
        count
    }

    fn start_opening(&mut self, layer: usize) {
        let best = if layer == 0 { Arrival { from: 0, score: 0.0 } } else { Arrival::NONE };
        let next = self.layers[layer].closed.pop();
        self.stack.extend(next.map(|node| Opening { layer, node, tried: 0, best }));
    }

    /// Tries the open predecessors not yet tried, and says whether a closed one could still do as well.
    fn needs_another_predecessor(&self, opening: &mut Opening) -> bool {
        let Some(before) = opening.layer.checked_sub(1).map(|layer| &self.layers[layer]) else {
            return false;
        };
        let to = opening.node.state.0;
        for node in &before.open[opening.tried..] {
            let from = node.state as usize;
            opening.best.offer(from, node.score + self.lattice.edge_score(opening.layer, from, to));
        }
        opening.tried = before.open.len();
        let bound = self.lattice.edge_bound(opening.layer, to);
        before.next_ceiling().is_some_and(|ceiling| ceiling + bound >= opening.best.score)
    }
}
