//! Measure repeats: a `%` plays an earlier bar again. The standard wants its notes written out, but programs leave rests.

use std::ops::Range;

use super::attributes::STAVES;
use super::draft::{Draft, Placed};
use super::lead_sheet::PlacedSymbol;
use crate::error::Result;
use crate::limit;

/// The places of one part's bar among the draft's notes, and among its symbols.
#[derive(Clone)]
pub(super) struct Contents {
    pub(super) notes: Range<usize>,
    pub(super) symbols: Range<usize>,
}

impl Draft {
    /// Fills the staves that show a repeat sign and have no notes. `own` is what has just been read of this bar.
    pub(super) fn play_repeats(&mut self, part: usize, measure: usize, own: &Contents) -> Result<()> {
        let (mut has_symbols, state) = (!own.symbols.is_empty(), &self.parts[part]);
        for staff in 1..=STAVES {
            let is_on_staff = |note: &Placed| usize::from(note.staff) == staff;
            let back = state.attributes.staff(staff).repeats;
            let Some(source) = back.and_then(|back| state.bars.get(state.bars.len().checked_sub(back)?)) else {
                continue;
            };
            // The work counts, whether or not it adds a note.
            self.repeated += (source.notes.len() + source.symbols.len()).div_ceil(STAVES);
            if !self.notes[own.notes.clone()].iter().any(is_on_staff) {
                for index in source.notes.clone() {
                    let note = self.notes[index];
                    if is_on_staff(&note) {
                        self.measures[measure].filled = self.measures[measure].filled.max(note.end);
                        self.notes.push(Placed { measure: measure as u32, ..note });
                        self.repeated += 1;
                    }
                }
            }
            if !std::mem::replace(&mut has_symbols, true) {
                for index in source.symbols.clone() {
                    self.repeated += self.symbols[index].notes.len();
                    self.symbols.push(PlacedSymbol { measure, ..self.symbols[index].clone() });
                }
            }
            limit::check_repeated(self.repeated, self.written, "notes")?;
        }
        Ok(())
    }
}
