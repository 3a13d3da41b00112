//! The innermost loops, for the benchmarks alone. Anything here may change in any release.

use std::sync::LazyLock;

use crate::analysis::chord_model::{ChordModel, ChordParameters};
use crate::breve::lattice::BreveLattice;
use crate::breve::plus::lattice::PlusLattice;
use crate::corpus::Corpus;
use crate::decode::Lattice;
use crate::key::hmm::{Hmm, HmmOptions};
use crate::neural::Tape;
use crate::theory::PitchClass;

/// The key HMM over these notes.
pub fn key_lattice(notes: &[PitchClass]) -> impl Lattice {
    static HMM: LazyLock<Hmm> = LazyLock::new(|| Hmm::new(&HmmOptions::default()));
    HMM.lattice(notes)
}

/// Each piece of a table of events under the weights of `model`, which must be a `breve`.
pub fn breve_lattices<'a>(model: &'a ChordModel, corpus: &'a Corpus) -> Vec<impl Lattice + 'a> {
    corpus.chord_pieces().iter().map(|piece| BreveLattice::new(&piece.events, weights(model))).collect()
}

/// The same for a `breve-plus`.
pub fn plus_lattices<'a>(model: &'a ChordModel, corpus: &'a Corpus) -> Vec<impl Lattice + 'a> {
    corpus.chord_pieces().iter().map(|piece| PlusLattice::whole(&piece.events, weights(model))).collect()
}

fn weights(model: &ChordModel) -> &[f64] {
    if let ChordParameters::Perceptron(perceptron) = model.parameters() { &perceptron.weights } else { &[] }
}

/// One pass of a flagship's network over this many frames.
pub fn network_pass(model: &ChordModel, frames: usize) -> Option<impl FnMut()> {
    let ChordParameters::Flagship(flagship) = model.parameters() else { return None };
    let (network, mut tape) = (&flagship.network, Tape::default());
    tape.input.reset(frames * network.architecture.ring, network.architecture.inputs);
    let neighbours = |frame: u32| [frame.checked_sub(1), Some(frame + 1).filter(|&next| next < frames as u32)];
    tape.links = vec![(0..frames as u32).map(neighbours).collect(); 3];
    Some(move || network.forward(&mut tape, false))
}
