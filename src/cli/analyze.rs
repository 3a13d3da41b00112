//! `clausula analyze`.

use std::path::PathBuf;

use clausula::analysis::{Analyzer, Per, Vocabulary};
use clausula::chord::ChordModel;
use clausula::decode::Decoder;
use clausula::theory::Key;

use super::batch::Batch;
use super::metre::{Meter, MetreArgs};
use super::{Console, Stop, model};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The chord model: auto, open, breve-plus, breve, or a file from `clausula train`
    #[arg(long, value_name = "NAME|FILE", default_value = "auto")]
    model: PathBuf,
    /// viterbi or carpediem; both give the same result
    #[arg(long, value_name = "NAME", default_value = "viterbi")]
    decoder: Decoder,
    /// Read every piece in this key, such as "F# minor"
    #[arg(long)]
    key: Option<Key>,
    #[command(flatten)]
    detail: DetailArgs,
    #[command(flatten)]
    batch: Batch,
}

#[derive(clap::Args)]
pub(super) struct DetailArgs {
    /// Change chords only on each beat, or each bar
    #[arg(long, value_name = "beat|bar")]
    per: Option<Per>,
    /// Name only these chords: majmin (major and minor triads), sevenths (also 7, maj7 and min7) or full [default: full]
    #[arg(long, value_name = "NAME")]
    vocabulary: Option<Vocabulary>,
}

impl DetailArgs {
    pub(super) fn are_given(&self) -> bool {
        self.per.is_some() || self.vocabulary.is_some()
    }

    pub(super) fn analyzer(&self, model: ChordModel, metre: &MetreArgs) -> Result<Analyzer, Stop> {
        let analyzer = Analyzer::new(model).with_vocabulary(self.vocabulary.unwrap_or_default());
        match (self.per, metre.meter) {
            (Some(_), Some(Meter::None)) => {
                Err(Stop::WrongCall("--per needs the beats and bars that --meter none ignores".into()))
            }
            (Some(per), _) => Ok(analyzer.with_per(per)),
            (None, _) => Ok(analyzer),
        }
    }
}

pub(super) fn run(args: &Args, console: &mut Console) -> Result<(), Stop> {
    let mut analyzer = args.detail.analyzer(model::load(&args.model)?, &args.batch.metre)?.with_decoder(args.decoder);
    if let Some(key) = args.key {
        analyzer = analyzer.with_key(key);
    }
    args.batch.run(args.batch.metre.finder_for(&args.model)?, &[&args.model], console, |score| analyzer.analyze(score))
}
