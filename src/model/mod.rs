//! What models of chords, beats and keys have in common: a handle, a model card, and a file format.
//!
//! A file describes its own network, so a new architecture breaks no saved model. `docs/formats.md` has its fields.

mod card;
pub(crate) mod file;
mod handle;
mod migrate;
pub(crate) mod weights;

pub use card::{Card, Validation};
pub use handle::Model;

pub(crate) use card::Licensed;
pub(crate) use handle::{BuiltIn, Parameters, built_in};
