//! `clausula events`.

use clausula::key::KeyFinder;
use clausula::score::{Cut, Event};
use clausula::theory::{Key, Mode};

use super::batch::Batch;
use super::{Call, Console, Stop};
use crate::report::piece::Events;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Cut at every onset and offset exactly: no pedals, and nothing tidied
    #[arg(long)]
    raw: bool,
    #[command(flatten)]
    batch: Batch,
}

pub(super) fn run(args: &Args, call: Call, console: &mut Console) -> Result<(), Stop> {
    let (cut, finder) = (if args.raw { Cut::Raw } else { Cut::Tidy }, KeyFinder::auto());
    args.batch.run(call, console, |score| {
        let events = score.events(cut);
        if events.is_empty() {
            return Ok(Events(Vec::new()));
        }
        let keys = finder.find(score)?;
        let key = |event: &Event| keys.at(event.start()).unwrap_or(Key::new(event.bass(), Mode::Major));
        Ok(Events(events.into_iter().map(|event| (event, key(&event))).collect()))
    })
}
