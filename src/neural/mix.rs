//! The steps between the matrix products, each followed by its gradient.

use super::Matrix;
use super::matrix::LINE;
use crate::simd::vectorised;

/// The channels that a row shows to each of the others.
pub(super) const SHOWN: usize = LINE / 2;
/// The channels of each of the three parts that [`along`] and [`remember`] take.
pub(super) const PART: usize = 32;

/// For each frame, an earlier and a later one to look at, if it has them.
pub(crate) type Links = Vec<[Option<u32>; 2]>;

#[inline(always)]
pub(super) fn add(sums: &mut [f32], values: &[f32]) {
    for (sums, values) in sums.as_chunks_mut::<SHOWN>().0.iter_mut().zip(values.as_chunks::<SHOWN>().0) {
        for lane in 0..SHOWN {
            sums[lane] += values[lane];
        }
    }
}

#[inline(always)]
fn mean_product(a: &[f32], b: &[f32]) -> f32 {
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
pub(super) fn normalise(input: &[f32], output: &mut [f32], scales: &mut [f32]) {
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

/// Adds to `gradient`.
pub(super) fn normalise_back(output: &Matrix, scales: &[f32], error: &Matrix, gradient: &mut Matrix) {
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

pub(super) fn rectify(values: &mut [f32]) {
    vectorised!({
        for value in values {
            *value = value.max(0.0);
        }
    });
}

pub(super) fn rectify_back(output: &[f32], error: &mut [f32]) {
    vectorised!({
        for (error, &output) in error.iter_mut().zip(output) {
            // A choice here would become a masked store, which some processors do slowly.
            *error *= f32::from(output > 0.0);
        }
    });
}

/// Gives each row the second half of its own channels, then the first half of each other row's, round the ring.
pub(super) fn across(ring: usize, input: &[f32], view: &mut [f32]) {
    vectorised!({
        let views = view.as_chunks_mut::<SHOWN>().0.chunks_exact_mut(ring * ring);
        for (halves, views) in input.as_chunks::<SHOWN>().0.chunks_exact(2 * ring).zip(views) {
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

pub(super) fn across_back(ring: usize, error: &Matrix, gradient: &mut Matrix) {
    gradient.reset(error.rows(), 2 * SHOWN);
    vectorised!({
        let views = error.as_chunks::<SHOWN>().0.chunks_exact(ring * ring);
        for (halves, views) in gradient.as_chunks_mut::<SHOWN>().0.chunks_exact_mut(2 * ring).zip(views) {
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

/// Adds to each row's first part the second part of that row in an earlier frame, and the third in a later one.
/// `output` has the rows of the frames from `first` on.
pub(super) fn along(ring: usize, links: &Links, first: usize, input: &Matrix, output: &mut [f32]) {
    let (parts, output) = (input.as_chunks::<PART>().0, output.as_chunks_mut::<PART>().0);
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

pub(super) fn along_back(ring: usize, links: &Links, error: &Matrix, gradient: &mut Matrix) {
    gradient.reset(error.rows(), 3 * PART);
    let (parts, error) = (gradient.as_chunks_mut::<PART>().0, error.as_chunks::<PART>().0);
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

/// No gate closes further, so that a mean forgets within the length of a training window. Otherwise a long sequence
/// would take it to values that training never saw.
const LEAST_GATE: f32 = 1.0 / 96.0;

/// A gate up to 1, and its slope.
#[inline(always)]
fn gate(score: f32) -> (f32, f32) {
    let scale = 1.0 / (1.0 + score * score).sqrt();
    let reach = 0.5 * (1.0 - LEAST_GATE);
    (1.0 - reach + reach * score * scale, reach * scale * scale * scale)
}

/// The row at `step` of a pass forwards (`side` 0) or backwards, and that row in the frame that the pass left.
#[inline(always)]
fn pass(ring: usize, rows: usize, side: usize, step: usize) -> (usize, Option<usize>) {
    let place = |step: usize| if side == 0 { step } else { rows - 1 - step };
    (place(step), step.checked_sub(ring).map(place))
}

/// Two running means of each row's first part, forwards and backwards. The second and third parts say how far
/// each mean moves at each frame: the minimal gated unit of Feng and others (2024).
pub(super) fn remember(ring: usize, input: &Matrix, output: &mut Matrix) {
    let (parts, means) = (input.as_chunks::<PART>().0, output.as_chunks_mut::<PART>().0);
    vectorised!({
        for side in 0..2 {
            for step in 0..input.rows() {
                let (row, last) = pass(ring, input.rows(), side, step);
                let (values, scores) = (&parts[3 * row], &parts[3 * row + 1 + side]);
                let mut mean = last.map_or([0.0; PART], |last| means[2 * last + side]);
                for lane in 0..PART {
                    mean[lane] += gate(scores[lane]).0 * (values[lane] - mean[lane]);
                }
                means[2 * row + side] = mean;
            }
        }
    });
}

/// `error` is used up.
pub(super) fn remember_back(ring: usize, [input, output]: [&Matrix; 2], error: &mut Matrix, gradient: &mut Matrix) {
    gradient.reset(input.rows(), 3 * PART);
    let (parts, means) = (input.as_chunks::<PART>().0, output.as_chunks::<PART>().0);
    let (errors, gradient) = (error.as_chunks_mut::<PART>().0, gradient.as_chunks_mut::<PART>().0);
    vectorised!({
        for side in 0..2 {
            for step in (0..input.rows()).rev() {
                let (row, last) = pass(ring, input.rows(), side, step);
                let (values, scores, error) = (&parts[3 * row], &parts[3 * row + 1 + side], errors[2 * row + side]);
                let before = last.map_or([0.0; PART], |last| means[2 * last + side]);
                let [mut of_values, mut of_scores, mut carried] = [[0.0; PART]; 3];
                for lane in 0..PART {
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
