//! A view of the notes in which times that were meant as one are one.
//!
//! Sequencers end notes a tick early and players spread their chords. Cut as they stand, such notes make
//! slivers of events, and chords that miss their beat lose their accent.

use super::{Metre, Note};

/// Moves each onset to the start of its cluster or to the beat beside that, and each offset to the onset or
/// beat beside it. `notes` are in order of onset, and have length.
pub(super) fn tidy(mut notes: Vec<Note>, metre: &Metre) -> Vec<Note> {
    let slack = metre.slack();
    let near_beat = |tick: u64| Some(metre.nearest_beat(tick)).filter(|beat| beat.abs_diff(tick) <= slack);

    let mut onsets: Vec<u64> = Vec::new();
    let mut cluster_start = None;
    for note in &mut notes {
        let first = cluster_start.filter(|first| note.start - first <= slack).unwrap_or(note.start);
        cluster_start = Some(first);
        let onset = near_beat(note.start).or_else(|| near_beat(first)).unwrap_or(first);
        // A note that ends before the beat that it is moved to keeps its length.
        if note.end <= onset {
            note.end += onset - note.start;
        }
        note.start = onset;
        onsets.push(onset);
    }
    onsets.sort_unstable();
    onsets.dedup();

    for note in &mut notes {
        let earliest = note.end.saturating_sub(slack).max(note.start + 1);
        let nearby = onsets[onsets.partition_point(|&onset| onset < earliest)..].iter().copied();
        let onset = nearby.take_while(|&onset| onset <= note.end + slack).min_by_key(|onset| onset.abs_diff(note.end));
        note.end = onset.or_else(|| near_beat(note.end).filter(|&beat| beat > note.start)).unwrap_or(note.end);
    }
    notes
}
