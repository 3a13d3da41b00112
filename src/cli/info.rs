//! `clausula info`.

use super::batch::Batch;
use super::{Call, Console, Stop};
use crate::report::parts::Parts;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    batch: Batch,
}

pub(super) fn run(args: &Args, call: Call, console: &mut Console) -> Result<(), Stop> {
    args.batch.run(call, console, |score| Ok(Parts::new(score)))
}
