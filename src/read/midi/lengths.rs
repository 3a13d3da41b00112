//! Offsets for notes that have no note-off, or no length.

use std::collections::BTreeSet;

use super::sequence::Track;
use crate::read::repairs::{Repairs, counted};
use crate::score::{Note, Part};

/// A note without an end is stuck if it would sound for more quarter notes than this.
pub(super) const LONGEST_UNENDED: u64 = 8;

/// Ends stuck notes at their part's next onset. In a part that has hardly any lengths, all such notes end there.
pub(super) fn repair(
    notes: &mut [Note],
    parts: &[Part],
    is_unended: &[bool],
    tracks: &[Track],
    quarter: u64,
    repairs: &mut Repairs,
) {
    if !is_unended.contains(&true) && notes.iter().all(|note| note.length() > 0) {
        return;
    }
    let mut members: Vec<Vec<usize>> = vec![Vec::new(); parts.len()];
    for (index, note) in notes.iter().enumerate() {
        members[note.part as usize].push(index);
    }
    for (part, members) in parts.iter().zip(members) {
        let unended = members.iter().filter(|&&index| is_unended[index]).count();
        let empty = zero_length(members.iter().map(|&index| notes[index]));
        if unended + empty == 0 {
            continue;
        }
        let (lacks_ends, lacks_lengths) = (2 * unended > members.len(), 10 * empty > 9 * members.len());
        let onsets: Vec<u64> = members.iter().map(|&index| notes[index].start).collect();
        for &index in &members {
            let note = &mut notes[index];
            // The other notes of its own chord may start a little later.
            let next = onsets.get(onsets.partition_point(|&onset| onset <= note.start + quarter / 8)).copied();
            if is_unended[index] && (lacks_ends || note.length() > LONGEST_UNENDED * quarter) {
                note.end = next.map_or(note.end, |next| next.min(note.end));
            } else if note.length() == 0 && lacks_lengths {
                note.end = next.unwrap_or(note.start + quarter);
            }
        }

        // Drums need no note-offs, and many files give them none.
        if part.exclusion.is_some() {
            continue;
        }
        let place = format_args!("track {}", part.track);
        if unended > 0 && tracks[part.track - 1].is_whole {
            let notes = counted(unended, "note");
            repairs.add("unended", &place, format_args!("no note-off for {notes}; guessed the length"));
        }
        if empty > 0 {
            let fate = if lacks_lengths { "held each to the next" } else { "left out of the events" };
            repairs.add("empty", &place, format_args!("{} of no length; {fate}", counted(empty, "note")));
        }
    }
}

/// How many notes have no length, leaving aside those that only double one which has.
fn zero_length(notes: impl Iterator<Item = Note> + Clone) -> usize {
    let place = |note: Note| (note.start, note.pitch);
    let mut silent: BTreeSet<_> = notes.clone().filter(|note| note.length() == 0).map(place).collect();
    for note in notes.clone().filter(|note| note.length() > 0) {
        silent.remove(&place(note));
    }
    notes.filter(|&note| silent.contains(&place(note))).count()
}
