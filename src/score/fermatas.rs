//! A score's fermatas. In a chorale they mark the ends of the phrases.

use super::{Note, Score};

/// A chorale has at least this many, and on average no more than this many quarter notes from one to the next.
const FEWEST: usize = 3;
const LONGEST_PHRASE: f64 = 24.0;

impl Score {
    /// The tick of each. Where several voices have one together, it is that of the highest note.
    pub(crate) fn fermatas(&self) -> Vec<u64> {
        let mut held: Vec<(Note, u64)> = Vec::new();
        for note in self.notes().filter(|note| note.has_fermata) {
            match held.last_mut().filter(|(_, end)| note.start < *end) {
                Some((top, end)) => {
                    (*top, *end) = (if note.pitch > top.pitch { note } else { *top }, note.end.min(*end))
                }
                None => held.push((note, note.end)),
            }
        }
        held.into_iter().map(|(top, _)| top.start).collect()
    }

    /// Whether it has as many as a chorale, to its end.
    pub(crate) fn is_phrased_by_fermatas(&self) -> bool {
        let (fermatas, phrase) = (self.fermatas(), LONGEST_PHRASE * self.ticks_per_quarter().unwrap_or(0.0));
        let is_spread = fermatas.first().is_some_and(|&first| first as f64 <= 2.0 * phrase)
            && fermatas.last().is_some_and(|&last| (self.end - last) as f64 <= phrase);
        is_spread && fermatas.len() >= FEWEST && self.end as f64 <= phrase * fermatas.len() as f64
    }

    /// The same notes as a plain MIDI file would have them: in strict time, and with no fermatas or voices.
    pub(crate) fn into_plain(mut self) -> Self {
        self.notes.iter_mut().for_each(|note| (note.has_fermata, note.voice) = (false, 0));
        self.into_played()
    }
}
