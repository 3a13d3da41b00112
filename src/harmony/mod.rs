//! The flagship: key, chord and inversion from one multi-task network, and constrained Viterbi decoding.
//!
//! | step | files |
//! |---|---|
//! | notes to frames, and their features | [`passage`], [`frames`], [`chroma`], [`features`], [`whole_piece`] |
//! | inference: a posterior for each frame | [`flagship`], [`heads`], [`posteriors`] |
//! | pooling under constraints, and the best paths | [`segments`], [`pinning`], [`repeats`], [`lattices`], [`prior`], [`decode`] |
//! | added notes and pedal points | [`details`], [`shapes`] |
//!
//! The network is a convolutional-recurrent one, equivariant under transposition. It is our own, and
//! `docs/flagship.md` has its numbers. Decoding departs from the usual MAP path: it maximises the expected time of
//! right labels, less a penalty for each change.

mod chroma;
mod decode;
mod details;
pub(crate) mod features;
pub(crate) mod flagship;
pub(crate) mod frames;
pub(crate) mod heads;
mod lattices;
pub(crate) mod passage;
mod pinning;
mod posteriors;
pub(crate) mod prior;
mod repeats;
mod segments;
pub(crate) mod shapes;
mod timeline;
mod whole_piece;

pub(crate) use decode::{BestPath, Estimate, KeyEvidence};
pub(crate) use flagship::Flagship;
pub(crate) use posteriors::FramePosteriors;
pub(crate) use segments::Pooled;
