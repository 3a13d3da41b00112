//! A view of played notes as they were meant.
//!
//! Exports shorten or overlap their notes and spell out ornaments; players spread their chords and use the pedal.
//! Cut as they stand, such notes make slivers of events, and chords that miss their beat lose their accent. Notes
//! that are already on the grid stay as they are.

mod backdrop;
mod grace;
mod grid;
mod offsets;
mod onsets;
mod trill;

use backdrop::Backdrop;
use grid::Grid;

use super::{Note, Pedals, Score};

/// `notes` are in order of onset, and have length.
pub(super) fn tidy(mut notes: Vec<Note>, score: &Score, pedals: &[Pedals]) -> Vec<Note> {
    let grid = Grid::new(score);
    notes.sort_by_key(|note| note.part);
    let mut plain: Vec<Note> = Vec::with_capacity(notes.len());
    let backdrop = Backdrop::new(&notes, grid);
    for part in notes.chunk_by(|a, b| a.part == b.part) {
        plain.extend(grace::removed(trill::joined(part, &backdrop, grid), grid));
    }
    drop(backdrop);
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
