//! Chroma from audio samples, as a stream, so that a recording is never in memory.
//!
//! Samples are [resampled](resample) to 22,050 Hz, their [tuning] is estimated, and an [STFT](stft) or a [constant-Q
//! transform](cqt) with a hop of 512 is folded into pitch classes. The parameters are librosa's defaults. Unlike
//! librosa, it also marks [silence and noise](pitched).

mod cens;
mod cqt;
mod decimate;
mod frame;
mod pitched;
mod resample;
mod stft;
mod tuning;

use std::ops::RangeInclusive;

use super::{Chroma, ChromaKind, ChromaOptions, Chromagram, Spectrum, all_or_none, overlaps, step_count};
use crate::error::{Result, Warning};
use crate::limit;
use cqt::Cqt;
use frame::{HOP, RATE, time};
use resample::Resampler;
use stft::Stft;
use tuning::CONCERT_PITCH;

const RATES: RangeInclusive<u32> = 1_000..=1_536_000;
/// The tuning is that of the first stretch of this many samples that has one.
const TUNING_SPAN: usize = 300 * RATE;
/// A tuning that is given gets a warning if the notes are this many semitones from it.
const MISTUNED: f64 = 0.12;
/// No sum of the squares of samples this small can overflow.
const LOUDEST: f32 = 1e10;

impl Chromagram {
    /// The chroma of one channel of sound, with full scale at 1. It has a frame for each 512 samples at 22,050 Hz.
    pub fn from_samples(samples: &[f32], rate: u32, options: &ChromaOptions) -> Result<Self> {
        let mut transform = Transform::new(options)?;
        samples.chunks(1 << 16).try_for_each(|chunk| transform.push(chunk, rate))?;
        Ok(transform.finish())
    }
}

/// Takes samples, and at last gives their chromagram.
pub(crate) struct Transform {
    options: ChromaOptions,
    resampler: Option<(u32, Resampler)>,
    /// The recording's own tuning, even if another is given.
    measured: Option<f64>,
    /// Samples that wait for that.
    waiting: Vec<f32>,
    /// How many have gone on from there.
    count: usize,
    /// It also gives the spectra.
    cqt: Option<Cqt>,
    stft: Option<Stft>,
    frames: Vec<Chroma>,
    spectra: Vec<Spectrum>,
}

impl Transform {
    pub(crate) fn new(options: &ChromaOptions) -> Result<Self> {
        options.check()?;
        let tuning = options.tuning.unwrap_or(CONCERT_PITCH);
        Ok(Self {
            options: *options,
            resampler: None,
            measured: None,
            waiting: Vec::new(),
            count: 0,
            cqt: (options.kind != ChromaKind::Stft || !options.frames_only).then(|| Cqt::new(tuning)),
            stft: (options.kind == ChromaKind::Stft).then(|| Stft::new(tuning)),
            frames: Vec::new(),
            spectra: Vec::new(),
        })
    }

    /// A NaN sample counts as silence.
    pub(crate) fn push(&mut self, samples: &[f32], rate: u32) -> Result<()> {
        if !RATES.contains(&rate) {
            let (least, most) = RATES.into_inner();
            return Err(limit::exceeded(format!("a sample rate of {rate} Hz is not from {least} to {most}")));
        }
        if let Some((_, old)) = self.resampler.take_if(|(old, _)| *old != rate) {
            old.finish(&mut self.waiting);
        }
        let (_, resampler) = self.resampler.get_or_insert_with(|| (rate, Resampler::new(rate as usize, RATE)));
        // Subnormal numbers are slow, so tiny samples are flushed to zero.
        let sound = |&sample: &f32| if (1e-12..LOUDEST).contains(&sample.abs()) { sample } else { 0.0 };
        resampler.push(samples.iter().map(sound), &mut self.waiting);
        if self.measured.is_some() || self.waiting.len() >= TUNING_SPAN {
            self.pass_on();
        }
        limit::check_chroma((self.count + self.waiting.len()) as f64 / RATE as f64)
    }

    fn pass_on(&mut self) {
        self.measured = self.measured.or_else(|| tuning::estimate(&self.waiting));
        if let (None, Some(tuning)) = (self.options.tuning, self.measured) {
            self.options.tuning = Some(tuning);
            self.cqt.iter_mut().for_each(|cqt| cqt.tune(tuning));
            self.stft.iter_mut().for_each(|stft| stft.tune(tuning));
        }
        let mut samples = std::mem::take(&mut self.waiting);
        samples.chunks(1 << 14).for_each(|chunk| self.transform(chunk));
        self.count += samples.len();
        samples.clear();
        self.waiting = samples;
    }

    fn transform(&mut self, samples: &[f32]) {
        let Self { cqt, stft, frames, spectra, options, .. } = self;
        stft.iter_mut().for_each(|stft| stft.push(samples, frames));
        let Some(cqt) = cqt else { return };
        cqt.push(samples, |index, spectrum| {
            if !options.frames_only {
                let [start, end] = [index, index + 1].map(time);
                spectra.resize(step_count(end), Spectrum::SILENT);
                overlaps(start, end).for_each(|(step, share)| spectra[step].add(spectrum, share));
            }
            frames.extend(stft.is_none().then(|| spectrum.chroma()));
        });
    }

    pub(crate) fn finish(mut self) -> Chromagram {
        self.resampler.take().into_iter().for_each(|(_, resampler)| resampler.finish(&mut self.waiting));
        self.pass_on();
        let (count, seconds) = (1 + self.count / HOP, self.count as f64 / RATE as f64);
        while self.frames.len() < count || !self.options.frames_only && self.spectra.len() <= step_count(seconds) {
            self.transform(&[0.0; 8 * HOP]);
        }
        let Self { options, measured, mut frames, mut spectra, .. } = self;
        frames.truncate(count);
        spectra.truncate(step_count(seconds));
        frames.iter_mut().for_each(|chroma| *chroma = options.compress(*chroma));
        match options.kind {
            ChromaKind::Cens => frames = cens::of(&frames),
            _ => frames.iter_mut().for_each(|chroma| *chroma = chroma.peaked()),
        }
        let frames = Vec::from_iter((0..).map(time).zip(frames));
        let is_pitched = if options.frames_only { all_or_none(&frames, seconds) } else { pitched::steps(&spectra) };
        let warnings = Vec::from_iter(options.tuning.zip(measured).and_then(mistuning));
        Chromagram { frames, seconds, is_pitched, spectra, tuning: options.tuning, warnings }
    }
}

/// Only the tuning that is given can tell which semitone is the A.
fn mistuning((given, measured): (f64, f64)) -> Option<Warning> {
    let semitones = 12.0 * (measured / given).log2();
    let off = semitones - semitones.round();
    let own = given * 2_f64.powf(off / 12.0);
    (off.abs() > MISTUNED).then(|| {
        Warning::new(format!("its notes are tuned to A = {own:.0} Hz, and not to the {given} Hz that is given"))
    })
}
