//! Harmonic analysis: chords, inversions, local keys and Roman numerals over time, in three stages.
//!
//! | stage | call | gives |
//! |---|---|---|
//! | infer | [`Analyzer::infer`] | [`Posteriors`]: what the models say of each frame, under the bars that they settle |
//! | decode | [`Posteriors::decode`] | a [`Decoding`]: the best chords and keys that obey some [`Constraints`] |
//! | annotate | [`Decoding::annotate`] | an [`Analysis`]: stretches with rests, spelling, numerals, cadences and pivot chords |
//!
//! [`Analyzer::analyze`] runs all three. Inference takes most of the time, and serves any number of decodings:
//!
//! ```
//! use clausula::analysis::{Analyzer, Constraints, Models, Per};
//!
//! let chorale = clausula::read::from_path("corpora/examples/bwv269.mid")?;
//! let posteriors = Analyzer::new(Models::open()).infer(&chorale)?;
//! let mut constraints = Constraints::default();
//! let every_chord = posteriors.decode(&constraints)?.annotate();
//! constraints.per = Some(Per::Bar);
//! let by_bar = posteriors.decode(&constraints)?.annotate();
//! assert!(by_bar.stretches().len() < every_chord.stretches().len());
//! # Ok::<(), clausula::Error>(())
//! ```
//!
//! The flagship estimates keys and chords together. A perceptron labels the events, and the key HMM gives the keys.

mod analyzer;
mod annotate;
mod bass;
mod by_events;
mod by_frames;
pub(crate) mod chord_model;
mod confirmation;
mod draft;
mod extents;
mod key_finder;
mod models;
mod modes;
mod overlay;
mod phrases;
mod pivots;
mod result;
mod stages;
mod stretch;
mod user_labels;

pub use crate::constraints::{Constraints, Per, Vocabulary};
pub use crate::phrasing::CadenceModel;
pub use crate::pins::Pins;
pub use analyzer::Analyzer;
pub use models::Models;
pub use phrases::PhraseEnd;
pub use result::Analysis;
pub use stages::{Decoding, FramePosterior, Posteriors};
pub use stretch::{RunnerUp, Stretch};
pub use user_labels::{LabelSource, PieceLabels};
