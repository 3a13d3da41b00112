//! Scoring models against a corpus's labels.
//!
//! Labels over time are scored by the share of time that agrees, in five figures. Tables of events are scored as in
//! Radicioni and Esposito (2010): the share of events whose root, mode and added note are all right. Keys are scored
//! by accuracy, and by the weighted score of `mir_eval.key`, and beats by the F-measure of `mir_eval.beat`.

mod agreement;
mod align;
mod beats;
mod chords;
mod fairness;
mod folds;
mod groups;
mod key_report;
mod keys;
mod performance;
mod report;
mod segmentation;
mod timed;
mod timed_report;

pub use beats::{BeatReport, BeatVerdict, beats, predicted_beats};
pub use chords::{ChordEvalOptions, EventSource, chords, cross_validate};
pub use folds::Folds;
pub use key_report::{KeyFigures, KeyReport, KeyVerdict, weighted_score};
pub use keys::{KeyEvalOptions, cross_validate_keys, keys, predicted_keys};
pub use performance::Likeness;
pub use report::{ChordErrors, ChordReport, Confusion, PieceScore};
pub use segmentation::Segmentation;
pub use timed::{analyses, cross_validate_analyses, predictions};
pub use timed_report::{Figures, PartScore, QualityScore, Share, TimedReport};

/// How many were right, of how many.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// How many were right.
    pub correct: usize,
    /// How many there were.
    pub total: usize,
}

impl Tally {
    /// From 0 to 1.
    pub fn accuracy(self) -> f64 {
        self.correct as f64 / self.total.max(1) as f64
    }
}
