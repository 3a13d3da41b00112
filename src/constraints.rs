//! Constraints on decoding. They act before the search, which finds the best path under them and is not merely trimmed.

use crate::names::names;
use crate::pins::Pins;
use crate::score::Score;
use crate::theory::{Chord, Key, Quality};

/// What decoding must keep to. By default it is free.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Constraints {
    /// The key of the whole piece. The flagship then also favours the chords that suit it.
    pub key: Option<Key>,
    /// The only places at which a chord may change.
    pub per: Option<Per>,
    /// The chords that may be named.
    pub vocabulary: Vocabulary,
    /// Chords and keys that are given. Where they hold, they overrule the rest.
    pub pins: Pins,
}

/// The only places at which a chord may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Per {
    /// On beats.
    Beat,
    /// On barlines.
    Bar,
    /// Anywhere, as by default. A chart then gives every chord, in the order of playing.
    Change,
}

impl Constraints {
    /// Its `per`, unless that leaves the chords free.
    pub(crate) fn places(&self) -> Option<Per> {
        self.per.filter(|&per| per != Per::Change)
    }
}

impl Per {
    /// The last such place at or before `tick`, and the next.
    pub(crate) fn around(self, score: &Score, tick: u64) -> [u64; 2] {
        let Some(metre) = score.metre() else { return [tick, tick + 1] };
        let around = |tick| if self == Self::Beat { metre.beats_around(tick) } else { metre.barlines_around(tick) };
        // A place that lies between two ticks belongs to the nearer.
        let (before, after) =
            Some(around(tick)).filter(|(_, after)| after.round() > tick as f64).unwrap_or_else(|| around(tick + 1));
        [(before.round() as u64).min(tick), (after.round() as u64).max(tick + 1)]
    }
}

names!(Per { Beat = "beat", Bar = "bar" | "measure", Change = "change" }, "is not a span; use beat, bar or change");

/// The chords that an analysis may name, in any inversion. The smaller two are those of `mir_eval.chord`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vocabulary {
    /// Major and minor triads.
    MajMin,
    /// Those, and `7`, `maj7` and `min7`.
    Sevenths,
    /// All that the model knows.
    #[default]
    Full,
}

impl Vocabulary {
    pub(crate) fn has(self, chord: Chord) -> bool {
        self == Self::Full
            || Quality::of_shape(chord.shape()).is_some_and(|quality| self.reduce(quality) == Some(quality))
    }

    /// The largest quality of its own that lies within `quality`.
    pub(crate) fn reduce(self, quality: Quality) -> Option<Quality> {
        use Quality::*;
        match (self, quality) {
            (Self::Full, _) | (Self::Sevenths, DominantSeventh | MajorSeventh | MinorSeventh) => Some(quality),
            (Self::Sevenths, Italian | German) => Some(DominantSeventh),
            (_, Major | DominantSeventh | MajorSeventh | Italian | German) => Some(Major),
            (_, Minor | MinorSeventh | MinorMajorSeventh) => Some(Minor),
            _ => None,
        }
    }
}

names!(
    Vocabulary { MajMin = "majmin", Sevenths = "sevenths", Full = "full" },
    "is not a vocabulary; use majmin, sevenths or full"
);
