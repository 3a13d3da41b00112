//! What only training asks of a network: its initialisation, and backpropagation, with a gradient for each operation.

use rand::{Rng, RngExt};

use super::block::{Activations, Sequence};
use super::matrix::LINE;
use super::ops::{GROUP, RING_CHANNELS, add, gate, mean_product, pass};
use super::product::{accumulate, apply};
use super::{Architecture, Block, Links, Matrix, Network, Tape};
use crate::simd::vectorised;

impl Network {
    /// Each block starts by adding nothing, so the untrained network is shallow.
    pub(crate) fn random(architecture: Architecture, random: &mut impl Rng) -> Self {
        let mut layers = architecture.blank_layers();
        for layer in &mut layers {
            let (inputs, outputs) = (layer.rows() - 1, layer.columns());
            let reach = (3.0 / inputs as f32).sqrt();
            layer[..inputs * outputs].fill_with(|| random.random_range(-reach..reach));
        }
        for (block, places) in architecture.parts() {
            block.initialise(&mut layers[places.start]);
            layers[places.end - 1].fill(0.0);
        }
        layers.last_mut().into_iter().for_each(|last| last.iter_mut().for_each(|weight| *weight *= 0.1));
        Self { architecture, layers }
    }

    /// With its weights in half precision, as a file holds them.
    pub(crate) fn rounded(mut self) -> Self {
        self.layers.iter_mut().for_each(Matrix::round);
        self
    }

    /// The weights as [`Network::backward`] takes them.
    pub(crate) fn transposed(&self) -> Vec<Matrix> {
        self.layers.iter().map(|layer| layer.transposed(layer.rows() - 1)).collect()
    }

    /// Adds to `gradients`, once `tape.output` has been replaced by its own gradient.
    pub(crate) fn backward(&self, transposed: &[Matrix], tape: &mut Tape, gradients: &mut [Matrix]) {
        let sequence = Sequence { ring: self.architecture.ring, links: &tape.links, is_kept: true };
        let (Activations { normal, scales, .. }, last) =
            (&tape.activations[self.architecture.blocks.len()], self.layers.len() - 1);
        accumulate(&mut gradients[last], normal, &tape.output);
        apply(&transposed[last], &tape.output, &mut tape.errors.normal, false);
        tape.stream.fill(0.0);
        rms_norm_gradient(normal, scales, &tape.errors.normal, &mut tape.stream);
        for ((block, places), activations) in self.architecture.parts().into_iter().zip(&tape.activations).rev() {
            let layers = (&transposed[places.clone()], &mut gradients[places]);
            block.backward(layers, sequence, &mut tape.stream, (activations, &mut tape.errors));
        }
        accumulate(&mut gradients[0], &tape.input, &tape.stream);
    }
}

impl Block {
    /// The gates start with time constants from a frame or two to nearly the longest.
    fn initialise(self, first_layer: &mut Matrix) {
        if self == Self::GatedRecurrence {
            for (index, bias) in first_layer.iter_mut().rev().take(2 * GROUP).enumerate() {
                *bias = 0.5 - 0.5 * 16_f32.powf((index % GROUP) as f32 / GROUP as f32);
            }
        }
    }

    /// Turns `stream` from the gradient of the block's output into that of its input, and adds to `gradients`.
    /// `transposed` are its weights.
    fn backward(
        self,
        (transposed, gradients): (&[Matrix], &mut [Matrix]),
        sequence: Sequence<'_>,
        stream: &mut Matrix,
        (activations, errors): (&Activations, &mut Activations),
    ) {
        let (Sequence { ring, links, .. }, last) = (sequence, transposed.len() - 1);
        accumulate(&mut gradients[last], &activations.mixed, stream);
        apply(&transposed[last], stream, &mut errors.mixed, false);
        if self != Self::GatedRecurrence {
            relu_gradient(&activations.mixed, &mut errors.mixed);
        }
        match self {
            Self::CircularConvolution { .. } => {
                accumulate(&mut gradients[1], &activations.view, &errors.mixed);
                apply(&transposed[1], &errors.mixed, &mut errors.view, false);
                ring_gather_gradient(ring, &errors.view, &mut errors.projected);
            }
            Self::TemporalConvolution { span } => {
                temporal_sum_gradient(ring, &links[span], &errors.mixed, &mut errors.projected)
            }
            Self::GatedRecurrence => {
                min_gru_gradient(
                    ring,
                    [&activations.projected, &activations.mixed],
                    &mut errors.mixed,
                    &mut errors.projected,
                );
            }
        }
        accumulate(&mut gradients[0], &activations.normal, &errors.projected);
        apply(&transposed[0], &errors.projected, &mut errors.normal, false);
        rms_norm_gradient(&activations.normal, &activations.scales, &errors.normal, stream);
    }
}

/// Adds to `gradient`.
fn rms_norm_gradient(output: &Matrix, scales: &[f32], error: &Matrix, gradient: &mut Matrix) {
    let width = output.columns();
    vectorised!({
        let rows = output.chunks_exact(width).zip(error.chunks_exact(width)).zip(gradient.chunks_exact_mut(width));
        for (((output, error), gradient), &scale) in rows.zip(scales) {
            let shared = mean_product(output, error);
            let lines = output.as_chunks::<LINE>().0.iter().zip(error.as_chunks::<LINE>().0);
            for ((&output, &error), gradient) in lines.zip(gradient.as_chunks_mut::<LINE>().0) {
                for lane in 0..LINE {
                    gradient[lane] += scale * (error[lane] - shared * output[lane]);
                }
            }
        }
    });
}

fn relu_gradient(output: &[f32], error: &mut [f32]) {
    vectorised!({
        for (error, &output) in error.iter_mut().zip(output) {
            // A choice here would become a masked store, which some processors do slowly.
            *error *= f32::from(output > 0.0);
        }
    });
}

fn ring_gather_gradient(ring: usize, error: &Matrix, gradient: &mut Matrix) {
    gradient.reset(error.rows(), 2 * RING_CHANNELS);
    vectorised!({
        let views = error.as_chunks::<RING_CHANNELS>().0.chunks_exact(ring * ring);
        for (halves, views) in gradient.as_chunks_mut::<RING_CHANNELS>().0.chunks_exact_mut(2 * ring).zip(views) {
            for (row, view) in views.chunks_exact(ring).enumerate() {
                for (step, &seen) in view.iter().enumerate() {
                    add(&mut halves[half_seen(ring, row, step)], &seen);
                }
            }
        }
    });
}

#[inline(always)]
fn half_seen(ring: usize, row: usize, step: usize) -> usize {
    2 * if row + step < ring { row + step } else { row + step - ring } + usize::from(step == 0)
}

fn temporal_sum_gradient(ring: usize, links: &Links, error: &Matrix, gradient: &mut Matrix) {
    gradient.reset(error.rows(), 3 * GROUP);
    let (parts, error) = (gradient.as_chunks_mut::<GROUP>().0, error.as_chunks::<GROUP>().0);
    vectorised!({
        for (frame, (links, error)) in links.iter().zip(error.chunks_exact(ring)).enumerate() {
            for (row, &error) in error.iter().enumerate() {
                parts[3 * (frame * ring + row)] = error;
                for (side, &link) in links.iter().enumerate() {
                    if let Some(other) = link {
                        add(&mut parts[3 * (other as usize * ring + row) + 1 + side], &error);
                    }
                }
            }
        }
    });
}

/// `error` is used up.
fn min_gru_gradient(ring: usize, [input, output]: [&Matrix; 2], error: &mut Matrix, gradient: &mut Matrix) {
    gradient.reset(input.rows(), 3 * GROUP);
    let (parts, means) = (input.as_chunks::<GROUP>().0, output.as_chunks::<GROUP>().0);
    let (errors, gradient) = (error.as_chunks_mut::<GROUP>().0, gradient.as_chunks_mut::<GROUP>().0);
    vectorised!({
        for side in 0..2 {
            for step in (0..input.rows()).rev() {
                let (row, last) = pass(ring, input.rows(), side, step);
                let (values, scores, error) = (&parts[3 * row], &parts[3 * row + 1 + side], errors[2 * row + side]);
                let before = last.map_or([0.0; GROUP], |last| means[2 * last + side]);
                let [mut of_values, mut of_scores, mut carried] = [[0.0; GROUP]; 3];
                for lane in 0..GROUP {
                    let (open, slope) = gate(scores[lane]);
                    of_values[lane] = error[lane] * open;
                    of_scores[lane] = error[lane] * slope * (values[lane] - before[lane]);
                    carried[lane] = error[lane] - of_values[lane];
                }
                add(&mut gradient[3 * row], &of_values);
                gradient[3 * row + 1 + side] = of_scores;
                if let Some(last) = last {
                    add(&mut errors[2 * last + side], &carried);
                }
            }
        }
    });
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
        let circular = Block::CircularConvolution { hidden: 48 };
        let blocks = vec![circular, Block::TemporalConvolution { span: 0 }, Block::GatedRecurrence, circular];
        let architecture = Architecture { ring: RING, inputs: 16, channels: 32, outputs: 16, blocks };
        let mut layers = architecture.blank_layers();
        layers.iter_mut().for_each(|layer| layer.fill_with(|| random.random_range(-0.3..0.3)));
        let mut tape = Tape { input: Matrix::zeros(FRAMES as usize * RING, 16), ..Tape::default() };
        tape.input.fill_with(|| random.random_range(-1.0..1.0));
        tape.links = vec![(0..FRAMES).map(|t| [t.checked_sub(2), (t < FRAMES - 2).then_some(FRAMES - 1)]).collect()];
        (Network { architecture, layers }, tape, random)
    }

    #[test]
    fn gradients_agree_with_finite_differences() {
        let (network, mut tape, mut random) = example();
        network.forward(&mut tape, true);
        tape.output.fill_with(|| random.random_range(-1.0..1.0));
        let (slopes, mut gradients) = (tape.output.clone(), network.architecture.blank_layers());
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
    fn appended_inputs_and_outputs_change_no_other_output() {
        let (network, mut tape, _) = example();
        network.forward(&mut tape, false);
        let (expected, mut input) = (tape.output.clone(), Matrix::zeros(tape.input.rows(), 48));
        input.fill(0.5);
        input
            .chunks_exact_mut(48)
            .zip(tape.input.chunks_exact(16))
            .for_each(|(new, old)| new[..16].copy_from_slice(old));
        tape.input = input;
        network.padded(48, 32).forward(&mut tape, false);
        for (new, old) in tape.output.chunks_exact(32).zip(expected.chunks_exact(16)) {
            assert_eq!(new.split_at(16), (old, &[0.0; 16][..]));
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
