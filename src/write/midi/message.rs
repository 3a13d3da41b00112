//! The channel messages that the MIDI writer adds.

use midly::{MidiMessage, TrackEventKind};

use crate::theory::Pitch;

/// Channel 10, counted from 0.
pub(super) const DRUMS: u8 = 9;

pub(super) fn program(channel: u8, program: u8) -> TrackEventKind<'static> {
    TrackEventKind::Midi { channel: channel.into(), message: MidiMessage::ProgramChange { program: program.into() } }
}

pub(super) fn note_on(channel: u8, pitch: Pitch, velocity: u8) -> TrackEventKind<'static> {
    let message = MidiMessage::NoteOn { key: pitch.midi().into(), vel: velocity.into() };
    TrackEventKind::Midi { channel: channel.into(), message }
}

pub(super) fn note_off(channel: u8, pitch: Pitch) -> TrackEventKind<'static> {
    let message = MidiMessage::NoteOff { key: pitch.midi().into(), vel: 0.into() };
    TrackEventKind::Midi { channel: channel.into(), message }
}
