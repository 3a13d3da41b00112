//! The long notes under a trill, which decide between its two pitches.

use std::cell::OnceCell;

use super::grid::Quantiser;
use crate::score::Note;
use crate::theory::PitchClass;

/// A note of more tatums than this is long.
const LONG: f64 = 3.0;

pub(super) struct HeldNotes<'a> {
    notes: &'a [Note],
    grid: Quantiser<'a>,
    /// For each pitch class, its onsets in order, each with the latest end so far. Most pieces never need them.
    spans: OnceCell<[Vec<(u64, u64)>; 12]>,
}

impl<'a> HeldNotes<'a> {
    pub(super) fn new(notes: &'a [Note], grid: Quantiser<'a>) -> Self {
        Self { notes, grid, spans: OnceCell::new() }
    }

    /// How much `class` clashes with what sounds at `tick`.
    pub(super) fn clash(&self, class: PitchClass, tick: u64) -> u32 {
        let spans = self.spans.get_or_init(|| self.gather());
        let sounds = |other: &PitchClass| {
            let spans = &spans[other.index()];
            spans[..spans.partition_point(|span| span.0 <= tick)].last().is_some_and(|span| span.1 > tick)
        };
        let clash = |other: PitchClass| match other.above(class).semitones() {
            1 | 11 => 2,
            2 | 10 => 1,
            _ => 0,
        };
        PitchClass::all().filter(sounds).map(clash).sum()
    }

    fn gather(&self) -> [Vec<(u64, u64)>; 12] {
        let mut spans: [Vec<(u64, u64)>; 12] = Default::default();
        for note in self.notes.iter().filter(|note| note.length() as f64 > LONG * self.grid.tatum(note.start)) {
            spans[note.pitch.class().index()].push((note.start, note.end));
        }
        for spans in &mut spans {
            spans.sort_unstable();
            for index in 1..spans.len() {
                spans[index].1 = spans[index].1.max(spans[index - 1].1);
            }
        }
        spans
    }
}
