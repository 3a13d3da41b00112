//! Chord and key annotations of one piece, read from a file and placed in the ticks of its score.
//!
//! [`LabelFile`] tells the format by content: RomanText, DCML's harmonies, a `.lab` file or other table, JAMS, or a
//! saved analysis. A label that cannot be parsed is kept as `X`, with its error, so one slip does not lose the file.

pub(crate) mod cells;
#[cfg(feature = "train")]
pub(crate) mod chart;
mod columns;
pub(crate) mod dcml;
mod dcml_chord;
mod file;
mod fit;
mod json;
mod label;
mod measures;
mod romantext;
pub(crate) mod timed;

pub(crate) use file::LabelFile;
pub(crate) use fit::PitchClassDurations;
pub(crate) use label::{ChordLabel, Label, Labels};
pub(crate) use measures::{Measures, Numbering};
#[cfg(feature = "train")]
pub(crate) use {chart::Chart, file::recognises, label::home};
