//! Finding one piece's keys.

use clausula::key::KeyFinder;
use clausula::metre::MetreFinder;
use clausula::options::KeyOptions;
use clausula::read::Music;
use clausula::write::{self, Format};
use pyo3::prelude::*;

use crate::error::Result;
use crate::model::Model;
use crate::options::options;
use crate::source::Source;

pub(crate) fn finder(keywords: &str, model: Option<&Model>) -> Result<KeyFinder> {
    Ok(options::<KeyOptions>(keywords)?.finder_of(model.map(|model| model.0.clone()), &[])?.1)
}

/// The JSON that `key --local` has for the piece.
#[pyfunction]
pub(crate) fn find_keys(
    py: Python<'_>,
    source: Source,
    name: &str,
    keywords: &str,
    model: Option<&Model>,
) -> Result<String> {
    py.detach(|| {
        let finder = finder(keywords, model)?;
        let metre = finder.paired(MetreFinder::auto());
        let music = match source.music(name, finder.chroma())? {
            Music::Notes(score) => Music::Notes(metre.find(score)),
            sound => sound,
        };
        let keys = finder.find_in(&music).map_err(|error| error.in_file(name))?;
        Ok(write::key_regions(Format::Json, name, &music, &keys)?)
    })
}
