//! A track's events, gathered into notes, tempi and time signatures.

use std::collections::{BTreeMap, VecDeque};

use midly::{EventIter, MetaMessage, MidiMessage, TrackEventKind};

use super::chunks::Track;
use crate::error::{Error, Warning};
use crate::score::{MAX_TICK, Note, TimeSignature};
use crate::theory::Pitch;

/// Channel 10, counted from zero.
const DRUM_CHANNEL: u8 = 9;

/// What the tracks read so far hold.
#[derive(Default)]
pub(super) struct Sequence {
    /// In the order of their tracks, then of their note-ons.
    pub(super) notes: Vec<Note>,
    pub(super) tempi: Vec<(u64, f64)>,
    pub(super) signatures: Vec<(u64, TimeSignature)>,
    pub(super) warnings: Vec<Warning>,
    /// The first place where a track could be read no further.
    pub(super) damage: Option<Error>,
}

impl Sequence {
    /// Adds a track that begins at tick `start`, and returns the tick at which it ends.
    pub(super) fn add_track(&mut self, number: usize, track: &Track<'_>, start: u64) -> u64 {
        let place = || format!("track {number}");
        let mut keyboard = Keyboard::default();
        let mut impossible_meta = None;
        let mut events = EventIter::new(track.events);
        let mut tick = start;
        let unread = loop {
            // A failure empties `unread`, so look first.
            let (unread, status) = (events.unread().len(), events.running_status());
            let Some(Ok(event)) = events.next() else { break unread };
            tick += u64::from(event.delta.as_int());
            if tick > MAX_TICK {
                tick = MAX_TICK;
                break unread;
            }
            if let TrackEventKind::Midi { channel, message } = event.kind {
                keyboard.play(tick, channel.as_int(), message);
                continue;
            }
            // The standard ends running status here, but players do not, and files rely on them.
            *events.running_status_mut() = status;
            match event.kind {
                TrackEventKind::Meta(MetaMessage::EndOfTrack) if events.unread().iter().all(|&byte| byte == 0) => {
                    break 0;
                }
                TrackEventKind::Meta(meta) if !self.add_meta(tick, meta) => {
                    impossible_meta.get_or_insert(track.offset + track.events.len() - unread);
                }
                _ => {}
            }
        };

        if let Some(byte) = impossible_meta {
            let cause = format!("ignored an impossible tempo or time signature at byte {byte}");
            self.warnings.push(Warning::new(cause).at(place()));
        }
        let unended = keyboard.held.values().map(VecDeque::len).sum::<usize>();
        if unread > 0 || track.is_cut_off {
            let what = if track.is_cut_off { "cut off" } else { "damaged" };
            let cause = format!("{what} at byte {}", track.offset + track.events.len() - unread);
            let kept = format!("{cause}; read its first {} notes", keyboard.notes.len());
            self.warnings.push(Warning::new(kept).at(place()));
            self.damage.get_or_insert_with(|| Error::malformed(cause + ", before any note").at(place()));
        } else if unended > 0 {
            let cause = format!("{unended} of its notes never end; held them to the end of the track");
            self.warnings.push(Warning::new(cause).at(place()));
        }
        self.notes.extend(keyboard.finish(tick));
        tick
    }

    /// Returns false for a tempo or time signature that cannot be.
    fn add_meta(&mut self, tick: u64, meta: MetaMessage<'_>) -> bool {
        match meta {
            MetaMessage::Tempo(microseconds) if microseconds == 0 => return false,
            MetaMessage::Tempo(microseconds) => self.tempi.push((tick, f64::from(microseconds.as_int()) / 1e6)),
            MetaMessage::TimeSignature(numerator, power, ..) => {
                match 1_u8.checked_shl(power.into()).and_then(|unit| TimeSignature::new(numerator, unit)) {
                    Some(signature) => self.signatures.push((tick, signature)),
                    None => return false,
                }
            }
            _ => {}
        }
        true
    }
}

/// Pairs one track's note-ons with its note-offs.
#[derive(Default)]
struct Keyboard {
    notes: Vec<Struck>,
    /// For each channel and pitch, the notes that still sound, oldest first.
    held: BTreeMap<(u8, Pitch), VecDeque<usize>>,
}

struct Struck {
    channel: u8,
    pitch: Pitch,
    start: u64,
    end: Option<u64>,
}

impl Keyboard {
    fn play(&mut self, tick: u64, channel: u8, message: MidiMessage) {
        let (key, is_on) = match message {
            MidiMessage::NoteOn { key, vel } => (key, vel > 0),
            MidiMessage::NoteOff { key, .. } => (key, false),
            _ => return,
        };
        let Some(pitch) = Pitch::new(key.as_int()) else { return };
        if !is_on {
            if let Some(index) = self.held.get_mut(&(channel, pitch)).and_then(VecDeque::pop_front) {
                self.notes[index].end = Some(tick);
            }
        } else if channel == DRUM_CHANNEL {
            // A drum needs no note-off, and many files give it none.
            self.notes.push(Struck { channel, pitch, start: tick, end: Some(tick) });
        } else {
            self.held.entry((channel, pitch)).or_default().push_back(self.notes.len());
            self.notes.push(Struck { channel, pitch, start: tick, end: None });
        }
    }

    fn finish(self, last_tick: u64) -> impl Iterator<Item = Note> {
        self.notes.into_iter().map(move |note| {
            let make = if note.channel == DRUM_CHANNEL { Note::drum } else { Note::new };
            make(note.pitch, note.start, note.end.unwrap_or(last_tick))
        })
    }
}
