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
mod chain;
mod lattice;
mod potts;
pub(crate) mod rows;
mod viterbi;

pub(crate) use chain::best_path;
pub use lattice::{Lattice, Path};
pub(crate) use potts::Potts;

use crate::names::names;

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
    ///
    /// The decoders are compiled again for each type of lattice. Where speed matters little, pass a `&dyn Lattice`.
    pub fn decode(self, lattice: &(impl Lattice + ?Sized)) -> Option<Path> {
        if lattice.layers() == 0 {
            return Some(Path { states: Vec::new(), score: 0.0, opened: Vec::new(), width: 0 });
        }
        match self {
            Self::Viterbi => viterbi::decode(lattice),
            Self::CarpeDiem => carpe_diem::decode(lattice),
        }
    }
}

names!(Decoder { Viterbi = "viterbi", CarpeDiem = "carpediem" }, "is not a decoder; use viterbi or carpediem");
