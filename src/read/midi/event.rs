//! One event of a track, from its bytes.

pub(super) const TRACK_NAME: u8 = 0x03;
pub(super) const END_OF_TRACK: u8 = 0x2f;
pub(super) const TEMPO: u8 = 0x51;
pub(super) const TIME_SIGNATURE: u8 = 0x58;
pub(super) const KEY_SIGNATURE: u8 = 0x59;
/// The standard allows a number four bytes. Some writers pad one to more.
const LONGEST_NUMBER: usize = 10;

#[derive(Clone, Copy)]
pub(super) enum Message<'a> {
    /// A note-on, or a note-off if `is_down` is false. Channels count from 0.
    Key {
        channel: u8,
        key: u8,
        is_down: bool,
        velocity: u8,
    },
    Control {
        channel: u8,
        number: u8,
        value: u8,
    },
    Program {
        channel: u8,
        program: u8,
    },
    /// From -8192 to 8191.
    Bend {
        channel: u8,
        amount: i16,
    },
    Meta {
        kind: u8,
        data: &'a [u8],
    },
    /// The bytes after `F0` or `F7`.
    Exclusive(&'a [u8]),
    Other,
}

/// An event, whole, for writing again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stored<'a> {
    /// The status, and one or two bytes of data.
    Channel(u8, u8, Option<u8>),
    Meta(u8, &'a [u8]),
    /// `F0` or `F7`, and what follows its length.
    Exclusive(u8, &'a [u8]),
}

/// An event's bytes, delta and all, and the running status after it.
#[derive(Clone, Copy)]
pub(super) struct Raw<'a>(pub(super) &'a [u8], pub(super) Option<u8>);

impl<'a> Raw<'a> {
    /// `message` is what it was read as. The end of a track is no event, and nor is what a file may not hold.
    pub(super) fn stored(self, message: Message<'a>) -> Option<Stored<'a>> {
        let Self(bytes, running) = self;
        let first = *number(bytes)?.1.first()?;
        match (message, running, bytes) {
            (Message::Meta { kind, data }, ..) => (kind != END_OF_TRACK).then_some(Stored::Meta(kind, data)),
            (Message::Exclusive(data), ..) => Some(Stored::Exclusive(first, data)),
            _ if first > 0xf0 => None,
            (_, Some(status @ 0xc0..=0xdf), [.., only]) => Some(Stored::Channel(status, only & 0x7f, None)),
            (_, Some(status), [.., name, amount]) => {
                Some(Stored::Channel(status, name & 0x7f, Some(*amount.min(&0x7f))))
            }
            _ => None,
        }
    }
}

/// Something that a file may not hold, but that leaves the event readable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flaw {
    LongDelta,
    HighData,
    /// A system common or real-time message.
    LiveMessage,
}

pub(super) struct Event<'a> {
    pub(super) delta: u64,
    pub(super) message: Message<'a>,
    pub(super) flaw: Option<Flaw>,
    /// How many bytes it takes.
    pub(super) size: usize,
    /// Whether it is a meta or exclusive event that claims more bytes than there are.
    pub(super) is_overlong: bool,
}

/// The event at the start of `bytes`, or `None` if it is cut off or has no status.
///
/// The standard ends running status at a meta or exclusive event, but players do not, and files rely on them.
#[inline(always)]
pub(super) fn parse<'a>(bytes: &'a [u8], running: &mut Option<u8>) -> Option<Event<'a>> {
    let (delta, rest) = number(bytes)?;
    let mut flaw = (bytes.len() - rest.len() > 4).then_some(Flaw::LongDelta);
    let (status, rest) = match *rest.first()? {
        status @ 0x80.. => (status, &rest[1..]),
        _ => ((*running)?, rest),
    };
    let mut is_overlong = false;
    let mut counted = |bytes: &'a [u8]| {
        let (length, rest) = number(bytes)?;
        is_overlong = length > rest.len() as u64;
        Some(rest.split_at(length.min(rest.len() as u64) as usize))
    };
    let (message, rest) = match status {
        0xff => {
            let (&kind, rest) = rest.split_first()?;
            // A file may end one byte early.
            let (data, rest) = if kind == END_OF_TRACK && rest.is_empty() { (rest, rest) } else { counted(rest)? };
            (Message::Meta { kind, data }, rest)
        }
        0xf0 | 0xf7 => counted(rest).map(|(data, rest)| (Message::Exclusive(data), rest))?,
        0xf1.. => {
            flaw = Some(Flaw::LiveMessage);
            let size = usize::from(matches!(status, 0xf1..=0xf3)) + usize::from(status == 0xf2);
            (Message::Other, rest.get(size..)?)
        }
        _ => {
            let (data, rest) = rest.split_at_checked(if matches!(status, 0xc0..=0xdf) { 1 } else { 2 })?;
            if !data.is_ascii() {
                flaw = Some(Flaw::HighData);
            }
            *running = Some(status);
            // A number that names something loses its top bit, and an amount is the greatest there is.
            (channel_message(status, data[0] & 0x7f, data[data.len() - 1].min(0x7f)), rest)
        }
    };
    Some(Event { delta, message, flaw, size: bytes.len() - rest.len(), is_overlong })
}

/// The delta, message and size of a flawless note-on or note-off with a short delta, as nearly every event is. It leaves
/// to [`parse`] all else, and the lowest key, which blank bytes would pass for.
#[inline(always)]
pub(super) fn plain_key(bytes: &[u8], running: &mut Option<u8>) -> Option<(u64, Message<'static>, usize)> {
    let word = u64::from_le_bytes(*bytes.first_chunk()?);
    // Without branches, which a performance's deltas would defeat.
    let (first, second, is_long) = (word & 0x7f, word >> 8 & 0xff, word >> 7 & 1);
    let delta = first << (7 * is_long) | (second * is_long);
    let rest = word >> (8 + 8 * is_long);
    let has_status = rest >> 7 & 1;
    let status = if has_status == 1 { rest as u8 } else { running.unwrap_or(0) };
    let [key, velocity, ..] = (rest >> (8 * has_status)).to_le_bytes();
    if status & 0xe0 != 0x80 || ((second * is_long) as u8 | key | velocity) >= 0x80 || key == 0 {
        return None;
    }
    *running = Some(status);
    let message = Message::Key { channel: status & 0x0f, key, is_down: (status >= 0x90) & (velocity > 0), velocity };
    Some((delta, message, (3 + is_long + has_status) as usize))
}

fn channel_message(status: u8, first: u8, second: u8) -> Message<'static> {
    let channel = status & 0x0f;
    match status >> 4 {
        0x8 => Message::Key { channel, key: first, is_down: false, velocity: second },
        0x9 => Message::Key { channel, key: first, is_down: second > 0, velocity: second },
        0xb => Message::Control { channel, number: first, value: second },
        0xc => Message::Program { channel, program: first },
        0xe => Message::Bend { channel, amount: (i16::from(second) << 7 | i16::from(first)) - 8192 },
        _ => Message::Other,
    }
}

/// A variable-length number, and the bytes after it.
#[inline]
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
