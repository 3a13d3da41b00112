//! Options that several commands share, each group with what it builds.

pub(crate) mod analyzer;
pub(crate) mod chroma;
pub(crate) mod format;
pub(crate) mod key_learning;
pub(crate) mod key_method;
pub(crate) mod metre;
pub(crate) mod parts;
pub(crate) mod training;
