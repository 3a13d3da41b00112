//! A network without its weights, as a model file describes it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::matrix::LINE;
use super::{Block, Matrix};

const MOST_CHANNELS: usize = 512;
const MOST_BLOCKS: usize = 128;

/// What a task's features and heads fix. The rest of an architecture is free.
#[derive(Clone, Copy)]
pub(crate) struct Ports {
    pub(crate) ring: usize,
    pub(crate) inputs: usize,
    pub(crate) outputs: usize,
    /// How many sets of links the features give.
    pub(crate) spans: usize,
}

impl Ports {
    pub(crate) fn architecture(self, channels: usize, blocks: &[Block]) -> Architecture {
        Architecture { ring: self.ring, inputs: self.inputs, channels, outputs: self.outputs, blocks: blocks.into() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Architecture {
    /// The rows in a frame.
    pub(crate) ring: usize,
    pub(crate) inputs: usize,
    pub(crate) channels: usize,
    pub(crate) outputs: usize,
    pub(crate) blocks: Vec<Block>,
}

impl Architecture {
    /// Why it cannot run between `ports`, if it cannot.
    pub(crate) fn fault(&self, ports: Ports) -> Option<String> {
        let width = |name: &str, width: usize, most: usize| {
            let is_sound = (LINE..=most).contains(&width) && width.is_multiple_of(LINE);
            (!is_sound).then(|| format!("{name} must be a multiple of {LINE} up to {most}, not {width}"))
        };
        let in_block = |block: &Block| match *block {
            Block::CircularConvolution { .. } if self.ring == 1 => Some("a circular convolution needs a ring".into()),
            Block::CircularConvolution { hidden } => width("hidden", hidden, MOST_CHANNELS),
            Block::TemporalConvolution { span } if span >= ports.spans => Some(format!("there is no span {span}")),
            _ => None,
        };
        (self.ring != ports.ring)
            .then(|| format!("ring must be {}, not {}", ports.ring, self.ring))
            .or_else(|| (self.blocks.len() > MOST_BLOCKS).then(|| format!("it has more than {MOST_BLOCKS} blocks")))
            .or_else(|| width("inputs", self.inputs, ports.inputs))
            .or_else(|| width("channels", self.channels, MOST_CHANNELS))
            .or_else(|| width("outputs", self.outputs, ports.outputs))
            .or_else(|| self.blocks.iter().find_map(in_block))
    }

    /// The rows and columns of each layer: a row for each input and one for the biases, and a column for each output.
    pub(crate) fn layer_sizes(&self) -> impl Iterator<Item = [usize; 2]> {
        let inner = self.blocks.iter().flat_map(|block| block.layers(self.ring, self.channels));
        let sizes = [[self.inputs, self.channels]].into_iter().chain(inner).chain([[self.channels, self.outputs]]);
        sizes.map(|[inputs, outputs]| [inputs + 1, outputs])
    }

    pub(crate) fn blank_layers(&self) -> Vec<Matrix> {
        self.layer_sizes().map(|[rows, columns]| Matrix::zeros(rows, columns)).collect()
    }

    /// Each block, with the places of its layers.
    pub(super) fn parts(&self) -> Vec<(Block, Range<usize>)> {
        let mut next = 1;
        let part = |&block: &Block| {
            next += block.layer_count();
            (block, next - block.layer_count()..next)
        };
        self.blocks.iter().map(part).collect()
    }
}
