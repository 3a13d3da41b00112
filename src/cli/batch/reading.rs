//! Reading each input and running a job on it. An error or a panic fails that input alone.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use super::files::{Files, is_stdin};
use super::queue;
use crate::Warning;
use crate::analysis::{Analysis, PieceLabels};
use crate::chroma::ChromaOptions;
use crate::cli::{Console, Stop};
use crate::options::PartOptions;
use crate::read::{self, Music, Wanted};
use crate::score::{Grid, Score, Selection};

/// How many results each thread may have waiting to be written. A recording's may be large.
const AHEAD: usize = 32;
const AHEAD_OF_CHROMA: usize = 2;

/// A piece that a corpus holds with its labels: its name if its file has several, and how to read it.
pub(crate) type CorpusPiece = (String, Box<dyn Fn() -> crate::Result<(Score, Option<PieceLabels>)> + Send + Sync>);

/// What a command reads.
pub(crate) struct Reading {
    pub(crate) wanted: Wanted,
    pub(crate) chroma: ChromaOptions,
    pub(crate) selection: Selection,
    /// Whether the job needs each file's bytes.
    pub(crate) keeps_source: bool,
    /// Pieces that are no files of music, by the file of their labels.
    pub(crate) corpus: BTreeMap<PathBuf, Vec<CorpusPiece>>,
}

pub(crate) struct InputPiece<'a> {
    pub(crate) name: &'a str,
    pub(crate) file: &'a Path,
    pub(crate) music: Music,
    /// Those that came with it from a corpus.
    pub(crate) labels: Option<PieceLabels>,
    /// Empty unless it is kept.
    pub(crate) source: &'a [u8],
}

impl InputPiece<'_> {
    /// For a command that reads only notes.
    pub(crate) fn score(&self) -> &Score {
        match &self.music {
            Music::Notes(score) => score,
            Music::Sound(_) => unreachable!("only notes are read"),
        }
    }
}

/// What a job makes of a piece.
pub(crate) struct Done<T> {
    pub(crate) result: T,
    pub(crate) warnings: Vec<Warning>,
    /// What became of the file's grid, if the job went by any.
    pub(crate) grid: Option<Grid>,
}

impl<T> Done<T> {
    /// `score` is the music as the job left it.
    pub(crate) fn with(result: T, score: &Score) -> Self {
        Self { result, warnings: score.warnings().to_vec(), grid: Some(score.grid()) }
    }

    pub(crate) fn after(result: T, analysis: &Analysis) -> Self {
        Self { result, warnings: analysis.warnings().to_vec(), grid: Some(analysis.score().grid()) }
    }
}

pub(super) type JobResult<T> = crate::Result<Done<T>>;
pub(super) type Job<'a, T> = dyn Fn(InputPiece<'_>) -> JobResult<T> + Sync + 'a;

impl Reading {
    /// These parts of MIDI files and scores.
    pub(crate) fn notes(parts: &PartOptions) -> Self {
        Self {
            wanted: Wanted::Notes,
            chroma: Default::default(),
            selection: parts.selection(),
            keeps_source: false,
            corpus: BTreeMap::new(),
        }
    }

    /// Gives `take` each piece's result, in order, and tells of the warnings and failures.
    pub(crate) fn each<T: Send>(
        &self,
        files: &Files<'_>,
        console: &mut Console,
        job: &Job<'_, T>,
        take: &mut dyn FnMut(T, &Console) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let work = |file: crate::Result<PathBuf>| match file {
            Ok(file) => self.outcomes(&file, job),
            Err(error) => vec![Err(error)],
        };
        let mut count = 0;
        let taken = queue::in_order(&mut files.iter(), self.ahead(), &work, &mut |outcomes| {
            for outcome in outcomes {
                let Ok(done) = outcome.map_err(|error| console.fail(error)) else { continue };
                console.warn(done.warnings);
                take(done.result, console)?;
            }
            count += 1;
            console.progress(count, || files.iter().count(), "files");
            Ok(())
        });
        console.end_progress();
        console.warn(files.passed_over());
        taken
    }

    pub(super) fn ahead(&self) -> usize {
        if self.wanted == Wanted::Recordings { AHEAD_OF_CHROMA } else { AHEAD }
    }

    /// Only a table of chroma, or of a corpus, has more than one.
    pub(super) fn outcomes<T>(&self, file: &Path, job: &Job<'_, T>) -> Vec<JobResult<T>> {
        panic::catch_unwind(AssertUnwindSafe(|| self.unguarded(file, job))).unwrap_or_else(|_| {
            let error = io::Error::other("clausula has a fault that this file brings out; please report it");
            vec![Err(crate::Error::from(error).in_file(in_messages(file)))]
        })
    }

    fn unguarded<T>(&self, file: &Path, job: &Job<'_, T>) -> Vec<JobResult<T>> {
        let mut source = Vec::new();
        let corpus = self.corpus.get(file);
        let pieces = corpus.map_or_else(|| self.read(file, &mut source), |_| Ok(Vec::new()));
        let outcome = |own: &str, music: Music, labels: Option<PieceLabels>| {
            let name = if own.is_empty() { file.to_string_lossy() } else { own.into() };
            let known_as = if own.is_empty() { in_messages(file) } else { own.as_ref() };
            let music = match music {
                Music::Notes(score) => score.select(&self.selection).map(Music::Notes),
                sound => Ok(sound),
            };
            let done = music.and_then(|music| job(InputPiece { name: &name, file, music, labels, source: &source }));
            let done = done.map_err(|error| error.in_file(known_as))?;
            Ok(Done { warnings: done.warnings.into_iter().map(|warning| warning.in_file(known_as)).collect(), ..done })
        };
        let labelled = corpus
            .into_iter()
            .flatten()
            .map(|(own, read)| read().and_then(|(score, labels)| outcome(own, Music::Notes(score), labels)));
        match pieces {
            Ok(pieces) => pieces.into_iter().map(|(own, music)| outcome(&own, music, None)).chain(labelled).collect(),
            Err(error) => vec![Err(error.in_file(in_messages(file)))],
        }
    }

    fn read(&self, file: &Path, source: &mut Vec<u8>) -> crate::Result<Vec<(String, Music)>> {
        let score = match (self.wanted, is_stdin(file)) {
            (Wanted::Notes, true) if self.keeps_source => read::from_reader(Copying(io::stdin(), source)),
            (Wanted::Notes, false) if self.keeps_source => read::from_reader(Copying(File::open(file)?, source)),
            (Wanted::Notes, true) => read::from_reader(io::stdin()),
            (Wanted::Notes, false) => read::from_path(file),
            (_, true) => return Music::all_from_reader(io::stdin(), &self.chroma),
            (_, false) => return Music::all_from_path(file, &self.chroma),
        };
        Ok(vec![(String::new(), Music::Notes(score?))])
    }
}

/// Keeps what is read through it, since a pipe can be read only once.
struct Copying<'a, R>(R, &'a mut Vec<u8>);

impl<R: Read> Read for Copying<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.extend(&buffer[..count]))
    }
}

fn in_messages(input: &Path) -> &Path {
    if is_stdin(input) { "standard input".as_ref() } else { input }
}
