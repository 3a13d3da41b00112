//! `clausula beats`.

use super::batch::Batch;
use super::{Console, Stop};
use crate::report::beats::Beats;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    batch: Batch,
}

pub(super) fn run(args: &Args, console: &mut Console) -> Result<(), Stop> {
    args.batch.run(args.batch.metre.finder()?, &[], console, Beats::new)
}
