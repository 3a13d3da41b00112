//! The shapes that a chord may take beyond its quality: sixths, ninths, added and altered notes, and power chords.
//!
//! The network says of each note how likely it is to belong to the chord. The answer is the likeliest shape that has
//! a symbol, so that no heap of added notes is ever named.

use std::sync::LazyLock;

use crate::theory::{Chord, Interval, IntervalSet, PitchClass, PitchClassSet, Quality};

pub(crate) const POWER_CHORD: IntervalSet = IntervalSet::of(&[0, 7]);

/// Analysts take most bare fifths for triads, so a power chord must lead by this many nats.
const POWER_MARGIN: f32 = 1.0;

/// In semitones above the root.
#[rustfmt::skip]
const EXTENDED: [&[u8]; 35] = [
    &[0, 4, 7, 9], &[0, 3, 7, 9], &[0, 5, 7, 10],
    &[0, 2, 4, 7], &[0, 2, 3, 7], &[0, 2, 4, 7, 9], &[0, 2, 3, 7, 9], &[0, 4, 5, 7], &[0, 3, 5, 7], &[0, 4, 6, 7],
    &[0, 2, 4, 7, 10], &[0, 4, 7, 9, 10], &[0, 2, 4, 7, 9, 10], &[0, 2, 4, 5, 7, 10],
    &[0, 2, 4, 7, 11], &[0, 4, 7, 9, 11], &[0, 2, 4, 7, 9, 11], &[0, 4, 6, 7, 11], &[0, 2, 4, 6, 7, 11],
    &[0, 2, 3, 7, 10], &[0, 3, 5, 7, 10], &[0, 2, 3, 5, 7, 10], &[0, 2, 3, 7, 9, 10], &[0, 2, 3, 5, 7, 9, 10],
    &[0, 2, 3, 7, 11], &[0, 2, 3, 6, 10], &[0, 3, 5, 6, 10],
    &[0, 2, 5, 7], &[0, 2, 5, 7, 10], &[0, 2, 5, 7, 9, 10], &[0, 1, 5, 7, 10],
    &[0, 4, 6, 10], &[0, 4, 8, 10], &[0, 4, 8, 11], &[0, 2, 4, 8, 10],
];
/// An altered dominant has one of each of these, beside its third and seventh.
const NINTHS: [&[u8]; 5] = [&[], &[2], &[1], &[3], &[1, 3]];
const FIFTHS: [&[u8]; 9] = [&[7], &[7, 9], &[6], &[8], &[6, 7], &[7, 8], &[6, 8], &[6, 7, 9], &[6, 7, 8]];

/// The plainest first, each with its quality.
static SHAPES: LazyLock<Vec<(IntervalSet, Option<Quality>)>> = LazyLock::new(|| {
    let plain = Quality::all().filter(|quality| !quality.is_augmented_sixth()).map(Quality::shape);
    let mut shapes = Vec::from_iter(plain.chain([POWER_CHORD]).chain(EXTENDED.map(IntervalSet::of)));
    for (ninths, fifths) in FIFTHS.into_iter().flat_map(|fifths| NINTHS.map(|ninths| (ninths, fifths))) {
        let altered = IntervalSet::of(&[&[0, 4, 10], ninths, fifths].concat());
        shapes.extend(Some(altered).filter(|altered| !shapes.contains(altered)));
    }
    shapes.into_iter().map(|shape| (shape, Chord::new(PitchClass::new(0), shape).quality())).collect()
});

/// The plainest first.
pub(crate) fn all() -> impl Iterator<Item = IntervalSet> + Clone {
    SHAPES.iter().map(|&(shape, _)| shape)
}

/// `chord`, which has nothing but its quality, in its likeliest shape. It gains only notes that are among `sounding`,
/// and loses only notes that are not. `logits` are for each interval above the root.
pub(super) fn likeliest(chord: Chord, logits: &[f32; 12], sounding: PitchClassSet) -> Chord {
    if chord.is_augmented_sixth() {
        return chord;
    }
    let (own, heard, quality) = (chord.shape(), sounding.above(chord.root()), chord.quality());
    let score = |shape: IntervalSet| {
        let margin = if shape == POWER_CHORD { POWER_MARGIN } else { 0.0 };
        shape.iter().map(|interval| logits[interval.semitones()]).sum::<f32>() - margin
    };
    let is_heard = |shape: &IntervalSet| {
        let mut changes = (0..12).map(Interval::new).filter(|&note| shape.contains(note) != own.contains(note));
        changes.all(|note| shape.contains(note) == heard.contains(note))
    };
    let is_bare = heard.holds(POWER_CHORD);
    let kin = SHAPES.iter().filter(|(_, its)| *its == quality || its.is_none() && is_bare).map(|&(shape, _)| shape);
    let best = kin.filter(is_heard).fold(own, |best, shape| if score(shape) > score(best) { shape } else { best });
    Chord::new(chord.root(), best).over(chord.bass())
}
