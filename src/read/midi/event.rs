//! One event of a track, decoded by midly, and repaired first if it needs that.
//!
//! midly's lenient mode misreads long deltas and lengths that run past the track, and its strict mode refuses them. Any
//! crate in a build can choose the mode, so midly is only ever given events on which the two agree.

use midly::num::u7;
use midly::{EventIter, MetaMessage, MidiMessage, TrackEventKind};

use super::control::chooses;

const CHANNEL_PREFIX: u8 = 0x20;
pub(super) const PORT: u8 = 0x21;
const END_OF_TRACK: u8 = 0x2f;
pub(super) const TEMPO: u8 = 0x51;
pub(super) const TIME_SIGNATURE: u8 = 0x58;
pub(super) const KEY_SIGNATURE: u8 = 0x59;
/// The standard allows a number four bytes. Some writers pad one to more.
const LONGEST_NUMBER: usize = 10;

/// Something that a file may not hold, but that leaves the track readable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flaw {
    LongDelta,
    /// A key or an amount above 127.
    HighData,
    /// A program, bank, controller or parameter above 127. Any other in its place would be a guess.
    NoSuchChoice,
    /// A system common or real-time message.
    LiveMessage,
}

pub(super) struct RawEvent<'a> {
    /// It may have more than midly's 28 bits.
    pub(super) delta: u64,
    /// `None` if only its delta counts.
    pub(super) kind: Option<TrackEventKind<'a>>,
    pub(super) flaw: Option<Flaw>,
    /// How many bytes it takes.
    pub(super) size: usize,
    /// That of a meta or exclusive event.
    pub(super) payload: Option<Payload<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Payload<'a> {
    status: u8,
    /// The type of a meta event.
    pub(super) meta: Option<u8>,
    pub(super) data: &'a [u8],
    /// Whether it claims more bytes than there are.
    pub(super) is_overlong: bool,
}

impl<'a> RawEvent<'a> {
    pub(super) fn is_overlong(&self) -> bool {
        self.payload.is_some_and(|payload| payload.is_overlong)
    }

    pub(super) fn ends_track(&self) -> bool {
        matches!(self.kind, Some(TrackEventKind::Meta(MetaMessage::EndOfTrack)))
    }

    /// The same event with only the first bytes of its payload.
    pub(super) fn cut(self, payload: Payload<'a>, length: usize) -> Self {
        let size = self.size - payload.data.len() + length;
        let payload = Payload { data: &payload.data[..length], is_overlong: false, ..payload };
        Self { kind: Some(payload.repaired()), size, payload: Some(payload), ..self }
    }
}

impl<'a> Payload<'a> {
    /// `bytes` follow the status. It comes with the bytes after it.
    fn find(status: u8, bytes: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let (meta, bytes) = if status == 0xff { (Some(*bytes.first()?), &bytes[1..]) } else { (None, bytes) };
        // A file may end one byte early.
        let (length, rest) = if meta == Some(END_OF_TRACK) && bytes.is_empty() { (0, bytes) } else { number(bytes)? };
        let is_overlong = length > rest.len() as u64;
        let (data, rest) = rest.split_at(length.min(rest.len() as u64) as usize);
        Some((Self { status, meta, data, is_overlong }, rest))
    }

    /// The length that the standard gives it, if there is one.
    pub(super) fn usual_length(self) -> Option<usize> {
        match self.meta? {
            END_OF_TRACK => Some(0),
            KEY_SIGNATURE => Some(2),
            TEMPO => Some(3),
            TIME_SIGNATURE => Some(4),
            _ => None,
        }
    }

    /// Whether midly would drop no bit of it.
    fn is_in_range(self) -> bool {
        !matches!((self.meta, self.data), (Some(CHANNEL_PREFIX), [16..=255, ..]) | (Some(PORT), [128..=255, ..]))
            && !matches!((self.meta, self.data), (Some(KEY_SIGNATURE), [_, 2..=255, ..]))
    }

    /// Its event, where its length was wrong. A meta event that has no meaning stays as its bytes.
    fn repaired(self) -> TrackEventKind<'a> {
        let exclusive = if self.status == 0xf0 { TrackEventKind::SysEx } else { TrackEventKind::Escape };
        let Some(meta) = self.meta else { return exclusive(self.data) };
        let value = self.usual_length().filter(|_| self.is_in_range()).and_then(|length| {
            let scratch = [&[0, 0xff, meta, length as u8], self.data.get(..length)?].concat();
            Some(decode(&scratch, &mut None)?.1.to_static())
        });
        value.unwrap_or(TrackEventKind::Meta(match meta {
            0x03 => MetaMessage::TrackName(self.data),
            0x04 => MetaMessage::InstrumentName(self.data),
            0x09 => MetaMessage::DeviceName(self.data),
            _ => MetaMessage::Unknown(meta, self.data),
        }))
    }
}

/// The channel and key of a note-on or note-off, and whether the key goes down.
#[inline(always)]
pub(super) fn key(kind: TrackEventKind<'_>) -> Option<(u8, u7, bool)> {
    let TrackEventKind::Midi { channel, message } = kind else { return None };
    match message {
        MidiMessage::NoteOn { key, vel } => Some((channel.as_int(), key, vel > 0)),
        MidiMessage::NoteOff { key, .. } => Some((channel.as_int(), key, false)),
        _ => None,
    }
}

/// Whether the delta at the start of `bytes` has more than four bytes.
#[inline(always)]
pub(super) fn has_long_delta(bytes: &[u8]) -> bool {
    bytes.first_chunk().is_some_and(|&first| u32::from_ne_bytes(first) & 0x8080_8080 == 0x8080_8080)
}

/// The event at the start of `bytes`, or `None` if it is cut off or has no status.
///
/// The standard ends running status at a meta or exclusive event, but players do not, and files rely on them.
pub(super) fn parse<'a>(bytes: &'a [u8], running: &mut Option<u8>) -> Option<RawEvent<'a>> {
    let (delta, body) = number(bytes)?;
    let mut flaw = has_long_delta(bytes).then_some(Flaw::LongDelta);
    // To midly, the last byte of a delta is a whole one.
    let whole = &bytes[bytes.len() - body.len() - 1..];
    let (status, rest) = match *body.first()? {
        status @ 0x80.. => (status, &body[1..]),
        _ => ((*running)?, body),
    };
    let (kind, payload, rest) = match status {
        0xf0 | 0xf7 | 0xff => {
            let (payload, after) = Payload::find(status, rest)?;
            let has_short_length = !has_long_delta(&rest[usize::from(payload.meta.is_some())..]);
            let is_valid = has_short_length && !payload.is_overlong && payload.is_in_range();
            let decoded = is_valid.then(|| decode(whole, &mut None)).flatten();
            (Some(decoded.map_or_else(|| payload.repaired(), |(_, kind)| kind)), Some(payload), after)
        }
        0xf1.. => {
            flaw = Some(Flaw::LiveMessage);
            (None, None, rest.get(usize::from(matches!(status, 0xf1..=0xf3)) + usize::from(status == 0xf2)..)?)
        }
        _ => match decode(whole, running) {
            Some((after, kind)) => (Some(kind), None, after),
            None => {
                let (data, after) = rest.split_at_checked(if matches!(status, 0xc0..=0xdf) { 1 } else { 2 })?;
                let kind = in_range(status, data);
                (*running, flaw) = (Some(status), Some(kind.map_or(Flaw::NoSuchChoice, |_| Flaw::HighData)));
                (kind, None, after)
            }
        },
    };
    Some(RawEvent { delta, kind, flaw, size: bytes.len() - rest.len(), payload })
}

/// The bytes after midly's next event, and that event. A failure leaves `running` as it was.
fn decode<'a>(bytes: &'a [u8], running: &mut Option<u8>) -> Option<(&'a [u8], TrackEventKind<'a>)> {
    let mut events = EventIter::new(bytes);
    *events.running_status_mut() = *running;
    let event = events.next()?.ok()?;
    *running = events.running_status();
    Some((events.unread(), event.kind))
}

/// A channel message with a data byte above 127. A key loses its top bit, and an amount is the greatest there is.
fn in_range(status: u8, data: &[u8]) -> Option<TrackEventKind<'static>> {
    let scratch = match (status >> 4, data) {
        (0xc, _) | (0xb, [0x80..=0xff, _]) => return None,
        (0xb, &[controller, _]) if chooses(controller) => return None,
        (_, &[name, amount]) => [0, status, name & 0x7f, amount.min(0x7f)],
        _ => [0, status, 0x7f, 0],
    };
    Some(decode(&scratch, &mut None)?.1.to_static())
}

/// A variable-length number of any size, and the bytes after it.
fn number(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let mut value = 0_u64;
    for (index, &byte) in bytes.iter().take(LONGEST_NUMBER).enumerate() {
        value = value.saturating_mul(128) | u64::from(byte & 0x7f);
        if byte < 0x80 {
            return Some((value, &bytes[index + 1..]));
        }
    }
    None
}
