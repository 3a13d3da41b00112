//! The letters of a Roman numeral, with their case and accidental. All the notations share them.

use super::name::{Degree, accidentals};
use super::{Interval, IntervalSet, Key, Mode, NoteName, Triad};

pub(super) const ROMANS: [&str; 7] = ["I", "II", "III", "IV", "V", "VI", "VII"];

/// The numeral with its accidental, without quality sign or figures.
pub(super) fn roman(root: NoteName, triad: Triad, key: Key) -> String {
    let lower_case = triad.third() == Interval::MINOR_THIRD;
    let step = root.above(key.tonic_name()).number();
    let raised = key.mode() == Mode::Minor && step >= 6 && lower_case;
    let letters = ROMANS[step as usize - 1];
    let letters = if lower_case { letters.to_lowercase() } else { letters.to_owned() };
    accidentals(chromatic_shift(root, key) - i32::from(raised)) + &letters
}

/// Semitones by which `note` is above the note of the same letter in the key signature.
pub(super) fn chromatic_shift(note: NoteName, key: Key) -> i32 {
    note.above(key.scale_note(note.above(key.tonic_name()).number())).sharps()
}

/// A chord without a third takes the case that the key gives it; the dominant is always major.
pub(super) fn implied_triad(root: NoteName, shape: IntervalSet, key: Key) -> Triad {
    if shape.contains(Interval::TRITONE) && !shape.contains(Interval::FIFTH) {
        Triad::Diminished
    } else if root != key.scale_note(5) && chromatic_shift(root + Degree::new(3, -1), key) == 0 {
        Triad::Minor
    } else {
        Triad::Major
    }
}
