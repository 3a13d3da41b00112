//! A track that plays an analysis's chords, beside a file's own.

use midly::{MetaMessage, TrackEventKind};

use super::message::{DRUMS, note_off, note_on, program};
use crate::analysis::Stretch;
use crate::read::{MidiFile, MidiTrack};
use crate::score::Part;
use crate::write::voicing::voiced;

const VELOCITY: u8 = 56;

/// It has a free channel or, failing that, a free port. `tick` turns the score's ticks into the file's.
pub(super) fn play(stretches: &[Stretch], file: &MidiFile<'_>, tick: impl Fn(u64) -> u64) -> MidiTrack<'static> {
    let free = (0..16).find(|&channel| channel != DRUMS && !file.is_in_use[usize::from(channel)]);
    let mut events = vec![(0, TrackEventKind::Meta(MetaMessage::TrackName(Part::CHORD_TRACK.as_bytes())))];
    events.extend(free.is_none().then(|| (0, TrackEventKind::Meta(MetaMessage::MidiPort(free_port(file).into())))));
    let channel = free.unwrap_or(0);
    events.push((0, program(channel, 0)));
    for stretch in stretches {
        let [start, end] = [stretch.start(), stretch.end()].map(|moment| tick(moment.tick()));
        // The chords are named as they sound, and the synthesiser will transpose them once more.
        let shift = free.map_or(0, |_| -file.transposition(start, end));
        let keys =
            voiced(stretch).into_iter().filter_map(|(pitch, _)| pitch.shifted(shift).or(pitch.shifted(shift % 12)));
        events.extend(keys.clone().map(|key| (start, note_on(channel, key, VELOCITY))));
        events.extend(keys.map(|key| (end, note_off(channel, key))));
    }
    MidiTrack { events, end: 0 }
}

fn free_port(file: &MidiFile<'_>) -> u8 {
    let ports = file.tracks.iter().flat_map(|track| &track.events).filter_map(|(_, kind)| match kind {
        TrackEventKind::Meta(MetaMessage::MidiPort(port)) => Some(port.as_int()),
        _ => None,
    });
    ports.max().unwrap_or(0).min(126) + 1
}
