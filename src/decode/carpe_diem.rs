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
//! Old layers are seldom visited again, so they drop their closed nodes, which are worked out anew if needed.

use std::collections::VecDeque;

use super::{Lattice, Path, rows};
use crate::simd::vectorised;

/// How many layers keep their closed nodes.
const REMEMBERED: usize = 16;

pub(super) fn decode(lattice: &(impl Lattice + ?Sized)) -> Option<Path> {
    let layers = Vec::with_capacity(lattice.layers());
    let mut search = Search { lattice, layers, open: Vec::new(), closed: VecDeque::new(), stack: Vec::new() };
    let mut opened = Vec::with_capacity(lattice.layers());
    let mut best = Arrival::START;
    for layer in 0..lattice.layers() {
        let before = search.open.len();
        search.push_layer(best.score);
        best = Arrival::NONE;
        while search.layers[layer].may_reach(best.score, 0.0) {
            search.open_next(layer);
            let place = search.open.len() - 1;
            best.offer(place, &search.open[place], 0.0);
        }
        if best.score == f64::NEG_INFINITY {
            return None;
        }
        opened.push(search.open.len() - before);
    }

    let (mut states, mut place) = (vec![0; lattice.layers()], best.place);
    for state in states.iter_mut().rev() {
        (*state, place) = (search.open[place].state as usize, search.open[place].from);
    }
    Some(Path { states, score: best.score, opened, width: lattice.states() })
}

struct Search<'a, L: ?Sized> {
    lattice: &'a L,
    layers: Vec<Layer>,
    /// The open nodes of all layers.
    open: Vec<OpenNode>,
    /// Those of the layers that were last asked for, the latest first.
    closed: VecDeque<ClosedNodes>,
    /// The nodes being opened, one for each layer backwards. It can be as deep as the lattice is long.
    stack: Vec<Opening>,
}

struct Layer {
    /// The place of the node that was opened last.
    newest: Option<usize>,
    /// The highest ceiling of a closed node.
    next_ceiling: f64,
    /// The best score of the layer before.
    best_before: f64,
}

impl Layer {
    fn may_reach(&self, score: f64, by_edge: f64) -> bool {
        self.next_ceiling > f64::NEG_INFINITY && self.next_ceiling + by_edge >= score
    }
}

/// A long piece has very many, so it is kept small.
struct OpenNode {
    score: f64,
    /// The place of its predecessor.
    from: usize,
    state: u32,
    /// How many places back the node of its layer is that was opened before it, or 0.
    older: u32,
}

/// Not generic, so that it is compiled once for all lattices.
fn greatest(ceilings: &[f64]) -> f64 {
    vectorised!({ rows::greatest(ceilings) })
}

/// The places of a layer's open nodes, from the `newest` back.
fn places(open: &[OpenNode], newest: Option<usize>) -> impl Iterator<Item = usize> {
    std::iter::successors(newest, |&place| (open[place].older > 0).then(|| place - open[place].older as usize))
}

/// One layer's nodes. Those that are open have no ceiling left.
struct ClosedNodes {
    layer: usize,
    ceilings: Vec<f64>,
    own_scores: Vec<f64>,
}

/// A node whose best predecessor is being sought.
struct Opening {
    layer: usize,
    state: usize,
    own_score: f64,
    /// The newest node of the layer before that has been tried.
    tried: Option<usize>,
    best: Arrival,
}

/// The best open node so far to come from.
#[derive(Clone, Copy)]
struct Arrival {
    place: usize,
    state: usize,
    score: f64,
}

impl Arrival {
    const START: Self = Self { place: 0, state: 0, score: 0.0 };
    const NONE: Self = Self { score: f64::NEG_INFINITY, ..Self::START };

    /// Takes the way from `node` if it scores more, or as much from a lower state.
    fn offer(&mut self, place: usize, node: &OpenNode, edge: f64) {
        let (state, score) = (node.state as usize, node.score + edge);
        if score > self.score || (score == self.score && state < self.state) {
            *self = Self { place, state, score };
        }
    }
}

impl<L: Lattice + ?Sized> Search<'_, L> {
    fn push_layer(&mut self, best_before: f64) {
        let layer = self.layers.len();
        self.layers.push(Layer { newest: None, next_ceiling: 0.0, best_before });
        self.layers[layer].next_ceiling = greatest(&self.closed(layer).ceilings);
    }

    fn closed(&mut self, layer: usize) -> &mut ClosedNodes {
        let place = self.closed.iter().position(|closed| closed.layer == layer).unwrap_or_else(|| {
            let row = || vec![0.0; self.lattice.states()];
            let spare = (self.closed.len() == REMEMBERED).then(|| self.closed.pop_back()).flatten();
            let ClosedNodes { mut ceilings, mut own_scores, .. } =
                spare.unwrap_or_else(|| ClosedNodes { layer, ceilings: row(), own_scores: row() });
            self.lattice.node_scores(layer, &mut own_scores);
            let Layer { newest, best_before, .. } = self.layers[layer];
            for (state, (ceiling, own_score)) in ceilings.iter_mut().zip(&own_scores).enumerate() {
                *ceiling =
                    best_before + if layer == 0 { 0.0 } else { self.lattice.edge_bound(layer, state) } + own_score;
            }
            for place in places(&self.open, newest) {
                ceilings[self.open[place].state as usize] = f64::NEG_INFINITY;
            }
            self.closed.push_front(ClosedNodes { layer, ceilings, own_scores });
            0
        });
        &mut self.closed[place]
    }

    /// Opens the next node of `layer`, after any earlier ones that it needs.
    fn open_next(&mut self, layer: usize) {
        self.start_opening(layer);
        while let Some(mut opening) = self.stack.pop() {
            if self.needs_another_predecessor(&mut opening) {
                let before = opening.layer - 1;
                self.stack.push(opening);
                self.start_opening(before);
            } else {
                let Opening { layer, state, own_score, best, .. } = opening;
                let older =
                    self.layers[layer].newest.replace(self.open.len()).map_or(0, |older| self.open.len() - older);
                let [state, older] = [state, older].map(|count| u32::try_from(count).expect("memory runs out sooner"));
                self.open.push(OpenNode { score: best.score + own_score, state, from: best.place, older });
            }
        }
    }

    fn start_opening(&mut self, layer: usize) {
        let highest = self.layers[layer].next_ceiling;
        let ClosedNodes { ceilings, own_scores, .. } = self.closed(layer);
        let state = ceilings.iter().position(|&ceiling| ceiling == highest).unwrap_or(0);
        ceilings[state] = f64::NEG_INFINITY;
        let (own_score, next_ceiling) = (own_scores[state], greatest(ceilings));
        self.layers[layer].next_ceiling = next_ceiling;
        let best = if layer == 0 { Arrival::START } else { Arrival::NONE };
        self.stack.push(Opening { layer, state, own_score, tried: None, best });
    }

    /// Tries the open predecessors not yet tried, and says whether a closed one could still do as well.
    fn needs_another_predecessor(&self, opening: &mut Opening) -> bool {
        let Some(before) = opening.layer.checked_sub(1).map(|layer| &self.layers[layer]) else {
            return false;
        };
        let (layer, to, tried) = (opening.layer, opening.state, std::mem::replace(&mut opening.tried, before.newest));
        let bound = self.lattice.edge_bound(layer, to);
        for place in places(&self.open, before.newest).take_while(|&place| Some(place) != tried) {
            let node = &self.open[place];
            if node.score + bound >= opening.best.score {
                opening.best.offer(place, node, self.lattice.edge_score(layer, node.state as usize, to));
            }
        }
        before.may_reach(opening.best.score, bound)
    }
}
