//! The chords and keys as they are decoded, before annotation.

use super::Stretch;
use crate::key::Keys;
use crate::theory::Key;

/// Any note of a diminished seventh can be its root. A score's spelling shows which; this says what to do without that.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sevenths {
    /// The model has learnt where the root is. If it is the bass, as on a lead sheet, the numeral goes by any note
    /// that leads to the next chord.
    AsFound,
    /// It is the note that leads to the next chord or, failing that, to the tonic, dominant or supertonic.
    ByResolution,
}

/// What decoding hands on.
pub(super) struct Draft {
    pub(super) key: Key,
    pub(super) keys: Keys,
    /// In order, with their starts, keys and chords alone. Each lasts until the next.
    pub(super) stretches: Vec<Stretch>,
    pub(super) path_score: f64,
    pub(super) sevenths: Sevenths,
}
