//! The pitches on which a chord is played.

use super::Harmony;
use crate::theory::{Chord, Interval, Pitch, PitchClass};

/// A guitar's strings, as MIDI numbers.
const STRINGS: [u8; 6] = [40, 45, 50, 55, 59, 64];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Voicing {
    /// Each note once, within an octave.
    Close,
    /// The same with every other note an octave higher.
    Open,
    /// Three voices or more over a bass, which they double only if they must.
    Upper,
    /// The bass, and the other notes just above it.
    Stacked,
    /// From the bass up, a note on each string.
    Guitar,
    /// Root, fifth and octave.
    Power,
    /// Without the root where there are notes enough, and without the fifth where there are too many.
    Rootless,
    /// Without the fifth or the root, if it has a seventh.
    Shell,
}

/// The lowest pitch of `class` from `floor` up.
pub(super) fn from(floor: u8, class: PitchClass) -> Pitch {
    let floor = floor.min(116);
    let rise = class.above(PitchClass::new(floor.into())).semitones() as u8;
    Pitch::new(floor + rise).expect("it is within an octave of the floor")
}

/// The pitch of `class` that is nearest to `near`.
pub(super) fn nearest(near: Pitch, class: PitchClass) -> Pitch {
    from(near.midi().saturating_sub(6), class)
}

fn without(chord: Chord, omitted: &[Interval]) -> impl Iterator<Item = PitchClass> {
    chord.shape().iter().filter(move |note| !omitted.contains(note)).map(move |note| chord.root() + note)
}

impl Voicing {
    /// Whether its lowest note is the bass.
    pub(super) fn has_bass(self) -> bool {
        matches!(self, Self::Stacked | Self::Guitar | Self::Power)
    }

    /// Upward, from about `floor`.
    pub(super) fn pitches(self, harmony: &Harmony, floor: u8) -> Vec<Pitch> {
        let (chord, size) = (harmony.chord, harmony.chord.shape().len());
        let close = |floor: u8, omitted: &[Interval]| Vec::from_iter(without(chord, omitted).map(|it| from(floor, it)));
        let over_bass = |bass: Pitch, mut upper: Vec<Pitch>| {
            upper.retain(|pitch| *pitch > bass);
            let lacking = without(chord, &[]).filter(|&class| class != bass.class());
            let lacking = Vec::from_iter(lacking.filter(|&class| upper.iter().all(|pitch| pitch.class() != class)));
            let floor = upper.last().map_or(bass.midi(), |top| top.midi().saturating_sub(7).max(bass.midi()));
            [vec![bass], upper, lacking.into_iter().map(|class| from(floor, class)).collect()].concat()
        };
        let mut pitches = match self {
            Self::Upper if size > 3 => close(floor, &[harmony.bass().above(chord.root())]),
            Self::Stacked => over_bass(from(floor, harmony.bass()), Vec::new()),
            Self::Guitar => {
                let fret = floor % 4;
                let stopped = STRINGS.iter().filter_map(|string| close(string + fret, &[]).into_iter().min());
                over_bass(from(STRINGS[0] + fret, harmony.bass()), stopped.collect())
            }
            Self::Power => {
                let root = from(STRINGS[0] + floor % 4, chord.root());
                let upper = if chord.has(chord.root() + Interval::FIFTH) { &[0, 7, 12][..] } else { &[0, 12] };
                upper.iter().take(2 + usize::from(floor % 2)).filter_map(|&rise| root.shifted(rise)).collect()
            }
            Self::Rootless | Self::Shell if size > 5 => close(floor, &[Interval::UNISON, Interval::FIFTH]),
            Self::Shell if size > 3 && chord.triad().is_some() => close(floor, &[Interval::UNISON, Interval::FIFTH]),
            Self::Rootless if size > 3 => close(floor, &[Interval::UNISON]),
            _ => close(floor, &[]),
        };
        pitches.sort_unstable();
        if self == Self::Open {
            pitches.iter_mut().skip(1).step_by(2).for_each(|pitch| *pitch = pitch.shifted(12).unwrap_or(*pitch));
            pitches.sort_unstable();
        }
        pitches.dedup();
        pitches
    }
}
