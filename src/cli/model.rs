//! `clausula model`, and finding a model by name or path.

use std::path::{Path, PathBuf};

use clausula::chord::ChordModel;
use clausula::key::KeyModel;
use clausula::metre::BeatModel;

use super::output::OutputArgs;
use super::{Console, Stop};
use crate::report::model::Shown;
use crate::report::{self, Cell, Sheet};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// List the built-in models
    List(OutputArgs),
    /// Show a model's card, and its weights by feature
    Show {
        /// A built-in model, or a file from `clausula train`
        #[arg(value_name = "NAME|FILE", default_value = "auto")]
        model: PathBuf,
        #[command(flatten)]
        output: OutputArgs,
    },
}

pub(super) fn run(command: &Command, console: &Console) -> Result<(), Stop> {
    match command {
        Command::List(output) => {
            let row = |name: &str, is_auto: bool, model: Shown| {
                vec![Cell::text(name), Cell::Flag(is_auto), model.description().into()]
            };
            let chords = ChordModel::names().filter_map(|name| {
                ChordModel::named(name).map(|model| row(name, model == ChordModel::auto(), Shown::from(&model)))
            });
            let beats = BeatModel::names().filter_map(|name| {
                BeatModel::named(name).map(|model| row(name, model == BeatModel::auto(), Shown::from(&model)))
            });
            let keys = KeyModel::names().filter_map(|name| {
                KeyModel::named(name)
                    .map(|model| row(name, KeyModel::named("audio").as_ref() == Some(&model), Shown::from(&model)))
            });
            let sheet = Sheet::new(&["name", "auto", "description"], chords.chain(beats).chain(keys));
            output.open(None::<&Path>)?.finish(console, |out| report::listing(out, output.format(), "models", &sheet))
        }
        Command::Show { model: name, output } => {
            let model = match name.to_str().map(|name| (ChordModel::named(name), BeatModel::named(name))) {
                Some((Some(model), _)) => Shown::from(&model),
                Some((_, Some(model))) => Shown::from(&model),
                _ if name.to_str().and_then(KeyModel::named).is_some() || KeyModel::is_in(name) => {
                    Shown::from(&load_keys(name)?)
                }
                _ if BeatModel::is_in(name) => Shown::from(&load_beats(name)?),
                _ => Shown::from(&load(name)?),
            };
            output.open([name.as_path()])?.finish(console, |out| model.show(out, output.format()))
        }
    }
}

pub(super) fn load_beats(name: &Path) -> Result<BeatModel, Stop> {
    match name.to_str().and_then(BeatModel::named) {
        Some(model) => Ok(model),
        None => Ok(BeatModel::from_path(as_file(name, "beat model", BeatModel::names())?)?),
    }
}

pub(crate) fn load_keys(name: &Path) -> Result<KeyModel, Stop> {
    // The method `auto` hears recordings with the model `audio`.
    match name.to_str().and_then(|name| KeyModel::named(if name == "auto" { "audio" } else { name })) {
        Some(model) => Ok(model),
        None => Ok(KeyModel::from_path(as_file(name, "key model", KeyModel::names())?)?),
    }
}

/// A built-in name wins over a file of that name, which `./` reaches.
pub(crate) fn load(name: &Path) -> Result<ChordModel, Stop> {
    match name.to_str().and_then(ChordModel::named) {
        Some(model) => Ok(model),
        None => {
            let known = ["auto"].into_iter().chain(ChordModel::names().filter(|&known| known != "auto"));
            Ok(ChordModel::from_path(as_file(name, "model", known)?)?)
        }
    }
}

/// Takes what is no built-in name as a path, unless it is a bare word that names no file: that is a wrong call.
pub(super) fn as_file<'a>(
    name: &'a Path,
    what: &str,
    known: impl Iterator<Item = &'static str>,
) -> Result<&'a Path, Stop> {
    if name.exists() || name.extension().is_some() || name.components().count() > 1 {
        return Ok(name);
    }
    let known = known.collect::<Vec<_>>().join(", ");
    Err(Stop::WrongCall(format!("there is no {what} \"{}\"; use {known} or a path", name.display())))
}
