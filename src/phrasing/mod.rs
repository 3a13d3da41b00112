//! Where phrases end, and with which cadences: a small network over the decoded chords, the outer voices and the rhythm.
//!
//! | step | files |
//! |---|---|
//! | frames and chords to steps of about an eighth note | [`texture`], [`steps`] |
//! | the network's inputs | [`echoes`], [`features`] |
//! | inference, and the peaks of its posteriors | [`model`], [`arrivals`] |
//!
//! `docs/cadences.md` has the method and its numbers.

pub(crate) mod arrivals;
mod echoes;
pub(crate) mod features;
pub(crate) mod model;
pub(crate) mod steps;
mod texture;

pub(crate) use arrivals::Arrival;
pub use model::CadenceModel;
pub(crate) use steps::Harmony;
pub(crate) use texture::Texture;
