//! Notes, a recording or a table of chroma: whatever keys can be found in.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{audio, chroma_table, file, opening, table, text};
use crate::chroma::{ChromaOptions, Chromagram};
use crate::error::{Error, Result, Warning};
use crate::limit;
use crate::score::Score;

/// One piece.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "there is one for each file, and it is matched at once")]
pub enum Music {
    /// From MIDI or MusicXML.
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
        let path = path.as_ref();
        match <[_; 1]>::try_from(Self::all_from_path(path, options)?) {
            Ok([(_, music)]) => Ok(music),
            Err(all) => {
                Err(Error::malformed(format!("it holds the chroma of {} pieces, not one", all.len())).in_file(path))
            }
        }
    }

    /// The same for a file that may be a table of several pieces' chroma. Each of those comes with the name that the
    /// table gives it, and any other piece with an empty one.
    pub fn all_from_path(path: impl AsRef<Path>, options: &ChromaOptions) -> Result<Vec<(String, Self)>> {
        let path = path.as_ref();
        let read = |file: File| {
            let metadata = file.metadata()?;
            if !metadata.is_file() {
                return Self::all_from_reader(file, options);
            }
            let bytes = opening(&file)?;
            match Content::of(&bytes) {
                Content::Audio => sound(file, &bytes, options).map(Self::alone),
                // An MP3 need not start with a frame.
                Content::Other if file::has_extension(path, &["mp3"]) && !bytes.is_empty() => {
                    super::from_path(path).map(Self::Notes).or_else(|_| sound(file, &bytes, options)).map(Self::alone)
                }
                Content::Other
                    if super::is_named_as_audio(path) && !bytes.is_empty() && !super::opens_as_music(&bytes) =>
                {
                    super::from_path(path).map(Self::Notes).map(Self::alone).map_err(|_| {
                        Error::malformed("not a recording: it starts as no kind of audio does").at("byte 0")
                    })
                }
                Content::Other => super::from_file(&file, bytes, metadata.len()).map(Self::Notes).map(Self::alone),
                Content::Chroma => Self::all_from_reader(bytes.chain(file), options),
            }
        };
        File::open(path).map_err(Error::from).and_then(read).map_err(|error| error.in_file(path))
    }

    /// The same from a stream, or from a slice of bytes.
    pub fn all_from_reader(
        mut reader: impl Read + Send + Sync,
        options: &ChromaOptions,
    ) -> Result<Vec<(String, Self)>> {
        let mut bytes = opening(&mut reader)?;
        match Content::of(&bytes) {
            Content::Audio => streamed(reader, &bytes, options).map(Self::alone),
            Content::Other => super::read(bytes, reader, 0).map(Self::Notes).map(Self::alone),
            Content::Chroma => {
                file::read_rest(reader, &mut bytes, limit::FILE_BYTES)?;
                let mut pieces = chroma_table::read(&table::parse(&text::decode(&bytes)?), options)?;
                if let [(name, _)] = &mut pieces[..] {
                    name.clear();
                }
                Ok(pieces.into_iter().map(|(name, chromagram)| (name, Self::Sound(chromagram))).collect())
            }
        }
    }

    fn alone(self) -> Vec<(String, Self)> {
        vec![(String::new(), self)]
    }

    /// What was repaired or lost in reading it.
    pub fn warnings(&self) -> &[Warning] {
        match self {
            Self::Notes(score) => score.warnings(),
            Self::Sound(chromagram) => chromagram.warnings(),
        }
    }
}

/// What a file holds, as far as its first bytes tell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Audio,
    Chroma,
    Other,
}

impl Content {
    pub(super) fn of(opening: &[u8]) -> Self {
        if super::opens_as_music(opening) {
            Self::Other
        } else if audio::recognise(opening).is_some() {
            Self::Audio
        } else if chroma_table::recognises(&table::parse(&text::skim(opening))) {
            Self::Chroma
        } else {
            Self::Other
        }
    }
}

#[cfg(feature = "audio")]
fn sound(file: File, opening: &[u8], options: &ChromaOptions) -> Result<Music> {
    audio::from_file(file, opening, options).map(Music::Sound)
}

#[cfg(feature = "audio")]
fn streamed(stream: impl Read + Send + Sync, opening: &[u8], options: &ChromaOptions) -> Result<Music> {
    audio::from_stream(stream, opening, options).map(Music::Sound)
}

#[cfg(not(feature = "audio"))]
fn sound(_: impl Read, _: &[u8], _: &ChromaOptions) -> Result<Music> {
    Err(Error::malformed("this is audio, and clausula was built without its feature \"audio\""))
}

#[cfg(not(feature = "audio"))]
use sound as streamed;
