//! Files to scores, or to chroma. A file's format is known by its content.

mod audio;
mod chroma_table;
mod file;
mod folder;
mod midi;
mod music;
mod musicxml;
mod repairs;
mod source;
pub(crate) mod table;
pub(crate) mod text;
mod unpitched;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use crate::error::{Error, Result};
use crate::limit;
use crate::score::Score;
use music::Content;

pub use folder::{PassedOver, Wanted, music_files, other_files};
pub use music::Music;

pub(crate) use file::{bytes, files_in, has_extension, read_to_limit};
pub(crate) use midi::{MidiFile, MidiTrack, key_signatures};
pub(crate) use musicxml::{Anchor, MARK, Markup};
pub(crate) use source::Source;

const EXTENSIONS: [&str; 7] = ["mid", "midi", "kar", "rmi", "smf", "musicxml", "mxl"];
/// How many bytes are looked at to tell a file's format.
const OPENING: u64 = 8192;

/// Reads a Standard MIDI File, or a MusicXML score, plain or compressed.
///
/// What a player would read is read, and [`Score::warnings`] tells of any damage.
pub fn from_path(path: impl AsRef<Path>) -> Result<Score> {
    let path = path.as_ref();
    let read = |file: File| from_file(&file, opening(&file)?, file.metadata()?.len());
    File::open(path).map_err(Error::from).and_then(read).map_err(|error| error.in_file(path))
}

/// `file` has been read as far as its `opening`.
fn from_file(mut file: &File, opening: Vec<u8>, size: u64) -> Result<Score> {
    // A large score may be refused before it takes any memory.
    if (limit::FILE_BYTES + 1..=limit::XML_BYTES).contains(&size) {
        musicxml::check_notes(opening.chain(file))?;
        file.seek(SeekFrom::Start(opening.len() as u64))?;
    }
    read(opening, file, size)
}

/// Reads the same formats as [`from_path`], from a stream or from a slice of bytes.
pub fn from_reader(mut reader: impl Read) -> Result<Score> {
    read(opening(&mut reader)?, reader, 0)
}

/// `bytes` are the opening, and `reader` has the rest. `size` is the number of both, where that is known.
fn read(mut bytes: Vec<u8>, reader: impl Read, size: u64) -> Result<Score> {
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

    if is_xml {
        musicxml::read(&bytes)
    } else if musicxml::is_archive(&bytes) {
        musicxml::read_archive(&bytes)
    } else if let Some(header) = midi::find_header(&bytes) {
        midi::read(&bytes, header)
    } else {
        Err(Error::malformed(not_music(&bytes)).at("byte 0"))
    }
}

fn opens_as_xml(opening: &[u8]) -> bool {
    midi::find_header(opening).is_none() && musicxml::is_xml(opening)
}

pub(crate) fn opening(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(OPENING as usize);
    reader.take(OPENING).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn only_for_keys(what: &str) -> Error {
    Error::malformed(format!("{what}, which only `key` takes (and `chroma`); chords and beats need MIDI or MusicXML"))
}

fn not_music(bytes: &[u8]) -> String {
    let why = match bytes {
        [] => return "the file is empty".into(),
        [b'%', b'P', b'D', b'F', ..] => "it looks like a PDF",
        [0x1f, 0x8b, ..] => "it is compressed with gzip; unpack it first",
        _ if chroma_table::lacks_header(&table::parse(&text::skim(&bytes[..bytes.len().min(OPENING as usize)]))) => {
            "if it is a table of chroma, give it the header time_sec,C,C#,D,D#,E,F,F#,G,G#,A,A#,B"
        }
        _ => "it has no \"MThd\" header",
    };
    format!("not a MIDI file or MusicXML: {why}")
}

/// Whether the name alone says that a file is music.
pub(crate) fn is_named_as_music(path: &Path) -> bool {
    has_extension(path, &EXTENSIONS) || has_extension(path, &["xml"])
}

pub(crate) fn is_music(path: &Path) -> bool {
    // The "6" of "BWV 26.6" is no extension.
    let is_extension =
        |end: &[u8]| end.first().is_some_and(u8::is_ascii_alphabetic) && end.iter().all(u8::is_ascii_alphanumeric);
    let is_xml = has_extension(path, &["xml"]);
    if !is_xml && path.extension().is_some_and(|end| is_extension(end.as_encoded_bytes())) {
        return has_extension(path, &EXTENSIONS);
    }
    // An `.xml` that cannot be opened is listed, so that the failure is told.
    File::open(path).map_err(Error::from).and_then(opening).map_or(is_xml, |bytes| opens_as_music(&bytes))
}

/// Whether these first bytes of a file are those of music.
fn opens_as_music(bytes: &[u8]) -> bool {
    midi::find_header(bytes).is_some_and(|header| header <= 128) || musicxml::opens_as_score(bytes)
}

/// Whether the file at `path` holds MIDI, MusicXML or audio, as far as its first bytes tell.
pub fn holds_music(path: impl AsRef<Path>) -> bool {
    opens_as(path.as_ref(), |bytes| opens_as_music(bytes) || audio::recognise(bytes).is_some())
}

fn opens_as(path: &Path, test: impl FnOnce(&[u8]) -> bool) -> bool {
    File::open(path).map_err(Error::from).and_then(opening).is_ok_and(|bytes| test(&bytes))
}

pub(crate) fn is_named_as_audio(path: &Path) -> bool {
    has_extension(path, &audio::EXTENSIONS)
}

/// Whether the name says that it is notes or a recording.
pub(crate) fn is_named_as_piece(path: &Path) -> bool {
    is_named_as_music(path) || is_named_as_audio(path)
}
