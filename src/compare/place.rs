//! One place of a comparison, and its verdicts.

use crate::analysis::Stretch;
use crate::names::names;
use crate::score::Moment;
use crate::theory::{Cadence, Key};

/// How a label compares with an analysis. It prints as one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// The same chord, bass and key.
    Same,
    /// The same notes under another name: `V/V` and `V` in the dominant key, or `I64` and `Cad64`.
    Equivalent,
    /// One of the analysis's runners-up, or another reading that the notes bear out.
    Plausible,
    /// Against the notes.
    Against,
}

impl Verdict {
    /// From the nearest to the furthest.
    pub const ALL: [Self; 4] = [Self::Same, Self::Equivalent, Self::Plausible, Self::Against];
}

names!(Verdict { Same = "same", Equivalent = "equivalent", Plausible = "plausible", Against = "against" });

/// One label or, if the analysis changes its chord under the label for a beat or more, a part of one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Place {
    /// When it starts.
    pub start: Moment,
    /// When it ends.
    pub end: Moment,
    /// The label's line in its file.
    pub line: Option<usize>,
    /// The label's numeral or, if it has none, its chord, as they are written.
    pub label: String,
    /// The label's key.
    pub key: Option<Key>,
    /// What the analysis has there.
    pub ours: Stretch,
    /// How the two compare.
    pub verdict: Verdict,
    /// Why, in a few words. It is empty if they are the same.
    pub reason: String,
    /// Whether its key is [the same](Verdict::Same), [plausible](Verdict::Plausible) or [against](Verdict::Against)
    /// the music, if it has one.
    pub key_verdict: Option<Verdict>,
    /// Why its key is against the music, or nothing.
    pub key_reason: String,
    /// The verdict on its cadence, if the label names one.
    pub cadence: Option<CadenceVerdict>,
}

/// How a cadence that a label names compares with the analysis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CadenceVerdict {
    /// Its abbreviation, or `authentic` for a name that leaves open which of the two it is.
    pub label: String,
    /// The analysis's, if it has one there.
    pub ours: Option<Cadence>,
    /// [The same](Verdict::Same), [plausible](Verdict::Plausible) or [against](Verdict::Against) the notes.
    pub verdict: Verdict,
    /// Why, in a few words. It is empty if they are the same.
    pub reason: String,
}
