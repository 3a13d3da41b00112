//! Supervised training of every kind of model, from a [corpus](crate::corpus).
//!
//! | model | call | learner |
//! |---|---|---|
//! | flagship | [`ChordModel::train`](crate::chord::ChordModel::train) | the trainer |
//! | `breve`, `breve-plus` | the same | the averaged structured perceptron (Collins 2002) |
//! | beats | [`BeatModel::train`](crate::metre::BeatModel::train) | the trainer |
//! | cadences | [`CadenceModel::train`](crate::analysis::CadenceModel::train) | the trainer |
//! | `audio`, `sections` | [`KeyModel::train`](crate::key::KeyModel::train) | the trainer |
//! | `gaussian`, `learnt` | the same | Baum-Welch; means or k-means |
//!
//! The trainer is a loop of minibatch gradient descent, with validation, early stopping and [checkpoints](Checkpoint).
//! The networks for notes share one augmenter and one accompanist. On one machine, a seed gives the same bytes at any number of threads.

mod accompanist;
mod augment;
mod beats;
mod cadences;
mod checkpoint;
pub(crate) mod chords;
pub(crate) mod corpora;
pub(crate) mod f_measure;
mod flagship;
pub(crate) mod keys;
mod misfits;
mod optimiser;
mod played;
mod run;
mod sampler;
mod trainer;

pub use beats::BeatTraining;
pub use cadences::CadenceTraining;
pub use checkpoint::Checkpoint;
pub use corpora::Corpora;
pub use keys::{Averaging, KeySettings, KeyTraining};
pub(crate) use played::played;
pub use run::{Progress, Provenance, Run};
