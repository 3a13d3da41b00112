//! A harmony analyser: MIDI in; keys, chords and Roman numerals out.

pub mod decode;
mod error;
pub mod read;
pub mod score;
pub mod theory;

pub use error::{Error, ErrorKind, Result, Warning};
