//! Muon (Jordan and others 2024) for the inner weights, and Adam (Kingma and Ba 2015) for the rest.
//!
//! Muon steps along the gradient's momentum with all its singular values made equal, so that rare features are
//! learnt as fast as common ones.

use rayon::prelude::*;

use crate::neural::{Matrix, Network, multiply};

const MOMENTUM: f32 = 0.95;
const ADAM: [f32; 2] = [0.9, 0.99];
/// The root mean square of a Muon step, which is about that of Adam's.
const MUON_SIZE: f32 = 0.2;

pub(super) struct Optimiser {
    /// The first and second moments of the gradients.
    pub(super) means: Vec<Matrix>,
    pub(super) squares: Vec<Matrix>,
}

impl Optimiser {
    /// Takes step number `step`, from 1, with `gradients` clipped to a norm of 1 and with decoupled weight decay.
    pub(super) fn step(&mut self, step: usize, network: &mut Network, gradients: &[Matrix], [rate, decay]: [f32; 2]) {
        let clip = 1.0 / gradients.iter().map(|gradient| square(gradient)).sum::<f32>().sqrt().max(1.0);
        let [mean_share, square_share] = ADAM.map(|keep| 1.0 - keep.powi(step.try_into().unwrap_or(i32::MAX)));
        let layers = (&mut network.layers, gradients, &mut self.means, &mut self.squares).into_par_iter();
        layers.enumerate().for_each(|(index, (layer, gradient, means, squares))| {
            let (inputs, outputs) = (layer.rows() - 1, layer.columns());
            layer[..inputs * outputs].iter_mut().for_each(|weight| *weight *= 1.0 - rate * decay);

            let is_inner = index > 0 && index + 1 < gradients.len();
            if is_inner {
                let mut ahead = Matrix::zeros(inputs, outputs);
                for ((ahead, mean), slope) in ahead.iter_mut().zip(means.iter_mut()).zip(gradient.iter()) {
                    *mean = MOMENTUM * *mean + clip * slope;
                    *ahead = MOMENTUM * *mean + clip * slope;
                }
                let size = rate * MUON_SIZE * (inputs.max(outputs) as f32).sqrt();
                layer.iter_mut().zip(orthogonalised(ahead).iter()).for_each(|(weight, step)| *weight -= size * step);
            }
            for at in if is_inner { inputs * outputs } else { 0 }..layer.len() {
                let slope = clip * gradient[at];
                means[at] += (1.0 - ADAM[0]) * (slope - means[at]);
                squares[at] += (1.0 - ADAM[1]) * (slope * slope - squares[at]);
                layer[at] -= rate * means[at] / mean_share / ((squares[at] / square_share).sqrt() + 1e-8);
            }
        });
    }
}

fn square(values: &[f32]) -> f32 {
    values.iter().map(|value| value * value).sum()
}

/// Five steps of Newton and Schulz's iteration bring each singular value near 1.
fn orthogonalised(mut matrix: Matrix) -> Matrix {
    const QUINTIC: [f32; 3] = [3.4445, -4.775, 2.0315];
    let rows = matrix.rows();
    if rows > matrix.columns() {
        return orthogonalised(matrix.transposed(rows)).transposed(matrix.columns());
    }
    let scale = 1.0 / (square(&matrix).sqrt() + 1e-12);
    matrix.iter_mut().for_each(|value| *value *= scale);
    let [mut gram, mut factor, mut next] = <[Matrix; 3]>::default();
    for _ in 0..5 {
        multiply(&matrix, &matrix.transposed(rows), &mut gram);
        multiply(&gram, &gram, &mut factor);
        factor.iter_mut().zip(gram.iter()).for_each(|(term, gram)| *term = QUINTIC[2] * *term + QUINTIC[1] * gram);
        factor.iter_mut().step_by(rows + 1).for_each(|diagonal| *diagonal += QUINTIC[0]);
        multiply(&factor, &matrix, &mut next);
        std::mem::swap(&mut matrix, &mut next);
    }
    matrix
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unequal_singular_values_come_out_near_one() {
        let mut matrix = Matrix::zeros(32, 16);
        (0..16).for_each(|index| matrix[2 * index * 16 + index] = 1.0 + 3.0 * index as f32);
        let result = orthogonalised(matrix.clone());
        for (before, after) in matrix.iter().zip(result.iter()) {
            assert!(if *before == 0.0 { *after == 0.0 } else { (0.65..1.25).contains(after) }, "{after}");
        }
    }
}
