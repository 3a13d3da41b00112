//! A MIDI file's header, and where its tracks lie.

use crate::error::{Error, Result, Warning};

/// How far in the header may be. RIFF and MacBinary wrappers put bytes before it.
const HEADER_WITHIN: usize = 1024;
const CHUNK_HEADER: usize = 8;

/// What a tick is a part of.
pub(super) enum Division {
    PerQuarter(u32),
    PerSecond(f64),
}

pub(super) struct Chunks<'a> {
    pub(super) division: Division,
    /// In format 2, each track plays after the last.
    pub(super) is_sequential: bool,
    pub(super) tracks: Vec<Track<'a>>,
    pub(super) warnings: Vec<Warning>,
}

pub(super) struct Track<'a> {
    /// The place of `events` in the file.
    pub(super) offset: usize,
    pub(super) events: &'a [u8],
    /// Whether the file ends before the track's stated length.
    pub(super) is_cut_off: bool,
}

pub(super) fn split(bytes: &[u8]) -> Result<Chunks<'_>> {
    let refuse = |byte: usize, cause: &str| Error::malformed(cause).at(format!("byte {byte}"));
    if bytes.is_empty() {
        return Err(refuse(0, "the file is empty"));
    }
    let start = bytes
        .windows(7)
        .take(HEADER_WITHIN)
        .position(|window| window == b"MThd\0\0\0")
        .ok_or_else(|| refuse(0, &not_midi(bytes)))?;
    let Some(&[length, f0, f1, n0, n1, d0, d1]) = bytes.get(start + 7..start + 14) else {
        return Err(refuse(bytes.len(), "the MIDI header is cut off"));
    };
    let format = u16::from_be_bytes([f0, f1]);
    if format > 2 {
        return Err(refuse(start + 8, &format!("MIDI format {format} does not exist; 0, 1 and 2 do")));
    }
    let division = division([d0, d1]).ok_or_else(|| refuse(start + 12, "the header gives ticks no length"))?;

    let first_chunk = start + CHUNK_HEADER + usize::from(length.max(6));
    let (tracks, stop) = tracks(bytes, first_chunk);
    if tracks.is_empty() {
        return Err(refuse(first_chunk.min(bytes.len()), "no track follows the MIDI header"));
    }
    let stated = usize::from(u16::from_be_bytes([n0, n1]));
    let mut warnings = Vec::new();
    if tracks.len() < stated {
        let cause = format!("found only {} of the {stated} tracks that the header promises", tracks.len());
        warnings.push(Warning::new(cause).at(format!("byte {stop}")));
    }
    Ok(Chunks { division, is_sequential: format == 2, tracks, warnings })
}

fn not_midi(bytes: &[u8]) -> String {
    let looks_like = match bytes {
        [b'P', b'K', 3, 4, ..] => "a zip archive or compressed MusicXML",
        [b'<', ..] => "XML or HTML",
        [b'R', b'I', b'F', b'F', ..] | [b'I', b'D', b'3', ..] | [b'f', b'L', b'a', b'C', ..] => "audio",
        _ => return "not a MIDI file: it does not start with \"MThd\"".into(),
    };
    format!("not a MIDI file: it looks like {looks_like}")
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

/// The track chunks from `offset` on, and the offset at which the chunks stop. Other chunks are skipped.
fn tracks(bytes: &[u8], mut offset: usize) -> (Vec<Track<'_>>, usize) {
    let mut tracks = Vec::new();
    while let Some(&[t0, t1, t2, t3, l0, l1, l2, l3]) = bytes.get(offset..offset + CHUNK_HEADER) {
        let length = u32::from_be_bytes([l0, l1, l2, l3]) as usize;
        let rest = &bytes[offset + CHUNK_HEADER..];
        let events = rest.get(..length).unwrap_or(rest);
        let is_cut_off = events.len() < length;
        if [t0, t1, t2, t3] == *b"MTrk" {
            tracks.push(Track { offset: offset + CHUNK_HEADER, events, is_cut_off });
        } else if is_cut_off {
            break;
        }
        offset += CHUNK_HEADER + events.len();
    }
    (tracks, offset.min(bytes.len()))
}
