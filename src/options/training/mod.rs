//! The options of training and evaluation. No other options depend on these.

mod common;
mod corpora;
mod keys;

pub use common::TrainingOptions;
pub use corpora::{Corpora, corpus, credit};
pub use keys::KeyTrainingOptions;
