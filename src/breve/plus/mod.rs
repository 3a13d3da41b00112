//! `breve-plus`: BREVE's labels, decoders and learner, with richer features of our own.

pub(crate) mod features;
pub(crate) mod lattice;
