//! The options of beats and bars: the file's grid or beat tracking, a time signature, a tempo and a beat model.

use std::path::PathBuf;

use serde::Deserialize;

use super::values::{named, parsed};
use crate::error::{Error, Result};
use crate::metre::{BeatModel, MetreFinder};
use crate::score::TimeSignature;

/// Where beats and bars come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Meter {
    /// Judge the file's grid, and keep, shift or replace it
    Auto,
    /// The file's own, as they stand
    File,
    /// Find them from the notes alone
    Estimate,
    /// None: times in seconds only
    None,
}

/// How a piece gets its beats and bars.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "Beats and bars"))]
#[serde(default, deny_unknown_fields)]
pub struct MetreOptions {
    /// Which beats and bars to go by [default: auto]
    #[cfg_attr(feature = "cli", arg(long, alias = "metre", value_enum, ignore_case = true, value_name = "SOURCE"))]
    #[serde(deserialize_with = "named")]
    pub meter: Option<Meter>,
    /// Count all bars in this time signature, such as 3/4 or 6/8
    #[cfg_attr(feature = "cli", arg(long, value_name = "N/D"))]
    #[serde(deserialize_with = "parsed")]
    pub time_signature: Option<TimeSignature>,
    /// Where beats are tracked, keep them near this many a minute; 6/8 has two beats in a bar
    #[cfg_attr(feature = "cli", arg(long, value_name = "BPM"))]
    pub tempo: Option<f64>,
    /// The beat model: beats, beats-open, or a file from `clausula train beats` [default: beats, or
    /// beats-open for the chord model open and those adapted from it]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME|FILE"))]
    pub beat_model: Option<PathBuf>,
}

impl MetreOptions {
    /// Loads the beat model, and builds the finder.
    pub fn finder(&self) -> Result<MetreFinder> {
        self.finder_or(Meter::Auto, None)
    }

    /// `meter` and `model` hold unless the options say otherwise.
    pub fn finder_or(&self, meter: Meter, model: Option<BeatModel>) -> Result<MetreFinder> {
        let mut finder = match self.meter.unwrap_or(meter) {
            Meter::Auto => MetreFinder::auto(),
            Meter::File | Meter::None if self.tempo.is_some() && self.meter.is_some() => {
                let cause = "--tempo is for tracked beats, so it needs --meter auto or estimate";
                return Err(Error::invalid_option(cause));
            }
            Meter::File => MetreFinder::file(),
            Meter::Estimate => MetreFinder::estimate(),
            Meter::None if self.time_signature.is_some() => {
                return Err(Error::invalid_option("--time-signature needs the bars that --meter none ignores"));
            }
            Meter::None => MetreFinder::none(),
        };
        if let Some(signature) = self.time_signature {
            finder = finder.with_time_signature(signature);
        }
        if let Some(tempo) = self.tempo {
            finder = finder.with_tempo(tempo)?;
        }
        if let Some(model) = self.beat_model.as_deref().map(BeatModel::load).transpose()?.or(model) {
            finder = finder.with_model(model);
        }
        Ok(finder)
    }
}
