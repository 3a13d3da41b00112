//! `clausula events` and `clausula chroma`, which list what the models are given.

use super::batch::{Batch, Done, InputArgs, Plan};
use super::{Call, Console, Stop};
use crate::chroma::{ChromaOptions, Chromagram};
use crate::key::KeyFinder;
use crate::options::ChromaOverrides;
use crate::read::{Music, Wanted};
use crate::score::Cut;
use crate::write::{self, Format, Listing};

#[derive(clap::Args)]
pub(super) struct EventArgs {
    /// Cut at every onset and offset exactly: no pedals, and nothing tidied
    #[arg(long)]
    raw: bool,
    #[command(flatten)]
    batch: Batch,
}

#[derive(clap::Args)]
pub(super) struct ChromaArgs {
    #[command(flatten)]
    inputs: InputArgs,
    #[command(flatten)]
    chroma: ChromaOverrides,
}

pub(super) fn events(args: &EventArgs, call: Call, console: &mut Console) -> Result<(), Stop> {
    let (cut, finder) = (if args.raw { Cut::Raw } else { Cut::Tidy }, KeyFinder::auto());
    args.batch.run(Listing::Events, call, console, &|format, name, score| {
        let events = score.events(cut);
        let keys = (!events.is_empty()).then(|| finder.find(score)).transpose()?;
        write::events(format, name, score, &events, keys.as_ref())
    })
}

pub(super) fn chroma(args: &ChromaArgs, call: Call, console: &mut Console) -> Result<(), Stop> {
    let chroma = ChromaOptions { frames_only: true, ..args.chroma.over(ChromaOptions::default())? };
    let format = args.inputs.output.given_format().unwrap_or(Format::Csv);
    let plan = Plan { format, envelope: Listing::Chroma.envelope(format, None), settings: vec![], model: None, call };
    args.inputs.run(args.inputs.reading(Wanted::Recordings, chroma), plan, console, &|piece| {
        let chromagram = match piece.music {
            Music::Notes(score) => Chromagram::from_score(&score, &chroma)?,
            Music::Sound(chromagram) => chromagram,
        };
        let result = write::chroma(format, piece.name, &chromagram)?.into();
        Ok(Done { result, warnings: chromagram.warnings().to_vec(), grid: None })
    })
}
