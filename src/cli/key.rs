//! `clausula key`: global or local key estimation, by any method.

use std::path::PathBuf;

use super::batch::{Batch, Done, Plan};
use super::{Call, Console, Stop};
use crate::key::Sections;
use crate::options::{KeyMethod, KeyOptions, Meter};
use crate::read::{Music, Wanted};
use crate::theory::Mode;
use crate::write::{self, Listing, Maker};

#[derive(clap::Args)]
pub(super) struct Args {
    /// List each piece's key regions
    #[arg(long)]
    local: bool,
    #[command(flatten)]
    batch: Batch,
    #[command(flatten)]
    method: KeyOptions,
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
    let Batch { inputs, metre } = &args.batch;
    let needs_sections = ("--sections", args.sections.is_some(), &[KeyMethod::Sections][..]);
    let own = [("--mode", args.mode.is_some(), KeyMethod::WINDOWED), needs_sections];
    let (method, mut finder) = args.method.finder_of(None, &own)?;
    if let Some(mode) = args.mode {
        finder = finder.with_mode(if let GivenMode::Major = mode { Mode::Major } else { Mode::Minor });
    }
    if let Some(table) = &args.sections {
        if !matches!(&inputs.inputs[..], [only] if !only.is_dir()) {
            return Err(Stop::WrongCall("--sections has the sections of one piece, so give one file".into()));
        }
        finder = finder.with_sections(Sections::from_path(table)?);
    }
    let mut settings = args.method.files();
    settings.extend(args.sections.as_deref().into_iter().chain(metre.beat_model.as_deref()));
    // Only the flagship takes the metre as input. Under other methods, only regions need bars.
    let meter = if args.local || method == KeyMethod::Auto { Meter::Auto } else { Meter::File };
    let metre = finder.paired(metre.finder_or(meter, None)?);
    let model =
        Some(args.method.model.as_ref().map_or_else(|| method.to_string(), |model| model.display().to_string()));
    let (format, listing) = (inputs.output.format(), if args.local { Listing::KeyRegions } else { Listing::Key });
    let envelope = listing.envelope(format, Some(&Maker::of_keys(&finder, &metre)));
    let plan = Plan { format, envelope, settings, model, call };
    inputs.run(inputs.reading(Wanted::Chroma, *finder.chroma()), plan, console, &|piece| {
        let music = if let Music::Notes(score) = piece.music { Music::Notes(metre.find(score)) } else { piece.music };
        let grid = if let Music::Notes(score) = &music { Some(score.grid()) } else { None };
        let keys = finder.find_in(&music)?;
        let text = if args.local { write::key_regions } else { write::key }(format, piece.name, &music, &keys)?;
        Ok(Done { result: text.into(), warnings: [music.warnings(), keys.warnings()].concat(), grid })
    })
}
