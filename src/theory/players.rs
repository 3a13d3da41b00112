//! Other names for chords and keys: German ones, Nashville numbers, and the Camelot code.

use super::name::Degree;
use super::{Chord, Key, Mode, NoteName, Spelt};

impl NoteName {
    /// The same note without a double sharp or flat.
    fn plain(self) -> Self {
        if self.sharps().abs() < 2 { self } else { (self + Degree::by_fifths(-12 * self.sharps().signum())).plain() }
    }

    /// B is `H`, and B flat is `B`. The others end in `is` or `es`.
    fn in_german(self) -> String {
        let letter = self.to_string().remove(0);
        match (letter, self.sharps()) {
            ('B', -1) => "B".into(),
            ('B', sharps) => format!("H{}", if sharps > 0 { "is" } else { "" }),
            ('A' | 'E', ..0) => format!("{letter}s"),
            (_, ..0) => format!("{letter}es"),
            (_, 1..) => format!("{letter}is"),
            (_, 0) => letter.into(),
        }
    }
}

impl Chord {
    fn joined(self, root: String, suffix: &str, bass: String) -> String {
        if self.bass() == self.root() { root + suffix } else { format!("{root}{suffix}/{bass}") }
    }

    /// Its symbol as it is `spelt`, but as players would have it: with no double sharp or flat, no root such as `Cb`
    /// that is not in `key`, and a seventh for an augmented sixth.
    pub(crate) fn plain_symbol(self, spelt: &Spelt, key: Key, is_german: bool) -> String {
        let (own, is_in_key) = (spelt.root.plain(), |name| (1..=7).any(|number| key.scale_note(number) == name));
        let natural = own + Degree::by_fifths(-12 * own.sharps());
        let root = if natural.sharps() == 0 && !is_in_key(own) { natural } else { own };
        let bass = match self.is_augmented_sixth() {
            true => self.as_augmented_sixth(false).bass_name(root, key).plain(),
            false => (spelt.bass + root.above(spelt.root)).plain(),
        };
        let name = |note: NoteName| if is_german { note.in_german() } else { note.to_string() };
        self.joined(name(root), &self.as_augmented_sixth(false).suffix(), name(bass))
    }

    /// Its root and bass as degrees of the major scale on the tonic: `2m7`, `b7`, `1/3`. Figures that would run into
    /// the degree are in brackets: `5(7)`.
    pub(crate) fn nashville(self, key: Key) -> String {
        let chord = self.as_augmented_sixth(false);
        let (root, suffix) = (key.root_name(chord), chord.suffix());
        let degree = |note: NoteName| {
            let degree = note.above(key.tonic_name());
            // No degree is flatter than b5, or sharper than #6.
            let turns = i32::from(degree.fifths() < -6) - i32::from(degree.fifths() > 10);
            Degree::by_fifths(degree.fifths() + 12 * turns).to_string()
        };
        let suffix = if suffix.starts_with(|c: char| c.is_ascii_digit()) { format!("({suffix})") } else { suffix };
        self.joined(degree(root), &suffix, degree(chord.bass_name(root, key)))
    }
}

impl Key {
    /// Its code on the Camelot wheel, by which DJs match keys: `8B` for C major and `8A` for A minor, and one more for
    /// each fifth up.
    pub fn camelot(self) -> String {
        format!("{}{}", (self.signature() + 7).rem_euclid(12) + 1, if self.mode() == Mode::Major { 'B' } else { 'A' })
    }

    /// `Es-Dur`, `fis-Moll`.
    pub(crate) fn in_german(self) -> String {
        match (self.tonic_name().in_german(), self.mode()) {
            (tonic, Mode::Major) => format!("{tonic}-Dur"),
            (tonic, Mode::Minor) => format!("{}-Moll", tonic.to_lowercase()),
        }
    }
}
