//! The whole network: a layer in, residual blocks, and a layer out.

use std::cell::Cell;

use rand::{Rng, RngExt};

use super::block::{Sequence, Steps};
use super::product::{accumulate, apply, apply_to_strip};
use super::{Block, Links, Matrix, mix};

/// A network without its weights. Every width is a multiple of 16.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Design {
    /// The rows in a frame.
    pub(crate) ring: usize,
    pub(crate) inputs: usize,
    pub(crate) channels: usize,
    pub(crate) outputs: usize,
    pub(crate) blocks: Vec<Block>,
}

impl Design {
    /// Each layer, all zeros: a row for each input and one for the biases, and a column for each output.
    pub(crate) fn blank_layers(&self) -> Vec<Matrix> {
        let inner = self.blocks.iter().flat_map(|block| block.layers(self.ring, self.channels));
        let sizes = [[self.inputs, self.channels]].into_iter().chain(inner).chain([[self.channels, self.outputs]]);
        sizes.map(|[inputs, outputs]| Matrix::zeros(inputs + 1, outputs)).collect()
    }

    /// Each block, with the places of its layers.
    fn parts(&self) -> Vec<(Block, std::ops::Range<usize>)> {
        let mut next = 1;
        let part = |&block: &Block| {
            next += block.layer_count();
            (block, next - block.layer_count()..next)
        };
        self.blocks.iter().map(part).collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Network {
    pub(crate) design: Design,
    /// In the sizes of [`Design::blank_layers`].
    pub(crate) layers: Vec<Matrix>,
}

/// Working memory, which may be used again for a sequence of any length.
#[derive(Default)]
pub(crate) struct Tape {
    /// A row for each row of each frame. The caller fills it.
    pub(crate) input: Matrix,
    pub(crate) links: Vec<Links>,
    pub(crate) output: Matrix,
    stream: Matrix,
    steps: Vec<Steps>,
    errors: Steps,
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
    /// Each block starts by adding nothing, so the untrained network is shallow.
    pub(crate) fn random(design: Design, random: &mut impl Rng) -> Self {
        let mut layers = design.blank_layers();
        for layer in &mut layers {
            let (inputs, outputs) = (layer.rows() - 1, layer.columns());
            let reach = (3.0 / inputs as f32).sqrt();
            layer[..inputs * outputs].fill_with(|| random.random_range(-reach..reach));
        }
        for (block, places) in design.parts() {
            block.initialise(&mut layers[places.start]);
            layers[places.end - 1].fill(0.0);
        }
        layers.last_mut().into_iter().for_each(|last| last.iter_mut().for_each(|weight| *weight *= 0.1));
        Self { design, layers }
    }

    /// How many weights it has.
    pub(crate) fn size(&self) -> usize {
        self.layers.iter().map(|layer| layer.len()).sum()
    }

    /// With its weights in half precision, as a file holds them.
    pub(crate) fn rounded(mut self) -> Self {
        let weights = self.layers.iter_mut().flat_map(|layer| layer.iter_mut());
        weights.for_each(|weight| *weight = half::f16::from_f32(*weight).to_f32());
        self
    }

    /// Fills `tape.output`. With `remembers`, it keeps what [`Network::backward`] needs.
    pub(crate) fn forward(&self, tape: &mut Tape, remembers: bool) {
        let sequence = Sequence { ring: self.design.ring, links: &tape.links, is_kept: remembers };
        let last = if remembers { self.design.blocks.len() } else { 0 };
        tape.steps.resize_with(tape.steps.len().max(last + 1), Steps::default);
        apply(&self.layers[0], &tape.input, &mut tape.stream, false);
        for (index, (block, places)) in self.design.parts().into_iter().enumerate() {
            block.forward(&self.layers[places], sequence, &mut tape.stream, &mut tape.steps[index.min(last)]);
        }
        tape.output.reshape(tape.input.rows(), self.design.outputs);
        tape.steps[last].normalise(sequence, &mut tape.stream, |steps, _, [rows, at]| {
            apply_to_strip(
                &self.layers[self.layers.len() - 1],
                steps.normal.strip(at),
                tape.output.strip_mut(rows),
                false,
            );
        });
    }

    /// The weights as [`Network::backward`] takes them.
    pub(crate) fn transposed(&self) -> Vec<Matrix> {
        self.layers.iter().map(|layer| layer.transposed(layer.rows() - 1)).collect()
    }

    /// Adds to `gradients`, once `tape.output` has been replaced by its own gradient.
    pub(crate) fn backward(&self, transposed: &[Matrix], tape: &mut Tape, gradients: &mut [Matrix]) {
        let sequence = Sequence { ring: self.design.ring, links: &tape.links, is_kept: true };
        let (Steps { normal, scales, .. }, last) = (&tape.steps[self.design.blocks.len()], self.layers.len() - 1);
        accumulate(&mut gradients[last], normal, &tape.output);
        apply(&transposed[last], &tape.output, &mut tape.errors.normal, false);
        tape.stream.fill(0.0);
        mix::normalise_back(normal, scales, &tape.errors.normal, &mut tape.stream);
        for ((block, places), steps) in self.design.parts().into_iter().zip(&tape.steps).rev() {
            let layers = (&transposed[places.clone()], &mut gradients[places]);
            block.backward(layers, sequence, &mut tape.stream, (steps, &mut tape.errors));
        }
        accumulate(&mut gradients[0], &tape.input, &tape.stream);
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    const RING: usize = 4;
    /// More than fit in one strip.
    const FRAMES: u32 = 14;

    fn example() -> (Network, Tape, ChaCha8Rng) {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let blocks = vec![Block::Across, Block::Along(0), Block::Memory, Block::Across];
        let design = Design { ring: RING, inputs: 16, channels: 32, outputs: 16, blocks };
        let mut layers = design.blank_layers();
        layers.iter_mut().for_each(|layer| layer.fill_with(|| random.random_range(-0.3..0.3)));
        let mut tape = Tape { input: Matrix::zeros(FRAMES as usize * RING, 16), ..Tape::default() };
        tape.input.fill_with(|| random.random_range(-1.0..1.0));
        tape.links = vec![(0..FRAMES).map(|t| [t.checked_sub(2), (t < FRAMES - 2).then_some(FRAMES - 1)]).collect()];
        (Network { design, layers }, tape, random)
    }

    #[test]
    fn gradients_agree_with_finite_differences() {
        let (network, mut tape, mut random) = example();
        network.forward(&mut tape, true);
        tape.output.fill_with(|| random.random_range(-1.0..1.0));
        let (slopes, mut gradients) = (tape.output.clone(), network.design.blank_layers());
        network.backward(&network.transposed(), &mut tape, &mut gradients);

        const STEP: f32 = 1e-4;
        for (index, gradient) in gradients.iter().enumerate() {
            let biases = gradient.len() - gradient.columns();
            for part in [0..biases, biases..gradient.len()] {
                // Each sign is the gradient's own, but for a random third, so that the change is well above rounding.
                let flip = |slope: &f32| if random.random_ratio(1, 3) { -slope.signum() } else { slope.signum() };
                let signs: Vec<f32> = gradient[part.clone()].iter().map(flip).collect();
                let [above, below] = [STEP, -STEP].map(|step| {
                    let mut moved = network.clone();
                    moved.layers[index][part.clone()].iter_mut().zip(&signs).for_each(|(w, sign)| *w += step * sign);
                    moved.forward(&mut tape, false);
                    tape.output.iter().zip(slopes.iter()).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>()
                });
                let measured = (above - below) as f32 / (2.0 * STEP);
                let expected: f32 = gradient[part.clone()].iter().zip(&signs).map(|(slope, sign)| slope * sign).sum();
                let size: f32 = gradient[part].iter().map(|slope| slope.abs()).sum();
                assert!((measured - expected).abs() < 0.01 * size, "layer {index}: {measured}, not {expected}");
            }
        }
    }

    #[test]
    fn turning_the_ring_turns_the_answer() {
        let (network, mut tape, _) = example();
        network.forward(&mut tape, false);
        let mut expected = tape.output.clone();
        for matrix in [&mut tape.input, &mut expected] {
            matrix.chunks_exact_mut(RING * 16).for_each(|frame| frame.rotate_left(16));
        }
        network.forward(&mut tape, false);
        assert_eq!(tape.output, expected);
    }
}
