//! Matrix products, a tile of registers at a time. Widths are multiples of a [cache line](super::matrix::LINE).
//!
//! A *layer* is a matrix with a row of weights for each input, and a last row of biases.

use fearless_simd::prelude::*;

use super::Matrix;
use crate::simd::vectorised;

/// How many rows of a long sum stay in the nearest cache.
const PANEL: usize = 48;

/// Calls a kernel with the widest tile that fits the registers and divides `$columns`.
macro_rules! widest {
    ($kernel:ident, $simd:expr, $columns:expr, $($argument:expr),*) => {
        match (S::f32s::LEN, $columns / S::f32s::LEN) {
            (16, vectors) if vectors % 4 == 0 => $kernel::<S, 4>($simd, $($argument),*),
            (16, vectors) if vectors % 3 == 0 => $kernel::<S, 3>($simd, $($argument),*),
            (16, vectors) if vectors % 2 == 1 => $kernel::<S, 1>($simd, $($argument),*),
            _ => $kernel::<S, 2>($simd, $($argument),*),
        }
    };
}

/// `output = input × weights + biases`, or `output +=` that. `layer` need not have biases.
pub(super) fn apply(layer: &Matrix, input: &Matrix, output: &mut Matrix, adds: bool) {
    output.reshape(input.rows(), layer.columns());
    apply_to_strip(layer, input, output, adds);
}

/// `output = left × right`.
pub(crate) fn multiply(left: &Matrix, right: &Matrix, output: &mut Matrix) {
    apply(right, left, output, false);
}

/// [`apply`] for some rows of the input, and as many of the output.
pub(super) fn apply_to_strip(layer: &Matrix, input: &[f32], output: &mut [f32], adds: bool) {
    #[inline(always)]
    fn choose<S: Simd>(simd: S, layer: &Matrix, input: &[f32], output: &mut [f32], adds: bool) {
        widest!(apply_by_tiles, simd, layer.columns(), layer, input, output, adds);
    }
    vectorised!(simd => choose(simd, layer, input, output, adds));
}

/// `output += input × weights + biases`, for an input that is mostly zeros and nowhere below. The sums are the same.
pub(super) fn add_sparse(layer: &Matrix, input: &[f32], output: &mut [f32]) {
    #[inline(always)]
    fn choose<S: Simd>(simd: S, layer: &Matrix, input: &[f32], output: &mut [f32]) -> bool {
        // A row of 64 sums fills eight of AVX2's registers, and a row's mask has 64 bits.
        let fits = S::f32s::LEN == 8 && layer.columns() == 64 && layer.rows() <= 65;
        if fits {
            add_sparse_rows(simd, layer, input, output);
        }
        fits
    }
    if !vectorised!(simd => choose(simd, layer, input, output)) {
        apply_to_strip(layer, input, output, true);
    }
}

#[inline(always)]
fn add_sparse_rows<S: Simd>(simd: S, layer: &Matrix, input: &[f32], output: &mut [f32]) {
    let Some((biases, weights)) = layer.as_chunks::<64>().0.split_last() else { return };
    for (rows, output) in input.chunks(16 * weights.len()).zip(output.as_chunks_mut::<64>().0.chunks_mut(16)) {
        let mut masks = [0_u64; 16];
        for (mask, row) in masks.iter_mut().zip(rows.chunks_exact(weights.len())) {
            for (index, values) in row.chunks_exact(S::f32s::LEN).enumerate() {
                *mask |= S::f32s::from_slice(simd, values).simd_gt(0.0).to_bitmask() << (index * S::f32s::LEN);
            }
        }
        for ((mut bits, row), output) in masks.into_iter().zip(rows.chunks_exact(weights.len())).zip(output) {
            let mut sums = load::<S, 8>(simd, biases);
            while bits != 0 {
                let step = bits.trailing_zeros() as usize;
                add_scaled(simd, &mut sums, load(simd, &weights[step]), row[step]);
                bits &= bits - 1;
            }
            store(simd, sums, output, true);
        }
    }
}

/// Adds to `gradient` that of a layer, given its input and the gradient of its output.
pub(super) fn accumulate(gradient: &mut Matrix, input: &Matrix, error: &Matrix) {
    #[inline(always)]
    fn choose<S: Simd>(simd: S, gradient: &mut Matrix, input: &Matrix, error: &Matrix) {
        widest!(accumulate_by_tiles, simd, error.columns(), gradient, input, error);
    }
    vectorised!(simd => choose(simd, gradient, input, error));
    let biases = &mut gradient[input.columns() * error.columns()..];
    vectorised!({
        for row in error.chunks_exact(error.columns()) {
            super::ops::add(biases, row);
        }
    });
}

#[inline(always)]
fn apply_by_tiles<S: Simd, const WIDE: usize>(simd: S, layer: &Matrix, input: &[f32], output: &mut [f32], adds: bool) {
    const TALL: usize = 6;
    let (rows, columns) = (output.len() / layer.columns(), layer.columns());
    let Some(depth) = input.len().checked_div(rows) else { return };
    let tiled = rows / TALL * TALL;
    let (inputs, outputs) = (input.split_at(tiled * depth), output.split_at_mut(tiled * columns));
    let layer = layer.split_at(depth * columns);
    apply_rows::<S, TALL, WIDE>(simd, layer, [depth, columns], inputs.0, outputs.0, adds);
    apply_rows::<S, 1, WIDE>(simd, layer, [depth, columns], inputs.1, outputs.1, adds);
}

#[inline(always)]
fn apply_rows<S: Simd, const TALL: usize, const WIDE: usize>(
    simd: S,
    (weights, biases): (&[f32], &[f32]),
    [depth, columns]: [usize; 2],
    input: &[f32],
    output: &mut [f32],
    adds: bool,
) {
    let zeros = [S::f32s::splat(simd, 0.0); WIDE];
    // Counting these divides, so it is done once.
    let weights = weights.chunks_exact(columns).zip(0..depth);
    for (input, output) in input.chunks_exact(TALL * depth).zip(output.chunks_exact_mut(TALL * columns)) {
        let mut rows = [&input[..depth]; TALL];
        for (index, row) in rows.iter_mut().enumerate() {
            *row = &input[index * depth..][..depth];
        }
        for left in (0..columns).step_by(WIDE * S::f32s::LEN) {
            let mut sums = [if biases.is_empty() { zeros } else { load(simd, &biases[left..]) }; TALL];
            for (weights, step) in weights.clone() {
                let weights = load(simd, &weights[left..]);
                for (sums, row) in sums.iter_mut().zip(rows) {
                    add_scaled(simd, sums, weights, row[step]);
                }
            }
            for (index, sums) in sums.into_iter().enumerate() {
                store(simd, sums, &mut output[index * columns + left..], adds);
            }
        }
    }
}

#[inline(always)]
fn accumulate_by_tiles<S: Simd, const WIDE: usize>(simd: S, gradient: &mut Matrix, input: &Matrix, error: &Matrix) {
    const TALL: usize = 4;
    let (inputs, columns) = (input.columns(), error.columns());
    for (input, error) in input.chunks(PANEL * inputs).zip(error.chunks(PANEL * columns)) {
        for (top, gradient) in (0..inputs).step_by(TALL).zip(gradient.chunks_exact_mut(TALL * columns)) {
            for left in (0..columns).step_by(WIDE * S::f32s::LEN) {
                let mut sums = [[S::f32s::splat(simd, 0.0); WIDE]; TALL];
                for (input, error) in input.chunks_exact(inputs).zip(error.chunks_exact(columns)) {
                    let error = load(simd, &error[left..]);
                    for (sums, &scale) in sums.iter_mut().zip(&input[top..top + TALL]) {
                        add_scaled(simd, sums, error, scale);
                    }
                }
                for (index, sums) in sums.into_iter().enumerate() {
                    store(simd, sums, &mut gradient[index * columns + left..], true);
                }
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd, const WIDE: usize>(simd: S, values: &[f32]) -> [S::f32s; WIDE] {
    let mut vectors = [S::f32s::splat(simd, 0.0); WIDE];
    for (vector, values) in vectors.iter_mut().zip(values[..WIDE * S::f32s::LEN].chunks_exact(S::f32s::LEN)) {
        *vector = S::f32s::from_slice(simd, values);
    }
    vectors
}

#[inline(always)]
fn store<S: Simd, const WIDE: usize>(simd: S, vectors: [S::f32s; WIDE], values: &mut [f32], adds: bool) {
    for (vector, values) in vectors.into_iter().zip(values[..WIDE * S::f32s::LEN].chunks_exact_mut(S::f32s::LEN)) {
        if adds { vector + S::f32s::from_slice(simd, values) } else { vector }.store_slice(values);
    }
}

#[inline(always)]
fn add_scaled<S: Simd, const WIDE: usize>(simd: S, sums: &mut [S::f32s; WIDE], vectors: [S::f32s; WIDE], scale: f32) {
    let scale = S::f32s::splat(simd, scale);
    for (sum, vector) in sums.iter_mut().zip(vectors) {
        *sum = vector.mul_add(scale, *sum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small whole numbers, whose sums are exact in any order.
    fn filled(rows: usize, columns: usize) -> Matrix {
        let mut matrix = Matrix::zeros(rows, columns);
        matrix.iter_mut().enumerate().for_each(|(index, value)| *value = ((index * index + rows) % 13) as f32 - 6.0);
        matrix
    }

    #[test]
    fn skipping_zeros_changes_no_sum() {
        for (rows, depth, columns) in [(1, 32, 64), (37, 48, 64), (16, 64, 64), (5, 96, 64), (5, 32, 32)] {
            let (layer, mut input) = (filled(depth + 1, columns), filled(rows, depth));
            input.iter_mut().for_each(|value| *value = value.max(0.0) / 7.0);
            let [mut dense, mut sparse] = [0; 2].map(|_| filled(rows, columns));
            apply(&layer, &input, &mut dense, true);
            add_sparse(&layer, &input, &mut sparse);
            assert_eq!(dense, sparse);
        }
    }

    #[test]
    fn every_tile_agrees_with_the_definition() {
        for (rows, depth, columns) in [(1, 16, 16), (7, 32, 32), (12, 16, 48), (100, 48, 64), (65, 64, 96)] {
            let (layer, input, error) = (filled(depth + 1, columns), filled(rows, depth), filled(rows, columns));
            let at = |row: usize, step: usize| if step == depth { 1.0 } else { input[row * depth + step] };
            let (mut output, mut gradient) = (error.clone(), layer.clone());
            apply(&layer, &input, &mut output, true);
            accumulate(&mut gradient, &input, &error);
            for (index, value) in output.iter().enumerate() {
                let terms = (0..=depth).map(|step| at(index / columns, step) * layer[step * columns + index % columns]);
                assert_eq!(*value, error[index] + terms.sum::<f32>());
            }
            for (index, value) in gradient.iter().enumerate() {
                let terms = (0..rows).map(|row| at(row, index / columns) * error[row * columns + index % columns]);
                assert_eq!(*value, layer[index] + terms.sum::<f32>());
            }
        }
    }
}
