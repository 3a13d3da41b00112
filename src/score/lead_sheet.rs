//! Lead sheets: where chord symbols give the harmony, they are analysed in place of the melody.

use super::{Note, Score};

impl Score {
    /// Whether all its chord symbols are analysed, if it has any.
    pub(crate) fn is_lead_sheet(&self) -> bool {
        let mut symbols = self.parts.iter().filter(|part| part.is_symbols).peekable();
        symbols.peek().is_some() && symbols.all(|part| part.exclusion.is_none())
    }

    /// If its symbols are analysed: all its notes, with theirs moved below the tune.
    pub(crate) fn tune_over_symbols(&self) -> Option<Vec<Note>> {
        self.parts.iter().find(|part| part.is_symbols && part.exclusion.is_none())?;
        let lowered = |note: Note| match self.parts[note.part as usize].is_symbols {
            true => Note { pitch: note.pitch.shifted(-24).unwrap_or(note.pitch), ..note },
            false => note,
        };
        Some(self.notes().filter(|note| note.length() > 0).map(lowered).collect())
    }

    /// `notes` without the tune, wherever symbols are its harmony. It could only make other chords of them.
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
