//! Rewriting the WAV headers that symphonia refuses: RF64, no data length, or more than 18 channels.

/// It knows no more places for loudspeakers.
const MOST_CHANNELS: usize = 18;
const EXTENSIBLE: usize = 0xfffe;

/// A file's first bytes, rewritten.
pub(super) struct Repaired {
    pub(super) opening: Vec<u8>,
    /// The number of channels that it now passes off as one.
    pub(super) interleaved: usize,
    /// Whether its sound goes on to the end of the file.
    pub(super) is_endless: bool,
}

/// Where the chunk of this name starts.
fn chunk(opening: &[u8], name: &[u8]) -> Option<usize> {
    let first = opening.get(8..12).filter(|form| form == b"WAVE").map(|_| 12);
    let next = |&at: &usize| (at + 8).checked_add(number(opening, at + 4, 4)?.checked_next_multiple_of(2)?);
    std::iter::successors(first, next).take_while(|&at| at < opening.len()).find(|&at| opening[at..].starts_with(name))
}

fn number(bytes: &[u8], at: usize, size: usize) -> Option<usize> {
    Some(bytes.get(at..at + size)?.iter().rev().fold(0, |above, &byte| above << 8 | usize::from(byte)))
}

fn tag(opening: &[u8]) -> Option<usize> {
    let format = chunk(opening, b"fmt ")?;
    number(opening, format + 8, 2).filter(|&tag| tag != EXTENSIBLE).or_else(|| number(opening, format + 32, 2))
}

/// `None` if it is no WAV file, or needs no repair.
pub(super) fn repair(opening: &[u8]) -> Option<Repaired> {
    let (format, data) = (chunk(opening, b"fmt ")?, chunk(opening, b"data")?);
    let (channels, block) = (number(opening, format + 10, 2)?, number(opening, format + 20, 2)?);
    // A recorder that was stopped leaves no length, a pipe has a huge one, and RF64 keeps its own elsewhere.
    let is_endless = match number(opening, data + 4, 4)? {
        0 => opening.len() > data + 8,
        length => matches!(length, 0x7fff_e000..=0x8000_0000 | 0xffff_ffff),
    };
    let interleaved = if channels > MOST_CHANNELS && matches!(tag(opening), Some(1 | 3)) { channels } else { 1 };
    let mut opening = opening.to_vec();
    let mut put = |at: usize, bytes: &[u8]| opening.iter_mut().skip(at).zip(bytes).for_each(|(old, new)| *old = *new);
    if is_endless {
        put(0, b"RIFF\xff\xff\xff\xff");
        put(data + 4, &[0xff; 4]);
    }
    if interleaved > 1 {
        put(format + 10, &[1, 0]);
        put(format + 20, &((block / channels) as u16).to_le_bytes());
    }
    (is_endless || interleaved > 1).then_some(Repaired { opening, interleaved, is_endless })
}

/// The name of a WAV file's codec, unless that is plain samples.
pub(super) fn codec(opening: &[u8]) -> Option<String> {
    let name = match tag(opening)? {
        1 | 3 => return None,
        0x31 => "GSM",
        0x50 => "MP2",
        0x55 => "MP3",
        0xff | 0x1610 => "AAC",
        0x160..=0x163 => "Windows Media Audio",
        0x2000 => "AC-3",
        0x2001 => "DTS",
        tag => return Some(format!("codec {tag:#06x} in a WAV file")),
    };
    Some(format!("{name} in a WAV file"))
}
