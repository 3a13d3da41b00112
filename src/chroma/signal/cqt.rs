//! The constant-Q transform, with three bins to a semitone. One bank of filters serves every octave, each at half the
//! sample rate of the one above.

use std::array;
use std::collections::VecDeque;
use std::f64::consts::{SQRT_2, TAU};

use super::decimate::Decimator;
use super::frame::{HOP, RATE, hann};
use crate::chroma::{OCTAVES, Spectrum};
use crate::neural::{Matrix, multiply};
use crate::simd::vectorised;

const BINS: usize = 36;
/// Room for them in a row of a matrix.
const LANES: usize = 48;
/// No filter reaches further than this many samples to either side, in the lowest tuning.
const REACH: usize = 148;

struct Octave {
    decimator: Decimator,
    /// From the start of the next frame.
    samples: Vec<f32>,
    /// Those that wait for the slower octaves.
    frames: VecDeque<[f32; BINS]>,
}

/// Cosines are even and sines are odd, so each filter takes the sums, or the differences, of a frame's two halves.
struct Bank {
    /// The windowed cosines and sines: a row for each distance from the middle of a frame, and a column for each bin.
    taps: [Matrix; 2],
    folded: [Matrix; 2],
    responses: [Matrix; 2],
}

pub(super) struct Cqt {
    bank: Bank,
    /// From the highest down.
    octaves: [Octave; OCTAVES],
    count: usize,
}

impl Cqt {
    pub(super) fn new(tuning: f64) -> Self {
        let octave = |_| Octave { decimator: Decimator::new(), samples: vec![0.0; REACH], frames: VecDeque::new() };
        Self { bank: Bank::new(tuning), octaves: array::from_fn(octave), count: 0 }
    }

    pub(super) fn tune(&mut self, tuning: f64) {
        self.bank = Bank::new(tuning);
    }

    /// Gives `visit` each frame that is now whole, with its number.
    pub(super) fn push(&mut self, samples: &[f32], mut visit: impl FnMut(usize, &Spectrum)) {
        let (mut above, mut hop) = (samples, HOP);
        for Octave { decimator, samples, frames } in &mut self.octaves {
            hop /= 2;
            // The frames of the last call go only now, since the octave below still needed their samples.
            samples.drain(..samples.len().saturating_sub(2 * REACH).next_multiple_of(hop));
            let known = samples.len();
            decimator.push(above, samples);
            self.bank.filter(samples, hop, frames);
            above = &samples[known..];
        }
        while self.octaves.iter().all(|octave| !octave.frames.is_empty()) {
            // A filter's response grows with the root of its length in time.
            let (mut spectrum, mut scale) = (Spectrum::SILENT, 1.0);
            for (octave, bins) in (0..OCTAVES).rev().zip(self.octaves.iter_mut().flat_map(|o| o.frames.pop_front())) {
                for (pitch, &[below, on, above]) in (12 * octave..).zip(bins.as_chunks().0) {
                    (spectrum.on[pitch], spectrum.off[pitch]) = (scale * on, scale * 0.5 * (below + above));
                }
                scale *= SQRT_2 as f32;
            }
            visit(self.count, &spectrum);
            self.count += 1;
        }
    }
}

impl Bank {
    /// For the highest octave, from a third of a semitone below C7, at half of [`RATE`].
    fn new(tuning: f64) -> Self {
        let (mut taps, ratio) = (array::from_fn(|_| Matrix::zeros(REACH + 1, LANES)), 2_f64.powf(2.0 / BINS as f64));
        for bin in 0..BINS {
            let cycles = tuning * 2_f64.powf(2.25 + (bin as f64 - 1.0) / BINS as f64) / (RATE / 2) as f64;
            let length = (ratio + 1.0) / (ratio - 1.0) / cycles;
            for distance in (0..=REACH).take_while(|&distance| 2.0 * (distance as f64) < length) {
                // The middle sample is taken from both sides.
                let share = if distance == 0 { 0.5 } else { 1.0 };
                let weight = share * hann(0.5 + distance as f64 / length) * (8.0 / length).sqrt();
                let ((sine, cosine), at) = ((TAU * cycles * distance as f64).sin_cos(), distance * LANES + bin);
                (taps[0][at], taps[1][at]) = ((weight * cosine) as f32, (weight * sine) as f32);
            }
        }
        Self { taps, folded: Default::default(), responses: Default::default() }
    }

    /// Adds the magnitudes of each whole frame of `samples`.
    fn filter(&mut self, samples: &[f32], hop: usize, magnitudes: &mut VecDeque<[f32; BINS]>) {
        let frames = samples.array_windows::<{ 2 * REACH + 1 }>().step_by(hop);
        self.folded.iter_mut().for_each(|folded| folded.reshape(frames.len(), REACH + 1));
        let [sums, differences] = self.folded.each_mut().map(|folded| folded.as_chunks_mut::<{ REACH + 1 }>().0);
        vectorised!({
            for ((frame, sums), differences) in frames.zip(sums).zip(differences) {
                let halves = frame[REACH..].iter().zip(frame[..=REACH].iter().rev());
                for ((sum, difference), (after, before)) in sums.iter_mut().zip(differences).zip(halves) {
                    (*sum, *difference) = (after + before, after - before);
                }
            }
        });
        (0..2).for_each(|part| multiply(&self.folded[part], &self.taps[part], &mut self.responses[part]));
        let [real, imaginary] = self.responses.each_ref().map(|responses| responses.as_chunks::<LANES>().0);
        let magnitude = |(real, imaginary): (&[f32; LANES], &[f32; LANES])| {
            array::from_fn(|bin| (real[bin] * real[bin] + imaginary[bin] * imaginary[bin]).sqrt())
        };
        magnitudes.extend(real.iter().zip(imaginary).map(magnitude));
    }
}
