//! A harmony analyser: MIDI or scores in; keys, chords and Roman numerals out.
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
//! Data flows one way. [`read`] makes a [`score`], whose [`metre`] is judged or tracked. An [`analysis`] then infers
//! posteriors with a [`chord`] model, [`decode`]s them under constraints, and annotates the result in the terms of
//! [`theory`]. A recording is read into its [`chroma`], and has only a [`key`]. An analysis can be held against
//! someone's labels in [`compare`], searched and counted in [`progression`], and put in any format by
//! [`write`](mod@write). Nothing here prints or exits.
//!
//! The feature `train`, which is on by default, adds the modules `corpus`, `train`, `eval` and `report`.

#![cfg_attr(
    not(feature = "train"),
    allow(dead_code, reason = "the lower layers have helpers that only training calls")
)]

pub mod analysis;
mod breve;
mod chart;
pub mod chroma;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod compare;
mod constraints;
#[cfg(feature = "train")]
pub mod corpus;
pub mod counterpoint;
pub mod decode;
mod error;
#[cfg(feature = "train")]
pub mod eval;
mod harmony;
#[cfg(feature = "kernels")]
#[doc(hidden)]
pub mod kernels;
pub mod key;
mod labels;
mod limit;
mod marks;
pub mod metre;
pub mod model;
mod names;
mod neural;
pub mod options;
mod phrasing;
mod pins;
pub mod progression;
pub mod read;
#[cfg(feature = "train")]
pub mod report;
pub mod score;
mod simd;
pub mod theory;
#[cfg(feature = "train")]
pub mod train;
pub mod write;

/// Chord models: the built-in ones, training, and model files.
///
/// ```
/// use clausula::chord::{ChordModel, TrainOptions};
/// use clausula::corpus::Corpus;
///
/// let model = ChordModel::train(&Corpus::open("corpora/examples")?, &TrainOptions::default())?;
/// let mut file = Vec::new();
/// model.write(&mut file)?;
/// assert_eq!(ChordModel::from_reader(&file[..])?, model);
/// # Ok::<(), clausula::Error>(())
/// ```
pub mod chord {
    pub use crate::analysis::chord_model::{ChordModel, ModelKind};
    pub use crate::breve::Weight;
    #[cfg(feature = "train")]
    pub use crate::train::chords::TrainOptions;
}

pub use error::{Error, ErrorKind, Result, Warning};
