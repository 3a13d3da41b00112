//! `clausula eval`.

use std::path::{Path, PathBuf};

use clausula::chord::{ChordModel, TrainOptions};
use clausula::corpus::{Corpus, Predictions};
use clausula::decode::Decoder;
use clausula::eval::{self, ChordEvalOptions, EventSource, Folds, KeyEvalOptions};

use super::corpus::Corpora;
use super::options::analyzer::DetailArgs;
use super::options::key_learning::LearningArgs;
use super::options::key_method::{MethodArgs, WINDOWED};
use super::options::metre::{Meter, MetreArgs};
use super::options::training::TrainingArgs;
use super::output::OutputArgs;
use super::{Console, Stop, model};
use crate::report;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Score a chord model: by time for key, root, chord, bass and numeral or, on a table of events, by event
    Chords(ChordArgs),
    /// Score a key method by accuracy and weighted score, for whole pieces or over time
    Key(KeyArgs),
    /// Score beats and downbeats by F-measure, and say what became of each grid
    Beats(BeatArgs),
}

#[derive(clap::Args)]
struct Reference {
    #[command(flatten)]
    corpora: Corpora,
    /// Only the pieces of this split in splits.csv, such as validation or test
    #[arg(long, value_name = "NAME")]
    split: Option<String>,
}

impl Reference {
    fn open(&self, console: &Console) -> Result<Corpus, Stop> {
        let corpus = self.corpora.open(console)?;
        Ok(self.split.as_ref().map(|name| corpus.split(name)).transpose()?.unwrap_or(corpus))
    }
}

#[derive(clap::Args)]
pub(super) struct ChordArgs {
    #[command(flatten)]
    reference: Reference,
    /// The model to score or, with --folds, the kind to train
    #[arg(long, value_name = "NAME|FILE", default_value = "auto")]
    model: PathBuf,
    /// Score another system's labels: a folder with a file for each piece, or one table such as `analyze` writes
    #[arg(long, value_name = "DIR", conflicts_with_all = ["model", "folds", "per", "vocabulary", "MetreArgs"])]
    predictions: Option<PathBuf>,
    /// Cross-validate: a number of folds, or a table of piece,fold (here or beside the corpus)
    #[arg(long, value_name = "N|FILE")]
    folds: Option<PathBuf>,
    #[command(flatten)]
    detail: DetailArgs,
    /// For a table of events: label its own events (corpus), or those that we cut from its MIDI files (midi)
    #[arg(long, value_name = "SOURCE", default_value = "corpus")]
    events: EventSource,
    /// viterbi or carpediem [default: viterbi]; on a table of events, its effort is reported
    #[arg(long, value_name = "NAME")]
    decoder: Option<Decoder>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    metre: MetreArgs,
    #[command(flatten, next_help_heading = "Training, with --folds")]
    training: TrainingArgs,
}

const METHOD_FLAGS: [&str; 15] = [
    "method",
    "model",
    "alpha",
    "profile",
    "major_profile",
    "minor_profile",
    "summary",
    "rule",
    "window",
    "first",
    "modes",
    "chroma",
    "compression",
    "folds",
    "given_mode",
];

#[derive(clap::Args)]
pub(super) struct KeyArgs {
    #[command(flatten)]
    reference: Reference,
    /// Score local keys, by time, and not each piece's own key
    #[arg(long)]
    local: bool,
    /// Score another system's keys: one table such as `key` writes, or a folder of labels
    #[arg(long, value_name = "DIR", conflicts_with_all = METHOD_FLAGS)]
    predictions: Option<PathBuf>,
    /// Cross-validate a method that learns: a number of folds, or a table of piece,fold (here or beside the corpus)
    #[arg(long, value_name = "N|FILE")]
    folds: Option<PathBuf>,
    /// Templates and gaussian: tell the method each piece's true mode, as the Gaussian HMM's paper does
    #[arg(long, conflicts_with = "local")]
    given_mode: bool,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    method: MethodArgs,
    #[command(flatten, next_help_heading = "Training, with --folds")]
    learning: LearningArgs,
    #[command(flatten)]
    training: TrainingArgs,
}

#[derive(clap::Args)]
pub(super) struct BeatArgs {
    #[command(flatten)]
    reference: Reference,
    /// The beat model to score: the same as --beat-model
    #[arg(long, value_name = "NAME|FILE", conflicts_with = "beat_model")]
    model: Option<PathBuf>,
    /// Score another system's beats: a folder with a table for each piece, or one table such as `beats` writes
    #[arg(long, value_name = "DIR", conflicts_with_all = ["model", "MetreArgs"])]
    predictions: Option<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    metre: MetreArgs,
}

/// What is to be scored.
enum Subject {
    Model(ChordModel),
    Folds(Folds, TrainOptions),
    Predictions(Predictions),
}

pub(super) fn run(command: &Command, console: &mut Console) -> Result<(), Stop> {
    match command {
        Command::Chords(args) => chords(args, console),
        Command::Key(args) => keys(args, console),
        Command::Beats(args) => beats(args, console),
    }
}

fn chords(args: &ChordArgs, console: &mut Console) -> Result<(), Stop> {
    if args.folds.is_none() && args.training.are_given() {
        return Err(Stop::WrongCall("--seed, --epochs and --init need --folds, since only that trains".into()));
    }
    let corpus = args.reference.open(console)?;
    let folds = args.folds.as_deref().map(|folds| here_or_beside(folds, &corpus));
    let subject = subject(args, folds.as_deref())?;
    let settings = [Some(args.model.as_path()), folds.as_deref(), args.training.init.as_deref(), args.metre.file()];
    let answers: Vec<&Path> =
        if let Subject::Predictions(answers) = &subject { answers.files().collect() } else { Vec::new() };
    let output = args.output.open(corpus.files().chain(settings.into_iter().flatten()).chain(answers))?;
    let format = args.output.format();
    let (failures, warnings) = if corpus.is_timed() {
        let report = console.during("scoring", || over_time(args, &corpus, subject))?;
        output.finish(console, |out| report::timed_scores::write(out, format, &report))?;
        (report.failures, report.warnings)
    } else {
        let report = console.during("scoring", || by_event(args, &corpus, subject))?;
        output.finish(console, |out| report::scores::chords(out, format, &report))?;
        (report.failures, report.warnings)
    };
    // Last, where the figure is, since they may say that the figure is unfair.
    failures.iter().for_each(|failure| console.fail(failure));
    console.warn(&warnings);
    Ok(())
}

fn subject(args: &ChordArgs, folds: Option<&Path>) -> Result<Subject, Stop> {
    let Some(folds) = folds else {
        return Ok(match &args.predictions {
            Some(folder) => Subject::Predictions(Predictions::open(folder)?),
            None => Subject::Model(model::load(&args.model)?),
        });
    };
    let training = args.training.options(&args.model.to_string_lossy()).map_err(|stop| match stop {
        Stop::WrongCall(cause) => {
            Stop::WrongCall(format!("--folds trains new models, and {cause} (--init starts from a file)"))
        }
        other => other,
    })?;
    Ok(Subject::Folds(read_folds(folds, training.run.seed)?, training))
}

fn read_folds(folds: &Path, seed: u64) -> clausula::Result<Folds> {
    let count = folds.to_str().and_then(|count| count.parse().ok());
    count.map_or_else(|| Folds::from_path(folds), |count| Ok(Folds::random(count, seed)))
}

fn over_time(args: &ChordArgs, corpus: &Corpus, subject: Subject) -> Result<eval::TimedReport, Stop> {
    if args.events != EventSource::Corpus {
        return Err(Stop::WrongCall("--events is for a table of events, and these labels are over time".into()));
    }
    let analyzer = |model| {
        let analyzer = args.detail.analyzer(model, &args.metre)?.with_decoder(args.decoder.unwrap_or_default());
        Ok::<_, Stop>(analyzer.with_metre(args.metre.finder_for(&args.model)?))
    };
    Ok(match subject {
        Subject::Model(model) => eval::analyses(&analyzer(model)?, corpus)?,
        Subject::Folds(folds, training) => {
            eval::cross_validate_analyses(&analyzer(ChordModel::auto())?, corpus, &folds, &training)?
        }
        Subject::Predictions(answers) => eval::predictions(&answers, corpus)?,
    })
}

fn by_event(args: &ChordArgs, corpus: &Corpus, subject: Subject) -> Result<eval::ChordReport, Stop> {
    let refuse =
        |flags: &str| Err(Stop::WrongCall(format!("{flags} labels over time, which this corpus does not have")));
    let mut options = ChordEvalOptions::default();
    (options.events, options.decoder) = (args.events, args.decoder.unwrap_or(options.decoder));
    match subject {
        _ if args.detail.are_given() || args.metre.are_given() => {
            refuse("--per, --vocabulary, --meter and their like need")
        }
        Subject::Model(model) => Ok(eval::chords(&model, corpus, &options)?),
        Subject::Folds(folds, training) => Ok(eval::cross_validate(corpus, &folds, &training, &options)?),
        Subject::Predictions(_) => refuse("--predictions needs"),
    }
}

fn keys(args: &KeyArgs, console: &mut Console) -> Result<(), Stop> {
    let (needs, mut options) = ([("--given-mode", args.given_mode, WINDOWED)], KeyEvalOptions::default());
    (options.local, options.given_mode) = (args.local, args.given_mode);
    let (training, finder) = match &args.folds {
        Some(_) => args
            .method
            .learner(&args.learning, &args.training, &needs)
            .map(|(training, finder)| (Some(training), finder))?,
        None if args.training.are_given() || !args.learning.flags().is_empty() => {
            return Err(Stop::WrongCall("--seed, --states and the other options of training need --folds".into()));
        }
        None => (None, args.method.finder(&needs)?.1),
    };
    let corpus = args.reference.open(console)?;
    let (folds, answers) = (
        args.folds.as_deref().map(|folds| here_or_beside(folds, &corpus)),
        args.predictions.as_ref().map(Predictions::open).transpose()?,
    );
    let settings = args.method.files().into_iter().chain(folds.as_deref()).chain(args.training.init.as_deref());
    let output = args.output.open(corpus.files().chain(settings).chain(answers.iter().flat_map(Predictions::files)))?;
    let report = console.during("scoring", || match (&answers, folds.zip(training)) {
        (Some(answers), _) => eval::predicted_keys(answers, &corpus, &options),
        (None, Some((folds, training))) => {
            eval::cross_validate_keys(&finder, &corpus, &read_folds(&folds, training.run.seed)?, &training, &options)
        }
        (None, None) => eval::keys(&finder, &corpus, &options),
    })?;
    output.finish(console, |out| report::key_scores::write(out, args.output.format(), &report))?;
    report.failures.iter().for_each(|failure| console.fail(failure));
    console.warn(&report.warnings);
    Ok(())
}

fn beats(args: &BeatArgs, console: &mut Console) -> Result<(), Stop> {
    let finder = args.metre.finder_or(Meter::Auto, args.model.as_deref().map(model::load_beats).transpose()?)?;
    let corpus = args.reference.open(console)?;
    let answers = args.predictions.as_ref().map(Predictions::open).transpose()?;
    let settings = args.model.as_deref().into_iter().chain(args.metre.file());
    let output = args.output.open(corpus.files().chain(settings).chain(answers.iter().flat_map(Predictions::files)))?;
    let report = console.during("scoring", || match &answers {
        Some(answers) => eval::predicted_beats(answers, &corpus),
        None => eval::beats(&finder, &corpus),
    })?;
    output.finish(console, |out| report::beat_scores::write(out, args.output.format(), &report))?;
    report.failures.iter().for_each(|failure| console.fail(failure));
    console.warn(&report.warnings);
    Ok(())
}

fn here_or_beside(file: &Path, corpus: &Corpus) -> PathBuf {
    let beside = corpus.files().filter_map(|table| Some(table.parent()?.join(file)));
    [file.to_owned()].into_iter().chain(beside).find(|path| path.exists()).unwrap_or_else(|| file.to_owned())
}
