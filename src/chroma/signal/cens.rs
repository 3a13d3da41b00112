//! Chroma energy-normalised statistics (CENS; Müller and Ewert): each frame is L1-normalised and quantised to five
//! levels, then smoothed under a Hann window of 41 frames and L2-normalised.

use super::frame::hann;
use crate::chroma::Chroma;

/// A strength becomes the number of these shares of its frame that it exceeds.
const THRESHOLDS: [f32; 4] = [0.05, 0.1, 0.2, 0.4];
/// It is then smoothed over this many frames on each side.
const REACH: usize = 20;

pub(super) fn of(frames: &[Chroma]) -> Vec<Chroma> {
    let level = |share: f32| THRESHOLDS.iter().filter(|&&threshold| share > threshold).count() as f32;
    let levels: Vec<Chroma> = frames.iter().map(|frame| frame.over(frame.total()).map(level)).collect();
    let weights: [f32; REACH + 1] = std::array::from_fn(|gap| hann(0.5 + gap as f64 / (2 * REACH + 2) as f64) as f32);
    let smoothed = |index: usize| {
        let mut sum = Chroma::default();
        for other in index.saturating_sub(REACH)..levels.len().min(index + REACH + 1) {
            sum += levels[other] * weights[index.abs_diff(other)];
        }
        sum.unit()
    };
    (0..levels.len()).map(smoothed).collect()
}
