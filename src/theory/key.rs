//! The 24 major and minor keys.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use super::name::Degree;
use super::{Interval, NoteName, PitchClass};
use crate::error::{Error, quoted};

/// Major or minor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// The major mode.
    Major,
    /// The minor mode.
    Minor,
}

impl Mode {
    /// The tonic of the empty key signature, C or A, in fifths above C.
    fn natural_tonic(self) -> i32 {
        if self == Self::Major { 0 } else { 3 }
    }

    /// The mode that a cell of a table names.
    pub(crate) fn named(word: &str) -> Option<Self> {
        match word.trim_end_matches(':').to_lowercase().as_str() {
            "major" | "maj" => Some(Self::Major),
            "minor" | "min" => Some(Self::Minor),
            _ => None,
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Major { "major" } else { "minor" })
    }
}

/// A tonic and a mode, written `F# minor`.
///
/// A key remembers how its tonic is spelt, and spells notes and chords to match. Keys compare as they
/// sound, so F sharp major equals G flat major.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    tonic: NoteName,
    mode: Mode,
}

impl Key {
    pub(crate) const COUNT: usize = 24;

    /// The key on `tonic`, spelt with the fewest sharps or flats. Of those with six, it takes F sharp
    /// major and E flat minor.
    pub fn new(tonic: PitchClass, mode: Mode) -> Self {
        Self::signed_from(tonic, mode, if mode == Mode::Major { -5 } else { -6 })
    }

    /// All 24: the major keys upward from C, then the minor keys.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..Self::COUNT).map(Self::from_index)
    }

    /// The first note of its scale.
    pub const fn tonic(self) -> PitchClass {
        self.tonic.class()
    }

    /// Major or minor.
    pub const fn mode(self) -> Mode {
        self.mode
    }

    /// The key of the same mode a fifth above.
    #[must_use]
    pub fn dominant(self) -> Self {
        Self::new(self.tonic() + Interval::FIFTH, self.mode)
    }

    /// The key of the other mode with the same signature.
    #[must_use]
    pub fn relative(self) -> Self {
        match self.mode {
            Mode::Major => Self::new(self.tonic() - Interval::MINOR_THIRD, Mode::Minor),
            Mode::Minor => Self::new(self.tonic() + Interval::MINOR_THIRD, Mode::Major),
        }
    }

    /// The key of the other mode with the same tonic.
    #[must_use]
    pub fn parallel(self) -> Self {
        Self::new(self.tonic(), self.relative().mode)
    }

    /// The seven notes of its signature, upward from the tonic.
    pub(crate) fn scale(self) -> impl Iterator<Item = PitchClass> {
        (1..=7).map(move |number| self.scale_note(number).class())
    }

    /// The same mode this much higher.
    pub(crate) fn transposed(self, by: Interval) -> Self {
        Self::new(self.tonic() + by, self.mode)
    }

    /// Its place in [`Key::all`].
    pub(crate) const fn index(self) -> usize {
        self.tonic().index() + 12 * self.mode as usize
    }

    pub(crate) fn from_index(index: usize) -> Self {
        Self::new(PitchClass::new(index as i32), if index < 12 { Mode::Major } else { Mode::Minor })
    }

    /// The same key as a piece in `home` would write it: the subdominant of D flat major is G flat.
    pub(crate) fn spelt_near(self, home: Self) -> Self {
        if self == home {
            return home;
        }
        // Signatures stop at seven. C flat major is left out, because mir_eval cannot read it.
        let most_flats = if self.mode == Mode::Major { -6 } else { -7 };
        let away = if home.signature() < 0 { 6 } else { 5 };
        Self::signed_from(self.tonic(), self.mode, (home.signature() - away).clamp(most_flats, -4))
    }

    /// The key with this name, unless that has no usual signature or is C flat major.
    pub(super) fn usual(tonic: NoteName, mode: Mode) -> Self {
        let key = Self { tonic, mode };
        let is_usual = matches!((mode, key.signature()), (Mode::Major, -6..=7) | (Mode::Minor, -7..=7));
        if is_usual { key } else { Self::new(key.tonic(), mode) }
    }

    pub(super) const fn spelt(tonic: NoteName, mode: Mode) -> Self {
        Self { tonic, mode }
    }

    pub(crate) const fn tonic_name(self) -> NoteName {
        self.tonic
    }

    /// As analysts write it: `Bb` for B flat major, and `f#` for F sharp minor.
    pub(crate) fn letter_name(self) -> String {
        let name = self.tonic.to_string();
        if self.mode == Mode::Minor { name.to_lowercase() } else { name }
    }

    /// The seven notes of the key signature, by number from the tonic.
    pub(super) fn scale_note(self, number: i32) -> NoteName {
        let lowered = self.mode == Mode::Minor && matches!((number - 1) % 7 + 1, 3 | 6 | 7);
        self.tonic + Degree::new(number, -i32::from(lowered))
    }

    /// Sharps in the signature; flats count as negative.
    pub(crate) fn signature(self) -> i32 {
        self.tonic.fifths() - self.mode.natural_tonic()
    }

    /// The spelling whose signature is among the twelve from `flattest` sharpward.
    fn signed_from(tonic: PitchClass, mode: Mode, flattest: i32) -> Self {
        let flattest = NoteName::C + Degree::by_fifths(flattest + mode.natural_tonic());
        Self { tonic: NoteName::of(tonic, flattest), mode }
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.index() == other.index()
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index().hash(state);
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.tonic, self.mode)
    }
}

/// Reads `F# minor`, `F#m`, `F#:min` and `F-sharp minor`. A tonic alone is major in capitals and minor
/// in lower case. A key with no usual signature, and C flat major, take their enharmonic names.
impl FromStr for Key {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let bare = text.trim();
        let mut word = bare.to_lowercase().replace(|c: char| c.is_whitespace() || ":_".contains(c), "");
        for (long, short) in [("-sharp", "#"), ("sharp", "#"), ("-flat", "b"), ("flat", "b")] {
            word = word.replace(long, short);
        }
        let key = NoteName::parse_start(&word).and_then(|(tonic, rest)| {
            let mode = match rest {
                "major" | "maj" | "-major" => Mode::Major,
                "minor" | "min" | "-minor" => Mode::Minor,
                "m" if bare.ends_with('M') => Mode::Major,
                "m" => Mode::Minor,
                "" if bare.starts_with(char::is_uppercase) => Mode::Major,
                "" => Mode::Minor,
                _ => return None,
            };
            Some(Self::usual(tonic, mode))
        });
        key.ok_or_else(|| Error::malformed(format!("{} is not a key; write it like C major or F# minor", quoted(text))))
    }
}
