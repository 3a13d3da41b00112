//! `clausula train`.

use std::path::{Path, PathBuf};

use clausula::chord::{ChordModel, ModelKind, Progress, TrainOptions};

use super::corpus::Corpora;
use super::output::Output;
use super::{Console, Stop, model};
use crate::write::{self, counted};

/// How many of the pieces that are held out are named.
const NAMED: usize = 5;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Learn a chord model from the training split of corpora
    Chords {
        #[command(flatten)]
        corpora: Corpora,
        /// The model file to write
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// flagship, breve-plus or breve; auto is the kind of --init, or else flagship, or breve-plus for a table of
        /// events
        #[arg(long, value_name = "KIND", default_value = "auto")]
        model: String,
        /// Who made the labels and on what terms, for the model's card; may be repeated
        #[arg(long, value_name = "TEXT")]
        credit: Vec<String>,
        #[command(flatten)]
        training: TrainingArgs,
    },
}

#[derive(clap::Args)]
pub(super) struct TrainingArgs {
    /// Decides all that is drawn by chance; the same seed gives the same result [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many times to go through the corpus [default: by the kind of model and the size of the corpus]
    #[arg(long, value_name = "N")]
    epochs: Option<u32>,
    /// Start from this model's weights, to adapt it to the corpus
    #[arg(long, value_name = "NAME|FILE")]
    pub(super) init: Option<PathBuf>,
}

impl TrainingArgs {
    pub(super) fn are_given(&self) -> bool {
        self.seed.is_some() || self.epochs.is_some() || self.init.is_some()
    }

    /// `kind` may also be the name of a built-in model of that kind.
    pub(super) fn options(&self, kind: &str) -> Result<TrainOptions, Stop> {
        let mut options = TrainOptions::default();
        options.kind = match kind.to_lowercase().as_str() {
            "auto" => None,
            "open" => Some(ModelKind::Flagship),
            _ => Some(kind.parse()?),
        };
        (options.seed, options.epochs) = (self.seed.unwrap_or(options.seed), self.epochs);
        options.init = self.init.as_deref().map(model::load).transpose()?;
        Ok(options)
    }
}

/// The call, for the card. It has files' names without their folders, which mean nothing on another machine.
fn command_line(corpora: &Corpora, options: &TrainOptions, init: Option<&Path>) -> String {
    let name = |path: &Path| {
        let whole = std::path::absolute(path.join(".")).unwrap_or_default();
        let name = whole.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        if name.contains(' ') { format!("\"{name}\"") } else { name }
    };
    let flags = [
        options.kind.map(|kind| format!("--model {kind}")),
        init.map(|init| format!("--init {}", name(init))),
        options.epochs.map(|epochs| format!("--epochs {epochs}")),
        (options.seed != 0).then(|| format!("--seed {}", options.seed)),
    ];
    let words: Vec<String> = corpora.names().map(name).chain(flags.into_iter().flatten()).collect();
    format!("clausula train chords {}", words.join(" "))
}

pub(super) fn run(command: &Command, console: &mut Console) -> Result<(), Stop> {
    let Command::Chords { corpora, output: path, model: kind, credit, training } = command;
    let mut options = training.options(kind)?;
    options.credit = corpora.credit().chain(credit.iter().cloned()).collect();
    options.licences = corpora.public().map(|corpus| corpus.licence().to_owned()).collect();
    options.command = Some(command_line(corpora, &options, training.init.as_deref()));
    let corpus = corpora.open(console)?;
    let output = Output::open(Some(path), corpus.files().chain(training.init.as_deref()))?;
    let mut best_step = None;
    let model = ChordModel::train_with_progress(&corpus, &options, |progress| {
        if let Progress::Step { done, is_best: true, .. } = progress {
            best_step = Some(done);
        }
        tell(progress, console);
    })?;
    if best_step == Some(0) {
        console.warn(["no step did better on the validation pieces, so these are still the weights of --init"]);
    }
    output.finish(|out| model.write(out))?;
    if console.is_quiet() || !path.is_file() {
        return Ok(());
    }
    Output::open(None, [])?.finish(|out| write::model::summary(out, &path.to_string_lossy(), &model))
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
            let (figures, best) = (write::model::validation(validation), if is_best { " (best so far)" } else { "" });
            console.note(format_args!("step {done} of {planned}: {figures}{best}"));
        }
        Progress::Step { done, planned, .. } if done % 10 == 0 => {
            console.progress(format_args!("step {done} of {planned}"))
        }
        _ => {}
    }
}
