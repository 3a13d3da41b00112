//! `clausula key`.

use std::path::PathBuf;

use clausula::key::{Keys, Sections};
use clausula::read::Wanted;
use clausula::theory::Mode;

use super::batch::{Batch, Plan};
use super::options::key_method::{Method, MethodArgs, WINDOWED};
use super::options::metre::Meter;
use super::{Call, Console, Stop};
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

pub(super) fn run(args: &Args, call: Call, console: &mut Console) -> Result<(), Stop> {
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
    let files =
        Vec::from_iter(args.method.files().into_iter().chain(args.sections.as_deref()).chain(args.batch.metre.file()));
    // Only the flagship hears the metre. Under other methods, only regions need bars.
    let metre = match args.method.model() {
        Some(model) if method == Method::Auto => args.batch.metre.finder_for(model),
        _ => args
            .batch
            .metre
            .finder_or(if args.local || method == Method::Auto { Meter::Auto } else { Meter::File }, None),
    }?;
    let reading = args.batch.inputs.reading(Wanted::Chroma, *finder.chroma());
    let model = args.method.model().map_or_else(|| method.to_string(), |model| model.display().to_string());
    if args.local {
        let plan = Plan { settings: &files, ..args.batch.plan::<Keys>(call, model) };
        return args.batch.run_on(reading, metre, plan, console, |piece| finder.find_in(&piece.music));
    }
    let plan = Plan { settings: &files, ..args.batch.plan::<GlobalKey>(call, model) };
    args.batch.run_on(reading, metre, plan, console, |piece| finder.find_in(&piece.music).map(GlobalKey))
}
