//! Chords and keys that a user has fixed. Decoding keeps them, and finds the rest around them.

use std::ops::Range;

use crate::error::Warning;
use crate::marks::Marks;
use crate::score::Moment;
use crate::theory::{Chord, Key, NoteName, PitchClass};

/// A pinned key is evidence for the music around it. Beside the pin, it counts as much as a model's certainty. That
/// falls to a third in about this many quarter notes.
const KEY_REACH: f64 = 8.0;
/// Between two pins of one key, each counts this many times.
const BETWEEN: f64 = 2.0;

/// The chords and keys that an analysis must have, in the time of one piece. A later pin replaces an earlier one where they overlap.
///
/// ```
/// use clausula::analysis::{Analyzer, Constraints};
///
/// let chorale = clausula::read::from_path("corpora/examples/bwv269.mid")?;
/// let (posteriors, mut constraints) = (Analyzer::default().infer(&chorale)?, Constraints::default());
/// let first = posteriors.decode(&constraints)?.annotate().stretches()[0].clone();
/// constraints.pins.set_chord(first.start(), first.end(), Some("Em7/G".parse()?));
/// let corrected = posteriors.decode(&constraints)?.annotate();
/// assert_eq!(corrected.stretches()[0].symbol(), "Em7/G");
/// assert!(corrected.stretches()[0].is_pinned() && !corrected.stretches()[1].is_pinned());
/// # Ok::<(), clausula::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pins {
    pub(crate) chords: Spans<PinnedChord>,
    pub(crate) keys: Spans<Key>,
    /// The key of the whole piece, if the pins settle it.
    pub(crate) home: Option<Key>,
    /// Whose labels they are, and what was lost in reading them.
    pub(crate) source: Option<String>,
    pub(crate) warnings: Vec<Warning>,
}

/// A chord, as its label has it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PinnedChord {
    pub(crate) chord: Option<Chord>,
    pub(crate) pedal: Option<PitchClass>,
    /// The name that a symbol gives its root.
    pub(crate) root: Option<NoteName>,
    /// It stands in the key that is pinned with it.
    pub(crate) numeral: Option<String>,
    pub(crate) marks: Marks,
}

impl Pins {
    /// Pins a chord with its bass, or `None` for no chord.
    pub fn set_chord(&mut self, start: Moment, end: Moment, chord: Option<Chord>) {
        self.chords.set(start.tick()..end.tick(), PinnedChord { chord, ..PinnedChord::default() });
    }

    /// Pins the local key.
    pub fn set_key(&mut self, start: Moment, end: Moment, key: Key) {
        self.keys.set(start.tick()..end.tick(), key);
        self.home = None;
    }

    /// Whether nothing is pinned.
    pub fn is_empty(&self) -> bool {
        self.chords.0.is_empty() && self.keys.0.is_empty()
    }

    /// The keys that are pinned last before `tick` and next after it, each with its weight as evidence there.
    /// `quarters` gives a tick's time.
    pub(crate) fn keys_near(&self, tick: u64, quarters: impl Fn(u64) -> f64) -> [Option<(Key, f32)>; 2] {
        let (before, after) = self.keys.0.split_at(self.keys.0.partition_point(|(span, _)| span.start <= tick));
        // A key that is pinned by itself has been given its bounds on purpose.
        let before = before
            .last()
            .filter(|(span, _)| self.chords.place(span.end - 1).is_some())
            .map(|(span, key)| (span.end, *key));
        let after = after
            .first()
            .filter(|(span, _)| self.chords.place(span.start).is_some())
            .map(|(span, key)| (span.start, *key));
        let edges = [before, after];
        let weight = |edge: u64| (-(quarters(edge) - quarters(tick)).abs() / KEY_REACH).exp();
        let both = if edges[0].map(|it| it.1) == edges[1].map(|it| it.1) { BETWEEN } else { 1.0 };
        edges.map(|edge| edge.map(|(edge, key)| (key, (both * weight(edge)) as f32)))
    }
}

/// Values over spans of ticks, in order and without overlap.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spans<T>(pub(crate) Vec<(Range<u64>, T)>);

impl<T> Default for Spans<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Clone> Spans<T> {
    pub(crate) fn set(&mut self, span: Range<u64>, value: T) {
        if span.is_empty() {
            return;
        }
        let first = self.0.partition_point(|(own, _)| own.end <= span.start);
        let after = self.0.partition_point(|(own, _)| own.start < span.end);
        let left = self.0[first..after].first().map(|(own, value)| (own.start..span.start, value.clone()));
        let right = self.0[first..after].last().map(|(own, value)| (span.end..own.end, value.clone()));
        let pieces = [left, Some((span, value)), right].into_iter().flatten().filter(|(own, _)| !own.is_empty());
        self.0.splice(first..after, pieces);
    }

    /// The place of the span that holds `tick`.
    pub(crate) fn place(&self, tick: u64) -> Option<usize> {
        let place = self.0.partition_point(|(span, _)| span.end <= tick);
        self.0.get(place).filter(|(span, _)| span.start <= tick).map(|_| place)
    }

    pub(crate) fn at(&self, tick: u64) -> Option<&T> {
        self.place(tick).map(|place| &self.0[place].1)
    }

    /// The start and the end of each.
    pub(crate) fn edges(&self) -> impl Iterator<Item = u64> + '_ {
        self.0.iter().flat_map(|(span, _)| [span.start, span.end])
    }
}
