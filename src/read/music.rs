//! Reading any input of key finding: notes, a recording or a table of chroma.

use std::fs::File;
use std::io::Read;
use std::path::Path;

#[cfg(feature = "audio")]
use super::audio;
use super::file::opening;
use super::probe::{Content, is_named_as_audio, opens_as_music};
use super::{chroma_table, file, table, text};
use crate::chroma::{ChromaOptions, Chromagram};
use crate::error::{Error, Result, Warning};
use crate::limit;
use crate::score::Score;

/// One piece.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "there is one for each file, and it is matched at once")]
pub enum Music {
    /// From MIDI or a score.
    Notes(Score),
    /// From a recording, or from a table of chroma.
    Sound(Chromagram),
}

impl Music {
    /// Reads what [`from_path`](super::from_path) reads, or a recording, or a table of one piece's chroma.
    ///
    /// A recording may be WAV, AIFF, FLAC, MP3, Ogg Vorbis, AAC-LC or ALAC, and needs the feature `audio`. One that is
    /// cut off is read as far as it goes, and [`Music::warnings`] says so.
    pub fn from_path(path: impl AsRef<Path>, options: &ChromaOptions) -> Result<Self> {
        match <[_; 1]>::try_from(Self::all_from_path(path.as_ref(), options)?) {
            Ok([(_, music)]) => Ok(music),
            Err(all) => {
                Err(Error::malformed(format!("it holds the chroma of {} pieces, not one", all.len())).in_file(path))
            }
        }
    }

    /// The same for a file that may be a table of several pieces' chroma. Each of those comes with the name that the
    /// table gives it, and any other piece with an empty one.
    pub fn all_from_path(path: impl AsRef<Path>, options: &ChromaOptions) -> Result<Vec<(String, Self)>> {
        file::open(path.as_ref(), |file| read_file(file, path.as_ref(), options))
    }

    /// The same from a stream, or from a slice of bytes.
    pub fn all_from_reader(mut input: impl Read + Send + Sync, options: &ChromaOptions) -> Result<Vec<(String, Self)>> {
        read_stream(&mut input, options)
    }

    /// What was repaired or lost in reading it.
    pub fn warnings(&self) -> &[Warning] {
        match self {
            Self::Notes(score) => score.warnings(),
            Self::Sound(chromagram) => chromagram.warnings(),
        }
    }
}

fn read_file(mut file: File, path: &Path, options: &ChromaOptions) -> Result<Vec<(String, Music)>> {
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return read_stream(&mut file, options);
    }
    let bytes = opening(&file)?;
    let notes = || super::from_path(path).map(Music::Notes);
    let sound = |file| audio::from_file(file, &bytes, options).map(Music::Sound);
    let music = match Content::of(&bytes) {
        Content::Chroma => return read_stream(&mut bytes.chain(file), options),
        Content::Audio => sound(file)?,
        // An MP3 need not start with a frame.
        Content::Other if file::has_extension(path, &["mp3"]) && !bytes.is_empty() => {
            notes().or_else(|_| sound(file))?
        }
        Content::Other if is_named_as_audio(path) && !bytes.is_empty() && !opens_as_music(&bytes) => {
            notes().map_err(|_| Error::malformed("not a recording: it starts as no kind of audio does").at("byte 0"))?
        }
        Content::Other => Music::Notes(super::from_file(&file, bytes, metadata.len())?),
    };
    Ok(vec![(String::new(), music)])
}

fn read_stream(stream: &mut (dyn Read + Send + Sync), options: &ChromaOptions) -> Result<Vec<(String, Music)>> {
    let mut bytes = opening(&mut *stream)?;
    let music = match Content::of(&bytes) {
        Content::Audio => Music::Sound(audio::from_stream(stream, &bytes, options)?),
        Content::Other => Music::Notes(super::read(bytes, stream, 0)?),
        Content::Chroma => {
            file::read_rest(stream, &mut bytes, limit::FILE_BYTES)?;
            let mut pieces = chroma_table::read(&table::parse(&text::decode(&bytes)?), options)?;
            if let [(name, _)] = &mut pieces[..] {
                name.clear();
            }
            return Ok(pieces.into_iter().map(|(name, chromagram)| (name, Music::Sound(chromagram))).collect());
        }
    };
    Ok(vec![(String::new(), music)])
}

#[cfg(not(feature = "audio"))]
mod audio {
    pub(super) use from_stream as from_file;

    pub(super) fn from_stream<R>(_: R, _: &[u8], _: &super::ChromaOptions) -> crate::Result<super::Chromagram> {
        Err(crate::Error::malformed("this is audio, and clausula was built without its feature \"audio\""))
    }
}
