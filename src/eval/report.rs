//! Adding up a chord model's answers, with the error classes and the effort of Radicioni and Esposito's section 5.2.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Tally;
use super::outcome::{Outcome, problems};
use crate::error::{Error, Warning};
use crate::theory::{Chord, Key, Mode, Triad};

/// How a chord model did on a corpus.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ChordReport {
    /// All the corpus's events.
    pub tally: Tally,
    /// Each piece, in the corpus's order.
    pub pieces: Vec<PieceScore>,
    /// Every kind of wrong answer, the commonest first.
    pub confusions: Vec<Confusion>,
    /// The wrong answers, by class.
    pub errors: ChordErrors,
    /// The corpus's events that got no answer, because ours did not match them. They count as wrong, and are in
    /// no class of error.
    pub unmatched: usize,
    /// How many of the answered events are unaccented.
    pub unaccented: usize,
    /// The nodes that the decoder opened for a right event, backtracking included, as a mean share of the labels.
    pub effort_when_right: Option<f64>,
    /// The same for a wrong event.
    pub effort_when_wrong: Option<f64>,
    /// Why pieces could not be labelled. Their events are unmatched.
    pub failures: Vec<Error>,
    /// What the reader of the report should know.
    pub warnings: Vec<Warning>,
}

/// How a chord model did on one piece.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PieceScore {
    /// The piece's id in its corpus.
    pub id: String,
    /// Its fold, in a cross-validation.
    pub fold: Option<u32>,
    /// Its events.
    pub tally: Tally,
}

/// One chord taken for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Confusion {
    /// The corpus's chord.
    pub reference: Chord,
    /// The model's.
    pub found: Chord,
    /// In how many events.
    pub count: usize,
}

/// Wrong answers by class. Each is in one of the first four, and may be on a weak beat as well.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChordErrors {
    /// The right root in the wrong mode.
    pub mode: usize,
    /// The relative major or minor, with any added note.
    pub relative: usize,
    /// The right root and mode, with the wrong added note or none.
    pub added_note: usize,
    /// All the rest.
    pub other: usize,
    /// Those of any class that fall on an unaccented event.
    pub weak_beat: usize,
}

impl ChordErrors {
    /// How many there are.
    pub fn total(self) -> usize {
        self.mode + self.relative + self.added_note + self.other
    }

    fn add(&mut self, EventResult { reference, found, accented, .. }: EventResult) {
        let as_key = |chord: Chord| match chord.triad()? {
            Triad::Major => Some(Key::new(chord.root(), Mode::Major)),
            Triad::Minor => Some(Key::new(chord.root(), Mode::Minor)),
            _ => None,
        };
        let is_relative = as_key(reference).is_some_and(|key| Some(key.relative()) == as_key(found));
        *match (reference.root() == found.root(), reference.triad() == found.triad()) {
            (true, true) => &mut self.added_note,
            (true, false) => &mut self.mode,
            _ if is_relative => &mut self.relative,
            _ => &mut self.other,
        } += 1;
        self.weak_beat += usize::from(!accented);
    }
}

/// A model's answer for one of the corpus's events.
#[derive(Clone, Copy)]
pub(super) struct EventResult {
    pub(super) reference: Chord,
    pub(super) found: Chord,
    pub(super) accented: bool,
    /// The flagship has none.
    pub(super) effort: Option<f64>,
}

/// A piece's id and its number of events, with a model's answers for those that it matched.
pub(super) type EventOutcome<'a> = Outcome<(&'a str, usize), Vec<EventResult>>;

impl ChordReport {
    pub(super) fn new(outcomes: Vec<EventOutcome<'_>>) -> Self {
        let (failures, warnings) = problems(&outcomes);
        let mut report = Self { failures, warnings, ..Self::default() };
        let mut confusions: BTreeMap<(Chord, Chord), usize> = BTreeMap::new();
        let (mut effort_right, mut effort_wrong) = (Some(0.0), Some(0.0));
        let add = |sum: Option<f64>, effort: Option<f64>| Some(sum? + effort?);
        for Outcome { piece: (id, events), fold, agreement: results, .. } in outcomes {
            let mut tally = Tally { correct: 0, total: events };
            report.unmatched += events - results.len();
            for verdict in results {
                report.unaccented += usize::from(!verdict.accented);
                if verdict.found == verdict.reference {
                    tally.correct += 1;
                    effort_right = add(effort_right, verdict.effort);
                } else {
                    report.errors.add(verdict);
                    *confusions.entry((verdict.reference, verdict.found)).or_default() += 1;
                    effort_wrong = add(effort_wrong, verdict.effort);
                }
            }
            report.tally.correct += tally.correct;
            report.tally.total += tally.total;
            report.pieces.push(PieceScore { id: id.to_owned(), fold, tally });
        }
        let mean = |sum: Option<f64>, count: usize| sum.filter(|_| count > 0).map(|sum| sum / count as f64);
        report.effort_when_right = mean(effort_right, report.tally.correct);
        report.effort_when_wrong = mean(effort_wrong, report.errors.total());
        let confusion = |((reference, found), count)| Confusion { reference, found, count };
        report.confusions = confusions.into_iter().map(confusion).collect();
        report.confusions.sort_by_key(|confusion| Reverse(confusion.count));
        report
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_examples_fall_in_the_papers_classes() {
        let answers = [
            ("C:maj", "C:maj", true, 0.25),
            ("C:maj", "C:min", true, 1.0),
            ("C:maj", "A:min", false, 1.0),
            ("A:min7", "C:maj", true, 1.0),
            ("F:7", "F:maj", false, 2.0),
            ("F:7", "F:maj", false, 2.0),
            ("C:min", "A:maj", true, 2.0),
        ];
        let results = answers.map(|(reference, found, accented, effort)| EventResult {
            reference: reference.parse().unwrap(),
            found: found.parse().unwrap(),
            accented,
            effort: Some(effort),
        });
        let outcome =
            Outcome { piece: ("a", 8), fold: None, agreement: results.into(), failure: None, warnings: vec![] };
        let report = ChordReport::new(vec![outcome]);
        assert_eq!(report.errors, ChordErrors { mode: 1, relative: 2, added_note: 2, other: 1, weak_beat: 3 });
        assert_eq!((report.tally, report.unmatched), (Tally { correct: 1, total: 8 }, 1));
        assert_eq!((report.effort_when_right, report.effort_when_wrong), (Some(0.25), Some(1.5)));
        assert_eq!((report.confusions[0].reference, report.confusions[0].count), ("F:7".parse().unwrap(), 2));
    }
}
