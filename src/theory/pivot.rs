//! Pivot chords: those that belong both to the key that is left and to the key that is reached.

use std::fmt;

use super::{Chord, Interval, Key, Mode, Numeral, Quality, Triad};

/// A pivot chord's reading in the key that is left. It prints as `C major: vi`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pivot {
    /// The key that is left.
    pub key: Key,
    /// The chord's place in it.
    pub numeral: Numeral,
}

impl fmt::Display for Pivot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.key, self.numeral.readable())
    }
}

impl Chord {
    /// Whether it can lead from one key to the other: it is diatonic in both, or diatonic in one and the Neapolitan or an
    /// augmented sixth in the other. A change of mode alone is no modulation.
    pub(crate) fn is_common_to(self, left: Key, reached: Key) -> bool {
        let belongs = |one: Key, other: Key| {
            self.is_diatonic_in(one) && (self.is_diatonic_in(other) || self.is_chromatic_predominant_in(other))
        };
        left.tonic() != reached.tonic() && (belongs(left, reached) || belongs(reached, left))
    }

    /// In minor, the dominant and the leading-tone chords have the raised seventh, and the subdominant may be major.
    fn is_diatonic_in(self, key: Key) -> bool {
        let core = self.as_augmented_sixth(false).core();
        let raised = match (key.mode(), core.root().above(key.tonic()).semitones(), core.triad()) {
            (Mode::Minor, 7, Some(Triad::Major)) | (Mode::Minor, 11, Some(Triad::Diminished)) => Some(11),
            (Mode::Minor, 5, Some(Triad::Major)) => Some(9),
            _ => None,
        };
        let is_own = |note| key.scale().any(|own| own == note) || raised == Some(note.above(key.tonic()).semitones());
        core.pitch_classes().iter().all(is_own)
    }

    fn is_chromatic_predominant_in(self, key: Key) -> bool {
        match self.root().above(key.tonic()) {
            Interval::MINOR_SECOND => self.shape() == Quality::Major.shape() && self.bass() != self.root(),
            degree => degree.semitones() == 8 && self.is_augmented_sixth(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_common_triads_of_two_keys_are_those_of_the_textbooks() {
        let common = |left: &str, reached: &str| {
            let triads = "C Cm D Dm Eb E Em F Fm G Gm Ab A Am Bb Bm Bdim Bb/D".split(' ');
            let is_common =
                |it: &&str| it.parse::<Chord>().unwrap().is_common_to(left.parse().unwrap(), reached.parse().unwrap());
            Vec::from_iter(triads.filter(is_common)).join(" ")
        };
        assert_eq!(common("C", "G"), "C Em G Am");
        assert_eq!(common("C", "F"), "C Dm F Am");
        assert_eq!(common("C", "a"), "C Dm Em F G Am Bdim");
        assert_eq!(common("F", "a"), "C Dm F Am Bb/D");
        assert_eq!(common("C", "c"), "");
        assert_eq!(common("C", "F#"), "");
    }
}
