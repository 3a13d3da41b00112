//! A label, which is a chord and a local key over an interval of ticks, and the labels of a piece.

use std::path::Path;

use crate::error::{Error, Result, Warning};
use crate::marks::{CadenceName, Marks};
use crate::score::Score;
use crate::theory::{Close, Key, Named, PitchClass, PitchClassSet};

/// The key that a model finds at a tick, for numerals that come with none.
pub(crate) type KeyHint<'a> = Option<&'a dyn Fn(u64) -> Key>;

/// What a label says of the chord.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ChordLabel {
    /// `X`: nothing, or nothing that could be parsed.
    Unknown,
    NoChord,
    Chord(Named),
}

impl ChordLabel {
    pub(crate) fn named(self) -> Option<Named> {
        if let Self::Chord(named) = self { Some(named) } else { None }
    }

    /// The spellings of `N` and `X` that every format accepts.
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
    pub(crate) chord: ChordLabel,
    pub(crate) key: Option<Key>,
    /// The note of a pedal point under it.
    pub(crate) pedal: Option<PitchClass>,
    /// The notes that DCML puts in the place of its chord's own, as in `V(4)`.
    pub(crate) changes: PitchClassSet,
    pub(crate) marks: Marks,
    /// As its file has it.
    pub(crate) text: String,
    /// Its Roman numeral, if its file gives one.
    pub(crate) numeral: Option<String>,
    pub(crate) line: Option<usize>,
    /// Its bar, for messages about a file that has no lines.
    pub(crate) bar: Option<i64>,
    /// Whether its file gives it no end, so that it was taken to last until the next.
    pub(crate) is_open: bool,
}

impl Label {
    /// One that comes from no text.
    pub(crate) fn new(start: u64, end: u64, chord: ChordLabel, key: Option<Key>) -> Self {
        Self {
            start,
            end,
            chord,
            key,
            pedal: None,
            changes: PitchClassSet::default(),
            marks: Marks::default(),
            text: String::new(),
            numeral: None,
            line: None,
            bar: None,
            is_open: false,
        }
    }

    /// The same without an end.
    pub(super) fn open(start: u64, score: &Score, chord: ChordLabel, key: Option<Key>) -> Self {
        Self { is_open: true, ..Self::new(start, score.end(), chord, key) }
    }

    /// Takes the place of `earlier`, with its marks. If that is in another key, the two are the readings of a pivot chord.
    pub(super) fn follow(&mut self, earlier: &Self) {
        let pivot = earlier.key.filter(|_| earlier.key != self.key && earlier.chord.named().is_some());
        let [old, new] = [earlier, self].map(|label| label.chord.named().map(|named| named.chord.pitch_classes()));
        let is_pivot_wrong = pivot.and(old.zip(new)).is_some_and(|(old, new)| !old.holds(new) && !new.holds(old));
        self.marks = self.marks.or(earlier.marks).or(Marks { pivot, is_pivot_wrong, ..Marks::default() });
    }

    fn place(&self) -> Option<String> {
        self.line.map(|line| format!("line {line}")).or(self.bar.map(|bar| format!("bar {bar}")))
    }

    pub(super) fn blame(&self, error: Error) -> Error {
        self.place().into_iter().fold(error, Error::at)
    }

    pub(crate) fn warning(&self, cause: impl Into<String>) -> Warning {
        self.place().into_iter().fold(Warning::new(cause), Warning::at)
    }
}

/// The labels of one piece, in order and without overlaps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    pub(crate) list: Vec<Label>,
    /// The key of the whole piece.
    pub(crate) home: Option<Key>,
    /// Whether their file says so. If not, it follows from their local keys.
    pub(crate) is_home_stated: bool,
    /// Whether they keep DCML's conventions, under which a cadence may be in a key that is only tonicised.
    pub(crate) is_dcml: bool,
    /// Whether their format marks every phrase if it marks any.
    pub(crate) has_all_phrases: bool,
    /// The ticks at which the sections of a chart start.
    pub(crate) sections: Vec<u64>,
    /// Who made them, if their file says.
    pub(crate) analyst: Option<String>,
    /// Whether their times were given in seconds. They are then scored in seconds.
    pub(crate) are_in_seconds: bool,
    /// The labels that could not be read.
    pub(crate) faults: Vec<Error>,
    /// Those that were read, and found no place or disagreed with themselves.
    pub(crate) losses: Vec<Warning>,
    /// How their bar numbers were read, if not as the score prints them.
    pub(crate) renumbering: Option<Warning>,
}

impl Labels {
    /// Each label ends where the next starts, if not before; of two at one time, the later in the list holds.
    /// It is a pivot chord if the earlier is in another key.
    pub(crate) fn new(mut list: Vec<Label>, faults: Vec<Error>) -> Self {
        list.sort_by_key(|label| label.start);
        for index in 1..list.len() {
            list[index - 1].end = list[index - 1].end.min(list[index].start);
            let [earlier, later] = &mut list[index - 1..=index] else { continue };
            if earlier.start == later.start {
                later.follow(earlier);
            }
        }
        list.retain(|label| label.end > label.start);
        mark_cadential_six_fours(&mut list);
        let home = home(list.iter().map(|label| (label.key, label.end - label.start)));
        Self { home, list, faults, ..Self::default() }
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        let faults = self.faults.into_iter().map(|fault| fault.in_file(path)).collect();
        Self { faults, losses: self.losses.into_iter().map(|loss| loss.in_file(path)).collect(), ..self }
    }

    /// Its faults and losses, for a job that goes on without those labels.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Warning> + '_ {
        self.faults.iter().cloned().map(Warning::from).chain(self.losses.iter().cloned())
    }

    /// A warning for each pivot chord whose two readings are not of the same notes.
    pub(crate) fn wrong_pivots(&self) -> impl Iterator<Item = Warning> + '_ {
        let cause = "the two readings of this pivot are different chords; took the one in the new key";
        self.list.iter().filter(|label| label.marks.is_pivot_wrong).map(move |label| label.warning(cause))
    }

    /// An analyst who names no cadences may mark only the odd phrase, as where a new key starts.
    pub(crate) fn marks_every_phrase(&self) -> bool {
        let any = |test: fn(&Marks) -> bool| self.list.iter().any(|label| test(&label.marks));
        any(|marks| marks.ends_phrase) && (self.has_all_phrases || any(|marks| marks.cadence.is_some()))
    }

    pub(crate) fn at(&self, tick: u64) -> Option<&Label> {
        self.list[..self.list.partition_point(|label| label.start <= tick)].last().filter(|label| tick < label.end)
    }
}

pub(super) fn without_chords() -> Error {
    Error::malformed("a cadence needs its bar and the chords that it closes on; write it like m4: V7 I PAC")
}

/// Gives a cadence that is named for a whole bar to the last of its `labels` that makes one of that kind, or else to the
/// last. Those from `first` on are in the bar.
pub(super) fn name_cadence(labels: &mut [&mut Label], first: usize, name: CadenceName) {
    let chord = |label: &Label| label.chord.named().map(|named| named.chord);
    let makes_it = |&at: &usize| {
        let before = labels[..at].iter().rev().map(|label| chord(label));
        let close = chord(labels[at]).zip(labels[at].key).map(|(arrival, key)| Close::after(before, arrival, key));
        close.is_some_and(|close| name.kinds().any(|kind| close.allows(kind)))
    };
    if let Some(at) = (first..labels.len()).rfind(makes_it).or(labels.len().checked_sub(1)) {
        labels[at].marks.cadence = Some(name);
    }
}

/// An analyst may write `I64` for `Cad64`, so the next different chord decides.
fn mark_cadential_six_fours(list: &mut [Label]) {
    let (mut following, mut next) = (None::<Named>, None);
    for label in list.iter_mut().rev() {
        let named = label.chord.named();
        if named.map(|named| named.chord.pitch_classes()) != following.map(|named| named.chord.pitch_classes()) {
            next = following.map(|named| named.chord);
        }
        if let ChordLabel::Chord(named) = &mut label.chord {
            let is_tonic = label.key.is_some_and(|key| key.tonic() == named.chord.root());
            named.is_cadential |= is_tonic && named.chord.is_cadential_before(next);
        }
        following = named;
    }
}

/// The global key: of the first key and the last, the one that lasts longer. Each of `spans` is a key and its length.
pub(crate) fn home(spans: impl DoubleEndedIterator<Item = (Option<Key>, u64)> + Clone) -> Option<Key> {
    let mut keys = spans.clone().filter_map(|(key, _)| key);
    let length =
        |key: &Key| spans.clone().filter(|(other, _)| *other == Some(*key)).map(|(_, length)| length).sum::<u64>();
    keys.next().into_iter().chain(keys.next_back()).max_by_key(length)
}

/// The chord that was parsed, or else `X` and a fault.
pub(super) fn or_fault(parsed: Result<ChordLabel>, line: usize, faults: &mut Vec<Error>) -> ChordLabel {
    parsed.map_err(|error| faults.push(error.at(format!("line {line}")))).unwrap_or(ChordLabel::Unknown)
}
