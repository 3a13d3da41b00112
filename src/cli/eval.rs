//! `clausula eval`.

use std::path::{Path, PathBuf};

use clausula::corpus::Corpus;
use clausula::decode::Decoder;
use clausula::eval::{self, ChordEvalOptions, EventSource, Folds};

use super::corpus::Corpora;
use super::key::MethodArgs;
use super::output::OutputArgs;
use super::train::TrainingArgs;
use super::{Console, Stop, model};
use crate::write;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Score a chord model by event, with its errors by class
    Chords(ChordArgs),
    /// Score a key method by accuracy and weighted score
    Key(KeyArgs),
}

#[derive(clap::Args)]
pub(super) struct ChordArgs {
    #[command(flatten)]
    corpora: Corpora,
    /// The model to score or, with --folds, the kind to train
    #[arg(long, value_name = "NAME|FILE", default_value = "auto")]
    model: PathBuf,
    /// Cross-validate: a number of folds, or a table of piece,fold (here or beside the corpus)
    #[arg(long, value_name = "N|FILE")]
    folds: Option<PathBuf>,
    /// Label the corpus's own events (corpus), or those that we cut from its MIDI files (midi)
    #[arg(long, value_name = "SOURCE", default_value = "corpus")]
    events: EventSource,
    /// The decoder whose effort is reported: viterbi or carpediem
    #[arg(long, value_name = "NAME", default_value = "carpediem")]
    decoder: Decoder,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten, next_help_heading = "Training, with --folds")]
    training: TrainingArgs,
}

#[derive(clap::Args)]
pub(super) struct KeyArgs {
    #[command(flatten)]
    corpora: Corpora,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    method: MethodArgs,
}

pub(super) fn run(command: &Command, console: &mut Console) -> Result<(), Stop> {
    match command {
        Command::Chords(args) => chords(args, console),
        Command::Key(args) => keys(args, console),
    }
}

fn chords(args: &ChordArgs, console: &mut Console) -> Result<(), Stop> {
    if args.folds.is_none() && args.training.are_given() {
        return Err(Stop::WrongCall("--seed, --epochs and --init need --folds, since only that trains".into()));
    }
    let corpus = args.corpora.open(console)?;
    let folds = args.folds.as_deref().map(|folds| here_or_beside(folds, &corpus));
    let settings = [Some(args.model.as_path()), folds.as_deref(), args.training.init.as_deref()];
    let output = args.output.open(corpus.label_files().chain(settings.into_iter().flatten()))?;
    let mut options = ChordEvalOptions::default();
    (options.events, options.decoder) = (args.events, args.decoder);

    let report = match folds {
        None => eval::chords(&model::load(&args.model)?, &corpus, &options)?,
        Some(folds) => {
            let kind = args.model.to_string_lossy().parse().map_err(|error| {
                Stop::WrongCall(format!("--folds trains new models, and {error} (--init starts from a file)"))
            })?;
            let training = args.training.options(kind)?;
            let folds = match folds.to_str().and_then(|count| count.parse().ok()) {
                Some(count) => Folds::random(count, training.seed),
                None => Folds::from_path(folds)?,
            };
            eval::cross_validate(&corpus, &folds, &training, &options)?
        }
    };
    report.failures.iter().for_each(|failure| console.fail(failure));
    output.finish(|out| write::scores::chords(out, args.output.format(), &report))?;
    // Last, where the figure is, since one of them may be that the figure is unfair.
    console.warn(&report.warnings);
    Ok(())
}

fn keys(args: &KeyArgs, console: &mut Console) -> Result<(), Stop> {
    let finder = args.method.finder()?;
    let corpus = args.corpora.open(console)?;
    let output = args.output.open(corpus.label_files().chain(args.method.files()))?;
    let report = eval::keys(&finder, &corpus)?;
    console.warn(&report.warnings);
    report.failures.iter().for_each(|failure| console.fail(failure));
    output.finish(|out| write::scores::keys(out, args.output.format(), &report))
}

fn here_or_beside(file: &Path, corpus: &Corpus) -> PathBuf {
    let beside = corpus.label_files().filter_map(|table| Some(table.parent()?.join(file)));
    [file.to_owned()].into_iter().chain(beside).find(|path| path.exists()).unwrap_or_else(|| file.to_owned())
}
