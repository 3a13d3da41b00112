//! A score whose chord symbols are its harmony.

use std::ops::Range;

use super::{Note, Score};

impl Score {
    /// `spans` are in order, and do not overlap.
    pub(crate) fn with_symbols_over(self, spans: Vec<Range<u64>>) -> Self {
        Self { under_symbols: spans, ..self }
    }

    /// Whether all its chord symbols are heard, if it has any.
    pub(crate) fn is_lead_sheet(&self) -> bool {
        let mut symbols = self.parts.iter().filter(|part| part.is_symbols).peekable();
        symbols.peek().is_some() && symbols.all(|part| part.exclusion.is_none())
    }

    /// `notes` without the tune, wherever symbols are heard over it. It could only make other chords of them.
    pub(super) fn without_tune(&self, notes: Vec<Note>) -> Vec<Note> {
        if !self.parts.iter().any(|part| part.is_symbols && part.exclusion.is_none()) {
            return notes;
        }
        let uncovered = |note: Note| {
            if self.parts[note.part as usize].is_symbols {
                return Some(note);
            }
            match self.under_symbols.get(self.under_symbols.partition_point(|span| span.end <= note.start)) {
                Some(span) if span.start <= note.start => None,
                next => Some(Note { end: next.map_or(note.end, |span| span.start.min(note.end)), ..note }),
            }
        };
        notes.into_iter().filter_map(uncovered).collect()
    }
}
