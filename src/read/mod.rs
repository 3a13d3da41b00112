//! Reading MIDI, MusicXML, MuseScore and Humdrum into a [`Score`], and audio and tables of chroma into a chromagram.
//!
//! A file's format is detected from its content. Damage that can be repaired becomes a warning that names its place.

mod archive;
#[cfg(feature = "audio")]
mod audio;
mod chroma_table;
mod file;
mod folder;
mod foreign;
mod humdrum;
mod midi;
mod musescore;
mod music;
mod musicxml;
pub(crate) mod notation;
mod probe;
mod repairs;
mod source;
pub(crate) mod table;
pub(crate) mod text;
mod unpitched;
mod written;
mod xml;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use crate::error::Result;
use crate::limit;
use crate::score::Score;
use file::opening;
use probe::{Content, not_music, only_for_keys, opens_as_xml};

pub use folder::{PassedOver, Wanted, music_files, other_files};
pub use music::Music;
pub use probe::holds_music;

pub(crate) use file::{bytes, files_in, has_extension, read_to_limit};
pub(crate) use humdrum::{Record, Spines};
#[cfg(feature = "train")]
pub(crate) use midi::key_signatures;
pub(crate) use midi::{MidiFile, MidiTrack};
pub(crate) use musicxml::{Anchor, MARK, Marked, Markup};
pub(crate) use probe::{
    is_music, is_named_as_audio, is_named_as_music, is_named_as_piece, is_named_as_score, is_score,
};
pub(crate) use source::Source;
pub(crate) use text::Verbatim;
pub(crate) use written::with_annotations;

/// Reads a Standard MIDI File, or a score: MusicXML or MuseScore, plain or compressed, or Humdrum.
///
/// What a player would read is read, and [`Score::warnings`] tells of any damage.
pub fn from_path(path: impl AsRef<Path>) -> Result<Score> {
    file::open(path.as_ref(), |file| from_file(&file, opening(&file)?, file.metadata()?.len()))
}

/// `file` has been read as far as its `opening`.
fn from_file(mut file: &File, opening: Vec<u8>, size: u64) -> Result<Score> {
    // A large score may be refused before it takes any memory.
    if (limit::FILE_BYTES + 1..=limit::XML_BYTES).contains(&size) {
        xml::check_notes(opening.chain(file))?;
        file.seek(SeekFrom::Start(opening.len() as u64))?;
    }
    read(opening, &mut file, size)
}

/// Reads the same formats as [`from_path`], from a stream or from a slice of bytes.
pub fn from_reader(mut reader: impl Read) -> Result<Score> {
    read(opening(&mut reader)?, &mut reader, 0)
}

/// `bytes` are the opening, and `reader` has the rest. `size` is the number of both, where that is known.
fn read(mut bytes: Vec<u8>, reader: &mut dyn Read, size: u64) -> Result<Score> {
    match Content::of(&bytes) {
        Content::Audio => return Err(only_for_keys("this is audio")),
        Content::Chroma => return Err(only_for_keys("this is a table of chroma")),
        Content::Other => {}
    }
    let is_xml = opens_as_xml(&bytes);
    let most = if is_xml { limit::XML_BYTES } else { limit::FILE_BYTES };
    limit::check_bytes(size, most)?;
    bytes.reserve((size as usize).saturating_sub(bytes.len()));
    file::read_rest(reader, &mut bytes, most)?;

    if probe::opens_as_notation(&bytes) {
        written::read(&bytes, false).map(|written| written.score)
    } else if let Some(header) = midi::find_header(&bytes) {
        midi::read(&bytes, header)
    } else {
        Err(not_music(&bytes).at("byte 0"))
    }
}
