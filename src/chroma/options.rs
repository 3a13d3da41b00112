//! The options of chroma extraction.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::Chroma;
use crate::error::{Error, Result};
use crate::names::names;

const TUNINGS: RangeInclusive<f64> = 415.0..=466.0;
const COMPRESSIONS: RangeInclusive<f64> = 1e-3..=1e6;

/// The transform from a recording to its chroma. Each follows librosa's defaults.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ChromaKind {
    /// From the power of a short-time Fourier transform.
    Stft,
    /// From the magnitudes of a constant-Q transform.
    #[default]
    Cqt,
    /// The constant-Q chroma, quantised and smoothed over a second (Müller and Ewert's energy-normalised statistics).
    Cens,
}

names!(
    ChromaKind { Stft = "stft", Cqt = "cqt" | "constant-q", Cens = "cens" },
    "is not a kind of chroma; use stft, cqt or cens"
);

/// How to work out chroma. Notes and tables of chroma have no use for `kind` and `tuning`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ChromaOptions {
    /// The transform.
    pub kind: ChromaKind,
    /// The A in Hz, from 415 to 466. By default it is estimated, within a quarter tone of 440.
    #[serde(skip)]
    pub tuning: Option<f64>,
    /// A factor γ from 0.001 to 1,000,000, which turns each strength `x` into `ln(1 + γx)` before its frame is scaled.
    pub compression: Option<f64>,
    /// Keeps the frames alone, which is faster. Key methods then get no more than they would from a table of chroma.
    #[serde(skip)]
    pub frames_only: bool,
}

impl ChromaOptions {
    /// It fails if a value is out of its range.
    pub fn check(&self) -> Result<()> {
        let within = |name: &str, value: Option<f64>, range: RangeInclusive<f64>| {
            let Some(value) = value.filter(|value| !range.contains(value)) else { return Ok(()) };
            Err(Error::invalid_option(format!("{name} must be from {} to {}, not {value}", range.start(), range.end())))
        };
        within("the tuning, in Hz,", self.tuning, TUNINGS)?;
        within("the compression", self.compression, COMPRESSIONS)
    }

    pub(super) fn compress(&self, chroma: Chroma) -> Chroma {
        self.compression.map_or(chroma, |factor| chroma.map(|value| (factor as f32 * value).ln_1p()))
    }
}
