//! Evaluation: a model's estimates against a corpus's reference labels.
//!
//! | task | metric | source |
//! |---|---|---|
//! | chords over time | recall weighted by duration, for key, root, chord, inversion and numeral; segmentation | `mir_eval.chord` |
//! | confidence | expected calibration error | Guo and others (2017) |
//! | chords by event | accuracy of root, mode and added note together | Radicioni and Esposito (2010) |
//! | keys | accuracy, and the weighted score | `mir_eval.key` |
//! | beats | the F-measure within 70 ms | `mir_eval.beat` |
//! | cadences, phrases, suspensions | the F-measure within a quarter note | |
//! | a chart's sections | the F-measure of their boundaries, at the bar and within one | as `mir_eval.segment.detection`, in bars |
//!
//! It departs from mir_eval in two ways. A score's time is in quarter notes, and a piece that gets no estimate counts as wrong.

mod agreement;
mod align;
mod beats;
mod cadences;
mod charts;
mod chords;
mod detections;
mod fairness;
mod folds;
mod groups;
mod key_report;
mod keys;
mod outcome;
mod performance;
mod report;
mod segmentation;
mod share;
mod timed;
mod timed_report;

pub use beats::{BeatReport, BeatVerdict, beats, predicted_beats};
pub use cadences::{CadenceReport, cadences, predicted_cadences};
pub use charts::{ChartReport, charts};
pub use chords::{ChordEvalOptions, EventSource, chords, cross_validate};
pub use detections::Detection;
pub use folds::Folds;
pub use key_report::{KeyFigures, KeyReport, KeyVerdict, weighted_score};
pub use keys::{KeyEvalOptions, cross_validate_keys, keys, predicted_keys};
pub use performance::Likeness;
pub use report::{ChordErrors, ChordReport, Confusion, PieceScore};
pub use segmentation::Segmentation;
pub use share::{Share, Tally};
pub use timed::{analyses, cross_validate_analyses, predictions};
pub use timed_report::{Figures, PartScore, QualityScore, TimedReport};
