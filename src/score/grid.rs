//! Where a score's metrical grid comes from: the file, or the beat tracker.

use crate::names::names;

/// What became of a file's own grid of beats and bars. It prints as one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Grid {
    /// Its beats and bars are used as they stand.
    Kept,
    /// Its beats are used, but under other barlines, or moved by a constant time.
    Shifted,
    /// The beats were found from the notes.
    Replaced,
    /// The music has no beats or bars, and is timed in seconds.
    None,
}

names!(Grid { Kept = "kept", Shifted = "shifted", Replaced = "replaced", None = "none" });
