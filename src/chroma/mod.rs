//! Chroma: how strongly each pitch class sounds over time, in a recording or in notes.
//!
//! ```
//! use clausula::chroma::{ChromaOptions, Chromagram};
//!
//! let prelude = clausula::read::from_path("corpora/examples/bwv846.mid")?;
//! let chromagram = Chromagram::from_score(&prelude, &ChromaOptions::default())?;
//! let (seconds, [c, c_sharp, ..]) = chromagram.frames().next().unwrap();
//! assert!(seconds == 0.0 && c > c_sharp);
//! # Ok::<(), clausula::Error>(())
//! ```

mod notes;
mod options;
#[cfg(feature = "audio")]
mod signal;
mod spectrum;
mod vector;
mod window;

pub use options::{ChromaKind, ChromaOptions};

#[cfg(feature = "audio")]
pub(crate) use signal::Transform;
pub(crate) use spectrum::{OCTAVES, PITCHES, Spectrum};
pub(crate) use vector::Chroma;
pub(crate) use window::sliding;

use crate::error::{Result, Warning};
use crate::limit;

/// Key methods take a chromagram in steps of this many seconds.
pub(crate) const STEP: f64 = 0.1;

/// The chroma of a whole piece, frame by frame.
#[derive(Clone, Debug)]
pub struct Chromagram {
    /// Each with the time from which it holds, in order.
    frames: Vec<(f64, Chroma)>,
    seconds: f64,
    /// For each step, whether it has notes, and is not silence or noise.
    is_pitched: Vec<bool>,
    /// For each step of a recording.
    spectra: Vec<Spectrum>,
    tuning: Option<f64>,
    warnings: Vec<Warning>,
}

impl Chromagram {
    /// Chroma that was worked out elsewhere. Each frame holds until the next one's time, and the last until `seconds`.
    pub(crate) fn from_frames(mut frames: Vec<(f64, Chroma)>, seconds: f64, options: &ChromaOptions) -> Result<Self> {
        options.check()?;
        limit::check_chroma(seconds)?;
        let is_pitched = all_or_none(&frames, seconds);
        frames.iter_mut().for_each(|(_, chroma)| *chroma = options.compress(*chroma));
        let unheeded = |_| Warning::new("a tuning cannot change a table of chroma; give it when the table is made");
        let warnings = Vec::from_iter(options.tuning.map(unheeded));
        Ok(Self { frames, seconds, is_pitched, spectra: Vec::new(), tuning: None, warnings })
    }

    /// Each frame's time in seconds, and its strengths from C up to B.
    pub fn frames(&self) -> impl ExactSizeIterator<Item = (f64, [f32; 12])> + '_ {
        self.frames.iter().map(|&(time, chroma)| (time, chroma.0))
    }

    /// How long it lasts.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The A of a recording in Hz, if that was given or could be estimated.
    pub fn tuning(&self) -> Option<f64> {
        self.tuning
    }

    /// What was repaired or lost in reading it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    #[cfg(feature = "audio")]
    pub(crate) fn with_warnings(mut self, warnings: Vec<Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// The mean of each [`STEP`]. Silence and noise are all zeros.
    pub(crate) fn steps(&self) -> Vec<Chroma> {
        let mut steps = pooled(&self.frames, self.seconds);
        steps.iter_mut().zip(&self.is_pitched).filter(|(_, is_pitched)| !**is_pitched).for_each(|(step, _)| {
            *step = Chroma::default();
        });
        steps
    }

    /// One for each step of a recording, and none for anything else.
    pub(crate) fn spectra(&self) -> &[Spectrum] {
        &self.spectra
    }
}

/// Which steps have notes, as far as chroma alone can tell.
fn all_or_none(frames: &[(f64, Chroma)], seconds: f64) -> Vec<bool> {
    vec![has_notes(&pooled(frames, seconds)); step_count(seconds)]
}

/// Chroma alone tells less of noise than a spectrum does. Notes make a pitch class differ from its two neighbours, and
/// must do so by a share of the whole in a third of the windows of ten seconds.
fn has_notes(steps: &[Chroma]) -> bool {
    const REACH: usize = 50;
    const ROUGHNESS: f64 = 0.12;
    let windows =
        sliding(steps.len(), REACH, |step| (!steps[step].is_silent()).then(|| steps[step].peaked().0.map(f64::from)));
    let is_rough = |(sums, count): ([f64; 12], usize)| {
        let difference = |class: usize| (sums[class] - (sums[(class + 1) % 12] + sums[(class + 11) % 12]) / 2.0).abs();
        let threshold = ROUGHNESS * (2.0 * REACH as f64 / count as f64).sqrt();
        (0..12).map(difference).sum::<f64>() > threshold * sums.iter().sum::<f64>()
    };
    let rough: Vec<bool> = windows.filter(|&(_, count)| count > 0).map(is_rough).collect();
    3 * rough.iter().filter(|&&is_rough| is_rough).count() >= rough.len()
}

/// How many steps start before this time.
pub(crate) fn step_count(seconds: f64) -> usize {
    (seconds / STEP - 1e-3).ceil().max(0.0) as usize
}

/// Each step that lies between two times, with the share of it that does.
fn overlaps(start: f64, end: f64) -> impl Iterator<Item = (usize, f32)> {
    let share = move |step: usize| (end / STEP).min(step as f64 + 1.0) - (start / STEP).max(step as f64);
    ((start / STEP + 1e-3) as usize..step_count(end)).map(move |step| (step, share(step).max(0.0) as f32))
}

fn pooled(frames: &[(f64, Chroma)], seconds: f64) -> Vec<Chroma> {
    let mut steps = vec![Chroma::default(); step_count(seconds)];
    let ends = frames.iter().skip(1).map(|&(time, _)| time).chain([seconds]);
    for (&(start, chroma), end) in frames.iter().zip(ends) {
        overlaps(start, end.min(seconds)).for_each(|(step, share)| steps[step] += chroma * share);
    }
    steps
}
