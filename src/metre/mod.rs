//! Beat and downbeat tracking for notes, and the test of whether a MIDI file's own grid can be trusted.
//!
//! A temporal convolutional network with gated recurrences infers, for each cluster of onsets, the posteriors of beat,
//! downbeat, phase and period. If the file's grid fits those, it is kept or shifted. If not, Viterbi finds the tempo,
//! then the beats, and then the bars. The method is our own. It departs from audio trackers in its frames, which follow
//! the onsets and not the clock, and in decoding those three in turn.
//!
//! ```
//! use clausula::metre::MetreFinder;
//! use clausula::score::Grid;
//!
//! let chorale = MetreFinder::auto().find(clausula::read::from_path("corpora/examples/bwv269.mid")?);
//! assert_eq!(chorale.grid(), Grid::Kept);
//! for beat in chorale.beats()? {
//!     println!("{:6.2} s {}", beat.seconds(), if beat.is_downbeat() { "|" } else { "" });
//! }
//! # Ok::<(), clausula::Error>(())
//! ```

pub(crate) mod bars;
pub(crate) mod beats;
mod candidates;
mod chain;
pub(crate) mod features;
mod finder;
mod fit;
pub(crate) mod frames;
pub(crate) mod heads;
mod judge;
pub(crate) mod model;
pub(crate) mod performance;
mod tempo;
pub(crate) mod track;

pub use finder::MetreFinder;
pub use model::BeatModel;
