//! Recordings: telling them by their first bytes, and decoding them.

#[cfg(feature = "audio")]
mod decode;
#[cfg(feature = "audio")]
mod faults;
#[cfg(feature = "audio")]
mod mix;
#[cfg(feature = "audio")]
mod open;
#[cfg(feature = "audio")]
mod packets;
#[cfg(feature = "audio")]
mod wave;

#[cfg(feature = "audio")]
pub(super) use open::{from_file, from_stream};

/// Some of these are only known so that their codec can be named.
pub(super) const EXTENSIONS: [&str; 16] =
    ["wav", "wave", "flac", "mp3", "ogg", "oga", "m4a", "mp4", "aac", "aif", "aiff", "aifc", "opus", "wma", "au", "wv"];

/// What a file's first bytes say of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    Readable,
    /// With the name of its codec or container.
    Unsupported(&'static str),
}

pub(super) fn recognise(bytes: &[u8]) -> Option<Opening> {
    let has = |at: usize, magic: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(magic));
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
    if let Some(&(.., name)) = others.iter().find(|(at, magic, _)| has(*at, magic)) {
        return Some(Opening::Unsupported(name));
    }
    // A text in UTF-16 starts like a frame of MPEG's first layer.
    let is_frame = matches!(bytes, [0xff, second @ 0xe0..=0xfd, ..] if second & 6 != 6);
    let is_tagged = matches!(bytes, [b'I', b'D', b'3', 2..=4, ..]);
    let is_contained =
        (has(0, b"RIFF") || has(0, b"RF64")) && has(8, b"WAVE") || has(0, b"FORM") && has(8, b"AIF") || has(4, b"ftyp");
    (is_frame || is_tagged || is_contained || has(0, b"fLaC") || has(0, b"OggS")).then_some(Opening::Readable)
}
