//! `clausula chroma`.

use clausula::chroma::{ChromaOptions, Chromagram};
use clausula::read::{Music, Wanted};

use super::batch::{Done, Inputs, Plan};
use super::options::chroma::ChromaArgs;
use super::{Call, Console, Stop};
use crate::report::{self, Format};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    chroma: ChromaArgs,
}

pub(super) fn run(args: &Args, call: Call, console: &mut Console) -> Result<(), Stop> {
    let (mut chroma, format) = (args.chroma.over(ChromaOptions::default())?, args.inputs.output.format_or(Format::Csv));
    chroma.frames_only = true;
    let plan = Plan { format, frame: Some(report::chroma::frame(format)), settings: &[], model: None, call };
    args.inputs.run(args.inputs.reading(Wanted::Recordings, chroma), plan, console, |piece| {
        let chromagram = match piece.music {
            Music::Notes(score) => Chromagram::from_score(&score, &chroma)?,
            Music::Sound(chromagram) => chromagram,
        };
        let mut result = Vec::new();
        report::chroma::write(&mut result, format, piece.name, &chromagram)?;
        Ok(Done { result, warnings: chromagram.warnings().to_vec(), grid: None })
    })
}
