//! A track's events in order, going on past damage.

use super::chunks::Chunk;
use super::event::{self, END_OF_TRACK, Event, Flaw, KEY_SIGNATURE, Message, Raw, TEMPO, TIME_SIGNATURE};
use crate::read::repairs::{Repairs, counted};

/// The kind of repair in which notes may have been lost.
pub(super) const BROKEN: &str = "broken track";
const SKIPPED: &str = "skipped bytes";
/// What a failed download or disk leaves behind. Under running status it would pass for events.
const BLANK: [u8; 9] = [0; 9];
/// How many events in a row must be flawless for reading to go on from there.
const PROOF: usize = 12;

/// Gives `visit` each event's delta and message, and says whether the track was read to its end.
pub(super) fn walk<'a>(chunk: &Chunk<'a>, repairs: &mut Repairs, mut visit: impl FnMut(u64, Message<'a>)) -> bool {
    walk_raw(
        chunk,
        repairs,
        #[inline(always)]
        |delta, message, _| visit(delta, message),
    )
}

/// The same, with each event's bytes.
pub(super) fn walk_raw<'a>(
    chunk: &Chunk<'a>,
    repairs: &mut Repairs,
    mut visit: impl FnMut(u64, Message<'a>, Raw<'a>),
) -> bool {
    let bytes = chunk.events;
    let (mut at, mut running, mut notes, mut has_ended) = (0, None, 0, false);
    while at < bytes.len() {
        if let Some((delta, message, size)) = event::plain_key(&bytes[at..], &mut running) {
            visit(delta, message, Raw(&bytes[at..at + size], running));
            notes += usize::from(matches!(message, Message::Key { is_down: true, .. }));
            (at, has_ended) = (at + size, false);
            continue;
        }
        let byte = chunk.offset + at;
        let mut repair = |kind, cause: &dyn Fn() -> String| repairs.add(kind, || (chunk.place(), cause()));
        let event = event::parse(&bytes[at..], &mut running).filter(|_| !bytes[at..].starts_with(&BLANK));
        let event = event.map(|event| within_bounds(event, &bytes[at..]));
        let Some((event, was_overlong)) = event.filter(|(event, _)| !event.is_overlong) else {
            let Some(next) = (at + 1..bytes.len()).find(|&next| is_sound(&bytes[next..])) else { break };
            repair(SKIPPED, &|| {
                format!("damaged at byte {byte}; skipped {} and any notes there", counted(next - at, "byte"))
            });
            at = next;
            continue;
        };
        if was_overlong {
            let cause =
                || format!("the event at byte {byte} claims too many bytes; read on from byte {}", byte + event.size);
            repair("overlong", &cause);
        }
        match event.flaw {
            Some(Flaw::LongDelta) if event.delta < 1 << 28 => {
                repair("long delta", &|| format!("the delta at byte {byte} has more than four bytes; read it whole"))
            }
            Some(Flaw::HighData) => repair("high data", &|| {
                format!("the event at byte {byte} has a data byte above 127; brought it into range")
            }),
            Some(Flaw::LiveMessage) => {
                repair("live", &|| format!("ignored a system message at byte {byte} that has no place in a file"))
            }
            _ => {}
        }
        visit(event.delta, event.message, Raw(&bytes[at..at + event.size], running));
        at += event.size;
        notes += usize::from(matches!(event.message, Message::Key { is_down: true, .. }));

        has_ended = matches!(event.message, Message::Meta { kind: END_OF_TRACK, .. });
        if has_ended && at < bytes.len() {
            let rest = &bytes[at..];
            if rest.iter().all(|&byte| byte == 0) {
                return true;
            } else if flawless_events(rest, running).is_none() {
                repair(SKIPPED, &|| {
                    format!("skipped {} after its end at byte {byte}, and any notes there", counted(rest.len(), "byte"))
                });
                return true;
            }
            repair("early end", &|| format!("it goes on after its end at byte {byte}; read all of it"));
        }
    }
    let is_whole = at == bytes.len() && (has_ended || !chunk.is_cut_off);
    if !is_whole {
        let what = if chunk.is_cut_off { "cut off" } else { "damaged" };
        let kept = if notes == 0 {
            ", before any note".into()
        } else {
            format!("; read its first {}", counted(notes, "note"))
        };
        repairs.add(BROKEN, || (chunk.place(), format!("{what} at byte {}{kept}", chunk.offset + at)));
    } else if !has_ended {
        repairs.add("no end", || (chunk.place(), "it has no end-of-track event; read all of it".into()));
    }
    is_whole
}

/// Shortens a meta or exclusive event that claims the events after it, and says whether it did. `bytes` start with it.
#[inline]
fn within_bounds<'a>(event: Event<'a>, bytes: &'a [u8]) -> (Event<'a>, bool) {
    let (kind, data) = match event.message {
        Message::Meta { kind, data } => (Some(kind), data),
        Message::Exclusive(data) => (None, data),
        _ => return (event, false),
    };
    let start = event.size - data.len();
    let usual = match kind {
        Some(END_OF_TRACK) => Some(0),
        Some(KEY_SIGNATURE) => Some(2),
        Some(TEMPO) => Some(3),
        Some(TIME_SIGNATURE) => Some(4),
        _ => None,
    };
    if usual == Some(data.len()) && !event.is_overlong {
        return (event, false);
    }
    let is_usual = |&length: &usize| {
        (length < data.len() || event.is_overlong)
            && bytes.get(start + length..).is_some_and(|rest| rest.is_empty() || is_sound(rest))
    };
    // A sequencer's private data may hold anything, notes included.
    let may_hide_notes = kind != Some(0x7f);
    let resumes = |&length: &usize| {
        let rest = &data[length..];
        is_sound(rest) && (event.is_overlong || may_hide_notes && plays_notes(rest))
    };
    let Some(length) = usual.filter(is_usual).or_else(|| (0..data.len()).find(resumes)) else { return (event, false) };
    let data = &data[..length];
    let message = kind.map_or(Message::Exclusive(data), |kind| Message::Meta { kind, data });
    (Event { message, size: start + length, is_overlong: false, ..event }, true)
}

/// Whether an event with a status of its own starts here, and more follow it.
fn is_sound(bytes: &[u8]) -> bool {
    // Two bytes that only look like a long delta would move the rest of the track.
    matches!(bytes, [0..=0x7f, 0x80..=0xff, ..] | [0x81..=0x9f, 0..=0x7f, 0x80..=0xff, ..])
        && flawless_events(bytes, None).is_some()
}

/// `Some` if the next events have no flaw, as far as the proof needs or the bytes go.
fn flawless_events(mut bytes: &[u8], mut running: Option<u8>) -> Option<()> {
    for count in 0..PROOF {
        let Some(event) = event::parse(bytes, &mut running) else {
            // The last event may be cut off.
            return (count >= 2 && bytes.len() < 8).then_some(());
        };
        if event.flaw.is_some() || event.is_overlong {
            return None;
        }
        bytes = &bytes[event.size..];
        if matches!(event.message, Message::Meta { kind: END_OF_TRACK, .. }) || bytes.is_empty() {
            break;
        }
    }
    Some(())
}

/// Whether two notes soon start and end here, as they do in no text.
fn plays_notes(mut bytes: &[u8]) -> bool {
    let (mut running, mut down, mut ended) = (None, 0_u128, 0);
    for _ in 0..4 * PROOF {
        let Some(event) = event::parse(bytes, &mut running).filter(|event| event.flaw.is_none()) else { break };
        if let Message::Key { key, is_down, .. } = event.message {
            ended += usize::from(!is_down && down >> key & 1 == 1);
            down = down & !(1 << key) | u128::from(is_down) << key;
        }
        bytes = &bytes[event.size..];
    }
    ended >= 2
}
