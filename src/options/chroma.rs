//! The options of a chromagram: its transform, log compression and tuning.

use serde::Deserialize;

use super::values::parsed;
use crate::chroma::{ChromaKind, ChromaOptions};
use crate::error::Result;

/// What to change in a method's own [`ChromaOptions`].
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "Chroma"))]
#[serde(default, deny_unknown_fields)]
pub struct ChromaOverrides {
    /// The chroma of a recording: stft, cqt or cens [default: cqt, or the one that a model learnt from]
    #[cfg_attr(feature = "cli", arg(long, alias = "kind", value_name = "KIND"))]
    #[serde(deserialize_with = "parsed")]
    pub chroma: Option<ChromaKind>,
    /// Turn each strength x into ln(1 + GAMMA x), so that soft notes count for more
    #[cfg_attr(feature = "cli", arg(long, value_name = "GAMMA", allow_negative_numbers = true))]
    pub compression: Option<f64>,
    /// A recording's A, from 415 to 466 Hz [default: estimated, within a quarter tone of 440]
    #[cfg_attr(feature = "cli", arg(long, value_name = "HZ", allow_negative_numbers = true))]
    pub tuning: Option<f64>,
}

impl ChromaOverrides {
    /// `options` hold unless these say otherwise.
    pub fn over(&self, mut options: ChromaOptions) -> Result<ChromaOptions> {
        (options.kind, options.tuning) = (self.chroma.unwrap_or(options.kind), self.tuning);
        options.compression = self.compression.or(options.compression);
        options.check().map(|()| options)
    }
}
