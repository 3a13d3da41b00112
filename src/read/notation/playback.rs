//! Notation that is played otherwise than it is written: two-note tremolos, and harmonics.

use std::ops::Range;

use super::placed::{Head, Placed, Tremolo};
use crate::score::Exclusion;
use crate::theory::NoteName;

/// The places in `notes` of each chord or single note. `notes` are one part's in one bar, as they are written.
fn chords(notes: &[Placed]) -> Vec<Range<usize>> {
    let mut end = 0;
    let chords = notes.chunk_by(|a, b| (a.start, a.voice) == (b.start, b.voice) && b.is_in_chord);
    let range = |chord: &[Placed]| {
        end += chord.len();
        end - chord.len()..end
    };
    chords.map(range).collect()
}

/// Both sides of a two-note tremolo sound throughout it.
pub(super) fn play_tremolos(notes: &mut [Placed]) {
    if notes.iter().all(|note| note.tremolo.is_none()) {
        return;
    }
    for pair in chords(notes).windows(2) {
        let has = |chord: &Range<usize>, side| notes[chord.clone()].iter().any(|note| note.tremolo == Some(side));
        let (start, end) = (notes[pair[0].start].start, notes[pair[1].start].end);
        if has(&pair[0], Tremolo::Start) && has(&pair[1], Tremolo::Stop) && start < end {
            notes[pair[0].start..pair[1].end].iter_mut().for_each(|note| (note.start, note.end) = (start, end));
        }
    }
}

/// A string that is stopped at one note and touched at another sounds neither, but an overtone of the first.
pub(super) fn play_harmonics(notes: &mut [Placed]) {
    if notes.iter().all(|note| note.head == Head::Plain) {
        return;
    }
    for chord in chords(notes) {
        let chord = &mut notes[chord];
        let lowest = (0..chord.len()).filter(|&at| chord[at].head == Head::Plain).min_by_key(|&at| chord[at].pitch);
        let stopped = lowest.map(|at| chord[at].pitch);
        let span = |note: &Placed| stopped.map(|stopped| i32::from(note.pitch.midi()) - i32::from(stopped.midi()));
        // Shape notes have diamonds too, but never a fourth or a fifth above a round head.
        let is_touched = |note: &Placed| {
            note.head == Head::Touched || note.head == Head::Diamond && matches!(span(note), Some(5 | 7))
        };
        let Some(reach) = chord.iter().find(|note| is_touched(note)).map(span) else { continue };
        for note in chord.iter_mut().filter(|note| is_touched(note)) {
            note.exclusion.get_or_insert(Exclusion::Fingering);
        }
        let is_written_out = chord.iter().any(|note| note.head == Head::Sounding);
        let Some(stopped) = lowest.map(|at| &mut chord[at]) else { continue };
        if is_written_out {
            stopped.exclusion.get_or_insert(Exclusion::Fingering);
        } else if let Some((letters, semitones)) = reach.and_then(overtone)
            && let Some(pitch) = stopped.pitch.shifted(semitones)
        {
            let name = stopped.name.map(|name| NoteName::on_letter(name.letter() + letters, pitch.class()));
            (stopped.pitch, stopped.name) = (pitch, name);
        }
    }
}

/// The letters and semitones by which a string's pitch rises, if it is touched this many semitones above its stop.
fn overtone(touched: i32) -> Option<(i32, i32)> {
    match touched {
        3 => Some((4, 31)),
        4 | 9 => Some((2, 28)),
        5 => Some((0, 24)),
        7 => Some((4, 19)),
        12 => Some((0, 12)),
        _ => None,
    }
}
