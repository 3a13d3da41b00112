//! Finding one piece's keys.

use std::ffi::OsString;

use clausula::key::KeyFinder;
use clausula::metre::{BeatModel, MetreFinder};
use clausula::read::Music;
use pyo3::prelude::*;

use crate::cli::options::key_method::MethodArgs;
use crate::error::{Result, parse};
use crate::model::Model;
use crate::report::{Format, piece};
use crate::source::Source;

pub(crate) fn finder(flags: Vec<OsString>, model: Option<&Model>) -> Result<KeyFinder> {
    Ok(parse::<MethodArgs>(flags)?.finder_of(model.map(Model::finder).transpose()?, &[])?.1)
}

/// The JSON that `key --local` has for the piece.
#[pyfunction]
pub(crate) fn find_keys(
    py: Python<'_>,
    source: Source,
    name: &str,
    flags: Vec<OsString>,
    model: Option<&Model>,
) -> Result<Vec<u8>> {
    let is_open = model.is_some_and(|model| model.chords().is_ok_and(|model| model.name() == Some("open")));
    py.detach(|| {
        let finder = finder(flags, model)?;
        let metre = is_open
            .then(|| clausula::analysis::Models::open().beats)
            .into_iter()
            .fold(MetreFinder::auto(), MetreFinder::with_model);
        let music = match source.music(name, finder.chroma())? {
            Music::Notes(score) => Music::Notes(metre.find(score)),
            sound => sound,
        };
        let (keys, mut json) = (finder.find_in(&music).map_err(|error| error.in_file(name))?, Vec::new());
        piece::write(&mut json, Format::Json, name, &keys, (&music).into())?;
        Ok(json)
    })
}
