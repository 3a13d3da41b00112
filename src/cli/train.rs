//! `clausula train`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clausula::chord::ChordModel;
use clausula::corpus::Corpus;
use clausula::key::KeyModel;
use clausula::metre::BeatModel;
use clausula::train::{Progress, Provenance};

use super::corpus::Corpora;
use super::options::chroma::ChromaArgs;
use super::options::key_learning::LearningArgs;
use super::options::key_method::Method;
use super::options::training::TrainingArgs;
use super::output::{Output, Standing};
use super::{Console, Stop, model};
use crate::report::model::Shown;
use crate::report::{self, counted};

/// How many of the pieces that are held out are named.
const NAMED: usize = 5;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Learn a chord model from the training split of corpora
    Chords {
        /// flagship, breve-plus or breve; auto is the kind of --init, or else flagship, or breve-plus for a table of
        /// events
        #[arg(long, value_name = "KIND", default_value = "auto")]
        model: String,
        #[command(flatten)]
        job: Job,
    },
    /// Learn a key model from music with keys: notes, recordings or both
    Key {
        /// learnt, gaussian, sections, or auto, which takes recordings only [default: that of --init, or else auto]
        #[arg(long, value_enum, ignore_case = true, value_name = "NAME", hide_possible_values = true)]
        method: Option<Method>,
        #[command(flatten)]
        job: Job,
        /// learnt and gaussian: hear only the first seconds of each piece, now and when the model is used
        #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
        first: Option<f64>,
        #[command(flatten)]
        learning: LearningArgs,
        #[command(flatten)]
        chroma: ChromaArgs,
    },
    /// Learn a beat model from music with annotated beats, and from scores' own bars
    Beats(Job),
}

#[derive(clap::Args)]
pub(super) struct Job {
    #[command(flatten)]
    corpora: Corpora,
    /// The model file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[arg(long, help = super::help::FORCE)]
    force: bool,
    /// Who made the labels and on what terms, for the model's card; may be repeated
    #[arg(long, value_name = "TEXT")]
    credit: Vec<String>,
    #[command(flatten)]
    training: TrainingArgs,
}

pub(super) fn run(command: &Command, console: &mut Console) -> Result<(), Stop> {
    match command {
        Command::Chords { model: kind, job } => {
            let mut options = job.training.options(kind)?;
            options.run.provenance =
                job.provenance("chords", Vec::from_iter(options.kind.map(|kind| format!("--model {kind}"))));
            job.run(console, |corpus, report| {
                let model = ChordModel::train_with_progress(corpus, &options, report)?;
                Ok((Shown::from(&model), move |out: &mut dyn Write| model.write(out)))
            })
        }
        Command::Key { method, job, first, learning, chroma } => {
            let mut options = learning.options(*method, *first, chroma, &job.training)?;
            let flags = [
                method.map(|method| format!("--method {method}")),
                first.map(|seconds| format!("--first {seconds}")),
                chroma.chroma.map(|kind| format!("--chroma {kind}")),
                chroma.compression.map(|factor| format!("--compression {factor}")),
            ];
            options.run.provenance =
                job.provenance("key", flags.into_iter().flatten().chain(learning.flags()).collect());
            job.run(console, |corpus, report| {
                let model = KeyModel::train_with_progress(corpus, &options, report)?;
                Ok((Shown::from(&model), move |out: &mut dyn Write| model.write(out)))
            })
        }
        Command::Beats(job) => {
            let (mut options, training) = (clausula::train::BeatOptions::default(), &job.training);
            (options.run.seed, options.run.epochs) = (training.seed.unwrap_or_default(), training.epochs);
            options.init = training.init.as_deref().map(model::load_beats).transpose()?;
            options.run.provenance = job.provenance("beats", Vec::new());
            job.run(console, |corpus, report| {
                let model = BeatModel::train_with_progress(corpus, &options, report)?;
                Ok((Shown::from(&model), move |out: &mut dyn Write| model.write(out)))
            })
        }
    }
}

impl Job {
    /// `own` are the flags of this kind of training.
    fn provenance(&self, what: &str, own: Vec<String>) -> Provenance {
        let mut provenance = self.corpora.provenance(&self.credit);
        provenance.command = Some(self.command_line(what, own));
        provenance
    }

    /// The call, for the card. It has files' names without their folders, which mean nothing on another machine.
    fn command_line(&self, what: &str, own: Vec<String>) -> String {
        let name = |path: &Path| {
            let whole = std::path::absolute(path.join(".")).unwrap_or_default();
            let name = whole.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
            if name.contains(' ') { format!("\"{name}\"") } else { name }
        };
        let TrainingArgs { seed, epochs, init } = &self.training;
        let flags = [
            init.as_deref().map(|init| format!("--init {}", name(init))),
            epochs.map(|epochs| format!("--epochs {epochs}")),
            seed.filter(|&seed| seed != 0).map(|seed| format!("--seed {seed}")),
        ];
        let words: Vec<String> = self.corpora.names().map(name).chain(own).chain(flags.into_iter().flatten()).collect();
        format!("clausula train {what} {}", words.join(" "))
    }

    /// `train` gives what to show of the model, and a way to write its file.
    fn run<W: FnOnce(&mut dyn Write) -> io::Result<()>>(
        &self,
        console: &mut Console,
        train: impl FnOnce(&Corpus, &mut dyn FnMut(Progress)) -> clausula::Result<(Shown, W)>,
    ) -> Result<(), Stop> {
        let corpus = self.corpora.open(console)?;
        let output = Output::open(
            Some(&self.output),
            Standing::new(false, self.force),
            corpus.files().chain(self.training.init.as_deref()),
        )?;
        let mut best_step = None;
        let (model, write) = train(&corpus, &mut |progress| {
            if let Progress::Step { done, is_best: true, .. } = progress {
                best_step = Some(done);
            }
            tell(progress, console);
        })?;
        console.end_progress();
        if best_step == Some(0) {
            console.warn(["no step did better on the validation pieces, so these are still the weights of --init; \
                add pieces or, to learn unchecked, mark all as train in a splits.csv"]);
        }
        output.finish(console, write)?;
        if console.is_quiet() || !self.output.is_file() {
            return Ok(());
        }
        Output::standard().write(|out| model.summary(out, &self.output.to_string_lossy()))
    }
}

fn tell(progress: Progress, console: &mut Console) {
    match progress {
        Progress::HeldOut(ids) => {
            let more = if ids.len() > NAMED { format!(" and {} more", ids.len() - NAMED) } else { String::new() };
            let (pieces, names) = (counted(ids.len(), "piece"), ids[..ids.len().min(NAMED)].join(", "));
            console.note(format_args!(
                "no splits.csv: holding out {pieces} for validation, drawn by the seed: {names}{more}"
            ));
        }
        Progress::Failed(error) => console.fail(error),
        Progress::Warning(warning) => console.warn([warning]),
        Progress::Step { done, planned, validation: Some(validation), is_best, .. } => {
            let (figures, best) = (report::model::validation(validation), if is_best { " (kept)" } else { "" });
            console.note(format_args!("step {done} of {planned}: {figures}{best}"));
        }
        Progress::Step { done, planned, .. } => console.progress(done, || planned, "steps"),
        _ => {}
    }
}
