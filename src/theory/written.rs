//! A score's own pitch spelling. Exports often misspell, so it only chooses between names that both suit the chord.

use super::name::Degree;
use super::{Chord, Interval, Key, NoteName, PitchClass, Triad};

/// The names that a passage gives to pitch classes. MIDI gives none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Written {
    names: [Option<i8>; 12],
    /// The name that a user's own symbol gives the chord's root, which always holds.
    pub(crate) root: Option<NoteName>,
}

/// Of two names for one pitch class, the first holds.
impl FromIterator<NoteName> for Written {
    fn from_iter<I: IntoIterator<Item = NoteName>>(names: I) -> Self {
        let mut written = Self::default();
        for name in names {
            written.names[name.class().index()].get_or_insert(name.fifths() as i8);
        }
        written
    }
}

impl Written {
    pub(super) fn rooted(root: NoteName) -> Self {
        Self { root: Some(root), ..Self::default() }
    }

    pub(crate) fn name(self, class: PitchClass) -> Option<NoteName> {
        self.names[class.index()].map(|fifths| NoteName::C + Degree::by_fifths(fifths.into()))
    }

    pub(crate) fn names(self) -> impl Iterator<Item = NoteName> + Clone {
        PitchClass::all().filter_map(move |class| self.name(class))
    }

    /// The name of the chord's root in `key`. A chord from outside the key may keep a plainer name, if all its notes are
    /// written so: E major, for the F flat major of a piece in A flat.
    pub(super) fn root(self, chord: Chord, key: Key) -> NoteName {
        if let Some(given) = self.root.filter(|given| given.class() == chord.root()) {
            return given;
        }
        // An augmented sixth's symbol is that of a seventh chord.
        let (own, chord) = (key.root_name(chord), chord.as_augmented_sixth(false));
        let notes = |root: NoteName| chord.shape().iter().map(move |interval| root + chord.degree(interval));
        let accidentals = |root| notes(root).map(|note| note.sharps().abs()).sum::<i32>();
        let is_plainer = |&root: &NoteName| {
            key.scale().all(|class| class != chord.root())
                && accidentals(root) + 1 < accidentals(own)
                && notes(root).all(|note| self.name(note.class()) == Some(note))
        };
        let usual = if self.name(chord.root()) == Some(own) { own } else { legible(own, chord, key) };
        self.name(chord.root()).filter(is_plainer).unwrap_or(usual)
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

/// A chromatic chord is not called F flat, E sharp or anything more remote. A leading-tone chord may stand on E or B sharp.
fn legible(root: NoteName, chord: Chord, key: Key) -> NoteName {
    let is_own = |note| key.scale().chain([key.tonic() - Interval::MINOR_SECOND]).any(|own| own == note);
    let is_diatonic = is_own(chord.root()) && chord.triad().is_none_or(|triad| is_own(chord.root() + triad.fifth()));
    let sharpest = if chord.triad() == Some(Triad::Diminished) { 12 } else { 10 };
    match root.fifths() {
        _ if is_diatonic => root,
        ..-7 => root + Degree::by_fifths(12),
        fifths if fifths > sharpest => root + Degree::by_fifths(-12),
        _ => root,
    }
}
