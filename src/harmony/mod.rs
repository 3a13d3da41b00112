//! The flagship: key, chord and inversion together, from a small network and the shared decoders.
//!
//! A score becomes a [`passage`], which is cut into [`frames`]. The network reads their [`features`], and its
//! [`heads`] give a [`belief`] about each. The best [`paths`] through those are the keys and chords. Last, the
//! chords take in what is [`held`] through them. Music that is nothing but block chords is [`plain`], and its chords
//! are named by their notes.

mod belief;
mod detail;
mod features;
mod frames;
mod grammar;
mod heads;
mod hearing;
mod held;
mod passage;
mod paths;
mod plain;
mod timeline;
mod train;

pub use detail::{Per, Vocabulary};

pub(crate) use detail::Detail;
pub(crate) use features::VERSION as FEATURES_VERSION;
pub(crate) use hearing::{Heard, Hearing};
pub(crate) use train::{Example, Plan, Source, Step, train};

use half::f16;

use crate::neural::{self, Block, Design, Matrix, Network, Tape};
use features::{Features, INPUTS, Span};
use grammar::Grammar;
use heads::{Heads, OUTPUTS};

/// A long piece is heard in chunks of this many frames, each with a margin on both sides.
const CHUNK: usize = 1024;
const MARGIN: usize = 96;

fn design() -> Design {
    use Block::{Across, Memory};
    let [frame, quarter, bar] = [Span::Frame, Span::Quarter, Span::Bar].map(|span| Block::Along(span as usize));
    let blocks = vec![frame, Across, Memory, Across, quarter, Memory, Across, bar, Across, Memory, Across];
    Design { ring: 12, inputs: INPUTS, channels: 64, outputs: OUTPUTS, blocks }
}

/// A trained flagship.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Flagship {
    network: Network,
    grammar: Grammar,
}

impl Flagship {
    /// One whose weights are yet to be read.
    pub(crate) fn blank() -> Self {
        Self { network: Network { layers: design().blank_layers(), design: design() }, grammar: Grammar::blank() }
    }

    /// All its weights, under the names that a model file gives them.
    pub(crate) fn matrices(&self) -> impl Iterator<Item = (String, &Matrix)> {
        matrix_names(self.network.layers.len()).zip(self.network.layers.iter().chain([&self.grammar.0]))
    }

    pub(crate) fn matrices_mut(&mut self) -> impl Iterator<Item = (String, &mut Matrix)> {
        matrix_names(self.network.layers.len()).zip(self.network.layers.iter_mut().chain([&mut self.grammar.0]))
    }

    #[cfg(feature = "kernels")]
    pub(crate) fn network(&self) -> &Network {
        &self.network
    }

    /// Decoding divides by the grammar's odds.
    pub(crate) fn has_sound_grammar(&self) -> bool {
        self.grammar.0.iter().all(|&odds| odds > 0.0)
    }

    /// With its weights as a file holds them.
    fn rounded(mut self) -> Self {
        self.matrices_mut()
            .for_each(|(_, matrix)| matrix.iter_mut().for_each(|weight| *weight = f16::from_f32(*weight).to_f32()));
        self
    }
}

fn matrix_names(layers: usize) -> impl Iterator<Item = String> {
    (1..=layers).map(|number| format!("layer {number}")).chain(["grammar".into()])
}

/// Gives `visit` each frame's place and outputs, in order.
fn run(network: &Network, features: &Features, mut visit: impl FnMut(usize, Heads<&[f32]>)) {
    for [heard, kept] in neural::chunks(features.frames.len(), CHUNK, MARGIN) {
        Tape::lent(|tape| {
            features.fill(heard.clone(), tape);
            network.forward(tape, false);
            let outputs = heard.zip(tape.output.chunks_exact(12 * OUTPUTS));
            outputs.filter(|(index, _)| kept.contains(index)).for_each(|(index, output)| visit(index, Heads(output)));
        });
    }
}
