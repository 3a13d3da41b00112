//! Tuning estimation: the circular mean of the spectral peaks' deviations from equal temperament at A = 440 Hz.

use std::f64::consts::TAU;
use std::ops::Range;

use super::frame::RATE;
use super::stft::Fourier;

pub(super) const CONCERT_PITCH: f64 = 440.0;
const LENGTH: usize = 4096;
/// From about 110 to 2,000 Hz. Higher partials are seldom in equal temperament.
const BINS: Range<usize> = 20..372;
/// A peak has this many times the power of the bins three to either side, and this share of the greatest.
const PROMINENCE: f32 = 8.0;
const LEAST_SHARE: f32 = 1e-3;
/// The peaks must agree this many times better than random ones would.
const AGREEMENT: f64 = 3.5;

/// The frequency of A4 in Hz, or `None` if the peaks do not agree on one.
pub(super) fn estimate(samples: &[f32]) -> Option<f64> {
    let (mut transform, mut powers) = (Fourier::new(LENGTH), Vec::new());
    let (mut sines, mut cosines, mut squares) = (0.0, 0.0, 0.0);
    for frame in samples.chunks_exact(LENGTH) {
        powers.clear();
        powers.extend(transform.of(frame)[..BINS.end + 3].iter().map(|bin| bin.norm_sqr()));
        let least = LEAST_SHARE * powers[BINS].iter().copied().fold(1e-6, f32::max);
        for bin in BINS.filter(|&bin| powers[bin] > least) {
            let [below, peak, above] = [bin - 1, bin, bin + 1].map(|bin| powers[bin].max(f32::MIN_POSITIVE));
            if peak > below && peak >= above && peak > PROMINENCE * powers[bin - 3].max(powers[bin + 3]) {
                // Under Hann's window, the magnitudes of three bins give a lone tone's frequency exactly.
                let [below, peak, above] = [below, peak, above].map(|power| f64::from(power).sqrt());
                let place = bin as f64 + 2.0 * (above - below) / (below + 2.0 * peak + above);
                let semitones = 12.0 * (place * RATE as f64 / LENGTH as f64 / CONCERT_PITCH).log2();
                let ((sine, cosine), weight) = ((TAU * semitones).sin_cos(), peak.sqrt());
                (sines, cosines, squares) = (sines + weight * sine, cosines + weight * cosine, squares + peak);
            }
        }
    }
    let agrees = f64::hypot(sines, cosines) > AGREEMENT * f64::sqrt(squares);
    agrees.then(|| CONCERT_PITCH * 2_f64.powf(f64::atan2(sines, cosines) / TAU / 12.0))
}
