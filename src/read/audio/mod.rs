//! Decoding audio with symphonia, from a file or a stream. Packets are downmixed and turned into chroma as they come.

mod decode;
mod faults;
mod mix;
mod packets;
mod wave;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::panic::{self, AssertUnwindSafe};

use symphonia::core::formats::FormatReader;
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use super::probe::unsupported_audio;
use crate::chroma::{ChromaOptions, Chromagram};
use crate::error::{Error, ErrorKind, Result};
use decode::{Decoded, decode};
use faults::{Fault, damaged, unsupported};
use wave::Repaired;

/// No frame is longer than this many bytes, in any codec whose frames stand bare in the file.
const TAIL: u64 = 1 << 20;

type Media<'a> = Box<dyn MediaSource + 'a>;

/// `opening` has been read from it.
pub(super) fn from_file(mut file: File, opening: &[u8], options: &ChromaOptions) -> Result<Chromagram> {
    if wave::repair(opening).is_some() {
        return from_stream(file, opening, options);
    }
    file.rewind()?;
    let mut decoded = match read(Box::new(file.try_clone()?), opening, None, options) {
        // Where it can seek, symphonia goes by lengths that a cut-off file does not have.
        Err(error) if error.kind() == ErrorKind::Malformed => {
            file.rewind()?;
            read(Box::new(ReadOnlySource::new(&file)), opening, None, options).map_err(|_| error)
        }
        result => result,
    }?;
    decoded.is_cut_off |= !opening.starts_with(b"RIFF") && has_broken_frame(&file, &decoded.last_packet)?;
    Ok(decoded.finish())
}

/// `opening` has been read from it.
pub(super) fn from_stream(
    rest: impl Read + Send + Sync,
    opening: &[u8],
    options: &ChromaOptions,
) -> Result<Chromagram> {
    let repaired = wave::repair(opening);
    let opening = repaired.as_ref().map_or(opening, |repaired| &repaired.opening);
    Ok(read(Box::new(ReadOnlySource::new(opening.chain(rest))), opening, repaired.as_ref(), options)?.finish())
}

fn read(source: Media<'_>, opening: &[u8], repaired: Option<&Repaired>, options: &ChromaOptions) -> Result<Decoded> {
    if let Some(name) = unsupported_audio(opening) {
        return Err(unsupported(name));
    }
    let read = || {
        let mut decoded = decode(open(source, opening)?, repaired.map_or(1, |repaired| repaired.interleaved), options)?;
        decoded.is_cut_off &= repaired.is_none_or(|repaired| !repaired.is_endless);
        Ok(decoded)
    };
    // A fault in a codec must not cost a batch its other results.
    panic::catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(Error::malformed("the audio is too damaged to decode")))
}

fn open<'a>(source: Media<'a>, opening: &[u8]) -> Result<Box<dyn FormatReader + 'a>> {
    let stream = MediaSourceStream::new(source, Default::default());
    let format =
        symphonia::default::get_probe().probe(&Default::default(), stream, Default::default(), Default::default());
    format.map_err(|fault| match (&fault, wave::codec(opening)) {
        (Fault::Unsupported(_), Some(name)) => unsupported(&name),
        _ => damaged(&fault).at("header"),
    })
}

/// MP3, AAC and FLAC need not state their lengths. Each is cut off if a frame starts after its last whole one.
fn has_broken_frame(mut file: &File, last_packet: &[u8]) -> io::Result<bool> {
    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAIL)))?;
    file.read_to_end(&mut tail)?;
    let after = memchr::memmem::rfind(&tail, last_packet).map(|at| &tail[at + last_packet.len()..]);
    Ok(matches!(after, Some([0xff] | [0xff, 0xe0..=0xfe, ..])))
}
