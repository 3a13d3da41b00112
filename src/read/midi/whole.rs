//! A MIDI file's own events, repaired, for writing them again or reading labels.

use midly::{MetaMessage, TrackEventKind};

use super::channel::Channel;
use super::sequence::Song;
use super::survey::{self, Port};
use super::{chunks, control, find_header};
use crate::error::Result;
use crate::read::repairs::Repairs;
use crate::theory::{Key, Mode, PitchClass};

/// A file's events, each at the tick that it is played at.
#[derive(Default)]
pub(crate) struct MidiFile<'a> {
    /// Whether it is in format 0.
    pub(crate) is_single: bool,
    /// As the header has it.
    pub(crate) division: [u8; 2],
    pub(crate) tracks: Vec<MidiTrack<'a>>,
    /// For each channel, whether any message is addressed to it.
    pub(crate) is_in_use: [bool; 16],
    /// A channel of the first port that gets only the messages for all channels.
    spare: Option<Channel>,
}

#[derive(Clone, Default)]
pub(crate) struct MidiTrack<'a> {
    /// Without the end of the track.
    pub(crate) events: Vec<(u64, TrackEventKind<'a>)>,
    pub(crate) end: u64,
}

impl<'a> MidiFile<'a> {
    /// A file in format 1 that is not yet written.
    pub(crate) fn new(ticks_per_quarter: u16, tracks: Vec<MidiTrack<'a>>) -> Self {
        let mut file = Self { division: ticks_per_quarter.to_be_bytes(), tracks, ..Self::default() };
        for (_, kind) in file.tracks.iter().flat_map(|track| &track.events) {
            if let TrackEventKind::Midi { channel, .. } = kind {
                file.is_in_use[usize::from(channel.as_int())] = true;
            }
        }
        file
    }

    /// `header` is where the file's header starts.
    pub(in crate::read) fn read(bytes: &'a [u8], header: usize) -> Result<Self> {
        let mut repairs = Repairs::default();
        let chunks = chunks::split(bytes, header, &mut repairs)?;
        let (mut tracks, surveys) =
            (vec![MidiTrack::default(); chunks.tracks.len()], survey::survey(&chunks, |_, _, _| {})?);
        let Song { mut controls, .. } = Song::read(&chunks, &surveys, &mut repairs, |track, tick, kind| {
            let track = &mut tracks[track];
            track.events.extend((kind != TrackEventKind::Meta(MetaMessage::EndOfTrack)).then_some((tick, kind)));
            track.end = tick;
        });
        let is_single = bytes[header + 8..header + 10] == [0, 0] && tracks.len() == 1;
        let division = [bytes[header + 12], bytes[header + 13]];
        let (mut file, mut spare) = (Self { is_single, division, ..Self::new(0, tracks) }, Channel::new(0));
        control::sort_by_tick(&mut controls);
        for control in controls.iter().filter(|control| surveys[control.track].port == Port::default()) {
            match control.channel {
                Some(channel) => file.is_in_use[usize::from(channel)] = true,
                None => spare.set(control.tick, control.setting, true),
            }
        }
        Ok(Self { spare: Some(spare), ..file })
    }

    /// The semitones by which the file's system messages would move a note on an unused channel, between these ticks.
    pub(crate) fn transposition(&self, start: u64, end: u64) -> i32 {
        self.spare.as_ref().map_or(0, |spare| spare.shift(start, end))
    }
}

/// The key that each key signature states, with its tick.
pub(crate) fn key_signatures(bytes: &[u8]) -> Result<Vec<(u64, Key)>> {
    let Some(header) = find_header(bytes) else { return Ok(Vec::new()) };
    let events = MidiFile::read(bytes, header)?.tracks.into_iter().flat_map(|track| track.events);
    let mut keys = Vec::from_iter(events.filter_map(|(tick, kind)| {
        let TrackEventKind::Meta(MetaMessage::KeySignature(sharps, is_minor)) = kind else { return None };
        let major = Key::new(PitchClass::new(7 * i32::from(sharps)), Mode::Major);
        Some((tick, if is_minor { major.relative() } else { major }))
    }));
    keys.sort_by_key(|&(tick, _)| tick);
    Ok(keys)
}
