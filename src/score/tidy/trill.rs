//! Reducing each trill to one note.

use super::grid::{Quantiser, span};
use super::held::HeldNotes;
use crate::score::Note;
use crate::theory::Pitch;

/// A trill has this many notes at this many tatums each or fewer: four 32nd notes, or six sixteenths.
const KINDS: [(usize, f64); 2] = [(4, 1.4), (6, 2.1)];
const SLOWEST: f64 = KINDS[1].1;
/// How many times its share of the trill a note may last.
const MOST_OVERLAP: f64 = 1.6;

/// One part's notes, in order of onset, with each quick alternation of two neighbours made one note.
///
/// That is the lower of the two, unless the upper comes first and fits the other notes better.
pub(super) fn joined(part: &[Note], held: &HeldNotes<'_>, grid: Quantiser) -> Vec<Note> {
    let is_quick = |note: &Note| note.length() as f64 <= MOST_OVERLAP * SLOWEST * grid.tatum(note.start);
    let mut quick: Vec<Attack> = (part.iter().enumerate().filter(|(_, note)| is_quick(note)))
        .map(|(index, note)| (note.pitch, note.start, index))
        .collect();
    let in_order: Vec<usize> = quick.iter().map(|struck| struck.2).collect();
    quick.sort_unstable();

    let mut notes: Vec<Option<Note>> = part.iter().copied().map(Some).collect();
    for first in in_order {
        let Some(note) = notes[first] else { continue };
        let tatum = grid.tatum(note.start);
        // Of the two ways to pair the notes of a double trill, that with the note above is tried last, and wins.
        let others = [-2, -1, 2, 1].into_iter().filter_map(|step| note.pitch.shifted(step));
        let runs = others.flat_map(|other| KINDS.map(|(fewest, pace)| (other, fewest, pace * tatum)));
        let runs = runs.filter_map(|(other, fewest, pace)| {
            let run = alternation(&notes, &quick, first, other, pace);
            (run.len() >= fewest).then_some((other, run))
        });
        let Some((other, run)) = runs.max_by_key(|(_, run)| run.len()) else { continue };
        let end = run.iter().map(|&index| part[index].end).max().unwrap_or(note.end);
        for &index in &run {
            notes[index] = None;
        }
        let clash = |pitch: Pitch| held.clash(pitch.class(), part[run[2]].start);
        // A trill often starts on its upper note, but sixteenths may as well be a riff.
        let convention = u32::from(span(note.start, part[run[2]].start) <= 2.0 * KINDS[0].1 * tatum);
        let pitch =
            if other < note.pitch && clash(other) <= clash(note.pitch) + convention { other } else { note.pitch };
        notes[first] = Some(Note { pitch, end, ..note });
    }
    notes.into_iter().flatten().collect()
}

/// A note's pitch, onset and place in its part.
type Attack = (Pitch, u64, usize);

/// The notes from `first` on that alternate between its pitch and `other`, at most `pace` ticks apart.
fn alternation(notes: &[Option<Note>], quick: &[Attack], first: usize, other: Pitch, pace: f64) -> Vec<usize> {
    let mut run = Vec::new();
    let (mut index, mut wanted) = (first, other);
    while let Some(note) = notes[index] {
        let next = quick.get(quick.partition_point(|&(pitch, start, _)| (pitch, start) <= (wanted, note.start)));
        let next = next.filter(|&&(pitch, start, _)| pitch == wanted && span(note.start, start) <= pace);
        let share = next.map_or(pace, |&(_, start, _)| span(note.start, start));
        if note.length() as f64 > MOST_OVERLAP * share || (next.is_none() && run.is_empty()) {
            break;
        }
        run.push(index);
        let Some(&(.., next)) = next else { break };
        (index, wanted) = (next, note.pitch);
    }
    run
}
