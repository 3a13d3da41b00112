//! What a note can be to its chord.

use crate::analysis::Stretch;
use crate::names::names;
use crate::theory::{Chord, PitchClass};

/// A note's place in its chord, or its kind of non-chord tone. It prints as one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// The chord's root.
    Root,
    /// Its third.
    Third,
    /// Its fifth.
    Fifth,
    /// Its seventh, or the augmented sixth of such a chord.
    Seventh,
    /// Any other note of its symbol, such as a ninth or an added sixth.
    Extension,
    /// It is reached and left by step, in one direction.
    Passing,
    /// It is a step from a note, and returns to it. So do both notes of a double neighbour.
    Neighbour,
    /// It is held or repeated from the chord before, and resolves by step.
    Suspension,
    /// It is reached by leap or after a rest, and resolves by step.
    Appoggiatura,
    /// It belongs to the next chord, and is repeated in that or held into it.
    Anticipation,
    /// It is reached by step, and left by leap.
    Escape,
    /// It stays, while the chords change away from it and back.
    Pedal,
    /// None of those.
    Other,
}

names!(Role {
    Root = "root",
    Third = "third",
    Fifth = "fifth",
    Seventh = "seventh",
    Extension = "extension",
    Passing = "passing",
    Neighbour = "neighbour",
    Suspension = "suspension",
    Appoggiatura = "appoggiatura",
    Anticipation = "anticipation",
    Escape = "escape",
    Pedal = "pedal",
    Other = "other",
});

impl Role {
    /// Whether it is a note of the chord.
    pub fn is_in_chord(self) -> bool {
        matches!(self, Self::Root | Self::Third | Self::Fifth | Self::Seventh | Self::Extension)
    }
}

/// A bass that makes a triad a four-two is its seventh.
pub(super) fn place(chord: Chord, note: PitchClass) -> Option<Role> {
    match chord.number_of(note) {
        7 if note == chord.bass() => Some(Role::Seventh),
        _ if !chord.has(note) => None,
        1 => Some(Role::Root),
        3 => Some(Role::Third),
        5 => Some(Role::Fifth),
        6 if chord.is_augmented_sixth() => Some(Role::Seventh),
        7 => Some(Role::Seventh),
        _ => Some(Role::Extension),
    }
}

pub(super) fn has(stretch: &Stretch, note: PitchClass) -> bool {
    stretch.chord().is_some_and(|chord| place(chord, note).is_some())
}

/// Whether it needs no resolution there, as the fourth of a `sus4` does.
pub(super) fn is_stable(stretch: &Stretch, note: PitchClass) -> bool {
    stretch.chord().and_then(|chord| place(chord, note)).is_some_and(|role| role != Role::Extension)
}
