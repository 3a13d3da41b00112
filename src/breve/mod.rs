//! BREVE: chord recognition by a structured perceptron (Radicioni and Esposito 2010, "BREVE: an HMPerceptron-Based
//! Chord Recognition System").
//!
//! It gives each event one of 144 labels. A labelling scores the weights of the features that hold along it, and
//! Viterbi or CarpeDiem finds the best. [`label`] and [`features`] say where they depart from the paper as printed.

mod constrained;
pub(crate) mod features;
pub(crate) mod label;
pub(crate) mod lattice;
mod perceptron;
pub(crate) mod plus;
mod tables;

#[cfg(feature = "train")]
pub(crate) use constrained::Labelling;
pub(crate) use constrained::Limits;
pub(crate) use perceptron::Perceptron;
pub use perceptron::Weight;
