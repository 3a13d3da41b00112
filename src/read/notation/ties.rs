//! Joining tied notes into one.

use std::collections::BTreeSet;

use super::placed::Placed;
use crate::score::Note;
use crate::theory::Pitch;

/// The notes in ticks, by onset. Those that start together keep the order of their parts.
///
/// A tie joins a note to one of the same part and pitch that starts as it ends, in its own voice if there is one. A
/// tie that leads to no such note, as one into a second ending does, joins nothing.
pub(super) fn joined(placed: &[Placed], tick: impl Fn(usize, f64) -> u64) -> Vec<Note> {
    let timed = |written: &Placed| {
        let tick = |quarters: f64| tick(written.measure as usize, quarters);
        let note = Note::new(written.pitch, tick(written.start), tick(written.end));
        Note {
            part: written.part,
            name: written.name,
            voice: written.voice as u8,
            has_fermata: written.has_fermata,
            ..note
        }
    };
    let mut order: Vec<(u64, u32, usize)> =
        placed.iter().enumerate().map(|(index, written)| (timed(written).start, written.part, index)).collect();
    order.sort_unstable();

    let mut notes: Vec<Note> = Vec::with_capacity(placed.len());
    // Where each open tie ends, with its part and pitch; its voice; and the note that it comes from.
    let mut open: BTreeSet<((u64, u32, Pitch), u16, usize)> = BTreeSet::new();
    for together in order.chunk_by(|a, b| a.0 == b.0) {
        // For each of them, the note that it continues.
        let mut continued: Vec<Option<usize>> = vec![None; together.len()];
        for is_own_voice in [true, false] {
            for (&(start, _, index), found) in together.iter().zip(&mut continued).filter(|(_, found)| found.is_none())
            {
                let (written, note) = (&placed[index], timed(&placed[index]));
                let (first, last) = if is_own_voice { (written.voice, written.voice) } else { (0, u16::MAX) };
                let place = (start, note.part, note.pitch);
                let tie = open.range((place, first, 0)..=(place, last, usize::MAX)).next().copied();
                *found = tie.filter(|_| note.length() > 0).and_then(|tie| open.take(&tie)).map(|tie| tie.2);
            }
        }
        for (&(.., index), continued) in together.iter().zip(continued) {
            let (written, note) = (&placed[index], timed(&placed[index]));
            let place = continued.unwrap_or(notes.len());
            match notes.get_mut(place) {
                Some(first) => (first.end, first.has_fermata) = (note.end, first.has_fermata || note.has_fermata),
                None => notes.push(note),
            }
            if written.is_tied_on {
                open.insert(((note.end, note.part, note.pitch), written.voice, place));
            }
        }
    }
    notes
}
