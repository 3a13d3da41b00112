//! `clausula train`.

use std::path::PathBuf;

use clausula::chord::{ChordModel, ModelKind, TrainOptions};

use super::corpus::Corpora;
use super::output::Output;
use super::{Console, Stop, model};
use crate::write;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Learn a chord model's weights
    Chords {
        #[command(flatten)]
        corpora: Corpora,
        /// The model file to write
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// The kind of model: breve
        #[arg(long, value_name = "KIND", default_value = "auto")]
        model: ModelKind,
        /// Who made the labels and on what terms, for the model's card; may be repeated
        #[arg(long, value_name = "TEXT")]
        credit: Vec<String>,
        #[command(flatten)]
        training: TrainingArgs,
    },
}

#[derive(clap::Args)]
pub(super) struct TrainingArgs {
    /// Decides the order of the pieces; the same seed gives the same result [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many times to go through the corpus [default: 10]
    #[arg(long, value_name = "N")]
    epochs: Option<u32>,
    /// Start from this model's weights
    #[arg(long, value_name = "MODEL")]
    pub(super) init: Option<PathBuf>,
}

impl TrainingArgs {
    pub(super) fn are_given(&self) -> bool {
        self.seed.is_some() || self.epochs.is_some() || self.init.is_some()
    }

    pub(super) fn options(&self, kind: ModelKind) -> Result<TrainOptions, Stop> {
        let mut options = TrainOptions::default();
        options.kind = kind;
        options.seed = self.seed.unwrap_or(options.seed);
        options.epochs = self.epochs.unwrap_or(options.epochs);
        options.init = self.init.as_deref().map(model::load).transpose()?;
        Ok(options)
    }
}

pub(super) fn run(command: &Command, console: &mut Console) -> Result<(), Stop> {
    let Command::Chords { corpora, output: path, model: kind, credit, training } = command;
    let mut options = training.options(*kind)?;
    options.credit = corpora.credit().chain(credit.iter().cloned()).collect();
    let corpus = corpora.open(console)?;
    let output = Output::open(Some(path), corpus.label_files().chain(training.init.as_deref()))?;
    let model = ChordModel::train(&corpus, &options)?;
    output.finish(|out| model.write(out))?;
    if console.is_quiet() || !path.is_file() {
        return Ok(());
    }
    Output::open(None, [])?.finish(|out| write::model::summary(out, &path.to_string_lossy(), &model))
}
