//! Pitches, chords, keys and Roman numerals. Nothing here reads or writes.
//!
//! A [`Chord`] is what sounds: a root, the intervals above it, and a bass. It has no spelling of its own;
//! a [`Key`] gives it one.
//!
//! ```
//! use clausula::theory::{Chord, Key, Numeral};
//!
//! let key: Key = "C minor".parse()?;
//! let chord: Chord = "D#:maj/3".parse()?;
//! assert_eq!(chord.harte(key), "Eb:maj/3");
//! assert_eq!(chord.symbol(key), "Eb/G");
//! assert_eq!(Numeral::new(chord, key).to_string(), "III6");
//! # Ok::<(), clausula::Error>(())
//! ```

mod cadence;
mod chord;
mod dcml;
mod figure;
mod harm;
mod key;
mod name;
mod notation;
mod numeral;
mod pitch;
mod pivot;
mod players;
mod quality;
mod readable;
mod roman;
mod shape;
mod signature;
mod spelling;
mod symbol;
mod written;

pub use cadence::Cadence;
pub use chord::Chord;
pub use key::{Key, Mode};
pub use name::NoteName;
pub use numeral::Numeral;
pub use pitch::{Pitch, PitchClass, PitchClassSet};
pub use pivot::Pivot;
pub use quality::Quality;

pub(crate) use cadence::{Close, MOST_SHAPES};
pub(crate) use chord::Named;
pub(crate) use dcml::DcmlLabel;
pub(crate) use figure::{MinorDegree, MinorDegrees, plain_numeral};
pub(crate) use notation::Spelt;
pub(crate) use numeral::Context;
pub(crate) use pitch::{Interval, IntervalSet, whole_semitones};
pub(crate) use shape::Triad;
pub(crate) use signature::KeySignature;
pub(crate) use written::Written;
