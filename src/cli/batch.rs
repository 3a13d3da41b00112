//! Running one job over many inputs: in parallel, with the results in order, and with no failure costing another.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clausula::Warning;
use clausula::chroma::ChromaOptions;
use clausula::metre::MetreFinder;
use clausula::read::{self, Music, Wanted};
use clausula::score::Score;
use rayon::prelude::*;

use super::metre::MetreArgs;
use super::output::OutputArgs;
use super::parts::PartArgs;
use super::{Console, Stop};
use crate::write::piece::{self, Report};

/// How many results each thread may have waiting to be written. A recording's may be large.
const AHEAD: usize = 32;
const AHEAD_OF_CHROMA: usize = 2;

#[derive(clap::Args)]
pub(super) struct Inputs {
    /// Files, folders to search for them, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) output: OutputArgs,
    #[command(flatten)]
    parts: PartArgs,
}

/// Inputs whose bars matter.
#[derive(clap::Args)]
pub(super) struct Batch {
    #[command(flatten)]
    pub(super) inputs: Inputs,
    #[command(flatten)]
    pub(super) metre: MetreArgs,
}

/// What a command reads, and what it writes around its results.
pub(super) struct Plan<'a> {
    pub(super) wanted: Wanted,
    pub(super) chroma: ChromaOptions,
    pub(super) frame: [String; 3],
    /// The other files that it has read, which the output may not replace either.
    pub(super) settings: &'a [&'a Path],
}

impl Batch {
    /// Runs a job that takes notes only.
    pub(super) fn run<R: Report>(
        &self,
        finder: MetreFinder,
        settings: &[&Path],
        console: &mut Console,
        job: impl Fn(&Score) -> clausula::Result<R> + Sync,
    ) -> Result<(), Stop> {
        self.run_on(None, finder, settings, console, |music| match music {
            Music::Notes(score) => job(score),
            Music::Sound(_) => unreachable!("only notes are read"),
        })
    }

    /// With `chroma`, the job takes recordings and tables of chroma too.
    pub(super) fn run_on<R: Report>(
        &self,
        chroma: Option<ChromaOptions>,
        finder: MetreFinder,
        settings: &[&Path],
        console: &mut Console,
        job: impl Fn(&Music) -> clausula::Result<R> + Sync,
    ) -> Result<(), Stop> {
        let (format, wanted) = (self.inputs.output.format(), chroma.map_or(Wanted::Notes, |_| Wanted::Chroma));
        let settings = &Vec::from_iter(settings.iter().copied().chain(self.metre.file()));
        let plan = Plan { wanted, chroma: chroma.unwrap_or_default(), frame: piece::frame::<R>(format), settings };
        self.inputs.run(plan, console, |out, file, music| {
            let music = if let Music::Notes(score) = music { Music::Notes(finder.find(score)) } else { music };
            let report = job(&music)?;
            piece::write(out, format, file, &report, &music)?;
            Ok([music.warnings(), report.warnings()].concat())
        })
    }
}

impl Inputs {
    /// `job` writes the result for the piece of this name, and returns its warnings.
    pub(super) fn run(
        &self,
        plan: Plan<'_>,
        console: &mut Console,
        job: impl Fn(&mut dyn Write, &str, Music) -> clausula::Result<Vec<Warning>> + Sync,
    ) -> Result<(), Stop> {
        let (files, selection) = (self.files(plan.wanted)?, self.parts.selection());
        let mut output =
            self.output.open(files.iter().flatten().map(PathBuf::as_path).chain(plan.settings.iter().copied()))?;
        let render = |file: &Path| -> Vec<clausula::Result<(Vec<u8>, Vec<Warning>)>> {
            let piece = |(own, music): (String, Music)| {
                let (name, known_as) = if own.is_empty() {
                    (file.to_string_lossy(), in_messages(file))
                } else {
                    ((&own).into(), own.as_ref())
                };
                let (music, mut text) = (
                    if let Music::Notes(score) = music {
                        score.select(&selection).map(Music::Notes)
                    } else {
                        Ok(music)
                    },
                    Vec::new(),
                );
                let warnings =
                    music.and_then(|music| job(&mut text, &name, music)).map_err(|error| error.in_file(known_as))?;
                Ok((text, warnings.into_iter().map(|warning| warning.in_file(known_as)).collect()))
            };
            plan.read(file).map_or_else(|error| vec![Err(error)], |pieces| pieces.into_iter().map(piece).collect())
        };
        let ([opening, between, closing], mut written) = (&plan.frame, false);
        let ahead = if plan.wanted == Wanted::Recordings { AHEAD_OF_CHROMA } else { AHEAD };
        for files in files.chunks(ahead * rayon::current_num_threads()) {
            let results = files
                .par_iter()
                .with_max_len(1)
                .map(|file| file.as_deref().map_or_else(|error| vec![Err(error.clone())], render));
            for result in results.collect::<Vec<_>>().into_iter().flatten() {
                let Ok((text, warnings)) = result.map_err(|error| console.fail(error)) else { continue };
                console.warn(warnings);
                let before = if written { between } else { opening };
                output.write(|out| out.write_all(before.as_bytes()).and_then(|()| out.write_all(&text)))?;
                written = true;
            }
        }
        // With no result at all, an earlier output file is worth more than an empty one.
        if written { output.finish(|out| out.write_all(closing.as_bytes())) } else { Ok(()) }
    }

    pub(super) fn is_one_file(&self) -> bool {
        matches!(&self.inputs[..], [only] if !only.is_dir())
    }

    fn files(&self, wanted: Wanted) -> Result<Vec<clausula::Result<PathBuf>>, Stop> {
        if self.inputs.iter().filter(|input| is_stdin(input)).count() > 1 {
            return Err(Stop::WrongCall("standard input (-) can be read only once".into()));
        }
        let expand = |input: &PathBuf| match input.is_dir() && !is_stdin(input) {
            true => read::music_files(input, wanted),
            false => vec![Ok(input.clone())],
        };
        Ok(self.inputs.iter().flat_map(expand).collect())
    }
}

impl Plan<'_> {
    fn read(&self, file: &Path) -> clausula::Result<Vec<(String, Music)>> {
        let alone = |score| vec![(String::new(), Music::Notes(score))];
        let pieces = match (self.wanted, is_stdin(file)) {
            (Wanted::Notes, true) => read::from_reader(io::stdin()).map(alone),
            (Wanted::Notes, false) => read::from_path(file).map(alone),
            (_, true) => Music::all_from_reader(io::stdin(), &self.chroma),
            (_, false) => Music::all_from_path(file, &self.chroma),
        };
        pieces.map_err(|error| error.in_file(in_messages(file)))
    }
}

fn is_stdin(input: &Path) -> bool {
    input.as_os_str() == "-"
}

fn in_messages(input: &Path) -> &Path {
    if is_stdin(input) { "standard input".as_ref() } else { input }
}
