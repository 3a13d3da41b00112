//! Music, as Python hands it over.

use std::path::PathBuf;

use clausula::chroma::ChromaOptions;
use clausula::read::{self, Music};
use clausula::score::{Note, Score};
use clausula::theory::Pitch;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::error::{Failure, Result};

/// As `_sources.py` has it. At the 120 quarters a minute of plain notes, a tick is some 25 microseconds.
const TICKS_PER_QUARTER: u32 = 20160;

#[derive(FromPyObject)]
pub(crate) enum Source {
    Bytes(PyBackedBytes),
    Path(PathBuf),
    /// Each note's start and end in ticks, its pitch and its velocity; and the time signature.
    Notes(Vec<(u64, u64, u8, u8)>, (u8, u8)),
}

impl Source {
    pub(crate) fn bytes(&self) -> Option<&[u8]> {
        if let Self::Bytes(bytes) = self { Some(bytes) } else { None }
    }

    pub(crate) fn score(&self) -> clausula::Result<Score> {
        match self {
            Self::Bytes(bytes) => read::from_reader(&bytes[..]),
            Self::Path(path) => read::from_path(path),
            Self::Notes(notes, signature) => {
                let note = |&(start, end, midi, velocity)| {
                    Some(Note::new(Pitch::new(midi)?, start, end).with_velocity(velocity))
                };
                Score::from_notes(notes.iter().filter_map(note), TICKS_PER_QUARTER, *signature)
            }
        }
    }

    /// It may also be a recording, or a table of chroma. `name` is for messages.
    pub(crate) fn music(&self, name: &str, chroma: &ChromaOptions) -> Result<Music> {
        let all = match self {
            Self::Bytes(bytes) => Music::all_from_reader(&bytes[..], chroma),
            Self::Path(path) => Music::all_from_path(path, chroma),
            Self::Notes(..) => self.score().map(|score| vec![(String::new(), Music::Notes(score))]),
        };
        match <[_; 1]>::try_from(all.map_err(|error| error.in_file(name))?) {
            Ok([(_, music)]) => Ok(music),
            Err(all) => Err(Failure::Input(format!("{name}: it holds the chroma of {} pieces, not one", all.len()))),
        }
    }
}
