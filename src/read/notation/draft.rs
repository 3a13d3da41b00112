//! A score as it is read: each time is in quarter notes from the start of its measure, because where a measure
//! starts is known only once every part has been read.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::annotation::PlacedAnnotation;
use super::bars::WrittenMeasure;
use super::placed::{Placed, PlacedSymbol, STAVES, Slash};
use super::playback;
use crate::error::Result;
use crate::limit;
use crate::read::repairs::Repairs;
use crate::theory::KeySignature;

/// How many different divisions of a quarter note are remembered. More than this could not share a resolution.
const MOST_DIVISIONS: usize = 64;

#[derive(Default)]
pub(in crate::read) struct Draft {
    /// In partwise MusicXML, every part's.
    pub(in crate::read) measures: Vec<WrittenMeasure>,
    /// There, which of them each part has.
    pub(in crate::read) runs: BTreeMap<usize, Range<usize>>,
    pub(in crate::read) notes: Vec<Placed>,
    /// A measure, a time in it, and quarter notes a minute.
    pub(in crate::read) tempi: Vec<(usize, f64, f64)>,
    pub(in crate::read) key_signatures: Vec<(usize, f64, KeySignature)>,
    /// Without those that an analysis added.
    pub(in crate::read) symbols: Vec<PlacedSymbol>,
    pub(in crate::read) slashes: Vec<Slash>,
    pub(in crate::read) annotations: Vec<PlacedAnnotation>,
    pub(in crate::read) has_numerals: bool,
    /// How many notes and rests are written, and how many notes repeat signs stand for.
    pub(in crate::read) written: usize,
    repeated: usize,
    pub(super) divisions: BTreeSet<u64>,
    pub(in crate::read) repairs: Repairs,
    /// For each part, the bars that have been closed.
    bars: Vec<Vec<Contents>>,
    /// How many notes and symbols those hold.
    closed: (usize, usize),
}

/// The places of one part's bar among the draft's notes, and among its symbols.
struct Contents {
    notes: Range<usize>,
    symbols: Range<usize>,
}

impl Draft {
    /// Adds a measure, and returns its place.
    pub(in crate::read) fn add_measure(&mut self, measure: WrittenMeasure) -> Result<usize> {
        limit::check_count(self.measures.len() + 1, limit::MEASURES, "measures")?;
        self.measures.push(measure);
        Ok(self.measures.len() - 1)
    }

    /// Asks for ticks that divide a quarter note in so many.
    pub(in crate::read) fn divide(&mut self, divisions: u64) {
        if self.divisions.len() < MOST_DIVISIONS {
            self.divisions.insert(divisions);
        }
    }

    /// Takes all that was added since the last call for one part's bar, and plays its signs. `repeats` has, for each
    /// staff that shows a measure repeat, how many bars back its music is.
    pub(in crate::read) fn close_bar(
        &mut self,
        part: usize,
        measure: usize,
        repeats: [Option<usize>; STAVES],
    ) -> Result<()> {
        self.bars.resize_with(self.bars.len().max(part + 1), Vec::new);
        let (first_note, first_symbol) = self.closed;
        playback::play_harmonics(&mut self.notes[first_note..]);
        playback::play_tremolos(&mut self.notes[first_note..]);
        let contents = |draft: &Self| Contents {
            notes: first_note..draft.notes.len(),
            symbols: first_symbol..draft.symbols.len(),
        };
        self.play_repeats(part, measure, &contents(self), repeats)?;
        let bar = contents(self);
        self.bars[part].push(bar);
        self.closed = (self.notes.len(), self.symbols.len());
        limit::check_count(self.notes.len() + self.symbols.len(), limit::NOTES, "notes")
    }

    /// Fills the staves that show a measure repeat (`%`) and have no notes: MusicXML wants those written out, but
    /// programs leave rests. `own` is what has just been read of this bar.
    fn play_repeats(
        &mut self,
        part: usize,
        measure: usize,
        own: &Contents,
        repeats: [Option<usize>; STAVES],
    ) -> Result<()> {
        let (mut has_symbols, bars) = (!own.symbols.is_empty(), &self.bars[part]);
        for (staff, back) in (1..).zip(repeats) {
            let is_on_staff = |note: &Placed| usize::from(note.staff) == staff;
            let Some(source) = back.and_then(|back| bars.get(bars.len().checked_sub(back)?)) else {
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
