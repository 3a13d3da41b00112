//! The commands that need corpora, training or evaluation. No other command depends on these.

pub(super) mod collection;
pub(super) mod corpus;
pub(super) mod eval;
mod flags;
pub(super) mod train;
