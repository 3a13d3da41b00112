//! `clausula beats`.

use super::batch::Batch;
use super::{Call, Console, Stop};
use crate::report::beats::Beats;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    batch: Batch,
}

pub(super) fn run(args: &Args, call: Call, console: &mut Console) -> Result<(), Stop> {
    args.batch.run(call, console, Beats::new)
}
