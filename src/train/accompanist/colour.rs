//! The notes that players add to a chart's chords. The labels take them in, so that they say what is played.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::{Choices, Harmony};
use crate::theory::{Chord, Interval, Quality, Triad};

fn with(harmony: Harmony, semitones: &[i32]) -> Harmony {
    let Harmony { chord, .. } = harmony;
    let shape = chord.shape().iter().chain(semitones.iter().map(|&note| Interval::new(note))).collect();
    Harmony { chord: Chord::new(chord.root(), shape).over(chord.bass()), ..harmony }
}

/// Its quality, if it has no notes beyond that.
fn plain(harmony: &Harmony) -> Option<Quality> {
    Quality::of_shape(harmony.chord.shape()).filter(|_| !harmony.chord.is_augmented_sixth())
}

/// A songwriter's ninths, sixths and suspensions, on this `share` of the chords.
pub(crate) fn pop(chords: &mut [Harmony], share: f64, rng: &mut Rng) {
    for harmony in chords.iter_mut().filter(|harmony| harmony.bass() == harmony.chord.root()) {
        let (root, is_dominant) = (harmony.chord.root(), harmony.degree() == Some(7));
        let suspended = harmony.with(Quality::SuspendedFourth.on(root));
        *harmony = match (plain(harmony).filter(|_| rng.random_bool(share)), is_dominant) {
            (Some(Quality::Major), true) => suspended,
            (Some(Quality::DominantSeventh), true) if rng.random() => {
                with(suspended, rng.one_of(&[&[10], &[10, 2][..]]))
            }
            (Some(Quality::Major), _) if rng.random_ratio(1, 5) => harmony.with(Quality::SuspendedSecond.on(root)),
            (Some(Quality::Major), _) => with(*harmony, rng.one_of(&[&[2][..], &[2], &[9], &[2, 9]])),
            (Some(Quality::DominantSeventh), _) => with(*harmony, rng.one_of(&[&[2][..], &[2], &[1], &[3], &[2, 9]])),
            (Some(Quality::Minor | Quality::MajorSeventh | Quality::MinorSeventh), _) => with(*harmony, &[2]),
            _ => *harmony,
        };
    }
}

/// A jazz player's tensions, on this `share` of the chords. A dominant that leads to a minor chord is mostly altered.
pub(super) fn jazz(chords: &mut [Harmony], share: f64, rng: &mut Rng) {
    const NATURAL: [&[i32]; 7] = [&[2], &[2], &[2, 9], &[2, 9], &[9], &[2, 6, 9], &[1, 9]];
    const ALTERED: [&[i32]; 6] = [&[1], &[1], &[3], &[1, 8], &[3, 8], &[8]];
    for at in 0..chords.len() {
        let is_to_minor = chords.get(at + 1).is_some_and(|next| next.chord.triad() == Some(Triad::Minor));
        let has_sixth = chords[at].chord.shape().len() == 4 && chords[at].chord.shape().contains(Interval::MAJOR_SIXTH);
        let tensions: &[&[i32]] = match plain(&chords[at]) {
            Some(Quality::DominantSeventh) if rng.random_bool(if is_to_minor { 0.6 } else { 0.15 }) => &ALTERED,
            Some(Quality::DominantSeventh) => &NATURAL,
            Some(Quality::MinorSeventh) => &[&[2], &[2], &[2], &[5], &[2, 5]],
            Some(Quality::MajorSeventh) => &[&[2], &[2], &[2], &[2, 9], &[2, 6]],
            Some(Quality::MinorMajorSeventh) => &[&[2]],
            Some(Quality::Major | Quality::Minor) => &[&[], &[], &[9], &[2, 9]],
            None if has_sixth => &[&[2]],
            None if chords[at].chord.quality() == Some(Quality::SuspendedFourth) => &[&[2], &[2, 9]],
            _ => &[&[]],
        };
        if rng.random_bool(share) {
            chords[at] = with(chords[at], rng.one_of(tensions));
        }
    }
}
