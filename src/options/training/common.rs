//! The options that every kind of training has: its seed, epochs and initial weights.

use std::path::PathBuf;

use crate::chord::{ModelKind, TrainOptions};
use crate::error::Result;
use crate::options::chord_model;

/// How any model is trained.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct TrainingOptions {
    /// Decides all that is drawn by chance; the same seed gives the same result [default: 0]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub seed: Option<u64>,
    /// How many times to go through the corpus [default: by the kind of model and the size of the corpus]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub epochs: Option<u32>,
    /// Start from this model's weights, to adapt it to the corpus
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME|FILE"))]
    pub init: Option<PathBuf>,
}

impl TrainingOptions {
    /// For a chord model. `kind` may also be the name of a built-in model of that kind.
    pub fn for_chords(&self, kind: &str) -> Result<TrainOptions> {
        let kind = match kind.to_lowercase().as_str() {
            "auto" => None,
            "open" => Some(ModelKind::Flagship),
            _ => Some(kind.parse()?),
        };
        let mut options = TrainOptions::default();
        (options.kind, options.seed, options.epochs) = (kind, self.seed.unwrap_or(options.seed), self.epochs);
        options.init = self.init.as_deref().map(chord_model).transpose()?;
        Ok(options)
    }
}
