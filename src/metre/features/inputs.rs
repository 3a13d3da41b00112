//! The matrix of input features, and what several of them are made from.

use crate::metre::frames::Frame;
use crate::neural::Matrix;

pub(crate) const INPUTS: usize = 176;
/// Some models have only this many. Their last few are never filled, and have weights that mean nothing.
pub(super) const FEWEST_INPUTS: usize = 160;

/// The rows, filled a column at a time.
pub(super) struct Inputs<'a> {
    pub(super) matrix: &'a mut Matrix,
    pub(super) filled: usize,
}

impl Inputs<'_> {
    /// `values` gives the next few inputs of the frame at an index.
    pub(super) fn add<const N: usize>(&mut self, mut values: impl FnMut(usize) -> [f32; N]) {
        for (index, row) in self.matrix.as_chunks_mut::<INPUTS>().0.iter_mut().enumerate() {
            row[self.filled..][..N].copy_from_slice(&values(index).map(|value| value.clamp(-4.0, 4.0)));
        }
        self.filled += N;
    }
}

/// For each value, the mean of those around it that have one, with weights that fall by e in `span` frames.
pub(super) fn smoothed(values: impl Iterator<Item = Option<f32>>, span: f32) -> Vec<f32> {
    let values: Vec<[f32; 2]> = values.map(|value| value.map_or([0.0; 2], |value| [value, 1.0])).collect();
    let (keep, mut sums, mut running) = ((-1.0 / span).exp(), values.clone(), [0.0; 2]);
    for (sum, value) in sums.iter_mut().zip(&values) {
        running = [0, 1].map(|part| keep * running[part] + value[part]);
        *sum = running;
    }
    running = [0.0; 2];
    for (sum, value) in sums.iter_mut().zip(&values).rev() {
        *sum = [0, 1].map(|part| sum[part] + keep * running[part]);
        running = [0, 1].map(|part| keep * running[part] + value[part]);
    }
    sums.into_iter().map(|[sum, weight]| sum / weight.max(1e-12)).collect()
}

/// The seconds from each frame to the next. The last lasts as long as its longest note.
pub(super) fn gaps(frames: &[Frame]) -> Vec<f32> {
    let last = frames.last().map(|last| last.lengths[2].max(0.25));
    frames.windows(2).map(|pair| (pair[1].time - pair[0].time).clamp(0.01, 16.0) as f32).chain(last).collect()
}
