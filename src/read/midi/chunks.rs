//! A MIDI file's header, and where its tracks lie.

use std::fmt::{self, Display};

use memchr::memmem;

use crate::error::{Error, Result};
use crate::limit;
use crate::read::repairs::{Repairs, counted};

const CHUNK_HEADER: usize = 8;
const FILE_HEADER: usize = 14;
const END_OF_TRACK: &[u8] = b"\xff\x2f\0";
/// The kind of repair in which tracks may have been lost.
pub(super) const MISSING: &str = "missing tracks";

/// What a tick is a part of.
#[derive(Clone, Copy)]
pub(super) enum Division {
    PerQuarter(u32),
    PerSecond(f64),
}

impl Division {
    /// Ticks in a quarter note or, in SMPTE time, in half a second.
    pub(super) fn quarter(self) -> u64 {
        match self {
            Self::PerQuarter(ticks) => ticks.into(),
            Self::PerSecond(ticks) => (ticks / 2.0).ceil() as u64,
        }
    }
}

pub(super) struct Chunks<'a> {
    pub(super) division: Division,
    /// In format 2, each track plays after the last.
    pub(super) is_sequential: bool,
    pub(super) tracks: Vec<Chunk<'a>>,
}

pub(super) struct Chunk<'a> {
    /// Its place among the tracks, from 1.
    pub(super) number: usize,
    /// The place of `events` in the file.
    pub(super) offset: usize,
    pub(super) events: &'a [u8],
    /// Whether the file ends before the track does.
    pub(super) is_cut_off: bool,
}

impl Display for Chunk<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "track {}", self.number)
    }
}

fn at(byte: usize) -> String {
    format!("byte {byte}")
}

/// Where the header is. Wrappers such as RIFF and MacBinary put bytes before it.
pub(in crate::read) fn find_header(bytes: &[u8]) -> Option<usize> {
    if bytes.starts_with(b"MThd") { Some(0) } else { memmem::find(bytes, b"MThd\0\0\0") }
}

pub(super) fn split<'a>(bytes: &'a [u8], start: usize, repairs: &mut Repairs) -> Result<Chunks<'a>> {
    let is_riff = bytes.starts_with(b"RIFF");
    if start > 0 && !is_riff {
        repairs.add("stray", &at(0), format_args!("skipped {} before the MIDI header", counted(start, "byte")));
    }
    let Some(&[f0, f1, n0, n1, d0, d1]) = bytes.get(start + CHUNK_HEADER..start + FILE_HEADER) else {
        return Err(Error::malformed("the MIDI header is cut off").at(at(bytes.len())));
    };
    let format = u16::from_be_bytes([f0, f1]);
    if format > 2 {
        repairs.add("format", &at(start + 8), format_args!("MIDI format {format} does not exist; read it as format 1"));
    }
    let division =
        division([d0, d1]).ok_or_else(|| Error::malformed("the header gives ticks no length").at(at(start + 12)))?;

    // A header may be longer than the six bytes that are defined.
    let stated_end = stated_end(bytes, start).filter(|&end| end > start + FILE_HEADER && is_track(bytes, end));
    let first_chunk = stated_end.unwrap_or(start + FILE_HEADER);
    let tracks = tracks(if is_riff { riff_data(bytes, start) } else { bytes }, first_chunk, repairs)?;
    let (found, stated) = (tracks.len(), usize::from(u16::from_be_bytes([n0, n1])));
    if found == 0 {
        return Err(Error::malformed("no track follows the MIDI header").at(at(first_chunk)));
    } else if found < stated {
        let cause = format_args!("found only {found} of the {stated} tracks that the header promises");
        repairs.add(MISSING, &at(start + 10), cause);
    } else if found > stated {
        let stated = counted(stated, "track");
        repairs.add("count", &at(start + 10), format_args!("the header promises {stated}; read all {found}"));
    }
    Ok(Chunks { division, is_sequential: format == 2, tracks })
}

/// A RIFF file without the titles and instruments that may follow its music.
fn riff_data(bytes: &[u8], start: usize) -> &[u8] {
    let [.., b'd', b'a', b't', b'a', l0, l1, l2, l3] = bytes[..start] else { return bytes };
    let end = start.saturating_add(u32::from_le_bytes([l0, l1, l2, l3]) as usize);
    bytes.get(..end).filter(|data| data.ends_with(END_OF_TRACK) && !is_track(bytes, end)).unwrap_or(bytes)
}

fn division(bytes: [u8; 2]) -> Option<Division> {
    let [high, low] = bytes;
    if high < 0x80 {
        let ticks = u16::from_be_bytes(bytes);
        return (ticks > 0).then_some(Division::PerQuarter(ticks.into()));
    }
    let frames_per_second = match high.wrapping_neg() {
        29 => 30_000.0 / 1001.0,
        frames => f64::from(frames),
    };
    (low > 0).then_some(Division::PerSecond(frames_per_second * f64::from(low)))
}

/// The track chunks from `offset` on. Other chunks are skipped, and so is whatever is no chunk.
fn tracks<'a>(bytes: &'a [u8], mut offset: usize, repairs: &mut Repairs) -> Result<Vec<Chunk<'a>>> {
    let mut tracks = Vec::new();
    while offset < bytes.len() {
        if is_track(bytes, offset) || is_misnamed_track(bytes, offset) {
            if !is_track(bytes, offset) {
                repairs.add("name", &at(offset), format_args!("a track is not named MTrk; read it"));
            }
            let track = track(bytes, offset, tracks.len() + 1, repairs);
            offset = track.offset + track.events.len();
            tracks.push(track);
            limit::check_count(tracks.len(), limit::TRACKS, "tracks")?;
        } else if bytes[offset..].starts_with(b"MThd") && !tracks.is_empty() {
            repairs.add("joined", &at(offset), format_args!("another MIDI file starts here; left out its notes"));
            break;
        } else if let Some(end) = other_chunk_end(bytes, offset) {
            // Yamaha's own chunks are made of events too.
            if bytes[..end].ends_with(END_OF_TRACK) && !bytes[offset..].starts_with(b"XF") {
                let cause = "skipped a chunk that ends like a track but is not named MTrk, with any notes in it";
                repairs.add("chunk", &at(offset), format_args!("{cause}"));
            }
            offset = end;
        } else {
            let end = next_track(bytes, offset + 1);
            let lost = if bytes[offset..end].ends_with(END_OF_TRACK) { ", and any notes there" } else { "" };
            let skipped = counted(end - offset, "byte");
            repairs.add("stray", &at(offset), format_args!("skipped {skipped} outside any track{lost}"));
            offset = end;
        }
    }
    Ok(tracks)
}

/// The track whose header is at `header`. Its stated length holds if something plausible ends or begins there.
fn track<'a>(bytes: &'a [u8], header: usize, number: usize, repairs: &mut Repairs) -> Chunk<'a> {
    let (offset, stated) = (header + CHUNK_HEADER, stated_end(bytes, header));
    let fits = |&end: &usize| {
        end == bytes.len()
            || is_track(bytes, end)
            || (bytes[offset..end].ends_with(END_OF_TRACK) || other_chunk_end(bytes, end).is_some())
    };
    let end = match stated.filter(fits) {
        // A length that is too great may still end with a later track.
        Some(end) => {
            memmem::find(&bytes[offset..end], b"\xff\x2f\0MTrk").map_or(end, |at| offset + at + END_OF_TRACK.len())
        }
        None => next_track(bytes, offset),
    };
    let events = &bytes[offset..end];
    let is_cut_off = stated.is_none() && end == bytes.len() && memmem::rfind(events, END_OF_TRACK).is_none();
    let chunk = Chunk { number, offset, events, is_cut_off };
    if stated != Some(end) && !is_cut_off {
        repairs.add("length", &chunk, format_args!("its length is wrong; read it as far as byte {end}"));
    }
    chunk
}

/// Where the chunk at `header` says that it ends, if that is within the file.
fn stated_end(bytes: &[u8], header: usize) -> Option<usize> {
    let length = u32::from_be_bytes(bytes.get(header + 4..header + CHUNK_HEADER)?.try_into().ok()?);
    (header + CHUNK_HEADER).checked_add(length as usize).filter(|&end| end <= bytes.len())
}

/// The end of the chunk at `offset`, if there is one there and the file's end or another name follows it.
fn other_chunk_end(bytes: &[u8], offset: usize) -> Option<usize> {
    let is_named =
        |at: usize| bytes.get(at..at + 4).is_some_and(|name| name.iter().all(|byte| (b' '..=b'~').contains(byte)));
    stated_end(bytes, offset).filter(|&end| is_named(offset) && (end == bytes.len() || is_named(end)))
}

fn is_track(bytes: &[u8], offset: usize) -> bool {
    offset + CHUNK_HEADER <= bytes.len() && bytes[offset..].starts_with(b"MTrk")
}

/// Whether a chunk here ends like a track, and has one wrong letter in its name.
fn is_misnamed_track(bytes: &[u8], offset: usize) -> bool {
    let ends_like_one = stated_end(bytes, offset)
        .is_some_and(|end| end > offset + CHUNK_HEADER && bytes[..end].ends_with(END_OF_TRACK));
    ends_like_one
        && bytes[offset..].iter().zip(b"MTrk").filter(|(found, letter)| !found.eq_ignore_ascii_case(letter)).count()
            <= 1
}

/// The next track's header, or else the end of the file.
fn next_track(bytes: &[u8], from: usize) -> usize {
    let found = memmem::find(&bytes[from..], b"MTrk").map(|at| from + at);
    found.filter(|&at| is_track(bytes, at)).unwrap_or(bytes.len())
}
