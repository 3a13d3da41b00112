//! Training and evaluating. Each gives its result with its warnings.

use std::ffi::OsString;
use std::panic::resume_unwind;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use clap::ValueEnum;
use clausula::chord::{self, ChordModel};
use clausula::corpus::Corpus;
use clausula::eval::{self, ChordEvalOptions, KeyEvalOptions};
use clausula::key::{self, KeyModel, KeyModelKind};
use clausula::train::{Progress, Provenance};
use clausula::{Error, Warning};
use pyo3::prelude::*;

use crate::cli::Stop;
use crate::cli::corpus::Corpora;
use crate::cli::options::analyzer::AnalyzerArgs;
use crate::cli::options::key_method::Method;
use crate::error::{Result, parse};
use crate::keys;
use crate::model::{Model, Trained};
use crate::report::{self, Format};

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
    options.kind = kind.map(str::parse).transpose().map_err(Stop::from)?;
    (options.run.epochs, options.run.seed, options.init) =
        (training.epochs, training.seed, init.map(Model::chords).transpose()?);
    training.run(py, move |corpus, provenance, report| {
        options.run.provenance = provenance;
        ChordModel::train_with_progress(corpus, &options, report).map(Trained::Chords)
    })
}

#[pyfunction]
pub(crate) fn train_keys(
    py: Python<'_>,
    training: Training,
    method: Option<&str>,
    init: Option<&Model>,
) -> PyResult<(Model, Vec<String>)> {
    let unknown = || Stop::WrongCall("the methods that learn are learnt, gaussian, sections and auto".into());
    let kind =
        method.map(|name| Method::from_str(name, true).ok().and_then(Method::kind).ok_or_else(unknown)).transpose()?;
    let mut options = init.map(Model::keys).transpose()?.map_or_else(
        || clausula::train::KeyOptions::new(kind.unwrap_or(KeyModelKind::Audio)),
        clausula::train::KeyOptions::continuing,
    );
    (options.kind, options.run.epochs, options.run.seed) =
        (kind.unwrap_or(options.kind), training.epochs, training.seed);
    training.run(py, move |corpus, provenance, report| {
        options.run.provenance = provenance;
        KeyModel::train_with_progress(corpus, &options, report).map(Trained::Keys)
    })
}

impl Training {
    fn run(
        self,
        py: Python<'_>,
        train: impl FnOnce(&Corpus, Provenance, &mut dyn FnMut(Progress)) -> clausula::Result<Trained> + Send,
    ) -> PyResult<(Model, Vec<String>)> {
        in_pool(py, self.jobs, |is_interrupted| {
            let corpora = Corpora { corpora: self.corpora };
            let corpus = corpora.joined()?;
            let mut warnings = texts(corpus.warnings(), &[]);
            let model = train(&corpus, corpora.provenance(&self.credit), &mut |progress| match progress {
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
    flags: Vec<OsString>,
    model: &Model,
    jobs: usize,
) -> PyResult<(Vec<u8>, Vec<String>)> {
    in_pool(py, jobs, |_| {
        let (corpus, mut json) = (open(corpora, split)?, Vec::new());
        let (warnings, failures) = if corpus.is_timed() {
            let found = eval::analyses(&parse::<AnalyzerArgs>(flags)?.analyzer_of(model.chords()?)?, &corpus)?;
            report::timed_scores::write(&mut json, Format::Json, &found)?;
            (found.warnings, found.failures)
        } else if flags.is_empty() {
            let found = eval::chords(&model.chords()?, &corpus, &ChordEvalOptions::default())?;
            report::scores::chords(&mut json, Format::Json, &found)?;
            (found.warnings, found.failures)
        } else {
            return Err(Stop::WrongCall("these options need labels over time, which this corpus does not have".into()));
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
    flags: Vec<OsString>,
    model: Option<&Model>,
    local: bool,
    jobs: usize,
) -> PyResult<(Vec<u8>, Vec<String>)> {
    in_pool(py, jobs, |_| {
        let (corpus, mut options, mut json) = (open(corpora, split)?, KeyEvalOptions::default(), Vec::new());
        options.local = local;
        let found = eval::keys(&keys::finder(flags, model)?, &corpus, &options)?;
        report::key_scores::write(&mut json, Format::Json, &found)?;
        Ok((json, texts(&[corpus.warnings(), &found.warnings].concat(), &found.failures)))
    })
}

fn open(corpora: Vec<PathBuf>, split: Option<&str>) -> Result<Corpus> {
    let corpus = Corpora { corpora }.joined()?;
    Ok(split.map(|name| corpus.split(name)).transpose()?.unwrap_or(corpus))
}

fn texts(warnings: &[Warning], failures: &[Error]) -> Vec<String> {
    failures.iter().map(Error::to_string).chain(warnings.iter().map(Warning::to_string)).collect()
}

/// Runs `job` on threads of its own, since shared ones would not survive a fork, and tells it of an interrupt. With 0
/// `jobs` there is one for each core.
fn in_pool<T: Send>(py: Python<'_>, jobs: usize, job: impl FnOnce(&AtomicBool) -> Result<T> + Send) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.min(crate::cli::MAX_JOBS)).build();
    let pool = pool.map_err(|error| Stop::Failed(format!("cannot start threads: {error}")))?;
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
