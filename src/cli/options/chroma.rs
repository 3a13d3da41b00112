//! The options that say how chroma is worked out.

use clausula::chroma::{ChromaKind, ChromaOptions};

use crate::cli::Stop;

#[derive(clap::Args)]
#[command(next_help_heading = "Chroma")]
pub(crate) struct ChromaArgs {
    /// The chroma of a recording: stft, cqt or cens [default: cqt, or the one that a model learnt from]
    #[arg(long, alias = "kind", value_name = "KIND")]
    pub(crate) chroma: Option<ChromaKind>,
    /// Turn each strength x into ln(1 + GAMMA x), so that soft notes count for more
    #[arg(long, value_name = "GAMMA", allow_negative_numbers = true)]
    pub(crate) compression: Option<f64>,
    /// A recording's A, from 415 to 466 Hz [default: estimated, within a quarter tone of 440]
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    tuning: Option<f64>,
}

impl ChromaArgs {
    /// `options` hold unless these say otherwise.
    pub(crate) fn over(&self, mut options: ChromaOptions) -> Result<ChromaOptions, Stop> {
        (options.kind, options.tuning) = (self.chroma.unwrap_or(options.kind), self.tuning);
        options.compression = self.compression.or(options.compression);
        Ok(options.check().map(|()| options)?)
    }
}
