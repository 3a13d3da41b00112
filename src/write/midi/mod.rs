//! MIDI: the source's own events, with a marker for each chord and, if it is wanted, a track that plays them.

mod encode;
mod perform;

use std::collections::HashSet;

use super::Document;
use super::voicing::voiced;
use crate::analysis::Stretch;
use crate::error::Result;
use crate::read::{MidiFile, MidiTrack, Source, Stored};
use crate::score::Part;
use crate::theory::Chord;

const TRACK_NAME: u8 = 0x03;
const MARKER: u8 = 0x06;
const PORT: u8 = 0x21;
const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const PROGRAM: u8 = 0xc0;
/// Counted from 0.
const DRUMS: u8 = 9;
const CHORD_VELOCITY: u8 = 56;

pub(super) fn write(document: &Document<'_>, source: Option<Source<'_>>) -> Result<Vec<u8>> {
    let (score, stretches) = (document.analysis.score(), document.analysis.stretches());
    let (symbols, performance): (Vec<String>, _);
    symbols = stretches.iter().map(Stretch::symbol).collect();
    let (mut file, scale) = match source {
        Some(Source::Midi(file)) => (file, 1.0),
        _ => {
            performance = perform::Performance::new(score)?;
            (performance.file(), performance.scale)
        }
    };
    let tick = |tick: u64| (tick as f64 * scale).round() as u64;

    // Sequencers look for markers in the first track.
    let first = &mut file.tracks[0].events;
    let marked: HashSet<(u64, &[u8])> = first.iter().filter_map(marker).collect();
    let markers =
        stretches.iter().zip(&symbols).map(|(stretch, symbol)| (tick(stretch.start().tick()), symbol.as_bytes()));
    first.extend(
        markers.filter(|marker| !marked.contains(marker)).map(|(tick, text)| (tick, Stored::Meta(MARKER, text))),
    );
    first.sort_by_key(|&(tick, _)| tick);

    let free_port;
    if document.has_chord_track {
        let events = || file.tracks.iter().flat_map(|track| &track.events).map(|(_, event)| *event);
        let used: HashSet<u8> = events()
            .filter_map(|event| if let Stored::Channel(status, ..) = event { Some(status & 0x0f) } else { None })
            .collect();
        let ports =
            events().filter_map(|event| if let Stored::Meta(PORT, &[port]) = event { Some(port) } else { None });
        free_port = [ports.max().unwrap_or(0).min(126) + 1];
        let channel = (0..16).find(|channel| *channel != DRUMS && !used.contains(channel));
        let mut events = vec![(0, Stored::Meta(TRACK_NAME, Part::CHORD_TRACK.as_bytes()))];
        events.extend(channel.is_none().then_some((0, Stored::Meta(PORT, &free_port))));
        let channel = channel.unwrap_or(0);
        events.push((0, Stored::Channel(PROGRAM | channel, 0, None)));
        for stretch in stretches {
            let notes = voiced(stretch);
            for (status, moment, velocity) in [(NOTE_ON, stretch.start(), CHORD_VELOCITY), (NOTE_OFF, stretch.end(), 0)]
            {
                let keys =
                    notes.iter().map(|(pitch, _)| Stored::Channel(status | channel, pitch.midi(), Some(velocity)));
                events.extend(keys.map(|key| (tick(moment.tick()), key)));
            }
        }
        file.tracks.push(MidiTrack { events, end: 0 });
    }
    encode::file(&file)
}

fn marker<'a>(&(tick, event): &(u64, Stored<'a>)) -> Option<(u64, &'a [u8])> {
    if let Stored::Meta(MARKER, text) = event { Some((tick, text)) } else { None }
}

/// Whether most of the first track's markers are chords, and not only rehearsal letters.
pub(super) fn has_chords(file: &MidiFile<'_>) -> bool {
    let texts: Vec<_> =
        file.tracks[0].events.iter().filter_map(marker).map(|(_, text)| String::from_utf8_lossy(text)).collect();
    let chords: Vec<_> = texts.iter().filter(|text| text.parse::<Chord>().is_ok()).collect();
    let are_letters = chords.iter().all(|text| text.len() == 1) && chords.is_sorted();
    2 * chords.len() > texts.len() && !are_letters
}
