//! Standard MIDI Files, read as a sequencer would play them.
//!
//! The file is split into [`chunks`], and each track is [walked](walk) twice: once for a [`survey`] that checks the
//! limits, and once to put its events in a [`sequence`]. Its settings go to a [`synth`], on which its notes are then
//! [performed](perform).
//!
//! The bytes are decoded here because parsers such as midly stop at the first fault. Going on from there takes a
//! decoder of one's own, and one decoder is better than two.

mod channel;
mod chunks;
mod control;
mod event;
mod exclusive;
mod keyboard;
mod lengths;
mod perform;
mod sequence;
mod survey;
mod synth;
mod walk;

pub(super) use chunks::find_header;
pub(crate) use event::Stored;

use chunks::Division;
use perform::Performance;
use sequence::Sequence;
use synth::Synth;

use super::repairs::Repairs;
use crate::error::Result;
use crate::limit;
use crate::score::{Score, TempoMap, Timing};
use crate::theory::{Key, Mode, PitchClass};

/// `header` is where the file's header starts.
pub(super) fn read(bytes: &[u8], header: usize) -> Result<Score> {
    let mut repairs = Repairs::default();
    let file = chunks::split(bytes, header, &mut repairs)?;
    let surveys = survey::survey(&file)?;
    let Sequence { tracks, controls, tempi, signatures } =
        Sequence::read(&file, &surveys, &mut repairs, |_, _, _, _| {});
    let tempo = match file.division {
        Division::PerQuarter(ticks) => TempoMap::new(ticks, tempi),
        Division::PerSecond(ticks) => TempoMap::steady(ticks),
    };
    // The score checks its length too, but only after the slow work of pairing the notes.
    let onsets = tracks.iter().filter_map(|track| track.strokes.iter().rfind(|stroke| stroke.is_down));
    limit::check_seconds(tempo.seconds(onsets.map(|onset| onset.tick).max().unwrap_or(0)))?;

    let end = tracks.iter().map(|track| track.end).max().unwrap_or(0);
    let (synth, quarter) = (Synth::new(&surveys, controls), file.division.quarter());
    let Performance { notes, parts } = perform::perform(tracks, &surveys, &synth, quarter, &mut repairs);
    if let Some(damage) = repairs.error(&[walk::BROKEN, chunks::MISSING]).filter(|_| notes.is_empty()) {
        return Err(damage);
    }

    let timing = Timing::Played(synth.channels.into_iter().map(|channel| channel.into_pedals(end, quarter)).collect());
    let mut score = Score::new(notes, parts, timing, tempo)?;
    if let Division::PerQuarter(ticks) = file.division {
        score = score.with_signatures(ticks, signatures)?;
    }
    Ok(score.with_warnings(repairs.into_warnings()))
}

/// A file's events, each at the tick that it is played at.
pub(crate) struct MidiFile<'a> {
    /// Whether it is in format 0.
    pub(crate) is_single: bool,
    /// As the header has it.
    pub(crate) division: [u8; 2],
    pub(crate) tracks: Vec<MidiTrack<'a>>,
}

#[derive(Clone, Default)]
pub(crate) struct MidiTrack<'a> {
    pub(crate) events: Vec<(u64, Stored<'a>)>,
    pub(crate) end: u64,
}

/// The events of the file whose header is at `header`, with its damage repaired.
pub(super) fn events(bytes: &[u8], header: usize) -> Result<MidiFile<'_>> {
    let mut repairs = Repairs::default();
    let file = chunks::split(bytes, header, &mut repairs)?;
    let mut tracks = vec![MidiTrack::default(); file.tracks.len()];
    Sequence::read(&file, &survey::survey(&file)?, &mut repairs, |track, tick, message, raw| {
        tracks[track].events.extend(raw.stored(message).map(|event| (tick, event)));
        tracks[track].end = tick;
    });
    let is_single = bytes[header + 8..header + 10] == [0, 0] && tracks.len() == 1;
    Ok(MidiFile { is_single, division: [bytes[header + 12], bytes[header + 13]], tracks })
}

/// Each key signature with its tick. A [`Score`] never holds them, since no analysis may go by them.
pub(crate) fn key_signatures(bytes: &[u8]) -> Result<Vec<(u64, Key)>> {
    let (mut repairs, mut keys) = (Repairs::default(), Vec::new());
    let Some(header) = find_header(bytes) else { return Ok(keys) };
    for chunk in &chunks::split(bytes, header, &mut repairs)?.tracks {
        let mut tick = 0_u64;
        walk::walk(chunk, &mut repairs, |delta, message| {
            tick = tick.saturating_add(delta);
            if let event::Message::Meta { kind: event::KEY_SIGNATURE, data: &[sharps, minor @ (0 | 1), ..] } = message {
                let major = Key::new(PitchClass::new(7 * i32::from(sharps.cast_signed())), Mode::Major);
                keys.push((tick, if minor == 1 { major.relative() } else { major }));
            }
        });
    }
    keys.sort_by_key(|&(tick, _)| tick);
    Ok(keys)
}
