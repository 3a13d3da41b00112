//! The best path through a lattice, by Viterbi or by CarpeDiem. Nothing here knows of music.
//!
//! A [`Lattice`] has layers of states. A path takes one state from each layer, and its score is the sum
//! of the scores of its nodes and edges. Both decoders are exact. Where paths tie, both take the lowest
//! state, working back from the last layer, so they return the same path.
//!
//! ```
//! use clausula::decode::{Decoder, Lattice};
//!
//! /// Follows a noisy signal, and pays for each change.
//! struct Smoother(Vec<usize>);
//!
//! impl Lattice for Smoother {
//!     fn layers(&self) -> usize { self.0.len() }
//!     fn states(&self) -> usize { 2 }
//!     fn node_scores(&self, layer: usize, scores: &mut [f64]) {
//!         scores.fill(0.0);
//!         scores[self.0[layer]] = 1.0;
//!     }
//!     fn edge_score(&self, _layer: usize, from: usize, to: usize) -> f64 {
//!         if from == to { 0.0 } else { -1.5 }
//!     }
//! }
//!
//! let path = Decoder::CarpeDiem.decode(&Smoother(vec![0, 0, 1, 0, 1, 1, 1])).unwrap();
//! assert_eq!(path.states(), [0, 0, 0, 0, 1, 1, 1]);
//! ```

mod carpe_diem;
pub(crate) mod rows;
mod viterbi;

use std::str::FromStr;

use crate::error::{Error, quoted};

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

/// An algorithm that finds the best path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decoder {
    /// Scores every node of every layer. It is the faster with each of our models.
    #[default]
    Viterbi,
    /// Scores a node only if it could be on the best path.
    CarpeDiem,
}

impl Decoder {
    /// The best path, or `None` if every path is impossible.
    pub fn decode(self, lattice: &impl Lattice) -> Option<Path> {
        if lattice.layers() == 0 {
            return Some(Path { states: Vec::new(), score: 0.0, opened: Vec::new(), width: 0 });
        }
        match self {
            Self::Viterbi => viterbi::decode(lattice),
            Self::CarpeDiem => carpe_diem::decode(lattice),
        }
    }
}

/// Reads `viterbi` or `carpediem`.
impl FromStr for Decoder {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name.to_lowercase().as_str() {
            "viterbi" => Ok(Self::Viterbi),
            "carpediem" => Ok(Self::CarpeDiem),
            _ => Err(Error::invalid_option(format!("{} is not a decoder; use viterbi or carpediem", quoted(name)))),
        }
    }
}

/// A best path, and the work that it took.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    states: Vec<usize>,
    score: f64,
    /// Empty if each layer had all its `width` nodes scored.
    opened: Vec<usize>,
    width: usize,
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
