//! Commands that write a result for each of many inputs: all to one output, or each to a file of its own.

mod call;
mod files;
mod folder;
mod ledger;
mod lines;
mod log;
mod mirror;
mod plan;
mod queue;
mod reading;
mod resume;

pub(super) use call::Call;
pub(super) use files::Files;
pub(super) use plan::Plan;
#[cfg(feature = "train")]
pub(super) use reading::CorpusPiece;
pub(super) use reading::{Done, InputPiece, Reading};

use std::path::PathBuf;

use super::format::TABLES;
use super::output::OutputArgs;
use super::{Console, Stop};
use crate::chroma::ChromaOptions;
use crate::metre::BeatModel;
use crate::options::{MetreOptions, PartOptions};
use crate::read::{Music, Wanted};
use crate::score::Score;
use crate::write::{Envelope, Format, Listing, Maker};
use folder::Folder;
use reading::Job;

#[derive(clap::Args)]
#[command(mut_arg("output", |arg| arg.help(super::help::FILE_OR_FOLDER)))]
pub(super) struct InputArgs<const OFFER: usize = TABLES> {
    /// Files, folders to search for them, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    pub(super) inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) output: OutputArgs<OFFER>,
    /// Go on with a run into the folder of -o, and skip the files that it has finished; corrected results stay
    #[arg(long)]
    resume: bool,
    #[command(flatten)]
    parts: PartOptions,
}

/// Inputs whose bars matter.
#[derive(clap::Args)]
pub(super) struct Batch {
    #[command(flatten)]
    pub(super) inputs: InputArgs,
    #[command(flatten)]
    pub(super) metre: MetreOptions,
}

impl Batch {
    /// Gives each piece its bars, and lists what `write` says of it.
    pub(super) fn run(
        &self,
        listing: Listing,
        call: Call,
        console: &mut Console,
        write: &(dyn Fn(Format, &str, &Score) -> crate::Result<String> + Sync),
    ) -> Result<(), Stop> {
        let (finder, file) = (self.metre.finder()?, self.metre.beat_model.as_deref());
        let model = file.map(|file| file.display().to_string()).or_else(|| BeatModel::names().next().map(String::from));
        let (format, settings) = (self.inputs.output.format(), Vec::from_iter(file));
        let envelope = listing.envelope(format, Some(&Maker::of_metre(&finder)));
        let plan = Plan { format, envelope, settings, model, call };
        self.inputs.run(self.inputs.notes(), plan, console, &|piece| {
            let Music::Notes(score) = piece.music else { unreachable!("only notes are read") };
            let score = finder.find(score);
            Ok(Done::with(write(format, piece.name, &score)?.into(), &score))
        })
    }
}

impl<const OFFER: usize> InputArgs<OFFER> {
    pub(super) fn reading(&self, wanted: Wanted, chroma: ChromaOptions) -> Reading {
        Reading { wanted, chroma, ..self.notes() }
    }

    pub(super) fn notes(&self) -> Reading {
        Reading::notes(&self.parts)
    }

    /// `job` gives the bytes of a piece's result.
    pub(super) fn run(
        &self,
        reading: Reading,
        plan: Plan<'_>,
        console: &mut Console,
        job: &Job<'_, Vec<u8>>,
    ) -> Result<(), Stop> {
        self.run_on(&self.inputs, reading, plan, console, job)
    }

    /// The same for these files in place of the inputs.
    pub(super) fn run_on(
        &self,
        inputs: &[PathBuf],
        reading: Reading,
        plan: Plan<'_>,
        console: &mut Console,
        job: &Job<'_, Vec<u8>>,
    ) -> Result<(), Stop> {
        let files = Files::new(inputs, reading.wanted)?;
        if let Some(folder) = self.output.folder() {
            return Folder::new(folder, files, plan, self.output.standing(), self.resume).run(&reading, console, job);
        }
        if self.resume {
            return Err(Stop::WrongCall("--resume needs a folder of results, like -o results/".into()));
        }
        let mut output = self.output.open(&mut files.and(&plan.settings))?;
        if plan.envelope.is_none() && files.iter().nth(1).is_some() {
            let advice = "for several, give --format and a folder, like -o results/";
            return Err(Stop::WrongCall(format!("a .{} file holds one piece; {advice}", plan.format.extension())));
        }
        let Envelope { opening, between, closing } = plan.envelope.unwrap_or_default();
        let (mut is_open, mut has_text) = (false, false);
        reading.each(&files, console, job, &mut |text, console| {
            let before = match (is_open, has_text && !text.is_empty()) {
                (false, _) => &opening,
                (true, true) => &between,
                (true, false) => "",
            };
            (is_open, has_text) = (true, has_text || !text.is_empty());
            let is_seen = output.is_terminal();
            let mut write = || output.write(before.as_bytes()).and_then(|()| output.write(&text));
            if is_seen { console.aside(write) } else { write() }
        })?;
        // With no result at all, an earlier output file is worth more than an empty one.
        if is_open { console.finish(output, closing) } else { Ok(()) }
    }
}
