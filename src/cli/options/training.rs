//! The options that every kind of training has.

use std::path::PathBuf;

use clausula::chord::{ModelKind, TrainOptions};

use crate::cli::{Stop, model};

#[derive(clap::Args)]
pub(crate) struct TrainingArgs {
    /// Decides all that is drawn by chance; the same seed gives the same result [default: 0]
    #[arg(long, value_name = "N")]
    pub(crate) seed: Option<u64>,
    /// How many times to go through the corpus [default: by the kind of model and the size of the corpus]
    #[arg(long, value_name = "N")]
    pub(crate) epochs: Option<u32>,
    /// Start from this model's weights, to adapt it to the corpus
    #[arg(long, value_name = "NAME|FILE")]
    pub(crate) init: Option<PathBuf>,
}

impl TrainingArgs {
    pub(crate) fn are_given(&self) -> bool {
        self.seed.is_some() || self.epochs.is_some() || self.init.is_some()
    }

    /// `kind` may also be the name of a built-in model of that kind.
    pub(crate) fn options(&self, kind: &str) -> Result<TrainOptions, Stop> {
        let mut options = TrainOptions::default();
        options.kind = match kind.to_lowercase().as_str() {
            "auto" => None,
            "open" => Some(ModelKind::Flagship),
            _ => Some(kind.parse()?),
        };
        (options.run.seed, options.run.epochs) = (self.seed.unwrap_or(options.run.seed), self.epochs);
        options.init = self.init.as_deref().map(model::load).transpose()?;
        Ok(options)
    }
}
