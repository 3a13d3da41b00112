//! A network's weights, and its forward pass: a linear layer, residual blocks, RMS normalisation and a linear layer.

use std::cell::Cell;

use super::block::{Activations, Sequence};
use super::product::{apply, apply_to_strip};
use super::{Architecture, Links, Matrix};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Network {
    pub(crate) architecture: Architecture,
    /// In the sizes of [`Architecture::blank_layers`].
    pub(crate) layers: Vec<Matrix>,
}

/// Working memory, which may be used again for a sequence of any length.
#[derive(Default)]
pub(crate) struct Tape {
    /// A row for each row of each frame. The caller fills it.
    pub(crate) input: Matrix,
    pub(crate) links: Vec<Links>,
    pub(crate) output: Matrix,
    pub(super) stream: Matrix,
    pub(super) activations: Vec<Activations>,
    pub(super) errors: Activations,
}

impl Tape {
    /// Lends `job` this thread's tape, which spares each piece the cost of fresh memory.
    pub(crate) fn lent<T>(job: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static SPARE: Cell<Tape> = Cell::default());
        let mut tape = SPARE.take();
        let result = job(&mut tape);
        SPARE.set(tape);
        result
    }
}

impl Network {
    /// How many weights it has.
    pub(crate) fn size(&self) -> usize {
        self.layers.iter().map(|layer| layer.len()).sum()
    }

    /// The same function with more inputs, which it ignores, and more outputs, which are 0.
    pub(crate) fn padded(mut self, inputs: usize, outputs: usize) -> Self {
        let (channels, last) = (self.architecture.channels, self.layers.len() - 1);
        self.layers[0] = self.layers[0].padded_layer(inputs, channels);
        self.layers[last] = self.layers[last].padded_layer(channels, outputs);
        Self { architecture: Architecture { inputs, outputs, ..self.architecture }, ..self }
    }

    /// The same function, but that its outputs from `count` on are 0.
    pub(crate) fn with_first_outputs(mut self, count: usize) -> Self {
        let (last, outputs) = (self.layers.len() - 1, self.architecture.outputs);
        self.layers[last].chunks_exact_mut(outputs).for_each(|row| row[count.min(outputs)..].fill(0.0));
        self
    }

    /// Fills `tape.output`. With `is_kept`, it keeps the activations for backpropagation.
    pub(crate) fn forward(&self, tape: &mut Tape, is_kept: bool) {
        let sequence = Sequence { ring: self.architecture.ring, links: &tape.links, is_kept };
        let last = if is_kept { self.architecture.blocks.len() } else { 0 };
        tape.activations.resize_with(tape.activations.len().max(last + 1), Activations::default);
        apply(&self.layers[0], &tape.input, &mut tape.stream, false);
        for (index, (block, places)) in self.architecture.parts().into_iter().enumerate() {
            block.forward(&self.layers[places], sequence, &mut tape.stream, &mut tape.activations[index.min(last)]);
        }
        tape.output.reshape(tape.input.rows(), self.architecture.outputs);
        tape.activations[last].normalise(sequence, &mut tape.stream, |activations, _, [rows, at]| {
            let layer = &self.layers[self.layers.len() - 1];
            apply_to_strip(layer, activations.normal.strip(at), tape.output.strip_mut(rows), false);
        });
    }
}
