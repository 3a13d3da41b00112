//! Reading many inputs and doing one job with each: in parallel, with the results in order, and with no failure costing
//! another.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clausula::Warning;
use clausula::chroma::ChromaOptions;
use clausula::read::{self, Music, Wanted};
use clausula::score::{Score, Selection};
use rayon::prelude::*;

use super::{Console, Stop};

/// How many results each thread may have waiting to be written. A recording's may be large.
const AHEAD: usize = 32;
const AHEAD_OF_CHROMA: usize = 2;

/// What a command reads.
pub(super) struct Reading {
    pub(super) wanted: Wanted,
    pub(super) chroma: ChromaOptions,
    pub(super) selection: Selection,
    /// Whether the job needs each file's bytes.
    pub(super) keeps_source: bool,
}

pub(super) struct Piece<'a> {
    pub(super) name: &'a str,
    pub(super) music: Music,
    /// Empty unless it is kept.
    pub(super) source: &'a [u8],
}

impl Piece<'_> {
    /// For a command that reads only notes.
    pub(super) fn score(&self) -> &Score {
        match &self.music {
            Music::Notes(score) => score,
            Music::Sound(_) => unreachable!("only notes are read"),
        }
    }
}

type Outcome<T> = clausula::Result<(T, Vec<Warning>)>;

impl Reading {
    /// The files that `inputs` stand for.
    pub(super) fn files(&self, inputs: &[PathBuf]) -> Result<Vec<clausula::Result<PathBuf>>, Stop> {
        if inputs.iter().filter(|input| is_stdin(input)).count() > 1 {
            return Err(Stop::WrongCall("standard input (-) can be read only once".into()));
        }
        let expand = |input: &PathBuf| match input.is_dir() && !is_stdin(input) {
            true => read::music_files(input, self.wanted),
            false => vec![Ok(input.clone())],
        };
        Ok(inputs.iter().flat_map(expand).collect())
    }

    /// Gives `take` the results of each file that has any, with its place among `files`. Only a table of chroma has
    /// more than one.
    pub(super) fn each<T: Send>(
        &self,
        files: &[clausula::Result<PathBuf>],
        console: &mut Console,
        job: impl Fn(Piece<'_>) -> Outcome<T> + Sync,
        mut take: impl FnMut(usize, Vec<T>, &mut Console) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let ahead =
            if self.wanted == Wanted::Recordings { AHEAD_OF_CHROMA } else { AHEAD } * rayon::current_num_threads();
        for (files, first) in files.chunks(ahead).zip((0..).step_by(ahead)) {
            let outcomes = files.par_iter().with_max_len(1).map(|file| match file {
                Ok(file) => self.outcomes(file, &job),
                Err(error) => vec![Err(error.clone())],
            });
            for (outcomes, place) in outcomes.collect::<Vec<_>>().into_iter().zip(first..) {
                let mut results = Vec::new();
                for outcome in outcomes {
                    let Ok((result, warnings)) = outcome.map_err(|error| console.fail(error)) else { continue };
                    console.warn(warnings);
                    results.push(result);
                }
                if !results.is_empty() {
                    take(place, results, console)?;
                }
            }
        }
        Ok(())
    }

    fn outcomes<T>(&self, file: &Path, job: impl Fn(Piece<'_>) -> Outcome<T>) -> Vec<Outcome<T>> {
        let mut source = Vec::new();
        let pieces = self.read(file, &mut source).map_err(|error| error.in_file(in_messages(file)));
        let outcome = |(own, music): (String, Music)| {
            let (name, known_as) = if own.is_empty() {
                (file.to_string_lossy(), in_messages(file))
            } else {
                ((&own).into(), own.as_ref())
            };
            let music = if let Music::Notes(score) = music {
                score.select(&self.selection).map(Music::Notes)
            } else {
                Ok(music)
            };
            let done = music.and_then(|music| job(Piece { name: &name, music, source: &source }));
            let (result, warnings) = done.map_err(|error| error.in_file(known_as))?;
            Ok((result, warnings.into_iter().map(|warning| warning.in_file(known_as)).collect()))
        };
        pieces.map_or_else(|error| vec![Err(error)], |pieces| pieces.into_iter().map(outcome).collect())
    }

    fn read(&self, file: &Path, source: &mut Vec<u8>) -> clausula::Result<Vec<(String, Music)>> {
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

pub(super) fn is_stdin(input: &Path) -> bool {
    input.as_os_str() == "-"
}

fn in_messages(input: &Path) -> &Path {
    if is_stdin(input) { "standard input".as_ref() } else { input }
}
