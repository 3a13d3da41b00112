//! `clausula train`: training a chord, key, beat or cadence model, and saving it with its card.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::flags::TrainingFlags;
use crate::analysis::CadenceModel;
use crate::chord::{ChordModel, TrainOptions};
use crate::cli::{Console, Stop, help, output};
use crate::corpus::Corpus;
use crate::key::KeyModel;
use crate::metre::BeatModel;
use crate::options::{AnyModel, ChromaOverrides, KeyMethod};
use crate::train::{BeatTraining, CadenceTraining, Checkpoint, Corpora, KeySettings, KeyTraining, Progress, Run};
use crate::write::save::Standing;
use crate::write::{self, counted};

/// How many of the pieces that are held out are named.
const NAMED: usize = 5;

type Train<'a> = dyn Fn(&Corpus, &mut dyn FnMut(Progress)) -> crate::Result<AnyModel> + 'a;

#[derive(clap::Subcommand)]
pub(in crate::cli) enum Command {
    /// Learn a chord model from the training split of corpora
    Chords {
        /// flagship, breve-plus or breve; auto is the kind of --init, or else flagship, or breve-plus for a table of
        /// events
        #[arg(long, value_name = "KIND", default_value = "auto")]
        model: String,
        #[command(flatten)]
        job: TrainArgs,
    },
    /// Learn a key model from music with keys: notes, recordings or both
    Key {
        /// learnt, gaussian, sections, or auto, which takes recordings only [default: that of --init, or else auto]
        #[arg(long, value_enum, ignore_case = true, value_name = "NAME", hide_possible_values = true)]
        method: Option<KeyMethod>,
        #[command(flatten)]
        job: TrainArgs,
        /// learnt and gaussian: take only the first seconds of each piece, now and when the model is used
        #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
        first: Option<f64>,
        #[command(flatten)]
        learning: KeySettings,
        #[command(flatten)]
        chroma: ChromaOverrides,
    },
    /// Learn a beat model from music with annotated beats, and from scores' own bars
    Beats(TrainArgs),
    /// Learn a cadence model from labels of cadences and phrases, and from chorales' fermatas
    Cadences {
        /// The chord model whose analyses it learns to read [default: auto]
        #[arg(long, value_name = "NAME|FILE")]
        chord_model: Option<PathBuf>,
        #[command(flatten)]
        job: TrainArgs,
    },
}

#[derive(clap::Args)]
pub(in crate::cli) struct TrainArgs {
    #[command(flatten)]
    corpora: Corpora,
    /// The model file to write. Until it is, a network keeps FILE.checkpoint, from which the same command goes on
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[arg(long, help = help::FORCE)]
    force: bool,
    /// Who made the labels and on what terms, for the model's card; may be repeated
    #[arg(long, value_name = "TEXT")]
    credit: Vec<String>,
    #[command(flatten)]
    training: TrainingFlags,
}

pub(in crate::cli) fn run(command: &Command, console: &mut Console) -> Result<(), Stop> {
    match command {
        Command::Chords { model: kind, job } => {
            let options = job.training.for_chords(kind)?;
            let options = TrainOptions { run: job.settings("chords", &[flag("model", options.kind)]), ..options };
            job.run(console, &|corpus, report| {
                ChordModel::train_with_progress(corpus, &options, report).map(AnyModel::Chords)
            })
        }
        Command::Key { method, job, first, learning, chroma } => {
            let options = job.training.for_keys((*method, *first, chroma), learning)?;
            let flags = [
                flag("method", *method),
                flag("first", *first),
                flag("chroma", chroma.chroma),
                flag("compression", chroma.compression),
                flag("tuning", chroma.tuning),
                flag("templates", learning.templates),
                flag("count", learning.count),
                flag("states", learning.states),
                flag("min-confidence", learning.min_confidence),
                flag("training-size", learning.training_size),
            ];
            let options = KeyTraining { run: job.settings("key", &flags), ..options };
            job.run(console, &|corpus, report| {
                KeyModel::train_with_progress(corpus, &options, report).map(AnyModel::Keys)
            })
        }
        Command::Beats(job) => {
            let init = job.training.init.as_deref().map(BeatModel::load).transpose()?;
            let options = BeatTraining { init, run: job.settings("beats", &[]) };
            job.run(console, &|corpus, report| {
                BeatModel::train_with_progress(corpus, &options, report).map(AnyModel::Beats)
            })
        }
        Command::Cadences { chord_model, job } => {
            let chords = chord_model.as_deref().map(ChordModel::load).transpose()?;
            let init = job.training.init.as_deref().map(CadenceModel::load).transpose()?;
            let name = chord_model.as_deref().and_then(Path::file_name).map(|name| name.display());
            let options = CadenceTraining { chords, init, run: job.settings("cadences", &[flag("chord-model", name)]) };
            job.run(console, &|corpus, report| {
                CadenceModel::train_with_progress(corpus, &options, report).map(AnyModel::Cadences)
            })
        }
    }
}

fn flag(name: &str, value: Option<impl Display>) -> Option<String> {
    value.map(|value| format!("--{name} {value}"))
}

impl TrainArgs {
    /// `own` are the flags of this kind of training.
    fn settings(&self, what: &str, own: &[Option<String>]) -> Run {
        let mut provenance = self.corpora.provenance(&self.credit);
        provenance.command = Some(self.command_line(what, own));
        let checkpoint = self.checkpoint().map(|path| Checkpoint { path, force: self.force });
        Run { provenance, checkpoint, ..self.training.run() }
    }

    /// A model that goes to a stream has none.
    fn checkpoint(&self) -> Option<PathBuf> {
        let is_file = self.output != Path::new("-") && (self.output.is_file() || !self.output.exists());
        is_file.then(|| self.output.with_added_extension("checkpoint"))
    }

    /// The call, for the card. It has files' names without their folders, which mean nothing on another machine.
    fn command_line(&self, what: &str, own: &[Option<String>]) -> String {
        let name = |path: &Path| {
            let whole = std::path::absolute(path.join(".")).unwrap_or_default();
            let name = whole.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
            if name.contains(' ') { format!("\"{name}\"") } else { name }
        };
        let TrainingFlags { seed, epochs, init } = &self.training;
        let seed = seed.filter(|&seed| seed != 0);
        let flags = [flag("init", init.as_deref().map(name)), flag("epochs", *epochs), flag("seed", seed)];
        let corpora = self.corpora.corpora.iter().map(|path| name(path));
        let words: Vec<String> = corpora.chain(own.iter().chain(&flags).flatten().cloned()).collect();
        format!("clausula train {what} {}", words.join(" "))
    }

    fn run(&self, console: &mut Console, train: &Train<'_>) -> Result<(), Stop> {
        let corpus = self.corpora.open()?;
        console.warn(corpus.warnings());
        let mut inputs = corpus.files().chain(self.training.init.as_deref()).map(PathBuf::from);
        let output = output::open(Some(&self.output), Standing::new(false, self.force), &mut inputs)?;
        let mut best_step = None;
        let model = train(&corpus, &mut |progress| {
            if let Progress::Step { done, is_best: true, .. } | Progress::Resumed { best: Some(done), .. } = progress {
                best_step = Some(done);
            }
            tell(progress, console);
        })?;
        console.end_progress();
        if best_step == Some(0) {
            console.warn(["no step did better on the validation pieces, so these are still the weights of --init; \
                add pieces or, to learn unchecked, mark all as train in a splits.csv"]);
        }
        let mut file = Vec::new();
        model.write(&mut file).map_err(crate::Error::from)?;
        console.finish(output, file)?;
        // What takes no steps has not looked at any checkpoint that is there.
        self.checkpoint().filter(|_| best_step.is_some()).map(std::fs::remove_file);
        if console.is_quiet() || !self.output.is_file() {
            return Ok(());
        }
        output::print(write::model_summary(&self.output.to_string_lossy(), &model))
    }
}

fn tell(progress: Progress, console: &mut Console) {
    match progress {
        Progress::HeldOut(ids) => {
            let more = if ids.len() > NAMED { format!(" and {} more", ids.len() - NAMED) } else { String::new() };
            let (pieces, names) = (counted(ids.len(), "piece"), ids[..ids.len().min(NAMED)].join(", "));
            let note = format!("no splits.csv: holding out {pieces} for validation, drawn by the seed: {names}{more}");
            console.note(note);
        }
        Progress::Resumed { done, .. } => console.note(format_args!("going on from step {done} of the checkpoint")),
        Progress::Failed(error) => console.fail(error),
        Progress::Warning(warning) => console.warn([warning]),
        Progress::Step { done, planned, validation: Some(validation), is_best, .. } => {
            let (figures, best) = (write::results::model::validation(validation), if is_best { " (kept)" } else { "" });
            console.note(format_args!("step {done} of {planned}: {figures}{best}"));
        }
        Progress::Step { done, planned, .. } => console.progress(done, || planned, "steps"),
    }
}
