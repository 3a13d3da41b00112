//! Commands that write a result for each of many inputs: all to one output, or each to a file of its own.

mod call;
mod files;
mod folder;
mod ledger;
mod lines;
mod log;
mod mirror;
mod queue;
mod reading;
mod resume;

pub(crate) use call::Call;
pub(crate) use files::Files;
pub(crate) use reading::{Done, Piece, Reading};

use std::path::{Path, PathBuf};

use clausula::chroma::ChromaOptions;
use clausula::metre::MetreFinder;
use clausula::read::{Music, Wanted};
use clausula::score::Score;
use folder::Folder;
use reading::Outcome;

use super::options::format::Choice;
use super::options::metre::MetreArgs;
use super::options::parts::PartArgs;
use super::output::OutputArgs;
use super::{Console, Stop};
use crate::report::Format;
use crate::report::piece::{self, Report};

#[derive(clap::Args)]
#[command(mut_arg("output", |arg| arg.help(super::help::FILE_OR_FOLDER)))]
pub(crate) struct Inputs<F: Choice = Format> {
    /// Files, folders to search for them, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    pub(crate) inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) output: OutputArgs<F>,
    /// Go on with a run into the folder of -o, and skip the files that it has finished; corrected results stay
    #[arg(long)]
    resume: bool,
    #[command(flatten)]
    parts: PartArgs,
}

/// Inputs whose bars matter.
#[derive(clap::Args)]
pub(crate) struct Batch {
    #[command(flatten)]
    pub(crate) inputs: Inputs,
    #[command(flatten)]
    pub(crate) metre: MetreArgs,
}

/// How a command writes its results.
pub(crate) struct Plan<'a, F> {
    pub(crate) format: F,
    /// What comes before the first, between two, and after the last. A format without it holds only one piece.
    pub(crate) frame: Option<[String; 3]>,
    /// The other files that it has read, which the output may not replace either.
    pub(crate) settings: &'a [&'a Path],
    /// For the log.
    pub(crate) model: Option<String>,
    pub(crate) call: Call,
}

impl<F> Plan<'_, F> {
    fn frame(&self) -> [&[u8]; 3] {
        self.frame.as_ref().map_or([&[]; 3], |frame| frame.each_ref().map(String::as_bytes))
    }
}

impl Batch {
    /// Runs a job that takes notes only, and needs no model but that of the beats.
    pub(crate) fn run<R: Report>(
        &self,
        call: Call,
        console: &mut Console,
        job: impl Fn(&Score) -> clausula::Result<R> + Sync,
    ) -> Result<(), Stop> {
        let plan = self.plan::<R>(call, self.metre.model_name());
        let plan = Plan { settings: &Vec::from_iter(self.metre.file()), ..plan };
        self.run_on(self.inputs.notes(), self.metre.finder()?, plan, console, |piece| job(piece.score()))
    }

    pub(crate) fn plan<R: Report>(&self, call: Call, model: String) -> Plan<'_, Format> {
        let format = self.inputs.output.format();
        Plan { format, frame: Some(piece::frame::<R>(format, None)), settings: &[], model: Some(model), call }
    }

    /// Runs a job on each piece, once `finder` has given it its bars.
    pub(crate) fn run_on<R: Report>(
        &self,
        reading: Reading,
        finder: MetreFinder,
        plan: Plan<'_, Format>,
        console: &mut Console,
        job: impl Fn(&Piece<'_>) -> clausula::Result<R> + Sync,
    ) -> Result<(), Stop> {
        let format = plan.format;
        self.inputs.run(reading, plan, console, |piece| {
            let music =
                if let Music::Notes(score) = piece.music { Music::Notes(finder.find(score)) } else { piece.music };
            let grid = if let Music::Notes(score) = &music { Some(score.grid()) } else { None };
            let (piece, mut result) = (Piece { music, ..piece }, Vec::new());
            let report = job(&piece)?;
            piece::write(&mut result, format, piece.name, &report, (&piece.music).into())?;
            Ok(Done { result, warnings: [piece.music.warnings(), report.warnings()].concat(), grid })
        })
    }
}

impl<F: Choice> Inputs<F> {
    pub(crate) fn reading(&self, wanted: Wanted, chroma: ChromaOptions) -> Reading {
        Reading { wanted, chroma, ..self.notes() }
    }

    pub(crate) fn notes(&self) -> Reading {
        self.parts.reading()
    }

    /// `job` gives the bytes of a piece's result.
    pub(crate) fn run(
        &self,
        reading: Reading,
        plan: Plan<'_, F>,
        console: &mut Console,
        job: impl Fn(Piece<'_>) -> Outcome<Vec<u8>> + Sync,
    ) -> Result<(), Stop> {
        let files = Files::new(&self.inputs, reading.wanted)?;
        if let Some(folder) = self.output.folder() {
            return Folder::new(folder, files, plan, self.output.standing(), self.resume).run(&reading, console, job);
        }
        if self.resume {
            return Err(Stop::WrongCall("--resume needs a folder of results, like -o results/".into()));
        }
        let mut output = self.output.open(files.and(plan.settings))?;
        if plan.frame.is_none() && files.iter().nth(1).is_some() {
            let extension = plan.format.extension();
            return Err(Stop::WrongCall(format!(
                "a .{extension} file holds one piece; for several, give --format and a folder, like -o results/"
            )));
        }
        let ([opening, between, closing], mut is_open, mut has_text) = (plan.frame(), false, false);
        reading.each(&files, console, job, |text, console| {
            let before = match (is_open, has_text && !text.is_empty()) {
                (false, _) => opening,
                (true, true) => between,
                (true, false) => &[],
            };
            (is_open, has_text) = (true, has_text || !text.is_empty());
            let is_seen = output.is_terminal();
            let mut write = || output.write(|out| out.write_all(before).and_then(|()| out.write_all(&text)));
            if is_seen { console.aside(write) } else { write() }
        })?;
        // With no result at all, an earlier output file is worth more than an empty one.
        if is_open { output.finish(console, |out| out.write_all(closing)) } else { Ok(()) }
    }

    pub(crate) fn is_one_file(&self) -> bool {
        matches!(&self.inputs[..], [only] if !only.is_dir())
    }
}
