//! Reading MIDI and MusicXML into a [`Score`], and audio and tables of chroma into a chromagram.
//!
//! A file's format is detected from its content. Damage that can be repaired becomes a warning that names its place.

#[cfg(feature = "audio")]
mod audio;
mod chroma_table;
mod file;
mod folder;
mod midi;
mod music;
mod musicxml;
mod probe;
mod repairs;
mod source;
pub(crate) mod table;
pub(crate) mod text;
mod unpitched;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use crate::error::Result;
use crate::limit;
use crate::score::Score;
use probe::{Content, not_music, only_for_keys, opens_as_xml};

pub use folder::{PassedOver, Wanted, music_files, other_files};
pub use music::Music;
pub use probe::holds_music;

pub(crate) use file::{bytes, files_in, has_extension, read_to_limit};
pub(crate) use midi::{MidiFile, MidiTrack};
pub(crate) use musicxml::{Anchor, MARK, Markup};
pub(crate) use probe::{is_music, is_named_as_audio, is_named_as_music, opening};
pub(crate) use source::Source;
#[cfg(feature = "train")]
pub(crate) use {midi::key_signatures, probe::is_named_as_piece};

/// Reads a Standard MIDI File, or a MusicXML score, plain or compressed.
///
/// What a player would read is read, and [`Score::warnings`] tells of any damage.
pub fn from_path(path: impl AsRef<Path>) -> Result<Score> {
    file::open(path.as_ref(), |file| from_file(&file, opening(&file)?, file.metadata()?.len()))
}

/// `file` has been read as far as its `opening`.
fn from_file(mut file: &File, opening: Vec<u8>, size: u64) -> Result<Score> {
    // A large score may be refused before it takes any memory.
    if (limit::FILE_BYTES + 1..=limit::XML_BYTES).contains(&size) {
        musicxml::check_notes(opening.chain(file))?;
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

    if is_xml || musicxml::is_archive(&bytes) {
        musicxml::read(&bytes)
    } else if let Some(header) = midi::find_header(&bytes) {
        midi::read(&bytes, header)
    } else {
        Err(not_music(&bytes).at("byte 0"))
    }
}
