//! Key signatures, and the choice between enharmonic keys.

use super::name::Degree;
use super::{Key, NoteName};

/// A key takes a name with more sharps or flats only if this share of its notes is spelt for that name. An export that
/// writes every black key as a sharp has C and F where A sharp minor has B sharp and E sharp, and so falls short.
const WELL_SPELT: f64 = 0.97;
/// A signature speaks for the keys within this many fifths of it, which takes in the parallel key.
const REACH: i32 = 3;

/// Up to seven sharps or flats.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct KeySignature(i32);

impl KeySignature {
    /// Flats count as negative.
    pub(crate) fn new(sharps: i32) -> Option<Self> {
        (-7..=7).contains(&sharps).then_some(Self(sharps))
    }

    /// Whether it is that of `key` under its other name.
    pub(crate) fn is_enharmonic_of(self, key: Key) -> bool {
        (self.0 - key.signature()).abs() == 12
    }
}

impl Key {
    /// Its usual name, and its other one if that has a signature too: F sharp and G flat major.
    fn names(self) -> Option<[Self; 2]> {
        let usual = Self::new(self.tonic(), self.mode());
        let enharmonic = Degree::by_fifths(if usual.signature() > 0 { -12 } else { 12 });
        let other = Self::usual(usual.tonic_name() + enharmonic, self.mode());
        (other.signature() != usual.signature()).then_some([usual, other])
    }

    /// That of its two names which has this very signature.
    pub(crate) fn with_signature(self, signature: KeySignature) -> Option<Self> {
        self.names()?.into_iter().find(|name| name.signature() == signature.0)
    }

    /// Which of its two names a passage gives it, by its signature or else by its notes. There is none if neither says,
    /// or if the key has only one.
    pub(crate) fn named_by(self, signature: KeySignature, notes: impl Iterator<Item = NoteName>) -> Option<Self> {
        let names = self.names()?;
        let near = || names.into_iter().find(|name| (name.signature() - signature.0).abs() <= REACH);
        let mut counts = [0.0; 2];
        for note in notes {
            for (count, name) in counts.iter_mut().zip(names) {
                *count += f64::from((1..=7).any(|step| name.scale_note(step) == note));
            }
        }
        let least = if names[0].signature().abs() == names[1].signature().abs() { 0.5 } else { WELL_SPELT };
        let spelt = names.into_iter().zip(counts).find(|&(_, count)| count > least * (counts[0] + counts[1]));
        self.with_signature(signature).or(spelt.map(|(name, _)| name)).or_else(near)
    }
}
