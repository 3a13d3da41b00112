//! `clausula eval`: scoring a model, a cross-validation or another system's estimates against reference labels.

use std::path::{Path, PathBuf};

use super::flags::TrainingFlags;
use crate::chord::{ChordModel, TrainOptions};
use crate::cli::output::OutputArgs;
use crate::cli::{Console, Stop};
use crate::corpus::{Corpus, Predictions};
use crate::decode::Decoder;
use crate::error::{Error, Warning};
use crate::eval::{self, ChordEvalOptions, EventSource, Folds, KeyEvalOptions};
use crate::key::KeyFinder;
use crate::metre::BeatModel;
use crate::options::{AnalysisOptions, DetailOptions, KeyMethod, KeyOptions, Meter, MetreOptions};
use crate::report;
use crate::train::{Corpora, KeySettings};
use crate::write::save::Output;

#[derive(clap::Subcommand)]
pub(in crate::cli) enum Command {
    /// Score a chord model: by time for key, root, chord, bass and numeral or, on a table of events, by event
    Chords(ChordArgs),
    /// Score a key method by accuracy and weighted score, for whole pieces or over time
    Key(KeyArgs),
    /// Score beats and downbeats by F-measure, and say what became of each grid
    Beats(BeatArgs),
    /// Score cadences, the ends of phrases, suspensions and pivot chords by F-measure
    Cadences(CadenceArgs),
    /// Score charts: their chords beside the full analysis's, their length, and where their sections start
    Charts(ChartArgs),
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
        let corpus = self.corpora.open()?;
        console.warn(corpus.warnings());
        Ok(self.split.as_ref().map(|name| corpus.split(name)).transpose()?.unwrap_or(corpus))
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct ChordArgs {
    #[command(flatten)]
    reference: Reference,
    /// The model to score or, with --folds, the kind to train
    #[arg(long, value_name = "NAME|FILE", default_value = "auto")]
    model: PathBuf,
    /// Score another system's labels: a folder with a file for each piece, or one table such as `analyze` writes
    #[arg(long, value_name = "DIR", conflicts_with_all = ["model", "folds", "per", "vocabulary", "MetreOptions"])]
    predictions: Option<PathBuf>,
    /// Cross-validate: a number of folds, or a table of piece,fold (here or beside the corpus)
    #[arg(long, value_name = "N|FILE")]
    folds: Option<PathBuf>,
    #[command(flatten)]
    detail: DetailOptions,
    /// For a table of events: label its own events (corpus), or those that we cut from its MIDI files (midi)
    #[arg(long, value_name = "SOURCE", default_value = "corpus")]
    events: EventSource,
    /// viterbi or carpediem [default: viterbi]; on a table of events, its effort is reported
    #[arg(long, value_name = "NAME")]
    decoder: Option<Decoder>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    metre: MetreOptions,
    #[command(flatten, next_help_heading = "Training, with --folds")]
    training: TrainingFlags,
}

const METHOD_FLAGS: &str = "method model alpha profile major_profile minor_profile summary rule window first modes chroma compression folds given_mode";

#[derive(clap::Args)]
pub(in crate::cli) struct KeyArgs {
    #[command(flatten)]
    reference: Reference,
    /// Score local keys, by time, and not each piece's own key
    #[arg(long)]
    local: bool,
    /// Score another system's keys: one table such as `key` writes, or a folder of labels
    #[arg(long, value_name = "DIR", conflicts_with_all = METHOD_FLAGS.split(' '))]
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
    method: KeyOptions,
    #[command(flatten, next_help_heading = "Training, with --folds")]
    learning: KeySettings,
    #[command(flatten)]
    training: TrainingFlags,
}

#[derive(clap::Args)]
pub(in crate::cli) struct BeatArgs {
    #[command(flatten)]
    reference: Reference,
    /// The beat model to score: the same as --beat-model
    #[arg(long, value_name = "NAME|FILE", conflicts_with = "beat_model")]
    model: Option<PathBuf>,
    /// Score another system's beats: a folder with a table for each piece, or one table such as `beats` writes
    #[arg(long, value_name = "DIR", conflicts_with_all = ["model", "MetreOptions"])]
    predictions: Option<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    metre: MetreOptions,
}

#[derive(clap::Args)]
pub(in crate::cli) struct CadenceArgs {
    #[command(flatten)]
    reference: Reference,
    /// Score another system's labels: a folder with a file for each piece, or one table such as `analyze` writes
    #[arg(long, value_name = "DIR", conflicts_with_all = ["model", "cadence_model", "key", "per", "vocabulary", "MetreOptions"])]
    predictions: Option<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    analyzer: AnalysisOptions,
}

#[derive(clap::Args)]
pub(in crate::cli) struct ChartArgs {
    #[command(flatten)]
    reference: Reference,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    analyzer: AnalysisOptions,
}

/// What is to be scored.
enum Subject {
    Model(ChordModel),
    Folds(Folds, TrainOptions),
    Predictions(Predictions),
}

pub(in crate::cli) fn run(command: &Command, console: &mut Console) -> Result<(), Stop> {
    match command {
        Command::Chords(args) => chords(args, console),
        Command::Key(args) => keys(args, console),
        Command::Beats(args) => beats(args, console),
        Command::Cadences(args) => cadences(args, console),
        Command::Charts(args) => charts(args, console),
    }
}

fn chords(args: &ChordArgs, console: &mut Console) -> Result<(), Stop> {
    if args.folds.is_none() && args.training != TrainingFlags::default() {
        return Err(Stop::WrongCall("--seed, --epochs and --init need --folds, since only that trains".into()));
    }
    let corpus = args.reference.open(console)?;
    let folds = args.folds.as_deref().map(|folds| here_or_beside(folds, &corpus));
    let subject = subject(args, folds.as_deref())?;
    let settings =
        [Some(&*args.model), folds.as_deref(), args.training.init.as_deref(), args.metre.beat_model.as_deref()];
    let answers = if let Subject::Predictions(answers) = &subject { Some(answers) } else { None };
    let (output, format) = (open(&args.output, &corpus, &settings, answers)?, args.output.format());
    if corpus.is_timed() {
        let report = console.during("scoring", || over_time(args, &corpus, subject))?;
        finish(output, report::timed_scores(format, &report)?, &report.failures, &report.warnings, console)
    } else {
        let report = console.during("scoring", || by_event(args, &corpus, subject))?;
        finish(output, report::event_scores(format, &report)?, &report.failures, &report.warnings, console)
    }
}

/// The output, which may be none of the files that are read.
fn open(
    output: &OutputArgs,
    corpus: &Corpus,
    settings: &[Option<&Path>],
    answers: Option<&Predictions>,
) -> Result<Output, Stop> {
    let others = settings.iter().flatten().copied().chain(answers.into_iter().flat_map(Predictions::files));
    output.open(&mut corpus.files().chain(others).map(PathBuf::from))
}

/// Failures and warnings come last, where the figure is, since they may say that the figure is unfair.
fn finish(
    output: Output,
    text: String,
    failures: &[Error],
    warnings: &[Warning],
    console: &mut Console,
) -> Result<(), Stop> {
    console.finish(output, text)?;
    failures.iter().for_each(|failure| console.fail(failure));
    console.warn(warnings);
    Ok(())
}

fn subject(args: &ChordArgs, folds: Option<&Path>) -> Result<Subject, Stop> {
    let Some(folds) = folds else {
        return Ok(match &args.predictions {
            Some(folder) => Subject::Predictions(Predictions::open(folder)?),
            None => Subject::Model(ChordModel::load(&args.model)?),
        });
    };
    let training = args.training.for_chords(&args.model.to_string_lossy()).map_err(|error| match error.into() {
        Stop::WrongCall(cause) => {
            Stop::WrongCall(format!("--folds trains new models, and {cause} (--init starts from a file)"))
        }
        other => other,
    })?;
    Ok(Subject::Folds(read_folds(folds, training.run.seed)?, training))
}

fn read_folds(folds: &Path, seed: u64) -> crate::Result<Folds> {
    let count = folds.to_str().and_then(|count| count.parse().ok());
    count.map_or_else(|| Folds::from_path(folds), |count| Ok(Folds::random(count, seed)))
}

fn over_time(args: &ChordArgs, corpus: &Corpus, subject: Subject) -> Result<eval::TimedReport, Stop> {
    if args.events != EventSource::Corpus {
        return Err(Stop::WrongCall("--events is for a table of events, and these labels are over time".into()));
    }
    let analyzer = |model| {
        let analyzer = args.detail.analyzer(model, &args.metre)?.with_decoder(args.decoder.unwrap_or_default());
        Ok::<_, Stop>(analyzer.with_metre(args.metre.finder()?))
    };
    Ok(match subject {
        Subject::Model(model) => eval::analyses(&analyzer(model)?, corpus)?,
        Subject::Folds(folds, training) => {
            // Only the beat model of its bundle is used.
            let named = args.model.to_str().and_then(ChordModel::named).unwrap_or_else(ChordModel::auto);
            eval::cross_validate_analyses(&analyzer(named)?, corpus, &folds, &training)?
        }
        Subject::Predictions(answers) => eval::predictions(&answers, corpus)?,
    })
}

fn by_event(args: &ChordArgs, corpus: &Corpus, subject: Subject) -> Result<eval::ChordReport, Stop> {
    let refuse = |flags| Err(Stop::WrongCall(format!("{flags} labels over time, which this corpus does not have")));
    let options = ChordEvalOptions { events: args.events, decoder: args.decoder.unwrap_or_default() };
    match subject {
        _ if args.detail != DetailOptions::default() || args.metre != MetreOptions::default() => {
            refuse("--per, --vocabulary, --meter and their like need")
        }
        Subject::Model(model) => Ok(eval::chords(&model, corpus, &options)?),
        Subject::Folds(folds, training) => Ok(eval::cross_validate(corpus, &folds, &training, &options)?),
        Subject::Predictions(_) => refuse("--predictions needs"),
    }
}

fn keys(args: &KeyArgs, console: &mut Console) -> Result<(), Stop> {
    let needs = [("--given-mode", args.given_mode, KeyMethod::WINDOWED)];
    let options = KeyEvalOptions { local: args.local, given_mode: args.given_mode };
    let (training, finder) = match &args.folds {
        Some(_) if args.method.model.is_some() => {
            let cause = "--folds trains new models, so it takes no --model (--init starts from one)";
            return Err(Stop::WrongCall(cause.into()));
        }
        Some(_) => {
            let KeyOptions { method, first, chroma, .. } = &args.method;
            let training = args.training.for_keys((*method, *first, chroma), &args.learning)?;
            args.method.method(Some(KeyMethod::of(training.kind)), &needs)?;
            let finder = training.init.clone().map_or_else(KeyFinder::auto, KeyFinder::trained);
            (Some(training), args.method.configured(finder)?)
        }
        None if args.training != TrainingFlags::default() || args.learning != KeySettings::default() => {
            return Err(Stop::WrongCall("--seed, --states and the other options of training need --folds".into()));
        }
        None => (None, args.method.finder_of(None, &needs)?.1),
    };
    let corpus = args.reference.open(console)?;
    let folds = args.folds.as_deref().map(|folds| here_or_beside(folds, &corpus));
    let answers = args.predictions.as_ref().map(Predictions::open).transpose()?;
    let settings = args.method.files().into_iter().map(Some).chain([folds.as_deref(), args.training.init.as_deref()]);
    let output = open(&args.output, &corpus, &Vec::from_iter(settings), answers.as_ref())?;
    let report = console.during("scoring", || match (&answers, folds.zip(training)) {
        (Some(answers), _) => eval::predicted_keys(answers, &corpus, &options),
        (None, Some((folds, training))) => {
            eval::cross_validate_keys(&finder, &corpus, &read_folds(&folds, training.run.seed)?, &training, &options)
        }
        (None, None) => eval::keys(&finder, &corpus, &options),
    })?;
    finish(output, report::key_scores(args.output.format(), &report)?, &report.failures, &report.warnings, console)
}

fn beats(args: &BeatArgs, console: &mut Console) -> Result<(), Stop> {
    let finder = args.metre.finder_or(Meter::Auto, args.model.as_deref().map(BeatModel::load).transpose()?)?;
    let corpus = args.reference.open(console)?;
    let answers = args.predictions.as_ref().map(Predictions::open).transpose()?;
    let settings = [args.model.as_deref(), args.metre.beat_model.as_deref()];
    let output = open(&args.output, &corpus, &settings, answers.as_ref())?;
    let report = console.during("scoring", || match &answers {
        Some(answers) => eval::predicted_beats(answers, &corpus),
        None => eval::beats(&finder, &corpus),
    })?;
    finish(output, report::beat_scores(args.output.format(), &report)?, &report.failures, &report.warnings, console)
}

fn cadences(args: &CadenceArgs, console: &mut Console) -> Result<(), Stop> {
    let (analyzer, corpus) = (args.analyzer.analyzer()?, args.reference.open(console)?);
    let answers = args.predictions.as_ref().map(Predictions::open).transpose()?;
    let settings = Vec::from_iter(args.analyzer.files().into_iter().map(Some));
    let output = open(&args.output, &corpus, &settings, answers.as_ref())?;
    let report = console.during("scoring", || match &answers {
        Some(answers) => eval::predicted_cadences(answers, &corpus),
        None => eval::cadences(&analyzer, &corpus),
    })?;
    finish(output, report::cadence_scores(args.output.format(), &report)?, &report.failures, &report.warnings, console)
}

fn charts(args: &ChartArgs, console: &mut Console) -> Result<(), Stop> {
    let (analyzer, corpus) = (args.analyzer.analyzer()?, args.reference.open(console)?);
    let output = open(&args.output, &corpus, &Vec::from_iter(args.analyzer.files().into_iter().map(Some)), None)?;
    let report = console.during("scoring", || eval::charts(&analyzer, &corpus))?;
    finish(output, report::chart_scores(args.output.format(), &report)?, &report.failures, &report.warnings, console)
}

fn here_or_beside(file: &Path, corpus: &Corpus) -> PathBuf {
    let beside = corpus.files().filter_map(|table| Some(table.parent()?.join(file)));
    [file.to_owned()].into_iter().chain(beside).find(|path| path.exists()).unwrap_or_else(|| file.to_owned())
}
