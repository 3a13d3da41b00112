//! The results of evaluation and of corpus checks, as a table, CSV or JSON. An evaluation's CSV has its pieces alone.
//!
//! They are apart from `write`, so that it needs neither `corpus` nor `eval`.

mod beat_scores;
mod cadence_scores;
mod chart_scores;
mod corpora;
mod event_scores;
mod key_scores;
mod scores;
mod timed_scores;

pub use beat_scores::beat_scores;
pub use cadence_scores::cadence_scores;
pub use chart_scores::chart_scores;
pub use corpora::{checked_labels, checks, public_corpora};
pub use event_scores::event_scores;
pub use key_scores::key_scores;
pub use timed_scores::timed_scores;
