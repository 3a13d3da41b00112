//! Standard MIDI Files (SMF 1.0), read as a sequencer would play them, under General MIDI, GS and XG.
//!
//! The file is split into [`chunks`]. One [`walk`] of each track makes a [`survey`], which checks the limits, and puts
//! the events in a [`sequence`]; a damaged file is walked again, since repairing it takes the whole survey. The
//! controllers then go to a [`synth`], on which the notes are [performed](perform).
//!
//! midly parses the [events](event). It stops at the first fault, so the chunks are found here, and the walk
//! resynchronises after damage. Against the standard, running status survives a meta or exclusive event.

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
mod whole;

pub(super) use chunks::find_header;
#[cfg(feature = "train")]
pub(crate) use whole::key_signatures;
pub(crate) use whole::{MidiFile, MidiTrack};

use chunks::Division;
use sequence::Song;
use synth::Synth;

use super::repairs::Repairs;
use crate::error::Result;
use crate::limit;
use crate::score::{Score, TempoMap, Timing};

/// `header` is where the file's header starts.
pub(super) fn read(bytes: &[u8], header: usize) -> Result<Score> {
    let mut repairs = Repairs::default();
    let file = chunks::split(bytes, header, &mut repairs)?;
    let (Song { tracks, controls, tempi, signatures, key_signatures }, surveys) = Song::surveyed(&file, &mut repairs)?;
    let tempo = match file.division {
        Division::PerQuarter(ticks) => TempoMap::new(ticks, tempi),
        Division::PerSecond(ticks) => TempoMap::steady(ticks),
    };
    // The score checks its length too, but only after the slow work of pairing the notes.
    let onsets = tracks.iter().filter_map(|track| track.strokes.iter().rfind(|stroke| stroke.is_down));
    limit::check_seconds(tempo.seconds(onsets.map(|onset| onset.tick).max().unwrap_or(0)))?;

    let end = tracks.iter().map(|track| track.end).max().unwrap_or(0);
    let (synth, quarter) = (Synth::new(&surveys, controls), file.division.quarter());
    let (notes, parts) = perform::perform(tracks, &surveys, &synth, quarter, &mut repairs);
    if let Some(damage) = repairs.error(&[walk::BROKEN, chunks::MISSING]).filter(|_| notes.is_empty()) {
        return Err(damage);
    }

    let timing = Timing::Played(synth.channels.into_iter().map(|channel| channel.into_pedals(end, quarter)).collect());
    let mut score = Score::new(notes, parts, timing, tempo)?;
    if let Division::PerQuarter(ticks) = file.division {
        score = score.with_signatures(ticks, signatures)?;
    }
    Ok(score.with_key_signatures(key_signatures).with_warnings(repairs.into_warnings()))
}
