//! Loading a model by its built-in name or from a file. A name wins over a file of that name, which `./` reaches.

use std::io::{self, Write};
use std::path::Path;

use crate::analysis::chord_model::ChordModel;
use crate::error::{Error, Result};
use crate::key::KeyModel;
use crate::metre::BeatModel;
use crate::model::{Model, Parameters};
use crate::phrasing::CadenceModel;

/// A model of any task.
#[derive(Clone, Debug, PartialEq)]
pub enum AnyModel {
    /// A flagship or a perceptron.
    Chords(ChordModel),
    /// A beat tracker's network.
    Beats(BeatModel),
    /// A network that finds cadences.
    Cadences(CadenceModel),
    /// That of a key method that learns.
    Keys(KeyModel),
}

impl AnyModel {
    /// The built-in model of this name, or the one in this file.
    pub fn load(name: &Path) -> Result<Self> {
        match name.to_str().and_then(Self::named) {
            Some(model) => Ok(model),
            None if KeyModel::is_in(name) => KeyModel::load(name).map(Self::Keys),
            None if BeatModel::is_in(name) => BeatModel::load(name).map(Self::Beats),
            None if CadenceModel::is_in(name) => CadenceModel::load(name).map(Self::Cadences),
            None => ChordModel::load(name).map(Self::Chords),
        }
    }

    fn named(name: &str) -> Option<Self> {
        let chords = ChordModel::named(name).map(Self::Chords);
        let for_notes = chords.or_else(|| BeatModel::named(name).map(Self::Beats));
        for_notes
            .or_else(|| CadenceModel::named(name).map(Self::Cadences))
            .or_else(|| KeyModel::named(name).map(Self::Keys))
    }

    pub(crate) fn built_in() -> impl Iterator<Item = (&'static str, Self)> {
        let names = ChordModel::names().chain(BeatModel::names()).chain(CadenceModel::names()).chain(KeyModel::names());
        names.filter_map(|name| Some((name, Self::named(name)?)))
    }

    /// Whether it is the one that its task uses unless told otherwise.
    pub(crate) fn is_default(&self) -> bool {
        match self {
            Self::Chords(model) => *model == ChordModel::auto(),
            Self::Beats(model) => *model == BeatModel::auto(),
            Self::Cadences(model) => *model == CadenceModel::auto(),
            Self::Keys(model) => *model == KeyModel::auto(),
        }
    }

    /// Writes its model file.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Chords(model) => model.write(out),
            Self::Beats(model) => model.write(out),
            Self::Cadences(model) => model.write(out),
            Self::Keys(model) => model.write(out),
        }
    }
}

impl<P: Parameters> Model<P> {
    /// The built-in model of this name, or the one in this file.
    pub fn load(name: &Path) -> Result<Self> {
        let is_chords = P::TASK == "chord";
        let what = if is_chords { "model".into() } else { format!("{} model", P::TASK) };
        let known = is_chords.then_some("auto").into_iter().chain(Self::names().filter(|&known| known != "auto"));
        name.to_str().and_then(Self::named).map_or_else(|| Self::from_path(as_file(name, &what, known)?), Ok)
    }
}

/// Takes what is no built-in name as a path, unless it is a bare word that names no file: that is a wrong call.
pub(crate) fn as_file<'a>(name: &'a Path, what: &str, known: impl Iterator<Item = &'static str>) -> Result<&'a Path> {
    if name.exists() || name.extension().is_some() || name.components().count() > 1 {
        return Ok(name);
    }
    let known = known.collect::<Vec<_>>().join(", ");
    Err(Error::invalid_option(format!("there is no {what} \"{}\"; use {known} or a path", name.display())))
}
