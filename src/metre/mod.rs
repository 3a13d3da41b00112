//! Beat and downbeat tracking for notes, and the test of whether a MIDI file's own grid can be trusted.
//!
//! A temporal convolutional network with gated recurrences infers, for each cluster of onsets, the posteriors of beat,
//! downbeat, phase and period. A fitted judge then keeps the file's grid, shifts it, or gives it up. In the last
//! case Viterbi finds the tempo, and then the beats and bars together. The method is our own. It departs from audio
//! trackers in its frames, which follow the onsets and not the clock, and in decoding the tempo first.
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
mod beats;
pub(crate) mod candidates;
pub(crate) mod clues;
pub(crate) mod evidence;
pub(crate) mod features;
mod finder;
mod fit;
pub(crate) mod frames;
mod free;
pub(crate) mod heads;
pub(crate) mod judge;
pub(crate) mod model;
pub(crate) mod performance;
mod tempo;
pub(crate) mod track;
pub(crate) mod tracked;

pub use finder::MetreFinder;
pub use model::BeatModel;
