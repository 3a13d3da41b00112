//! A harmony analyser: MIDI or MusicXML in; keys, chords and Roman numerals out.
//!
//! ```
//! use clausula::analysis::Analyzer;
//!
//! let chorale = clausula::read::from_path("corpora/examples/bwv269.mid")?;
//! let analysis = Analyzer::default().analyze(&chorale)?;
//! assert_eq!(analysis.key().to_string(), "G major");
//! for stretch in analysis.stretches() {
//!     if let Some(numeral) = stretch.numeral() {
//!         println!("{:5.1} s  {:8} {numeral}", stretch.start().seconds(), stretch.symbol());
//!     }
//! }
//! # Ok::<(), clausula::Error>(())
//! ```
//!
//! Data flows one way. [`read`] makes a [`score`], whose [`metre`] is judged before it is cut into events. A
//! [`chord`] model and a [`key`] finder each [`decode`] a path through it, and an [`analysis`] joins the two in the
//! terms of [`theory`]. A recording is read into its [`chroma`], and has keys only. A [`model`] learns from a
//! [`corpus`], and [`eval`] scores it against one. An analysis can be held against someone's labels in [`compare`],
//! searched and counted in [`progression`], and put in other programs' formats by [`write`](mod@write). Nothing here
//! prints or exits.

pub mod analysis;
pub mod chord;
pub mod chroma;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod compare;
pub mod corpus;
pub mod decode;
mod error;
pub mod eval;
mod harmony;
#[cfg(feature = "kernels")]
#[doc(hidden)]
pub mod kernels;
pub mod key;
mod limit;
pub mod metre;
pub mod model;
mod neural;
pub mod options;
pub mod progression;
pub mod read;
pub mod report;
pub mod score;
mod simd;
pub mod theory;
pub mod write;

pub use error::{Error, ErrorKind, Result, Warning};
