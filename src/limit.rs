//! The most that an input may hold. Readers check these before they allocate.

use crate::error::{Error, ErrorKind, Result};

/// A MIDI file, a compressed score, a table or a model.
pub(crate) const FILE_BYTES: u64 = 64 << 20;
/// MusicXML, as a plain file or once unpacked.
pub(crate) const XML_BYTES: u64 = 512 << 20;
/// Elements within elements.
pub(crate) const XML_DEPTH: usize = 64;
/// Files in a compressed score.
pub(crate) const ARCHIVE_ENTRIES: usize = 10_000;
/// Tracks of a MIDI file, whose header can count no more, or parts of a score.
pub(crate) const TRACKS: usize = 65_535;
pub(crate) const NOTES: usize = 5_000_000;
/// In all the parts of a score together.
pub(crate) const MEASURES: usize = 5_000_000;
/// Of a piece that is written or labelled bar by bar.
pub(crate) const BEATS: usize = 5_000_000;
/// Nor may it have more than this many beats, and this many for each note.
const SPARSE_BEATS: [usize; 2] = [20_000, 4];
/// Of a piece that is written bar by bar, or as a page.
pub(crate) const WRITTEN_BARS: usize = 1_000_000;
/// A chart of more bars is not searched for repeats.
pub(crate) const FOLDED_BARS: usize = 600;
/// In one piece.
pub(crate) const LABELS: usize = 1_000_000;
/// What repeat signs may stand for: this many notes or labels, and this many for each that is written out.
const REPEATED: [usize; 2] = [50_000, 16];
const HOURS: f64 = 1000.0;
/// Of a recording, or of notes whose chroma is wanted.
const CHROMA_HOURS: f64 = 24.0;
const QUARTERS: f64 = 10_000_000.0;

pub(crate) fn exceeded(cause: impl Into<String>) -> Error {
    Error::new(ErrorKind::TooLarge, cause)
}

pub(crate) fn check_bytes(bytes: u64, limit: u64) -> Result<()> {
    check(bytes <= limit, || format!("larger than the limit of {} MiB", limit >> 20))
}

pub(crate) fn check_count(count: usize, limit: usize, what: &str) -> Result<()> {
    check(count <= limit, || format!("more than the limit of {limit} {what}"))
}

/// One long note could otherwise ask for millions of bars.
pub(crate) fn check_beats(beats: usize, notes: usize) -> Result<()> {
    check_count(beats, BEATS, "beats")?;
    let [least, each] = SPARSE_BEATS;
    check(beats <= least + each * notes, || {
        format!("too long to go through bar by bar: the limit is {least} beats, and {each} more for each note")
    })
}

/// A few repeats of repeats could otherwise stand for millions of things.
pub(crate) fn check_repeated(repeated: usize, written: usize, what: &str) -> Result<()> {
    let most = REPEATED[0] + REPEATED[1] * written;
    check(repeated <= most, || format!("its repeats stand for more than the limit of {most} {what}"))
}

pub(crate) fn check_seconds(seconds: f64) -> Result<()> {
    check(seconds <= HOURS * 3600.0, || format!("longer than the limit of {HOURS} hours"))
}

pub(crate) fn check_chroma(seconds: f64) -> Result<()> {
    check(seconds <= CHROMA_HOURS * 3600.0, || format!("longer than the limit of {CHROMA_HOURS} hours for chroma"))
}

pub(crate) fn check_quarters(quarters: f64) -> Result<()> {
    check(quarters <= QUARTERS, || format!("longer than the limit of {QUARTERS} quarter notes"))
}

fn check(is_within: bool, cause: impl FnOnce() -> String) -> Result<()> {
    if is_within { Ok(()) } else { Err(exceeded(cause())) }
}
