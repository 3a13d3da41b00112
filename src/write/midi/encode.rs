//! Events as the bytes of a Standard MIDI File.

use crate::error::Result;
use crate::limit;
use crate::read::{MidiFile, MidiTrack, Stored};

const TEXT: u8 = 0x01;
const END_OF_TRACK: u8 = 0x2f;
const MAX_DELTA: u64 = (1 << 28) - 1;

/// It is in format 0 if it was, and still has one track. Otherwise its tracks play together.
pub(super) fn file(file: &MidiFile<'_>) -> Result<Vec<u8>> {
    limit::check_count(file.tracks.len(), limit::TRACKS, "tracks")?;
    let format = u16::from(!file.is_single || file.tracks.len() > 1);
    let header = [format.to_be_bytes(), (file.tracks.len() as u16).to_be_bytes(), file.division].concat();
    let chunk = |name: &[u8], body: Vec<u8>| [name, &(body.len() as u32).to_be_bytes(), &body].concat();
    let tracks = file.tracks.iter().flat_map(|events| chunk(b"MTrk", track(events)));
    Ok(chunk(b"MThd", header).into_iter().chain(tracks).collect())
}

fn track(track: &MidiTrack<'_>) -> Vec<u8> {
    let (mut bytes, mut now, mut running) = (Vec::new(), 0, None);
    for &(tick, event) in track.events.iter().chain([&(track.end, Stored::Meta(END_OF_TRACK, &[]))]) {
        let mut delta = tick.saturating_sub(now);
        now += delta;
        while delta > MAX_DELTA {
            number(&mut bytes, MAX_DELTA);
            bytes.extend([0xff, TEXT, 0]);
            (delta, running) = (delta - MAX_DELTA, None);
        }
        number(&mut bytes, delta);
        let data = match event {
            Stored::Channel(status, first, second) => {
                bytes.extend((running.replace(status) != Some(status)).then_some(status));
                bytes.extend([first].into_iter().chain(second));
                continue;
            }
            Stored::Meta(kind, data) => {
                bytes.extend([0xff, kind]);
                data
            }
            Stored::Exclusive(status, data) => {
                bytes.push(status);
                data
            }
        };
        number(&mut bytes, data.len() as u64);
        bytes.extend(data);
        running = None;
    }
    bytes
}

/// Seven bits a byte, with the top bit set in all but the last.
fn number(bytes: &mut Vec<u8>, value: u64) {
    bytes.extend([21, 14, 7].into_iter().filter(|shift| value >> shift > 0).map(|shift| (value >> shift) as u8 | 0x80));
    bytes.push(value as u8 & 0x7f);
}
