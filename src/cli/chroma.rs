//! `clausula chroma`, and the options that say how chroma is worked out.

use clausula::chroma::{ChromaKind, ChromaOptions, Chromagram};
use clausula::read::{Music, Wanted};

use super::batch::{Inputs, Plan};
use super::{Console, Stop};
use crate::report::{self, Format};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    chroma: ChromaArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Chroma")]
pub(super) struct ChromaArgs {
    /// The chroma of a recording: stft, cqt or cens [default: cqt, or the one that a model learnt from]
    #[arg(long, alias = "kind", value_name = "KIND")]
    pub(super) chroma: Option<ChromaKind>,
    /// Turn each strength x into ln(1 + GAMMA x), so that soft notes count for more
    #[arg(long, value_name = "GAMMA", allow_negative_numbers = true)]
    pub(super) compression: Option<f64>,
    /// A recording's A, from 415 to 466 Hz [default: estimated, within a quarter tone of 440]
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    tuning: Option<f64>,
}

impl ChromaArgs {
    /// `options` hold unless these say otherwise.
    pub(super) fn over(&self, mut options: ChromaOptions) -> Result<ChromaOptions, Stop> {
        (options.kind, options.tuning) = (self.chroma.unwrap_or(options.kind), self.tuning);
        options.compression = self.compression.or(options.compression);
        Ok(options.check().map(|()| options)?)
    }
}

pub(super) fn run(args: &Args, console: &mut Console) -> Result<(), Stop> {
    let (chroma, format) = (args.chroma.over(ChromaOptions::default())?, args.inputs.output.format_or(Format::Csv));
    let plan = Plan { format, frame: Some(report::chroma::frame(format)), settings: &[] };
    args.inputs.run(args.inputs.reading(Wanted::Recordings, chroma), plan, console, |out, piece| {
        let chromagram = match piece.music {
            Music::Notes(score) => Chromagram::from_score(&score, &chroma)?,
            Music::Sound(chromagram) => chromagram,
        };
        report::chroma::write(out, format, piece.name, &chromagram)?;
        Ok(chromagram.warnings().to_vec())
    })
}
