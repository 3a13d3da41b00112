//! Decimation by two, for a stream and with no delay, by a half-band FIR filter, whose even taps are zero.
//!
//! The passband is the lower four fifths of the new band. The constant-Q transform uses no more, so the filter is
//! short.

use std::array;
use std::f64::consts::PI;

use crate::simd::vectorised;

/// The odd taps on each side.
const TAPS: usize = 20;

pub(super) struct Decimator {
    /// From the middle outwards.
    taps: [f32; TAPS],
    /// The samples at even places from the next result on, and those at odd places from [`TAPS`] before it.
    evens: Vec<f32>,
    odds: Vec<f32>,
    unpaired: Option<f32>,
}

impl Decimator {
    pub(super) fn new() -> Self {
        // A sinc under the Blackman-Harris window.
        let tap = |index: usize| {
            let distance = (2 * index + 1) as f64;
            let wave = |turns: f64| (turns * PI * distance / (2 * TAPS) as f64).cos();
            let window = 0.35875 + 0.48829 * wave(1.0) + 0.14128 * wave(2.0) + 0.01168 * wave(3.0);
            (window * (PI * distance / 2.0).sin() / (PI * distance)) as f32
        };
        Self { taps: array::from_fn(tap), evens: Vec::new(), odds: vec![0.0; TAPS], unpaired: None }
    }

    pub(super) fn push(&mut self, mut samples: &[f32], output: &mut Vec<f32>) {
        if let (Some(even), [odd, rest @ ..]) = (self.unpaired, samples) {
            self.evens.push(even);
            self.odds.push(*odd);
            (self.unpaired, samples) = (None, rest);
        }
        let (pairs, rest) = samples.as_chunks::<2>();
        self.unpaired = rest.first().copied().or(self.unpaired);
        self.evens.extend(pairs.iter().map(|pair| pair[0]));
        self.odds.extend(pairs.iter().map(|pair| pair[1]));

        let (count, known) = ((self.odds.len() + 1).saturating_sub(2 * TAPS), output.len());
        output.extend(self.evens.drain(..count).map(|even| 0.5 * even));
        vectorised!({
            let taps = self.taps;
            for (sum, odds) in output[known..].iter_mut().zip(self.odds.array_windows::<{ 2 * TAPS }>()) {
                let mut total = *sum;
                for index in 0..TAPS {
                    total += taps[index] * (odds[TAPS - 1 - index] + odds[TAPS + index]);
                }
                *sum = total;
            }
        });
        self.odds.drain(..count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_low_tone_keeps_its_level_and_phase_and_its_alias_is_gone() {
        for (cycles, gain) in [(0.01, 1.0), (0.1, 1.0), (0.2, 1.0), (0.3, 0.0), (0.45, 0.0)] {
            let tone: Vec<f32> = (0..6000).map(|index| (2.0 * PI * cycles * f64::from(index)).sin() as f32).collect();
            let (mut decimator, mut output) = (Decimator::new(), Vec::new());
            for range in [0..3, 3..3, 3..4, 4..77, 77..6000] {
                decimator.push(&tone[range], &mut output);
            }
            assert_eq!(output.len(), 3001 - TAPS);
            let errors = output.iter().zip(tone.iter().step_by(2)).map(|(found, sample)| found - gain * sample);
            assert!(errors.skip(TAPS).all(|error| error.abs() < 1e-4), "{cycles}");
        }
    }
}
