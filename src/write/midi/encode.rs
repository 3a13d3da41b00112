//! Events as the bytes of a Standard MIDI File.

use midly::num::u28;
use midly::{Format, Header, MetaMessage, Smf, Timing, TrackEvent, TrackEventKind};

use crate::error::Result;
use crate::limit;
use crate::read::{MidiFile, MidiTrack};

/// Where a header has the length of a tick.
const DIVISION: std::ops::Range<usize> = 12..14;

/// It is in format 0 if it was, and still has one track. Otherwise its tracks play together.
pub(super) fn file(file: &MidiFile<'_>) -> Result<Vec<u8>> {
    limit::check_count(file.tracks.len(), limit::TRACKS, "tracks")?;
    let format = if file.is_single && file.tracks.len() == 1 { Format::SingleTrack } else { Format::Parallel };
    let (header, mut bytes) = (Header::new(format, Timing::Metrical(0.into())), Vec::new());
    Smf { header, tracks: file.tracks.iter().map(track).collect() }.write_std(&mut bytes)?;
    // midly's `Timing` holds only the four usual frame rates, and files have others.
    bytes[DIVISION].copy_from_slice(&file.division);
    Ok(bytes)
}

/// Empty texts bridge a time that is too long for one delta.
fn track<'a>(track: &MidiTrack<'a>) -> Vec<TrackEvent<'a>> {
    let (mut events, mut now, longest) = (Vec::new(), 0, u64::from(u28::max_value().as_int()));
    for &(tick, kind) in track.events.iter().chain([&(track.end, TrackEventKind::Meta(MetaMessage::EndOfTrack))]) {
        while tick > now + longest {
            events.push(TrackEvent { delta: u28::max_value(), kind: TrackEventKind::Meta(MetaMessage::Text(&[])) });
            now += longest;
        }
        events.push(TrackEvent { delta: u28::new(tick.saturating_sub(now) as u32), kind });
        now = now.max(tick);
    }
    events
}
