//! Pitch spelling: the name that a pitch class takes in a key.
//!
//! Each rule picks a window of twelve neighbours on the line of fifths, so that every pitch class has one name.

use super::name::Degree;
use super::{Chord, Key, Mode, NoteName, PitchClass, PitchClassSet, Triad};

impl Key {
    /// The names of notes that sound together in this key, upward from C.
    ///
    /// The notes of the scale and the leading tone keep their names. The others lie as close together as
    /// they can, so that C major has both `D# F# B` and `C Eb G`.
    pub fn spell(self, notes: PitchClassSet) -> Vec<NoteName> {
        // The flattest name allowed, in fifths from the tonic; the usual choice comes first.
        let choices: &[i32] = match self.mode() {
            Mode::Major => &[-3, -4, -2, -5, -1, -6],
            Mode::Minor => &[-5, -4, -6],
        };
        let names = |flattest| notes.iter().map(move |class| self.name_from(class, flattest));
        let spread = |flattest: &i32| {
            let fifths = names(*flattest).map(|name| name.fifths());
            fifths.clone().max().zip(fifths.min()).map(|(sharpest, flattest)| sharpest - flattest)
        };
        names(choices.iter().copied().min_by_key(spread).unwrap_or(choices[0])).collect()
    }

    /// Major chords outside the key are mostly borrowed from its flat side, and diminished chords mostly
    /// stand on leading tones, so the root's name depends on the chord.
    pub(super) fn root_name(self, chord: Chord) -> NoteName {
        let flattest = match (self.mode(), chord.triad()) {
            // It stands a semitone above a dominant.
            (Mode::Major, _) if chord.is_augmented_sixth() => -7,
            (Mode::Minor, _) if chord.is_augmented_sixth() => -9,
            (Mode::Major, Some(Triad::Diminished)) => -1,
            (Mode::Major, Some(Triad::Minor)) | (Mode::Minor, Some(Triad::Diminished)) => -4,
            (Mode::Major, _) | (Mode::Minor, Some(Triad::Minor)) => -5,
            (Mode::Minor, _) => -6,
        };
        self.name_from(chord.root(), flattest)
    }

    fn name_from(self, class: PitchClass, flattest: i32) -> NoteName {
        NoteName::of(class, self.tonic_name() + Degree::by_fifths(flattest))
    }
}
