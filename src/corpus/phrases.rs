//! A piece's reference phrases, and joining the phrases that a corpus keeps in files of their own, as TAVERN does.

use super::AnnotatedScore;
use crate::error::Result;
use crate::labels::{Label, Labels};
use crate::marks::Marks;
use crate::score::{Bar, Measure, Metre, Note, Part, Score, TempoMap, Timing};
use crate::theory::Cadence;

/// The ticks of a quarter note in a joined piece.
const QUARTER: u32 = 5040;
/// A file of more bars than this is no single phrase.
const LONGEST: i64 = 48;

impl AnnotatedScore {
    /// Each cadence that its labels name, with its tick.
    pub(crate) fn cadences(&self) -> Vec<(u64, Cadence)> {
        let named = |label: &Label| Some((label.start, label.marks.cadence?.kinds().next()?));
        self.labels.list.iter().filter_map(named).collect()
    }

    /// Whether its fermatas are the only labels of its phrases, as in a chorale.
    pub(crate) fn is_chorale(&self) -> bool {
        !self.labels.marks_every_phrase() && self.score.is_phrased_by_fermatas()
    }

    /// The tick at which each phrase ends. There are none if that is not known of all.
    pub(crate) fn phrase_ends(&self) -> Vec<u64> {
        let marked =
            self.labels.list.iter().filter(|label| label.marks.ends_phrase && self.labels.marks_every_phrase());
        if self.is_chorale() { self.score.fermatas() } else { marked.map(|label| label.start).collect() }
    }

    /// The numbers of its first and last bars, if it is short and says nothing of its phrases.
    fn bars_of_phrase(&self) -> Option<[i64; 2]> {
        let [first, last] = [self.score.first_onset(), self.score.end() - 1].map(|it| self.score.moment(it).measure());
        Some([first?, last?]).filter(|[first, last]| last - first < LONGEST && self.phrase_ends().is_empty())
    }

    /// Whether both are phrases, and the bars of `next` go on from its own.
    pub(crate) fn goes_on_in(&self, next: &Self) -> bool {
        let bars = self.bars_of_phrase().zip(next.bars_of_phrase());
        bars.is_some_and(|([_, last], [first, _])| first > 1 && (0..=1).contains(&(first - last)))
    }

    /// One piece, in which a phrase ends on the last chord of each of these.
    pub(crate) fn joined(phrases: &[&Self]) -> Result<Self> {
        let (mut notes, mut bars, mut list, mut origin) = (Vec::new(), Vec::new(), Vec::new(), 0);
        let measures = phrases.iter().map(|it| Ok(Vec::from_iter(it.score.measures()?))).collect::<Result<Vec<_>>>()?;
        for (index, Self { score, labels, .. }) in phrases.iter().enumerate() {
            let scale = f64::from(QUARTER) / score.steady_quarter().unwrap_or(1.0);
            let tick = |time: f64| origin + (time * scale).round() as u64;
            // The next phrase's upbeat completes the last bar.
            let next = measures.get(index + 1).and_then(|next| next.first()).filter(|it| it.start > it.downbeat);
            let upbeat = next.map_or(0.0, |it| (it.end - it.start) / it.length);
            let last = measures[index].last().map_or(0.0, |last| last.end - upbeat * last.length);
            let end = tick(last.max(score.end() as f64));
            bars.extend(measures[index].iter().map(
                |&Measure { downbeat, start, end: barline, number, signature, .. }| {
                    let (missing, length) =
                        (tick(start - downbeat) - origin, tick(barline).min(end).saturating_sub(tick(start)));
                    Bar { start: tick(start), length: length.max(1), missing, number, signature }
                },
            ));
            notes.extend(score.notes().map(|it| Note::new(it.pitch, tick(it.start as f64), tick(it.end as f64))));
            let root = |label: &Label| label.chord.named().map(|named| named.chord.root());
            let closing = labels.list.chunk_by(|a, b| root(a) == root(b)).rfind(|run| root(&run[0]).is_some());
            list.extend(labels.list.iter().map(|label| {
                let marks =
                    Marks { ends_phrase: closing.is_some_and(|run| run[0].start == label.start), ..label.marks };
                Label { start: tick(label.start as f64), end, marks, ..label.clone() }
            }));
            origin = end;
        }
        let score = Score::new(notes, vec![Part::new(1)], Timing::Written, TempoMap::new(QUARTER, Vec::new()))?;
        let labels = Labels { has_all_phrases: true, ..Labels::new(list, Vec::new()) };
        Ok(Self { score: score.with_metre(Metre::from_bars(QUARTER, &bars)), labels, warnings: Vec::new() })
    }
}
