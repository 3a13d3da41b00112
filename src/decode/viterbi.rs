//! The Viterbi algorithm, over additive scores.
//!
//! It departs from the usual form twice. It stores no backpointers: the forward pass finds scores alone, which
//! vectorises well, and backtracking recomputes each predecessor. And about every 1,024 layers it traces back to where
//! all survivor paths merge, and frees the scores before that.

use super::{Lattice, Path, rows};
use crate::simd::vectorised;

/// How many layers are taken before the path is next settled.
const STRIDE: usize = 1024;
/// The most states whose scores are worked out on the stack.
const NEAR: usize = 24;

pub(super) fn decode(lattice: &(impl Lattice + ?Sized)) -> Option<Path> {
    let (layers, width) = (lattice.layers(), lattice.states());
    // Paths mostly meet within an eighth of a stride, so this seldom grows.
    let mut scores = Vec::with_capacity(width * layers.min(STRIDE + STRIDE / 8));
    scores.resize(width, 0.0);
    let (rows, states) = ([vec![0.0; width], vec![0.0; width]], vec![0; layers]);
    let mut trellis = Trellis { lattice, width, first: 0, scores, rows, states };
    lattice.node_scores(0, &mut trellis.scores);
    while trellis.end() < layers {
        if trellis.end() > 1 {
            trellis.settle()?;
        }
        // Where paths stay apart, the strides grow, so that looking back takes no more than linear time.
        trellis.advance(layers.min(trellis.end() + STRIDE.max(trellis.end() - trellis.first)));
    }
    let (state, score) = rows::leader(trellis.at(layers - 1));
    (score > f64::NEG_INFINITY).then(|| {
        trellis.trace(layers - 1, state);
        Path { states: trellis.states, score, opened: Vec::new(), width }
    })
}

struct Trellis<'a, L: ?Sized> {
    lattice: &'a L,
    width: usize,
    /// The earliest layer in `scores`. The path is settled before it.
    first: usize,
    scores: Vec<f64>,
    rows: [Vec<f64>; 2],
    states: Vec<usize>,
}

impl<L: Lattice + ?Sized> Trellis<'_, L> {
    fn end(&self) -> usize {
        self.first + self.scores.len().checked_div(self.width).unwrap_or(self.states.len())
    }

    fn at(&self, layer: usize) -> &[f64] {
        &self.scores[(layer - self.first) * self.width..][..self.width]
    }

    /// Scores the layers before `end`.
    fn advance(&mut self, end: usize) {
        let next = self.end();
        self.scores.reserve((end - next) * self.width);
        vectorised!({
            let (width, [mut near, mut other]) = (self.lattice.states(), [[0.0; NEAR]; 2]);
            let [row, nodes] = &mut self.rows;
            let (row, nodes) = (room(&mut near, row, width), room(&mut other, nodes, width));
            for layer in next..end {
                self.lattice.best_arrivals(layer, &self.scores[self.scores.len() - width..][..width], row);
                self.lattice.node_scores(layer, nodes);
                rows::add(row, nodes);
                self.scores.extend_from_slice(row);
            }
        });
    }

    #[inline(always)]
    fn predecessor(&mut self, layer: usize, state: usize) -> usize {
        let (width, mut near) = (self.lattice.states(), [0.0; NEAR]);
        let (row, previous) =
            (room(&mut near, &mut self.rows[0], width), &self.scores[(layer - 1 - self.first) * width..][..width]);
        self.lattice.edges_into(layer, state, row);
        let staying = self.lattice.edge_score(layer, state, state) + previous[state];
        rows::add(row, previous);
        // Paths mostly stay where they are, and that is quicker to confirm than to find.
        if row.iter().filter(|&&score| score >= staying).count() == 1 {
            return state;
        }
        let row = &mut self.rows[0][..self.lattice.states()];
        self.lattice.edges_into(layer, state, row);
        rows::add(row, &self.scores[(layer - 1 - self.first) * row.len()..][..row.len()]);
        rows::leader(row).0
    }

    /// Moves each of `ends` back from layer `from` to layer `to`, and writes down the path of the last. Tracing and
    /// settling share this loop, since it is compiled for every lattice and every set of vector instructions.
    #[inline(never)]
    fn backtrack(&mut self, ends: &mut [usize], from: usize, to: usize) {
        vectorised!({
            for layer in (to..from).rev() {
                for state in &mut *ends {
                    *state = self.predecessor(layer + 1, *state);
                    self.states[layer] = *state;
                }
            }
        });
    }

    /// Writes down the path that reaches `state` in `layer`.
    fn trace(&mut self, layer: usize, state: usize) {
        self.states[layer] = state;
        self.backtrack(&mut [state], layer, self.first);
    }

    /// Follows all paths back until they meet, and drops the layers before that. It is `None` if there are no paths.
    fn settle(&mut self) -> Option<()> {
        let mut layer = self.end() - 1;
        let mut ends = Vec::from_iter((0..self.width).filter(|&state| self.at(layer)[state] > f64::NEG_INFINITY));
        while ends.len() > 1 && layer > self.first {
            self.backtrack(&mut ends, layer, layer - 1);
            ends.sort_unstable();
            ends.dedup();
            layer -= 1;
        }
        if let [state] = ends[..] {
            self.trace(layer, state);
            self.scores.drain(..(layer - self.first) * self.width);
            self.first = layer;
        }
        ends.first().map(drop)
    }
}

/// Room for a layer's scores. Where the width is small and a constant of the lattice, the compiler then uses registers.
#[inline(always)]
fn room<'a>(near: &'a mut [f64; NEAR], far: &'a mut [f64], width: usize) -> &'a mut [f64] {
    if width <= NEAR { &mut near[..width] } else { &mut far[..width] }
}
