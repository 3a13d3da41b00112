//! Residual networks over a sequence, with convolutions and gated recurrences. Nothing here knows of music.
//!
//! A sequence has frames, and each frame has a ring of rows. All rows share their weights, so the network is
//! equivariant: rotating the ring rotates the output. Sums have a fixed order, so a machine always gives the same bits.

mod architecture;
#[cfg(feature = "train")]
mod backprop;
mod block;
mod matrix;
mod network;
mod ops;
mod product;

use std::ops::Range;

pub(crate) use architecture::{Architecture, Ports};
pub(crate) use block::Block;
pub(crate) use matrix::Matrix;
pub(crate) use network::{Network, Tape};
pub(crate) use ops::Links;
#[cfg(any(feature = "audio", feature = "train"))]
pub(crate) use product::multiply;

use crate::simd::vectorised;

/// Turns logits into probabilities.
pub(crate) fn softmax(scores: &mut [f32]) {
    vectorised!({
        let most = greatest(scores, f32::MIN);
        for score in scores.iter_mut() {
            *score = exp(*score - most);
        }
        let scale = 1.0 / scores.iter().sum::<f32>();
        for score in scores.iter_mut() {
            *score *= scale;
        }
    });
}

/// Cuts `count` frames into equal chunks of no more than `most`. Gives each with a margin on both sides, and without.
pub(crate) fn chunks(count: usize, most: usize, margin: usize) -> impl Iterator<Item = [Range<usize>; 2]> {
    let size = count.div_ceil(count.div_ceil(most).max(1)).max(1);
    let chunk = move |first: usize| {
        [first.saturating_sub(margin)..count.min(first + size + margin), first..count.min(first + size)]
    };
    (0..count).step_by(size).map(chunk)
}

/// The place of the greatest; of equals, the first.
pub(crate) fn argmax<T: PartialOrd + Copy>(values: &[T]) -> usize {
    let greater = |best: (usize, T), next: (usize, T)| if next.1 > best.1 { next } else { best };
    values.iter().copied().enumerate().reduce(greater).map_or(0, |(index, _)| index)
}

/// The greatest of these and `least`. Unlike [`f32::max`], it spends nothing on NaN.
#[inline(always)]
pub(crate) fn greatest(values: &[f32], least: f32) -> f32 {
    let greater = |a: f32, b: f32| if b > a { b } else { a };
    let ((groups, rest), mut most) = (values.as_chunks::<4>(), [least; 4]);
    for group in groups {
        most = std::array::from_fn(|lane| greater(most[lane], group[lane]));
    }
    rest.iter().copied().fold(greater(greater(most[0], most[2]), greater(most[1], most[3])), greater)
}

pub(crate) fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + (-logit).exp())
}

/// e to a power of 0 or less, within a few parts in a million. Unlike the library's, it vectorises.
#[inline(always)]
fn exp(power: f32) -> f32 {
    // Adding this rounds to a whole number, and leaves that in the lowest bits.
    const ROUNDER: f32 = 12_582_912.0;
    let doublings = power.max(-40.0) * std::f32::consts::LOG2_E;
    let rounded = doublings + ROUNDER;
    let x = (doublings - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    let series = 1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0 + x / 120.0))));
    f32::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << 23))
}

#[cfg(test)]
mod tests {
    #[test]
    fn exp_agrees_with_the_standard_library() {
        for step in 0..4000 {
            let power = -0.01 * step as f32;
            assert!((super::exp(power) / power.exp() - 1.0).abs() < 1e-5, "{power}");
        }
    }
}
