//! Commands that write a result for each of many inputs: all to one output, or each to a file of its own.

use std::io::Write;
use std::path::{Path, PathBuf};

use clausula::Warning;
use clausula::chroma::ChromaOptions;
use clausula::metre::MetreFinder;
use clausula::read::{Music, Wanted};
use clausula::score::Score;

use super::folder::Folder;
use super::format::Choice;
use super::metre::MetreArgs;
use super::output::OutputArgs;
use super::parts::PartArgs;
use super::reading::{Piece, Reading};
use super::{Console, Stop};
use crate::report::Format;
use crate::report::piece::{self, Report};

#[derive(clap::Args)]
pub(super) struct Inputs<F: Choice = Format> {
    /// Files, folders to search for them, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    pub(super) inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) output: OutputArgs<F>,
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

/// How a command writes its results.
pub(super) struct Plan<'a, F> {
    pub(super) format: F,
    /// What comes before the first, between two, and after the last. A format without it holds only one piece.
    pub(super) frame: Option<[String; 3]>,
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
        self.run_on(None, finder, settings, console, |piece| job(piece.score()))
    }

    /// With `chroma`, the job takes recordings and tables of chroma too.
    pub(super) fn run_on<R: Report>(
        &self,
        chroma: Option<ChromaOptions>,
        finder: MetreFinder,
        settings: &[&Path],
        console: &mut Console,
        job: impl Fn(&Piece<'_>) -> clausula::Result<R> + Sync,
    ) -> Result<(), Stop> {
        let (format, wanted) = (self.inputs.output.format(), chroma.map_or(Wanted::Notes, |_| Wanted::Chroma));
        let settings = &Vec::from_iter(settings.iter().copied().chain(self.metre.file()));
        let plan = Plan { format, frame: Some(piece::frame::<R>(format, None)), settings };
        self.inputs.run(self.inputs.reading(wanted, chroma.unwrap_or_default()), plan, console, |out, piece| {
            let music =
                if let Music::Notes(score) = piece.music { Music::Notes(finder.find(score)) } else { piece.music };
            let piece = Piece { music, ..piece };
            let report = job(&piece)?;
            piece::write(out, format, piece.name, &report, (&piece.music).into())?;
            Ok([piece.music.warnings(), report.warnings()].concat())
        })
    }
}

impl<F: Choice> Inputs<F> {
    pub(super) fn reading(&self, wanted: Wanted, chroma: ChromaOptions) -> Reading {
        Reading { wanted, chroma, ..self.notes() }
    }

    pub(super) fn notes(&self) -> Reading {
        self.parts.reading()
    }

    /// `job` writes the result for a piece, and returns its warnings.
    pub(super) fn run(
        &self,
        reading: Reading,
        plan: Plan<'_, F>,
        console: &mut Console,
        job: impl Fn(&mut dyn Write, Piece<'_>) -> clausula::Result<Vec<Warning>> + Sync,
    ) -> Result<(), Stop> {
        let mut files = reading.files(&self.inputs)?;
        let job = |piece: Piece<'_>| {
            let mut text = Vec::new();
            job(&mut text, piece).map(|warnings| (text, warnings))
        };
        let [opening, between, closing] = plan.frame.clone().unwrap_or_default().map(String::into_bytes);
        if let Some(folder) = self.output.folder() {
            let folder = Folder::new(folder, &self.inputs, &mut files, plan.settings, plan.format);
            return reading.each(&files, console, job, |place, texts, console| {
                let written = folder.write(place, &[&opening[..], &texts.join(&between[..]), &closing].concat());
                written.unwrap_or_else(|stop| console.fail(stop.cause()));
                Ok(())
            });
        }
        let mut output =
            self.output.open(files.iter().flatten().map(PathBuf::as_path).chain(plan.settings.iter().copied()))?;
        if plan.frame.is_none() && files.len() > 1 {
            let extension = plan.format.extension();
            return Err(Stop::WrongCall(format!(
                "a .{extension} file holds one piece; for several, give --format and a folder, like -o results/"
            )));
        }
        let (mut is_open, mut has_text) = (false, false);
        reading.each(&files, console, job, |_, texts, _| {
            texts.iter().try_for_each(|text| {
                let before: &[u8] = if !is_open {
                    &opening
                } else if has_text && !text.is_empty() {
                    &between
                } else {
                    &[]
                };
                (is_open, has_text) = (true, has_text || !text.is_empty());
                output.write(|out| out.write_all(before).and_then(|()| out.write_all(text)))
            })
        })?;
        // With no result at all, an earlier output file is worth more than an empty one.
        if is_open { output.finish(|out| out.write_all(&closing)) } else { Ok(()) }
    }

    pub(super) fn is_one_file(&self) -> bool {
        matches!(&self.inputs[..], [only] if !only.is_dir())
    }
}
