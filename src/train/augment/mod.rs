//! Data augmentation for notes: the ways in which people's files differ from clean corpora.
//!
//! Each transform changes a [`Piece`] and keeps its labels true. A task's *policy* says which it draws, and how often.
//!
//! | file | changes |
//! |---|---|
//! | [`arrangement`] | which notes there are, and their octaves |
//! | [`expression`] | how they are played: tempo, rubato, dynamics, articulation and pedal |
//! | [`grid`] | what the file says of its bars |
//! | [`improvisation`] | what is played against the beat, or without one |
//!
//! There is no transposition, since the networks are equivariant or invariant under it.

pub(super) mod arrangement;
pub(super) mod expression;
pub(super) mod grid;
pub(super) mod improvisation;
mod piece;

pub(super) use piece::{Mark, Piece, QUARTER, Target, TimedNote, marks};
