//! The sample rate, hop and window that the transforms share.

/// Every recording is resampled to this rate, and has a frame centred on every [`HOP`]th sample.
pub(super) const RATE: usize = 22_050;
pub(super) const HOP: usize = 512;

pub(super) fn time(frame: usize) -> f64 {
    (frame * HOP) as f64 / RATE as f64
}

/// Hann's window at a share of its length.
pub(super) fn hann(place: f64) -> f64 {
    0.5 - 0.5 * (std::f64::consts::TAU * place).cos()
}
