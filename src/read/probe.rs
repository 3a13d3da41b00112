//! Format detection, from a file's first 8 KiB or from its extension.

use std::fs::File;
use std::path::Path;

use super::archive::{self, is_archive};
use super::file::{OPENING, opening};
use super::foreign::Foreign;
use super::{chroma_table, has_extension, humdrum, midi, musescore, musicxml, table, text};
use crate::error::{Error, Result};

/// Those of MIDI come first.
pub(super) const EXTENSIONS: [&str; 11] =
    ["mid", "midi", "kar", "rmi", "smf", "musicxml", "mxl", "mscz", "mscx", "krn", "kern"];
const OF_MIDI: usize = 5;
/// Some of these are only known so that their codec can be named.
const AUDIO_EXTENSIONS: [&str; 16] =
    ["wav", "wave", "flac", "mp3", "ogg", "oga", "m4a", "mp4", "aac", "aif", "aiff", "aifc", "opus", "wma", "au", "wv"];

/// What a file holds, as far as its first bytes tell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Audio,
    Chroma,
    Other,
}

impl Content {
    pub(super) fn of(opening: &[u8]) -> Self {
        if opens_as_music(opening) {
            Self::Other
        } else if is_audio(opening) {
            Self::Audio
        } else if chroma_table::recognises(&table::parse(&text::skim(opening))) {
            Self::Chroma
        } else {
            Self::Other
        }
    }
}

pub(super) fn opens_as_xml(bytes: &[u8]) -> bool {
    let opening = &bytes[..bytes.len().min(OPENING as usize)];
    midi::find_header(opening).is_none() && text::skim(opening).trim_start().starts_with('<')
}

/// Whether these bytes are for the readers of scores: any XML, any archive, or Humdrum.
pub(super) fn opens_as_notation(bytes: &[u8]) -> bool {
    opens_as_xml(bytes) || is_archive(bytes) || humdrum::recognises(&bytes[..bytes.len().min(OPENING as usize)])
}

/// Whether these first bytes of a file are those of a score, and not of other XML or another archive.
fn opens_as_score(opening: &[u8]) -> bool {
    let text = text::skim(opening);
    let has_any = |words: &[&str]| words.iter().any(|word| text.contains(word));
    match is_archive(opening) {
        true => {
            has_any(&["musicxml", ".mscx", "score_style.mss"]) || has_any(&[archive::CONTAINER]) && !has_any(&["epub"])
        }
        false if opens_as_xml(opening) => has_any(&musicxml::ROOTS) || has_any(&[&format!("<{}", musescore::ROOT)]),
        false => humdrum::recognises(opening),
    }
}

/// Whether the file at `path` is a score, as far as its first bytes tell.
pub(crate) fn is_score(path: &Path) -> bool {
    opening_of(path).is_ok_and(|bytes| opens_as_score(&bytes) || is_archive(&bytes) && is_named_as_score(path))
}

pub(crate) fn is_named_as_score(path: &Path) -> bool {
    has_extension(path, &EXTENSIONS[OF_MIDI..]) || has_extension(path, &["xml"])
}

pub(super) fn only_for_keys(what: &str) -> Error {
    Error::malformed(format!("{what}, which only `key` takes (and `chroma`); chords and beats need MIDI or a score"))
}

pub(super) fn not_music(bytes: &[u8]) -> Error {
    if let Some(foreign) = Foreign::of_opening(&bytes[..bytes.len().min(OPENING as usize)]) {
        return foreign.refusal();
    }
    let why = match bytes {
        [] => return Error::malformed("the file is empty"),
        [0x1f, 0x8b, ..] => "it is compressed with gzip; unpack it first",
        _ if chroma_table::lacks_header(&table::parse(&text::skim(&bytes[..bytes.len().min(OPENING as usize)]))) => {
            "if it is a table of chroma, give it the header time_sec,C,C#,D,D#,E,F,F#,G,G#,A,A#,B"
        }
        _ => "it has no \"MThd\" header",
    };
    Error::malformed(format!("not a MIDI file or a score: {why}"))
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
    opening_of(path).map_or(is_xml, |bytes| opens_as_music(&bytes))
}

/// Whether these first bytes of a file are those of music.
pub(super) fn opens_as_music(bytes: &[u8]) -> bool {
    midi::find_header(bytes).is_some_and(|header| header <= 128) || opens_as_score(bytes)
}

/// Whether the file at `path` holds MIDI, a score or audio, as far as its first bytes tell.
pub fn holds_music(path: impl AsRef<Path>) -> bool {
    opening_of(path.as_ref()).is_ok_and(|bytes| opens_as_music(&bytes) || is_audio(&bytes))
}

pub(super) fn opening_of(path: &Path) -> Result<Vec<u8>> {
    opening(File::open(path)?)
}

pub(crate) fn is_named_as_audio(path: &Path) -> bool {
    has_extension(path, &AUDIO_EXTENSIONS)
}

/// Whether the name says that it is notes or a recording.
pub(crate) fn is_named_as_piece(path: &Path) -> bool {
    is_named_as_music(path) || is_named_as_audio(path)
}

/// The name of the codec or container, if `bytes` start as audio that we cannot decode.
pub(super) fn unsupported_audio(bytes: &[u8]) -> Option<&'static str> {
    let others: [(usize, &[u8], &str); 16] = [
        (28, b"OpusHead", "Opus"),
        (28, b"Speex   ", "Speex"),
        (0, b"\x30\x26\xb2\x75", "Windows Media Audio"),
        (0, b"\x1a\x45\xdf\xa3", "Matroska or WebM"),
        (0, b"\x0b\x77", "AC-3"),
        (0, b"\x7f\xfe\x80\x01", "DTS"),
        (0, b"wvpk", "WavPack"),
        (0, b"MAC \x96", "Monkey's Audio"),
        (0, b"MPCK", "Musepack"),
        (0, b"#!AMR", "AMR"),
        (0, b".snd", "Sun audio"),
        (0, b"caff\0", "Core Audio Format"),
        (0, b"DSD \x1c", "DSD"),
        (0, b"RIFX", "big-endian WAV"),
        (0, b"riff\x2e\x91", "Wave64"),
        (8, b"AVI LIST", "AVI"),
    ];
    others.iter().find(|(at, magic, _)| has_magic(bytes, *at, magic)).map(|&(.., name)| name)
}

fn is_audio(bytes: &[u8]) -> bool {
    let has = |at, magic: &[u8]| has_magic(bytes, at, magic);
    // A text in UTF-16 starts like a frame of MPEG's first layer.
    let is_frame = matches!(bytes, [0xff, second @ 0xe0..=0xfd, ..] if second & 6 != 6);
    let is_tagged = matches!(bytes, [b'I', b'D', b'3', 2..=4, ..]);
    let is_contained =
        (has(0, b"RIFF") || has(0, b"RF64")) && has(8, b"WAVE") || has(0, b"FORM") && has(8, b"AIF") || has(4, b"ftyp");
    is_frame || is_tagged || is_contained || has(0, b"fLaC") || has(0, b"OggS") || unsupported_audio(bytes).is_some()
}

fn has_magic(bytes: &[u8], at: usize, magic: &[u8]) -> bool {
    bytes.get(at..).is_some_and(|rest| rest.starts_with(magic))
}
