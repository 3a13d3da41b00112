//! Loading a model by its built-in name or from a file. A name wins over a file of that name, which `./` reaches.

use std::io::{self, Write};
use std::path::Path;

use crate::chord::ChordModel;
use crate::error::{Error, Result};
use crate::key::KeyModel;
use crate::metre::BeatModel;

/// A model of any task.
#[derive(Clone, Debug, PartialEq)]
pub enum AnyModel {
    /// A flagship or a perceptron.
    Chords(ChordModel),
    /// A beat tracker's network.
    Beats(BeatModel),
    /// That of a key method that learns.
    Keys(KeyModel),
}

impl AnyModel {
    /// The built-in model of this name, or the one in this file.
    pub fn load(name: &Path) -> Result<Self> {
        match name.to_str().and_then(Self::named) {
            Some(model) => Ok(model),
            None if KeyModel::is_in(name) => key_model(name).map(Self::Keys),
            None if BeatModel::is_in(name) => beat_model(name).map(Self::Beats),
            None => chord_model(name).map(Self::Chords),
        }
    }

    fn named(name: &str) -> Option<Self> {
        let chords = ChordModel::named(name).map(Self::Chords);
        chords.or_else(|| BeatModel::named(name).map(Self::Beats)).or_else(|| KeyModel::named(name).map(Self::Keys))
    }

    pub(crate) fn built_in() -> impl Iterator<Item = (&'static str, Self)> {
        let names = ChordModel::names().chain(BeatModel::names()).chain(KeyModel::names());
        names.filter_map(|name| Some((name, Self::named(name)?)))
    }

    /// Whether it is the one that its task uses unless told otherwise.
    pub(crate) fn is_default(&self) -> bool {
        match self {
            Self::Chords(model) => *model == ChordModel::auto(),
            Self::Beats(model) => *model == BeatModel::auto(),
            Self::Keys(model) => key_model("auto".as_ref()).as_ref() == Ok(model),
        }
    }

    /// Writes its model file.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Chords(model) => model.write(out),
            Self::Beats(model) => model.write(out),
            Self::Keys(model) => model.write(out),
        }
    }
}

/// A chord model, by its name or path.
pub fn chord_model(name: &Path) -> Result<ChordModel> {
    let known = ["auto"].into_iter().chain(ChordModel::names().filter(|&known| known != "auto"));
    name.to_str().and_then(ChordModel::named).map_or_else(|| ChordModel::from_path(as_file(name, "model", known)?), Ok)
}

/// A beat model, by its name or path.
pub fn beat_model(name: &Path) -> Result<BeatModel> {
    let built_in = name.to_str().and_then(BeatModel::named);
    built_in.map_or_else(|| BeatModel::from_path(as_file(name, "beat model", BeatModel::names())?), Ok)
}

/// A key model, by its name or path. `auto` is `audio`, which the method `auto` uses for recordings.
pub fn key_model(name: &Path) -> Result<KeyModel> {
    let built_in = name.to_str().and_then(|name| KeyModel::named(if name == "auto" { "audio" } else { name }));
    built_in.map_or_else(|| KeyModel::from_path(as_file(name, "key model", KeyModel::names())?), Ok)
}

/// Takes what is no built-in name as a path, unless it is a bare word that names no file: that is a wrong call.
pub(super) fn as_file<'a>(name: &'a Path, what: &str, known: impl Iterator<Item = &'static str>) -> Result<&'a Path> {
    if name.exists() || name.extension().is_some() || name.components().count() > 1 {
        return Ok(name);
    }
    let known = known.collect::<Vec<_>>().join(", ");
    Err(Error::invalid_option(format!("there is no {what} \"{}\"; use {known} or a path", name.display())))
}
