//! Detecting the pitched steps of a recording, as against silence and noise, by spectral contrast.
//!
//! A note is stronger at its pitch than a third of a semitone to either side, for as long as it lasts. Noise is so only
//! at random. Drums and speech have peaks too, but those lie as often between the pitches as on them.

use std::array;

use crate::chroma::{PITCHES, STEP, Spectrum, sliding};

/// A step is judged with this many on each side.
const REACH: usize = 15;
/// It is silent under this magnitude, that of a tone about 85 dB below full scale, or under this share of the loudest
/// step near it.
const FAINTEST: f32 = 2e-3;
const LEAST_SHARE: f32 = 0.01;
/// A pitch this far below the strongest has half its weight.
const FLOOR: f64 = 0.03;
/// Noise seldom gives a pitch more contrast than this, either way.
const NOISE_CONTRAST: f64 = 0.5;
/// A step has peaks if the contrast beyond that adds up to this. It is in tune if they outweigh the troughs by this.
const PEAKED: f64 = 1.0;
const IN_TUNE: f64 = 1.2;
/// A recording has notes only if one in this many of its steps with peaks is in tune.
const ONE_IN: usize = 4;

/// For each step, whether it has notes.
pub(super) fn steps(spectra: &[Spectrum]) -> Vec<bool> {
    let levels: Vec<f32> = spectra.iter().map(|spectrum| spectrum.on.iter().copied().fold(0.0, f32::max)).collect();
    let sounds = |step: usize| {
        let near = &levels[step.saturating_sub(REACH)..levels.len().min(step + REACH + 1)];
        levels[step] > near.iter().fold(FAINTEST, |least, level| least.max(LEAST_SHARE * level))
    };
    let scaled = |step: usize| {
        let (Spectrum { on, off }, scale) = (&spectra[step], 1.0 / f64::from(levels[step]));
        let strength = |at: usize| scale * f64::from(if at < PITCHES { on[at] } else { off[at - PITCHES] });
        sounds(step).then(|| array::from_fn::<_, { 2 * PITCHES }, _>(strength))
    };
    // Noise averages out by the root of how often a pitch is measured afresh in a step. Low filters are the longest.
    let weights: [f64; PITCHES] =
        array::from_fn(|pitch| (STEP * (1.26 * 2_f64.powf(pitch as f64 / 12.0)).min(43.0)).sqrt());
    let mut in_tune = 0;
    let has_peaks = |(step, (sums, count)): (usize, ([f64; 2 * PITCHES], usize))| {
        let ((on, off), mut beyond) = (sums.split_at(PITCHES), [0.0; 2]);
        let (floor, span) = (FLOOR * on.iter().copied().fold(1e-9, f64::max), (count as f64).sqrt());
        for pitch in (0..PITCHES).filter(|_| count > 0) {
            let contrast = span * weights[pitch] * (on[pitch] - off[pitch]) / (on[pitch] + off[pitch] + floor);
            beyond[usize::from(contrast < 0.0)] += (contrast.abs() - NOISE_CONTRAST).max(0.0);
        }
        let has_peaks = sounds(step) && beyond[0] > PEAKED;
        in_tune += usize::from(has_peaks && beyond[0] - beyond[1] > IN_TUNE);
        has_peaks
    };
    let mut steps: Vec<bool> = sliding(spectra.len(), REACH, scaled).enumerate().map(has_peaks).collect();
    if ONE_IN * in_tune < steps.iter().filter(|&&has_peaks| has_peaks).count() {
        steps.fill(false);
    }
    steps
}
