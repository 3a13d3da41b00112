//! Quantisation: from performed or exported MIDI notes to those that a score would have.
//!
//! Exports shorten or overlap notes and spell out ornaments; players spread chords and use the pedal. Unquantised,
//! these make slivers of events, and chords that miss their beat lose their accent. Rules join [trills](trill), remove
//! [grace notes](grace), and quantise [onsets] and then [offsets]. Notes already on the grid stay as they are.

mod grace;
mod grid;
mod held;
mod offsets;
mod onsets;
mod trill;

use grid::Quantiser;
use held::HeldNotes;

use super::{Note, Pedals, Score};

/// `notes` are in order of onset, and have length.
pub(super) fn tidy(mut notes: Vec<Note>, score: &Score, pedals: &[Pedals]) -> Vec<Note> {
    let grid = Quantiser::new(score);
    notes.sort_by_key(|note| note.part);
    let mut plain: Vec<Note> = Vec::with_capacity(notes.len());
    let held = HeldNotes::new(&notes, grid);
    for part in notes.chunk_by(|a, b| a.part == b.part) {
        plain.extend(grace::removed(trill::joined(part, &held, grid), grid));
    }
    drop(held);
    drop(notes);

    let onsets = onsets::Onsets::gather(&plain, grid);
    let mut tidy = Vec::with_capacity(plain.len());
    for part in plain.chunk_by(|a, b| a.part == b.part) {
        let pedals = score.parts[part[0].part as usize].pedals.map(|index| &pedals[index]);
        tidy.extend(offsets::placed(part, &onsets, pedals, grid));
    }
    offsets::join_slivers(&mut tidy, &onsets.ticks, grid);
    tidy
}
