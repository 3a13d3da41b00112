//! Searching analyses for a chord progression, and counting their chords, chord bigrams and modulations.
//!
//! ```
//! use clausula::analysis::Analyzer;
//! use clausula::progression::{Counts, Pattern, Tallied};
//!
//! let analysis = Analyzer::default().analyze(&clausula::read::from_path("corpora/examples/bwv269.mid")?)?;
//! let cadences = "ii65 V7 I".parse::<Pattern>()?.find(&analysis);
//! assert_eq!(cadences[0].start.measure(), Some(6));
//!
//! let commonest = &Counts::of(&analysis, Default::default()).list(Tallied::Chords)[0];
//! assert_eq!(commonest.from, "I");
//! # Ok::<(), clausula::Error>(())
//! ```
//!
//! Chords follow each other as they are played: a second ending follows the bar before the first ending, and never the
//! first ending itself. A long rest parts them.

mod counts;
mod pattern;
mod steps;

pub use counts::{Count, Counts, Tallied};
pub use pattern::{Occurrence, Pattern};

/// Whether a change of bass makes another chord.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Inversions {
    /// `V`, `V6` and `V64` are three chords.
    #[default]
    Apart,
    /// They are one.
    Together,
}
