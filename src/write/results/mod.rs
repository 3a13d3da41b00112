//! Each command's result as a table for people, and as CSV and JSON for programs. A file holds one result's records.

mod analysis;
mod beats;
mod by_bar;
mod cadences;
mod chroma;
mod comparison;
mod counts;
mod envelope;
mod events;
mod graph;
mod keys;
mod maker;
pub(crate) mod model;
mod notes;
mod occurrences;
mod parts;
mod piece;

pub use analysis::analysis;
pub use beats::beats;
pub use cadences::cadences;
pub use chroma::chroma;
pub use comparison::comparisons;
#[cfg(feature = "cli")]
pub(crate) use counts::{authorship, model_cadences};
pub use counts::{counts, counts_by_group};
pub use envelope::{Envelope, Listing};
pub use events::events;
pub use keys::{key, key_regions};
pub use maker::Maker;
pub use model::{model, model_summary, models};
pub use notes::notes;
pub use occurrences::occurrences;
pub use parts::parts;

#[cfg(feature = "train")]
pub(crate) use {keys::key_name, piece::SpanRecord};

#[cfg(test)]
mod schema;
