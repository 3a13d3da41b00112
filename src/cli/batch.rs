//! Running one job over many inputs: in parallel, with the results in order, and with no failure costing another.

use std::io;
use std::path::{Path, PathBuf};

use clausula::metre::MetreFinder;
use clausula::score::{Score, Selection};
use clausula::{Error, Warning, read};
use rayon::prelude::*;

use super::metre::MetreArgs;
use super::output::OutputArgs;
use super::parts::PartArgs;
use super::{Console, Stop};
use crate::write::Format;
use crate::write::piece::{self, Report};

/// How many results each thread may have waiting to be written.
const AHEAD: usize = 32;

#[derive(clap::Args)]
pub(super) struct Batch {
    /// MIDI or MusicXML files, folders to search for them, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    pub(super) metre: MetreArgs,
    #[command(flatten)]
    parts: PartArgs,
}

impl Batch {
    /// `settings` are the other files that the command has read, which the output may not replace either.
    pub(super) fn run<R: Report>(
        &self,
        finder: MetreFinder,
        settings: &[&Path],
        console: &mut Console,
        job: impl Fn(&Score) -> clausula::Result<R> + Sync,
    ) -> Result<(), Stop> {
        let files = self.files()?;
        let (format, selection) = (self.output.format(), self.parts.selection());
        let mut output = self.output.open(
            files.iter().flatten().map(PathBuf::as_path).chain(settings.iter().copied()).chain(self.metre.file()),
        )?;
        let [opening, between, closing] = piece::frame::<R>(format);
        let mut written = false;
        for files in files.chunks(AHEAD * rayon::current_num_threads()) {
            let results: Vec<_> =
                files.par_iter().map(|file| render(&file.clone()?, format, (&selection, &finder), &job)).collect();
            for result in results {
                let Ok((text, warnings)) = result.map_err(|error| console.fail(error)) else { continue };
                console.warn(warnings);
                let before = if written { &between } else { &opening };
                output.write(|out| out.write_all(before.as_bytes()).and_then(|()| out.write_all(&text)))?;
                written = true;
            }
        }
        // With no result at all, an earlier output file is worth more than an empty one.
        if written { output.finish(|out| out.write_all(closing.as_bytes())) } else { Ok(()) }
    }

    fn files(&self) -> Result<Vec<clausula::Result<PathBuf>>, Stop> {
        if self.inputs.iter().filter(|input| is_stdin(input)).count() > 1 {
            return Err(Stop::WrongCall("standard input (-) can be read only once".into()));
        }
        let expand = |input: &PathBuf| match input.is_dir() && !is_stdin(input) {
            true => read::music_files(input),
            false => vec![Ok(input.clone())],
        };
        Ok(self.inputs.iter().flat_map(expand).collect())
    }
}

fn render<R: Report>(
    file: &Path,
    format: Format,
    (selection, finder): (&Selection, &MetreFinder),
    job: impl Fn(&Score) -> clausula::Result<R>,
) -> Result<(Vec<u8>, Vec<Warning>), Error> {
    let (name, score) = match is_stdin(file) {
        true => (Path::new("standard input"), read::from_reader(io::stdin())),
        false => (file, read::from_path(file)),
    };
    let score = score.and_then(|score| score.select(selection)).map_err(|error| error.in_file(name))?;
    let score = finder.find(score);
    let report = job(&score).map_err(|error| error.in_file(name))?;
    let mut text = Vec::new();
    piece::write(&mut text, format, &file.to_string_lossy(), &report, &score)?;
    Ok((text, score.warnings().iter().map(|warning| warning.clone().in_file(name)).collect()))
}

fn is_stdin(input: &Path) -> bool {
    input.as_os_str() == "-"
}
