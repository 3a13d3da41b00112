//! What models of chords, beats and keys have in common: their cards, their files, and the progress of their training.

mod card;
pub(crate) mod file;
mod progress;
pub(crate) mod stored;

pub use card::{Card, Provenance, Validation};
pub use progress::Progress;

pub(crate) use progress::{check_epochs, read_all};
