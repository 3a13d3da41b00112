//! A score's own spelling, which overrules the one that a key would give.

use super::name::Degree;
use super::{Chord, Key, Mode, NoteName, PitchClass};

/// The names that a passage gives to pitch classes. MIDI gives none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Written([Option<i8>; 12]);

/// Of two names for one pitch class, the first holds.
impl FromIterator<NoteName> for Written {
    fn from_iter<I: IntoIterator<Item = NoteName>>(names: I) -> Self {
        let mut written = Self::default();
        for name in names {
            written.0[name.class().index()].get_or_insert(name.above(NoteName::C).fifths() as i8);
        }
        written
    }
}

impl Written {
    pub(crate) fn name(self, class: PitchClass) -> Option<NoteName> {
        self.0[class.index()].map(|fifths| NoteName::C + Degree::by_fifths(fifths.into()))
    }

    pub(crate) fn names(self) -> impl Iterator<Item = NoteName> + Clone {
        PitchClass::all().filter_map(move |class| self.name(class))
    }

    /// The name of the chord's root or, if that does not sound, the one that its next note implies.
    pub(super) fn root(self, chord: Chord) -> Option<NoteName> {
        chord.shape().iter().find_map(|interval| {
            let name = self.name(chord.root() + interval)?;
            Some(name + Degree::by_fifths(-chord.degree(interval).fifths()))
        })
    }

    /// The root of a diminished seventh that is written whole, as a stack of thirds.
    pub(crate) fn diminished_seventh_root(self, chord: Chord) -> Option<PitchClass> {
        chord.shape().on(chord.root()).iter().find(|&root| {
            let is_stacked = |interval| {
                let wanted = self.name(root).map(|root| root + chord.degree(interval));
                wanted.is_some() && self.name(root + interval) == wanted
            };
            chord.shape().iter().all(is_stacked)
        })
    }
}

impl Key {
    /// The same key under the name that suits these notes best, if there are any.
    pub(crate) fn spelt_for(self, notes: impl Iterator<Item = NoteName>) -> Option<Self> {
        let (sum, count) = notes
            .fold((0_i64, 0_i64), |(sum, count), name| (sum + i64::from(name.above(NoteName::C).fifths()), count + 1));
        // A major key's notes lie around its second degree, and a minor key's around its tonic.
        let centre = sum.checked_div(count)? as i32 - if self.mode() == Mode::Major { 2 } else { 0 };
        let tonic = NoteName::of(self.tonic(), NoteName::C + Degree::by_fifths(centre - 5));
        // mir_eval reads the tonics from G flat to A sharp.
        let is_readable = (-6..=10).contains(&tonic.above(NoteName::C).fifths());
        Some(if is_readable { Self::spelt(tonic, self.mode()) } else { Self::new(self.tonic(), self.mode()) })
    }
}
