//! `clausula key`.

use std::path::PathBuf;

use clausula::key::Sections;
use clausula::theory::Mode;

use super::batch::Batch;
use super::key_method::{Method, MethodArgs, WINDOWED};
use super::metre::Meter;
use super::{Console, Stop};
use crate::report::keys::GlobalKey;

#[derive(clap::Args)]
pub(super) struct Args {
    /// List each piece's key regions
    #[arg(long)]
    local: bool,
    #[command(flatten)]
    batch: Batch,
    #[command(flatten)]
    method: MethodArgs,
    /// Templates and gaussian: choose among the keys of this mode only
    #[arg(long, value_enum, ignore_case = true, help_heading = "Options of a method")]
    mode: Option<GivenMode>,
    /// sections: a table of one piece's sections, with their starts in seconds [default: found from the music]
    #[arg(long, value_name = "FILE", help_heading = "Options of a method")]
    sections: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum GivenMode {
    Major,
    Minor,
}

pub(super) fn run(args: &Args, console: &mut Console) -> Result<(), Stop> {
    let own =
        [("--mode", args.mode.is_some(), WINDOWED), ("--sections", args.sections.is_some(), &[Method::Sections][..])];
    let (method, mut finder) = args.method.finder(&own)?;
    if let Some(mode) = args.mode {
        finder = finder.with_mode(if let GivenMode::Major = mode { Mode::Major } else { Mode::Minor });
    }
    if let Some(table) = &args.sections {
        if !args.batch.inputs.is_one_file() {
            return Err(Stop::WrongCall("--sections has the sections of one piece, so give one file".into()));
        }
        finder = finder.with_sections(Sections::from_path(table)?);
    }
    let files = Vec::from_iter(args.method.files().into_iter().chain(args.sections.as_deref()));
    // Only the flagship hears the metre. Under other methods, only regions need bars.
    let metre = match args.method.model() {
        Some(model) if method == Method::Auto => args.batch.metre.finder_for(model),
        _ => args
            .batch
            .metre
            .finder_or(if args.local || method == Method::Auto { Meter::Auto } else { Meter::File }, None),
    }?;
    let chroma = Some(*finder.chroma());
    match args.local {
        true => args.batch.run_on(chroma, metre, &files, console, |piece| finder.find_in(&piece.music)),
        false => args.batch.run_on(chroma, metre, &files, console, |piece| finder.find_in(&piece.music).map(GlobalKey)),
    }
}
