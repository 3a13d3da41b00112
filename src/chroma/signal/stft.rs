//! STFT chroma: the power spectrum of 2,048 samples under a Hann window, through a Gaussian chroma filter bank.

use std::array;
use std::sync::Arc;

use realfft::num_complex::Complex;
use realfft::{RealFftPlanner, RealToComplex};

use super::frame::{HOP, RATE, hann};
use crate::chroma::Chroma;
use crate::neural::{Matrix, multiply};

const LENGTH: usize = 2048;
/// Room for the pitch classes in a row of a matrix.
const LANES: usize = 16;
/// Frequencies count most at this many octaves above A0, and fall away by a Gaussian this wide.
const CENTRE: f64 = 5.0;
const WIDTH: f64 = 2.0;

/// The Fourier transform of a stretch of samples under Hann's window.
pub(super) struct Fourier {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    input: Vec<f32>,
    output: Vec<Complex<f32>>,
    scratch: Vec<Complex<f32>>,
}

impl Fourier {
    pub(super) fn new(length: usize) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(length);
        let window = (0..length).map(|index| hann(index as f64 / length as f64) as f32).collect();
        let (input, output, scratch) = (fft.make_input_vec(), fft.make_output_vec(), fft.make_scratch_vec());
        Self { fft, window, input, output, scratch }
    }

    pub(super) fn of(&mut self, samples: &[f32]) -> &[Complex<f32>] {
        for ((input, sample), weight) in self.input.iter_mut().zip(samples).zip(&self.window) {
            *input = sample * weight;
        }
        let done = self.fft.process_with_scratch(&mut self.input, &mut self.output, &mut self.scratch);
        done.expect("the transform made its own buffers");
        &self.output
    }
}

pub(super) struct Stft {
    fourier: Fourier,
    /// What each frequency above zero gives to each pitch class.
    filters: Matrix,
    spectra: Matrix,
    responses: Matrix,
    /// From the start of the next frame.
    samples: Vec<f32>,
}

impl Stft {
    pub(super) fn new(tuning: f64) -> Self {
        let ([spectra, responses], samples) = (Default::default(), vec![0.0; LENGTH / 2]);
        Self { fourier: Fourier::new(LENGTH), filters: filters(tuning), spectra, responses, samples }
    }

    pub(super) fn tune(&mut self, tuning: f64) {
        self.filters = filters(tuning);
    }

    pub(super) fn push(&mut self, samples: &[f32], frames: &mut Vec<Chroma>) {
        self.samples.extend(samples);
        let windows = self.samples.windows(LENGTH).step_by(HOP);
        self.spectra.reshape(windows.len(), LENGTH / 2);
        for (window, spectrum) in windows.zip(self.spectra.chunks_exact_mut(LENGTH / 2)) {
            spectrum.iter_mut().zip(&self.fourier.of(window)[1..]).for_each(|(power, bin)| *power = bin.norm_sqr());
        }
        multiply(&self.spectra, &self.filters, &mut self.responses);
        frames
            .extend(self.responses.chunks_exact(LANES).map(|response| Chroma(array::from_fn(|class| response[class]))));
        self.samples.drain(..self.spectra.rows() * HOP);
    }
}

/// A frequency goes to the pitch classes around it by a Gaussian of half a semitone, or of half the gap to the next
/// frequency if that is more.
fn filters(tuning: f64) -> Matrix {
    let semitones = |bin: usize| 12.0 * ((bin * RATE) as f64 / LENGTH as f64 / (tuning / 16.0)).log2();
    let filter = |bin: usize| {
        let (pitch, spread) = (semitones(bin), 0.5 * (semitones(bin + 1) - semitones(bin)).max(1.0));
        // The pitch counts from an A.
        let distance = |class: usize| (pitch + 9.0 - class as f64 + 6.0).rem_euclid(12.0) - 6.0;
        let bell = |x: f64| (-0.5 * x * x).exp() as f32;
        let shares = Chroma(array::from_fn(|class| bell(distance(class) / spread)));
        shares.map(|share| if share > 1e-9 { share } else { 0.0 }).unit() * bell((pitch / 12.0 - CENTRE) / WIDTH)
    };
    let mut filters = Matrix::zeros(LENGTH / 2, LANES);
    filters.chunks_exact_mut(LANES).zip(1..).for_each(|(row, bin)| row[..12].copy_from_slice(&filter(bin).0));
    filters
}
