//! Training and evaluating. Each gives its result with its warnings.

use std::panic::resume_unwind;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use clausula::chord::{self, ChordModel};
use clausula::corpus::Corpus;
use clausula::eval::{self, ChordEvalOptions, KeyEvalOptions};
use clausula::key::{KeyModel, KeyModelKind};
use clausula::options::{AnalysisOptions, AnyModel, KeyMethod};
use clausula::train::{Checkpoint, Corpora, KeyTraining, Progress, Run};
use clausula::write::Format;
use clausula::{Error, Warning, report};
use pyo3::prelude::*;

use crate::error::{Failure, Result};
use crate::keys;
use crate::model::Model;
use crate::options::options;

/// How often Python is asked whether it was interrupted.
const PATIENCE: Duration = Duration::from_millis(20);

/// What all training takes.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Training {
    corpora: Vec<PathBuf>,
    epochs: Option<u32>,
    seed: u64,
    credit: Vec<String>,
    checkpoint: Option<PathBuf>,
    jobs: usize,
}

#[pyfunction]
pub(crate) fn train_chords(
    py: Python<'_>,
    training: Training,
    kind: Option<&str>,
    init: Option<&Model>,
) -> PyResult<(Model, Vec<String>)> {
    let mut options = chord::TrainOptions::default();
    options.kind = kind.map(str::parse).transpose().map_err(Failure::from)?;
    options.init = init.map(Model::chords).transpose()?;
    training.run(py, move |corpus, run, report| {
        options.run = run;
        ChordModel::train_with_progress(corpus, &options, report).map(AnyModel::Chords)
    })
}

#[pyfunction]
pub(crate) fn train_keys(
    py: Python<'_>,
    training: Training,
    method: Option<&str>,
    init: Option<&Model>,
) -> PyResult<(Model, Vec<String>)> {
    let unknown = || Failure::Option("the methods that learn are learnt, gaussian, sections and auto".into());
    let named = |name: &str| serde_json::from_value(name.to_lowercase().into()).ok().and_then(KeyMethod::kind);
    let kind = method.map(|name| named(name).ok_or_else(unknown)).transpose()?;
    let untrained = || KeyTraining::new(kind.unwrap_or(KeyModelKind::Audio));
    let mut options = init.map(Model::keys).transpose()?.map_or_else(untrained, KeyTraining::continuing);
    options.kind = kind.unwrap_or(options.kind);
    training.run(py, move |corpus, run, report| {
        options.run = run;
        KeyModel::train_with_progress(corpus, &options, report).map(AnyModel::Keys)
    })
}

impl Training {
    fn run(
        self,
        py: Python<'_>,
        train: impl FnOnce(&Corpus, Run, &mut dyn FnMut(Progress)) -> clausula::Result<AnyModel> + Send,
    ) -> PyResult<(Model, Vec<String>)> {
        in_pool(py, self.jobs, |is_interrupted| {
            let corpora = Corpora { corpora: self.corpora };
            let corpus = corpora.open()?;
            let mut warnings = texts(corpus.warnings(), &[]);
            let mut run = Run::default();
            (run.epochs, run.seed, run.provenance) = (self.epochs, self.seed, corpora.provenance(&self.credit));
            run.checkpoint = self.checkpoint.map(Checkpoint::new);
            let model = train(&corpus, run, &mut |progress| match progress {
                // Unlike a panic, this prints nothing.
                _ if is_interrupted.load(Ordering::Relaxed) => resume_unwind(Box::new(())),
                Progress::Failed(error) => warnings.push(error.to_string()),
                Progress::Warning(warning) => warnings.push(warning.to_string()),
                _ => {}
            })?;
            Ok((Model(model), warnings))
        })
    }
}

/// The JSON of `eval chords`.
#[pyfunction]
pub(crate) fn evaluate_chords(
    py: Python<'_>,
    corpora: Vec<PathBuf>,
    split: Option<&str>,
    keywords: &str,
    model: &Model,
    jobs: usize,
) -> PyResult<(String, Vec<String>)> {
    in_pool(py, jobs, |_| {
        let corpus = open(corpora, split)?;
        let (json, warnings, failures) = if corpus.is_timed() {
            let found = eval::analyses(&options::<AnalysisOptions>(keywords)?.analyzer_of(model.chords()?)?, &corpus)?;
            (report::timed_scores(Format::Json, &found)?, found.warnings, found.failures)
        } else if keywords == "{}" {
            let found = eval::chords(&model.chords()?, &corpus, &ChordEvalOptions::default())?;
            (report::event_scores(Format::Json, &found)?, found.warnings, found.failures)
        } else {
            return Err(Failure::Option("these options need labels over time, which this corpus does not have".into()));
        };
        Ok((json, texts(&[corpus.warnings(), &warnings].concat(), &failures)))
    })
}

/// The JSON of `eval key`.
#[pyfunction]
pub(crate) fn evaluate_keys(
    py: Python<'_>,
    corpora: Vec<PathBuf>,
    split: Option<&str>,
    keywords: &str,
    model: Option<&Model>,
    local: bool,
    jobs: usize,
) -> PyResult<(String, Vec<String>)> {
    in_pool(py, jobs, |_| {
        let (corpus, mut options) = (open(corpora, split)?, KeyEvalOptions::default());
        options.local = local;
        let found = eval::keys(&keys::finder(keywords, model)?, &corpus, &options)?;
        let json = report::key_scores(Format::Json, &found)?;
        Ok((json, texts(&[corpus.warnings(), &found.warnings].concat(), &found.failures)))
    })
}

fn open(corpora: Vec<PathBuf>, split: Option<&str>) -> Result<Corpus> {
    let corpus = Corpora { corpora }.open()?;
    Ok(split.map(|name| corpus.split(name)).transpose()?.unwrap_or(corpus))
}

fn texts(warnings: &[Warning], failures: &[Error]) -> Vec<String> {
    failures.iter().map(Error::to_string).chain(warnings.iter().map(Warning::to_string)).collect()
}

/// Runs `job` on threads of its own, since shared ones would not survive a fork, and tells it of an interrupt. With 0
/// `jobs` there is one for each core.
fn in_pool<T: Send>(py: Python<'_>, jobs: usize, job: impl FnOnce(&AtomicBool) -> Result<T> + Send) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.min(clausula::cli::MAX_JOBS)).build();
    let pool = pool.map_err(|error| Failure::Input(format!("cannot start threads: {error}")))?;
    let is_interrupted = AtomicBool::new(false);
    py.detach(|| {
        thread::scope(|scope| {
            let (worker, mut signalled) = (scope.spawn(|| pool.install(|| job(&is_interrupted))), Ok(()));
            while !worker.is_finished() && signalled.is_ok() {
                thread::sleep(PATIENCE);
                signalled = Python::attach(|py| py.check_signals());
            }
            is_interrupted.store(signalled.is_err(), Ordering::Relaxed);
            let outcome = worker.join();
            signalled?;
            Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic))?)
        })
    })
}
