//! One bar of a score, and a later ending (volta) of a repeat.

use super::TimeSignature;

/// One bar, or one half of a split one. Times are in steady ticks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure {
    /// A pickup's is before its start.
    pub(crate) downbeat: f64,
    pub(crate) start: f64,
    pub(crate) end: f64,
    /// From barline to barline, if it were whole.
    pub(crate) length: f64,
    pub(crate) beat: f64,
    pub(crate) number: i64,
    pub(crate) signature: TimeSignature,
}

/// A second or later ending, which is not played after the bar that is written before it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ending {
    pub(crate) start: u64,
    /// The tick of the first ending, whose place it takes, if that is marked.
    pub(crate) first: Option<u64>,
}
