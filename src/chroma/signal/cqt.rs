//! The constant-Q transform, with three bins to a semitone. One bank of filters serves every octave, each at half the
//! sample rate of the one above.

use std::array;
use std::collections::VecDeque;
use std::f64::consts::{SQRT_2, TAU};

use super::resample::Resampler;
use super::{HOP, RATE, Spectrum, hann};
use crate::chroma::OCTAVES;
use crate::simd::vectorised;

const BINS: usize = 36;
/// Room for them in whole vectors.
const LANES: usize = 40;
/// No filter reaches further than this many samples to either side, in the lowest tuning.
const REACH: usize = 148;

/// For each distance from the middle of a frame, each bin's windowed cosine and sine.
type Bank = Vec<[[f32; LANES]; 2]>;

struct Octave {
    halver: Resampler,
    /// From the start of the next frame.
    samples: Vec<f32>,
    /// Those that wait for the slower octaves.
    frames: VecDeque<[f32; LANES]>,
}

pub(super) struct Cqt {
    bank: Bank,
    /// From the highest down.
    octaves: [Octave; OCTAVES],
    count: usize,
}

impl Cqt {
    pub(super) fn new(tuning: f64) -> Self {
        let octave = |_| Octave { halver: Resampler::new(2, 1), samples: vec![0.0; REACH], frames: VecDeque::new() };
        Self { bank: bank(tuning), octaves: array::from_fn(octave), count: 0 }
    }

    pub(super) fn tune(&mut self, tuning: f64) {
        self.bank = bank(tuning);
    }

    /// Gives `visit` each frame that is now whole, with its number.
    pub(super) fn push(&mut self, samples: &[f32], mut visit: impl FnMut(usize, &Spectrum)) {
        let (mut above, mut hop) = (samples.to_vec(), HOP);
        for octave in &mut self.octaves {
            let (known, before) = (octave.samples.len(), octave.frames.len());
            octave.halver.push(above.drain(..), &mut octave.samples);
            above.extend(&octave.samples[known..]);
            hop /= 2;
            octave
                .frames
                .extend(octave.samples.windows(2 * REACH + 1).step_by(hop).map(|frame| filter(&self.bank, frame)));
            octave.samples.drain(..(octave.frames.len() - before) * hop);
        }
        while self.octaves.iter().all(|octave| !octave.frames.is_empty()) {
            // A filter's answer grows with the root of its length in time.
            let (mut spectrum, mut scale) = (Spectrum::SILENT, 1.0);
            for (octave, bins) in (0..OCTAVES).rev().zip(self.octaves.iter_mut().flat_map(|o| o.frames.pop_front())) {
                for (pitch, &[below, on, above]) in (12 * octave..).zip(bins[..BINS].as_chunks().0) {
                    (spectrum.on[pitch], spectrum.off[pitch]) = (scale * on, scale * 0.5 * (below + above));
                }
                scale *= SQRT_2 as f32;
            }
            visit(self.count, &spectrum);
            self.count += 1;
        }
    }
}

/// For the highest octave, from a third of a semitone below C7, at half of [`RATE`].
fn bank(tuning: f64) -> Bank {
    let (mut bank, ratio) = (vec![[[0.0; LANES]; 2]; REACH + 1], 2_f64.powf(2.0 / BINS as f64));
    for bin in 0..BINS {
        let cycles = tuning * 2_f64.powf(2.25 + (bin as f64 - 1.0) / BINS as f64) / (RATE / 2) as f64;
        let length = (ratio + 1.0) / (ratio - 1.0) / cycles;
        for (distance, taps) in
            bank.iter_mut().enumerate().take_while(|&(distance, _)| 2.0 * (distance as f64) < length)
        {
            // The middle sample is taken from both sides.
            let weight =
                hann(0.5 + distance as f64 / length) * (8.0 / length).sqrt() * if distance == 0 { 0.5 } else { 1.0 };
            let (sine, cosine) = (TAU * cycles * distance as f64).sin_cos();
            (taps[0][bin], taps[1][bin]) = ((weight * cosine) as f32, (weight * sine) as f32);
        }
    }
    bank
}

/// The magnitude of each bin. Cosines are even and sines are odd, so the two halves of the frame go through together.
fn filter(bank: &Bank, frame: &[f32]) -> [f32; LANES] {
    vectorised!({
        let (mut real, mut imaginary) = ([0.0_f32; LANES], [0.0_f32; LANES]);
        for (([cosines, sines], after), before) in bank.iter().zip(&frame[REACH..]).zip(frame[..=REACH].iter().rev()) {
            let (even, odd) = (after + before, after - before);
            for lane in 0..LANES {
                real[lane] += even * cosines[lane];
                imaginary[lane] += odd * sines[lane];
            }
        }
        for lane in 0..LANES {
            real[lane] = (real[lane] * real[lane] + imaginary[lane] * imaginary[lane]).sqrt();
        }
        real
    })
}
