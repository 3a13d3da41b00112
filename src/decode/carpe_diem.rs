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
//!
//! Old layers are seldom visited again, so they forget their closed nodes, which are worked out anew if needed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::{Arrival, Lattice, Path};

/// How many layers back the closed nodes are kept.
const REMEMBERED: usize = 16;

pub(super) fn decode(lattice: &impl Lattice) -> Option<Path> {
    let mut search = Search {
        lattice,
        layers: Vec::with_capacity(lattice.layers()),
        stack: Vec::new(),
        revisited: Vec::new(),
        scores: vec![0.0; lattice.states()],
    };
    let mut opened = Vec::with_capacity(lattice.layers());
    let mut best = Arrival { from: 0, score: 0.0 };
    for layer in 0..lattice.layers() {
        search.push_layer(best.score);
        best = Arrival::NONE;
        let mut count = 0;
        while search.layers[layer].next_ceiling.is_some_and(|ceiling| ceiling >= best.score) {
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
    /// The layers that have worked out their closed nodes anew.
    revisited: Vec<usize>,
    scores: Vec<f64>,
}

struct Layer {
    open: Vec<Open>,
    /// `None` once forgotten.
    closed: Option<BinaryHeap<Closed>>,
    /// The highest ceiling of a closed node.
    next_ceiling: Option<f64>,
    /// The best score of the layer before.
    best_before: f64,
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

fn ceiling_of(closed: &BinaryHeap<Closed>) -> Option<f64> {
    closed.peek().map(|node| node.ceiling.0)
}

impl<L: Lattice> Search<'_, L> {
    fn push_layer(&mut self, best_before: f64) {
        let layer = self.layers.len();
        for old in self.revisited.drain(..).chain(layer.checked_sub(REMEMBERED)) {
            self.layers[old].closed = None;
            self.layers[old].open.shrink_to_fit();
        }
        let closed = self.all_closed(layer, best_before);
        self.layers.push(Layer {
            open: Vec::new(),
            next_ceiling: ceiling_of(&closed),
            closed: Some(closed),
            best_before,
        });
    }

    /// Every node of `layer` that is possible.
    fn all_closed(&mut self, layer: usize, best_before: f64) -> BinaryHeap<Closed> {
        self.lattice.node_scores(layer, &mut self.scores);
        let mut closed = Vec::with_capacity(self.scores.len());
        for (state, &own_score) in self.scores.iter().enumerate() {
            let bound = if layer == 0 { 0.0 } else { self.lattice.edge_bound(layer, state) };
            let ceiling = best_before + bound + own_score;
            if ceiling > f64::NEG_INFINITY {
                closed.push(Closed { ceiling: ceiling.into(), state: Reverse(state), own_score: own_score.into() });
            }
        }
        closed.into()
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
        let mut closed = self.layers[layer].closed.take().unwrap_or_else(|| {
            self.revisited.push(layer);
            let mut closed = self.all_closed(layer, self.layers[layer].best_before);
            // Nodes are opened in order, so the open ones are the first.
            self.layers[layer].open.iter().for_each(|_| _ = closed.pop());
            closed
        });
        let next = closed.pop();
        (self.layers[layer].next_ceiling, self.layers[layer].closed) = (ceiling_of(&closed), Some(closed));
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
        before.next_ceiling.is_some_and(|ceiling| ceiling + bound >= opening.best.score)
    }
}
