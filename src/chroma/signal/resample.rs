//! Resampling a stream with rubato's FFT resampler, whose delay is removed.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler as _, WindowFunction};

/// About how many samples of the lower rate are made or taken at a time.
const CHUNK: usize = 256;

pub(super) struct Resampler {
    /// `None` if the rates are equal.
    inner: Option<Fft<f32>>,
    rates: [usize; 2],
    pending: Vec<f32>,
    /// How many samples have come in, and how many the filter has given, its delay included.
    counts: [usize; 2],
}

impl Resampler {
    /// Neither rate may be zero.
    pub(super) fn new(from: usize, to: usize) -> Self {
        let chunk = (CHUNK * from).div_ceil(from.min(to));
        let filter = || Fft::new_custom(from, to, chunk, 1, 1, WindowFunction::BlackmanHarris2, FixedSync::Both);
        let inner = (from != to).then(|| filter().expect("the rates are above zero"));
        Self { inner, rates: [from, to], pending: Vec::new(), counts: [0; 2] }
    }

    pub(super) fn push(&mut self, samples: impl ExactSizeIterator<Item = f32>, output: &mut Vec<f32>) {
        let Some(inner) = &mut self.inner else { return output.extend(samples) };
        self.counts[0] += samples.len();
        self.pending.extend(samples);
        let (taken, given) = (inner.input_frames_next(), inner.output_frames_next());
        for chunk in self.pending.chunks_exact(taken) {
            let start = output.len();
            output.resize(start + given, 0.0);
            let buffers =
                (InterleavedSlice::new(chunk, 1, taken), InterleavedSlice::new_mut(&mut output[start..], 1, given));
            let (Ok(from), Ok(mut to)) = buffers else { unreachable!("the buffers have the stated sizes") };
            inner.process_into_buffer(&from, &mut to, None).expect("the buffers have the sizes that it asked for");
            output.drain(start..start + inner.output_delay().saturating_sub(self.counts[1]).min(given));
            self.counts[1] += given;
        }
        self.pending.drain(..self.pending.len() / taken * taken);
    }

    /// Gives what is still in the filter.
    pub(super) fn finish(mut self, output: &mut Vec<f32>) {
        let Some(delay) = self.inner.as_ref().map(|inner| inner.output_delay()) else { return };
        let due = delay + (self.counts[0] as u64 * self.rates[1] as u64).div_ceil(self.rates[0] as u64) as usize;
        while self.counts[1] < due {
            self.push([0.0; CHUNK].into_iter(), output);
        }
        output.truncate(output.len() - (self.counts[1] - due));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_keeps_its_length_and_its_phase_at_any_rate() {
        let tone = |rate: usize| (0..rate).map(move |index| (index as f32 * 300.0 / rate as f32).sin());
        for rate in [1000, 8000, 22_050, 44_100, 44_101, 48_000, 192_000] {
            let (mut resampler, mut output) = (Resampler::new(rate, 22_050), Vec::new());
            Vec::from_iter(tone(rate)).chunks(777).for_each(|chunk| resampler.push(chunk.iter().copied(), &mut output));
            resampler.finish(&mut output);
            assert_eq!(output.len(), 22_050);
            let errors = output.iter().zip(tone(22_050)).map(|(found, wanted)| (found - wanted).abs());
            assert!(errors.take(20_000).skip(2000).all(|error| error < 0.02_f32.max(200.0 / rate as f32)), "{rate}");
        }
    }
}
