//! Chord and key annotations of one piece, read from a file and placed in the ticks of its score.
//!
//! [`LabelFile`] tells the format by content: RomanText, DCML's harmonies, a `.lab` file or other table, plain lines, JAMS,
//! a saved analysis, or a score with labels in it.
//!
//! A label that cannot be parsed is kept as `X`, with its error, so one slip does not lose the file.

pub(crate) mod cells;
#[cfg(feature = "train")]
pub(crate) mod chart;
mod columns;
pub(crate) mod dcml;
mod dcml_chord;
mod dcml_text;
mod file;
mod fit;
mod folded;
pub(crate) mod in_score;
mod index;
mod json;
mod label;
mod lines;
mod measures;
pub(crate) mod naming;
mod placing;
mod romantext;
mod slip;
pub(crate) mod timed;
pub(crate) mod typed;

pub(crate) use file::LabelFile;
pub(crate) use fit::PitchClassDurations;
pub(crate) use index::LabelIndex;
pub(crate) use label::{ChordLabel, KeyHint, Label, Labels};
pub(crate) use measures::{Measures, Numbering};
pub(crate) use slip::slips;
#[cfg(feature = "train")]
pub(crate) use {chart::Chart, file::recognises, label::home};
