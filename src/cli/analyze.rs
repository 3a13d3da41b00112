//! `clausula analyze`.

use std::path::PathBuf;

use clausula::analysis::Analyzer;
use clausula::decode::Decoder;
use clausula::theory::Key;

use super::batch::Batch;
use super::{Console, Stop, model};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The chord model: auto, breve, or a file from `clausula train`
    #[arg(long, value_name = "NAME|FILE", default_value = "auto")]
    model: PathBuf,
    /// viterbi or carpediem; both give the same result
    #[arg(long, value_name = "NAME", default_value = "viterbi")]
    decoder: Decoder,
    /// Read every piece in this key, such as "F# minor"
    #[arg(long)]
    key: Option<Key>,
    #[command(flatten)]
    batch: Batch,
}

pub(super) fn run(args: &Args, console: &mut Console) -> Result<(), Stop> {
    let mut analyzer = Analyzer::new(model::load(&args.model)?).with_decoder(args.decoder);
    if let Some(key) = args.key {
        analyzer = analyzer.with_key(key);
    }
    args.batch.run(&[&args.model], console, |score| analyzer.analyze(score))
}
