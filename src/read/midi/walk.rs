//! Parsing a track's events in order. After damage, it resumes at the first byte that starts twelve valid events.

use std::fmt::Arguments;

use midly::{EventIter, TrackEventKind};

use super::chunks::Chunk;
use super::event::{self, Flaw, RawEvent};
use crate::read::repairs::{Repairs, counted};

/// The kind of repair in which notes may have been lost.
pub(super) const BROKEN: &str = "broken track";
const SKIPPED: &str = "skipped bytes";
/// What a failed download or disk leaves behind. Under running status it would pass for events.
const BLANK: [u8; 9] = [0; 9];
/// How many events in a row must be flawless for reading to go on from there.
const PROOF: usize = 12;

/// Gives `visit` each event with its delta, and says whether the track was read to its end. Of an event that is
/// ignored, it gets only the delta.
pub(super) fn walk<'a>(
    chunk: &Chunk<'a>,
    repairs: &mut Repairs,
    mut visit: impl FnMut(u64, Option<TrackEventKind<'a>>),
) -> bool {
    let bytes = chunk.events;
    let (mut at, mut running, mut notes, mut has_ended) = (0, None, 0, false);
    let is_onset = |kind| event::key(kind).is_some_and(|(.., is_down)| is_down);
    while at < bytes.len() {
        // Nearly every event is a valid channel message. Any other is looked at again, from where it starts.
        let mut events = EventIter::new(&bytes[at..]);
        *events.running_status_mut() = running;
        while !event::has_long_delta(events.unread())
            && !events.unread().starts_with(&BLANK)
            && let Some(Ok(event)) = events.next()
            && let TrackEventKind::Midi { .. } = event.kind
        {
            visit(event.delta.as_int().into(), Some(event.kind));
            notes += usize::from(is_onset(event.kind));
            (at, running, has_ended) = (bytes.len() - events.unread().len(), events.running_status(), false);
        }
        if at == bytes.len() {
            break;
        }
        let byte = chunk.offset + at;
        let mut repair = |kind, cause: Arguments<'_>| repairs.add(kind, chunk, cause);
        let event = event::parse(&bytes[at..], &mut running).filter(|_| !bytes[at..].starts_with(&BLANK));
        let event = event.map(|event| within_bounds(event, &bytes[at..]));
        let Some((event, was_overlong)) = event.filter(|(event, _)| !event.is_overlong()) else {
            let Some(next) = (at + 1..bytes.len()).find(|&next| is_valid(&bytes[next..])) else { break };
            let skipped = counted(next - at, "byte");
            repair(SKIPPED, format_args!("damaged at byte {byte}; skipped {skipped} and any notes there"));
            at = next;
            continue;
        };
        let the_event = format_args!("the event at byte {byte}");
        if was_overlong {
            let end = byte + event.size;
            repair("overlong", format_args!("{the_event} claims too many bytes; read on from byte {end}"));
        }
        match event.flaw {
            Some(Flaw::LongDelta) if event.delta < 1 << 28 => {
                repair("long delta", format_args!("the delta at byte {byte} has more than four bytes; read it whole"))
            }
            Some(Flaw::HighData) => {
                repair("high data", format_args!("{the_event} has a data byte above 127; brought it into range"))
            }
            Some(Flaw::NoSuchChoice) => {
                repair("value", format_args!("{the_event} chooses a program, bank or controller above 127; ignored it"))
            }
            Some(Flaw::LiveMessage) => {
                repair("live", format_args!("ignored a system message at byte {byte} that has no place in a file"))
            }
            _ => {}
        }
        visit(event.delta, event.kind);
        at += event.size;
        notes += usize::from(event.kind.is_some_and(is_onset));

        has_ended = event.ends_track();
        if has_ended && at < bytes.len() {
            let rest = &bytes[at..];
            if rest.iter().all(|&byte| byte == 0) {
                return true;
            } else if !is_flawless(rest, running) {
                let skipped = counted(rest.len(), "byte");
                repair(SKIPPED, format_args!("skipped {skipped} after its end at byte {byte}, and any notes there"));
                return true;
            }
            repair("early end", format_args!("it goes on after its end at byte {byte}; read all of it"));
        }
    }
    let is_whole = at == bytes.len() && (has_ended || !chunk.is_cut_off);
    if !is_whole {
        let what = if chunk.is_cut_off { "cut off" } else { "damaged" };
        let first_notes = format!("; read its first {}", counted(notes, "note"));
        let kept = if notes == 0 { ", before any note" } else { &first_notes };
        repairs.add(BROKEN, chunk, format_args!("{what} at byte {}{kept}", chunk.offset + at));
    } else if !has_ended {
        repairs.add("no end", chunk, format_args!("it has no end-of-track event; read all of it"));
    }
    is_whole
}

/// Shortens a meta or exclusive event that claims the events after it, and says whether it did. `bytes` start with it.
#[inline]
fn within_bounds<'a>(event: RawEvent<'a>, bytes: &'a [u8]) -> (RawEvent<'a>, bool) {
    let Some(payload) = event.payload else { return (event, false) };
    let (data, usual) = (payload.data, payload.usual_length());
    if usual == Some(data.len()) && !payload.is_overlong {
        return (event, false);
    }
    let start = event.size - data.len();
    let is_usual = |&length: &usize| {
        (length < data.len() || payload.is_overlong)
            && bytes.get(start + length..).is_some_and(|rest| rest.is_empty() || is_valid(rest))
    };
    // A sequencer's private data may hold anything, notes included.
    let may_hide_notes = payload.meta != Some(0x7f);
    let resumes = |&length: &usize| {
        let rest = &data[length..];
        is_valid(rest) && (payload.is_overlong || may_hide_notes && plays_notes(rest))
    };
    match usual.filter(is_usual).or_else(|| (0..data.len()).find(resumes)) {
        Some(length) => (event.cut(payload, length), true),
        None => (event, false),
    }
}

/// Whether an event with a status of its own starts here, and more follow it.
fn is_valid(bytes: &[u8]) -> bool {
    // Two bytes that only look like a long delta would move the rest of the track.
    matches!(bytes, [0..=0x7f, 0x80..=0xff, ..] | [0x81..=0x9f, 0..=0x7f, 0x80..=0xff, ..]) && is_flawless(bytes, None)
}

/// Whether the next events have no flaw, as far as the proof needs or the bytes go.
fn is_flawless(mut bytes: &[u8], mut running: Option<u8>) -> bool {
    for count in 0..PROOF {
        let Some(event) = event::parse(bytes, &mut running) else {
            // The last event may be cut off.
            return count >= 2 && bytes.len() < 8;
        };
        if event.flaw.is_some() || event.is_overlong() {
            return false;
        }
        bytes = &bytes[event.size..];
        if event.ends_track() || bytes.is_empty() {
            break;
        }
    }
    true
}

/// Whether two notes soon start and end here, as they do in no text.
fn plays_notes(mut bytes: &[u8]) -> bool {
    let (mut running, mut down, mut ended) = (None, 0_u128, 0);
    for _ in 0..4 * PROOF {
        let Some(event) = event::parse(bytes, &mut running).filter(|event| event.flaw.is_none()) else { break };
        if let Some((_, key, is_down)) = event.kind.and_then(event::key) {
            let key = key.as_int();
            ended += usize::from(!is_down && down >> key & 1 == 1);
            down = down & !(1 << key) | u128::from(is_down) << key;
        }
        bytes = &bytes[event.size..];
    }
    ended >= 2
}
