//! The operations between the matrix products.

use super::Matrix;
use super::matrix::LINE;
use crate::simd::vectorised;

/// The channels of each row that a circular convolution reads.
pub(super) const RING_CHANNELS: usize = LINE / 2;
/// The channels of each of the three groups that [`temporal_sum`] and [`min_gru`] take.
pub(super) const GROUP: usize = 32;

/// For each frame, the earlier and the later frame that a temporal convolution reads, if there are any.
pub(crate) type Links = Vec<[Option<u32>; 2]>;

#[inline(always)]
pub(super) fn add(sums: &mut [f32], values: &[f32]) {
    for (sums, values) in sums.as_chunks_mut::<RING_CHANNELS>().0.iter_mut().zip(values.as_chunks::<RING_CHANNELS>().0)
    {
        for lane in 0..RING_CHANNELS {
            sums[lane] += values[lane];
        }
    }
}

#[inline(always)]
pub(super) fn mean_product(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; LINE];
    for (a, b) in a.as_chunks::<LINE>().0.iter().zip(b.as_chunks::<LINE>().0) {
        for lane in 0..LINE {
            sums[lane] += a[lane] * b[lane];
        }
    }
    for half in [8, 4, 2, 1] {
        for lane in 0..half {
            sums[lane] += sums[lane + half];
        }
    }
    sums[0] / a.len() as f32
}

/// Scales each row to a root mean square of 1, and keeps the factors.
pub(super) fn rms_norm(input: &[f32], output: &mut [f32], scales: &mut [f32]) {
    let Some(width) = input.len().checked_div(scales.len()) else { return };
    vectorised!({
        for (input, scale) in input.chunks_exact(width).zip(&mut *scales) {
            *scale = mean_product(input, input);
        }
        for scale in &mut *scales {
            *scale = 1.0 / (*scale + 1e-5).sqrt();
        }
        for ((input, output), scale) in input.chunks_exact(width).zip(output.chunks_exact_mut(width)).zip(scales) {
            for (output, input) in output.as_chunks_mut::<LINE>().0.iter_mut().zip(input.as_chunks::<LINE>().0) {
                *output = input.map(|value| value * *scale);
            }
        }
    });
}

pub(super) fn relu(values: &mut [f32]) {
    vectorised!({
        for value in values {
            *value = value.max(0.0);
        }
    });
}

/// Lays out a circular convolution's input, as im2col does: for each row, the second half of its own channels, then the
/// first half of each other row's, in order round the ring.
pub(super) fn ring_gather(ring: usize, input: &[f32], view: &mut [f32]) {
    vectorised!({
        let views = view.as_chunks_mut::<RING_CHANNELS>().0.chunks_exact_mut(ring * ring);
        for (halves, views) in input.as_chunks::<RING_CHANNELS>().0.chunks_exact(2 * ring).zip(views) {
            let rows = halves.as_chunks::<2>().0;
            for (row, view) in views.chunks_exact_mut(ring).enumerate() {
                let (onward, round) = view.split_at_mut(ring - row);
                onward.iter_mut().zip(&rows[row..]).for_each(|(seen, other)| *seen = other[0]);
                round.iter_mut().zip(rows).for_each(|(seen, other)| *seen = other[0]);
                view[0] = rows[row][1];
            }
        }
    });
}

/// Adds to each row's first group the second group of that row in an earlier frame, and the third in a later one.
/// `output` has the rows of the frames from `first` on.
pub(super) fn temporal_sum(ring: usize, links: &Links, first: usize, input: &Matrix, output: &mut [f32]) {
    let (parts, output) = (input.as_chunks::<GROUP>().0, output.as_chunks_mut::<GROUP>().0);
    vectorised!({
        for (frame, (links, output)) in (first..).zip(links[first..].iter().zip(output.chunks_exact_mut(ring))) {
            for (row, output) in output.iter_mut().enumerate() {
                let mut sums = parts[3 * (frame * ring + row)];
                for (side, &link) in links.iter().enumerate() {
                    if let Some(other) = link {
                        add(&mut sums, &parts[3 * (other as usize * ring + row) + 1 + side]);
                    }
                }
                *output = sums;
            }
        }
    });
}

/// No gate closes further, so that a mean forgets within the length of a training window. Otherwise a long sequence
/// would take it to values that training never saw.
const LEAST_GATE: f32 = 1.0 / 96.0;

/// A gate up to 1, and its slope.
#[inline(always)]
pub(super) fn gate(score: f32) -> (f32, f32) {
    let scale = 1.0 / (1.0 + score * score).sqrt();
    let reach = 0.5 * (1.0 - LEAST_GATE);
    (1.0 - reach + reach * score * scale, reach * scale * scale * scale)
}

/// The row at `step` of a pass forwards (`side` 0) or backwards, and that row in the frame that the pass left.
#[inline(always)]
pub(super) fn pass(ring: usize, rows: usize, side: usize, step: usize) -> (usize, Option<usize>) {
    let place = |step: usize| if side == 0 { step } else { rows - 1 - step };
    (place(step), step.checked_sub(ring).map(place))
}

/// Two running means of each row's first group, forwards and backwards. The second and third groups say how far
/// each mean moves at each frame: the minimal gated unit of Feng and others (2024).
pub(super) fn min_gru(ring: usize, input: &Matrix, output: &mut Matrix) {
    let (parts, means) = (input.as_chunks::<GROUP>().0, output.as_chunks_mut::<GROUP>().0);
    vectorised!({
        for side in 0..2 {
            for step in 0..input.rows() {
                let (row, last) = pass(ring, input.rows(), side, step);
                let (values, scores) = (&parts[3 * row], &parts[3 * row + 1 + side]);
                let mut mean = last.map_or([0.0; GROUP], |last| means[2 * last + side]);
                for lane in 0..GROUP {
                    mean[lane] += gate(scores[lane]).0 * (values[lane] - mean[lane]);
                }
                means[2 * row + side] = mean;
            }
        }
    });
}
