//! Standard MIDI Files.
//!
//! midly decodes the events. The header and chunks are found here, because midly either refuses a damaged file
//! or drops the rest of it in silence, as a cargo feature that any other crate can switch on decides.

mod chunks;
mod track;

use chunks::Division;
use track::Sequence;

use crate::error::Result;
use crate::score::{Score, TempoMap};

pub(super) fn read(bytes: &[u8]) -> Result<Score> {
    let file = chunks::split(bytes)?;
    let mut sequence = Sequence { warnings: file.warnings, ..Sequence::default() };
    let mut start = 0;
    for (index, track) in file.tracks.iter().enumerate() {
        let end = sequence.add_track(index + 1, track, start);
        if file.is_sequential {
            start = end;
        }
    }
    let Sequence { notes, tempi, signatures, warnings, damage } = sequence;
    if let Some(damage) = damage.filter(|_| notes.is_empty()) {
        return Err(damage);
    }
    let score = match file.division {
        Division::PerQuarter(ticks) => Score::in_quarters(notes, ticks, tempi, signatures),
        Division::PerSecond(ticks) => Score::in_seconds(notes, TempoMap::steady(ticks)),
    };
    Ok(score.with_warnings(warnings))
}
