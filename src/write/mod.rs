//! Every output: an analysis in any [`Format`], and each other result as a table, CSV or JSON.
//!
//! A [`Document`] writes one analysis. [`analysis()`], [`key()`], [`beats()`] and their like write one piece of a batch, and
//! a [`Listing`] gives what goes around the pieces, so that a batch can be streamed. A row is a serde record, whose
//! fields are both the columns of CSV and the keys of JSON.
//!
//! ```
//! use clausula::analysis::Analyzer;
//! use clausula::write::{Document, Format};
//!
//! let analysis = Analyzer::default().analyze(&clausula::read::from_path("corpora/examples/bwv269.mid")?)?;
//! let text = Document::new("BWV 269", &analysis).render(Format::RomanText)?;
//! assert!(String::from_utf8_lossy(&text).contains("m0 b3 G: I"));
//! # Ok::<(), clausula::Error>(())
//! ```

mod chart;
mod dcml;
mod document;
mod format;
mod humdrum;
mod jams;
mod json;
mod lab;
mod midi;
mod musicxml;
mod page;
mod reduction;
mod render;
pub(crate) mod results;
mod romantext;
#[cfg(feature = "cli")]
pub(crate) mod save;
mod sheet;
mod text;
mod voicing;

pub use document::{Document, Show};
pub use format::Format;
pub use render::is_result;
pub use results::{Envelope, Listing, Maker, analysis, beats, chroma, events, key, key_regions, occurrences, parts};
pub use results::{cadences, comparisons, counts, counts_by_group, model, model_summary, models, notes};
#[cfg(feature = "cli")]
pub use save::save;

pub(crate) use json::versioned;
pub(crate) use sheet::{Cell, Sheet, row};
use text::escaped;

use crate::chart::bars;
pub(crate) use text::{counted, rounded, texts};
