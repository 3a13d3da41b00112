//! A score with its reference labels: what every layout of corpus is read into.

use crate::error::{Error, Result, Warning};
use crate::score::Score;
use crate::theory::{Key, Named};

/// What a label says of the chord.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    /// Nothing, or nothing that could be read.
    Unknown,
    NoChord,
    Chord(Named),
}

impl Answer {
    pub(crate) fn named(self) -> Option<Named> {
        match self {
            Self::Chord(named) => Some(named),
            _ => None,
        }
    }

    /// The words that every format has for these two.
    pub(super) fn from_word(text: &str) -> Option<Self> {
        match text.to_uppercase().as_str() {
            "N" | "NC" | "N.C." | "N.C" | "N/C" => Some(Self::NoChord),
            "" | "X" | "?" => Some(Self::Unknown),
            _ => None,
        }
    }
}

/// Times are in the ticks of its score.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub(crate) start: u64,
    pub(crate) end: u64,
    pub(crate) answer: Answer,
    pub(crate) key: Option<Key>,
    /// As its file has it.
    pub(crate) text: String,
    /// Its Roman numeral, if its file gives one.
    pub(crate) numeral: Option<String>,
    pub(crate) line: Option<usize>,
}

/// The labels of one piece, in order and without overlaps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    pub(crate) list: Vec<Label>,
    /// The key of the whole piece.
    pub(crate) home: Option<Key>,
    /// Whether their times were given in seconds. They are then scored in seconds.
    pub(crate) are_in_seconds: bool,
    /// The labels that could not be read.
    pub(crate) faults: Vec<Error>,
    /// Those that were read, and found no place.
    pub(crate) losses: Vec<Warning>,
    /// How their bar numbers were read, if not as the score prints them.
    pub(crate) renumbering: Option<Warning>,
}

impl Labels {
    /// Each label ends where the next starts, if not before; of two at one time, the later in the list holds.
    pub(super) fn new(mut list: Vec<Label>, faults: Vec<Error>) -> Self {
        list.sort_by_key(|label| label.start);
        for index in 1..list.len() {
            list[index - 1].end = list[index - 1].end.min(list[index].start);
        }
        list.retain(|label| label.end > label.start);
        mark_cadential_six_fours(&mut list);
        let home = home(list.iter().map(|label| (label.key, label.end - label.start)));
        Self { home, list, faults, ..Self::default() }
    }

    /// Its faults and losses, for a job that goes on without those labels.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Warning> + '_ {
        self.faults.iter().cloned().map(Warning::from).chain(self.losses.iter().cloned())
    }

    pub(crate) fn at(&self, tick: u64) -> Option<&Label> {
        self.list[..self.list.partition_point(|label| label.start <= tick)].last().filter(|label| tick < label.end)
    }
}

/// An analyst may write `I64` for one.
fn mark_cadential_six_fours(list: &mut [Label]) {
    let (mut following, mut next) = (None::<Named>, None);
    for label in list.iter_mut().rev() {
        let named = label.answer.named();
        if named.map(|named| named.chord.pitch_classes()) != following.map(|named| named.chord.pitch_classes()) {
            next = following.map(|named| named.chord);
        }
        if let Answer::Chord(named) = &mut label.answer {
            let is_tonic = label.key.is_some_and(|key| key.tonic() == named.chord.root());
            named.is_cadential |= is_tonic && named.chord.is_cadential_before(next);
        }
        following = named;
    }
}

/// Of the first key and the last, the one that lasts longer. Each of `spans` is a key and its length.
pub(super) fn home(spans: impl DoubleEndedIterator<Item = (Option<Key>, u64)> + Clone) -> Option<Key> {
    let mut keys = spans.clone().filter_map(|(key, _)| key);
    let length =
        |key: &Key| spans.clone().filter(|(other, _)| *other == Some(*key)).map(|(_, length)| length).sum::<u64>();
    keys.next().into_iter().chain(keys.next_back()).max_by_key(length)
}

/// The answer, or else [`Answer::Unknown`] and a fault.
pub(super) fn or_fault(answer: Result<Answer>, line: usize, faults: &mut Vec<Error>) -> Answer {
    answer.unwrap_or_else(|error| {
        faults.push(error.at(format!("line {line}")));
        Answer::Unknown
    })
}

/// A piece as a model may see it, without spelling or key signatures, and its labels.
#[derive(Clone, Debug)]
pub(crate) struct Labelled {
    pub(crate) score: Score,
    pub(crate) labels: Labels,
    /// What was repaired in reading the music, and whether the labels fit it at all.
    pub(crate) warnings: Vec<Warning>,
}

impl Labelled {
    /// Those, and the labels' own.
    pub(crate) fn all_warnings(&self) -> impl Iterator<Item = Warning> + '_ {
        self.warnings.iter().cloned().chain(self.labels.warnings())
    }
}
