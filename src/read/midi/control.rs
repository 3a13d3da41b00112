//! The channel messages that alter a note's pitch, length or instrument.

use midly::MidiMessage;

/// A setting that a track sends.
#[derive(Clone, Copy)]
pub(super) struct Control {
    pub(super) tick: u64,
    /// From 0.
    pub(super) track: usize,
    /// From 0, or `None` for all channels.
    pub(super) channel: Option<u8>,
    pub(super) setting: Setting,
}

/// Controls at one tick keep their order.
pub(super) fn sort_by_tick(controls: &mut [Control]) {
    controls.sort_by_key(|control| control.tick);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    Program(u8),
    /// The bank that the next program is taken from.
    Bank(u8),
    /// Whether a GS or XG part plays drums.
    Rhythm(bool),
    Bend(i16),
    /// The two halves of the number of the registered parameter that data entry sets.
    ParameterHigh(u8),
    ParameterLow(u8),
    /// Data entry now sets a maker's own parameter.
    Unregistered,
    Data(u8),
    /// Semitones, for all channels or for one.
    Transpose(i8),
    /// Cents, for all channels.
    MasterTuning(i16),
    Sustain(bool),
    Sostenuto(bool),
    NotesOff,
    /// Unlike all-notes-off, this stops what the pedals hold too.
    SoundOff,
    ResetControllers,
    Reset(Standard),
}

/// Whose rules a synthesiser follows. They give the banks different meanings.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Standard {
    /// General MIDI 2, or a file that names no standard.
    #[default]
    General,
    /// General MIDI 1, which has no banks.
    Gm1,
    Gs,
    Xg,
}

impl Setting {
    /// `None` for a note, and for whatever changes neither pitch nor length.
    pub(super) fn of(message: MidiMessage) -> Option<Self> {
        match message {
            MidiMessage::Controller { controller, value } => Self::of_controller(controller.as_int(), value.as_int()),
            MidiMessage::ProgramChange { program } => Some(Self::Program(program.as_int())),
            MidiMessage::PitchBend { bend } => Some(Self::Bend(bend.as_int())),
            _ => None,
        }
    }

    fn of_controller(number: u8, value: u8) -> Option<Self> {
        Some(match number {
            0 => Self::Bank(value),
            6 => Self::Data(value),
            64 => Self::Sustain(value >= 64),
            66 => Self::Sostenuto(value >= 64),
            98 | 99 => Self::Unregistered,
            100 => Self::ParameterLow(value),
            101 => Self::ParameterHigh(value),
            120 => Self::SoundOff,
            121 => Self::ResetControllers,
            // A change of channel mode ends the notes too.
            123.. => Self::NotesOff,
            _ => return None,
        })
    }
}

/// Whether a controller's value chooses a bank, a parameter or its setting, and so is no mere amount.
pub(super) fn chooses(controller: u8) -> bool {
    matches!(controller, 0 | 6 | 32 | 38 | 98..=101)
}
