//! Other chords in the same key: the chromatic harmony of a first course, pedal points, and the church modes.
//!
//! The corpora have these, but too seldom in plain textures for a network to learn that they are no change of key.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::{Choices, Harmony};
use crate::theory::{Chord, Interval, Key, Mode, PitchClass, Quality};

use Quality::{Diminished, DiminishedSeventh, DominantSeventh, French, German, Italian, Major, Minor};

/// A root and a bass in semitones above some note, and a quality.
type Relative = (i32, Quality, i32);

/// What may lead to the dominant, above the tonic: augmented sixths in their inversions, and the Neapolitan.
#[rustfmt::skip]
const PREDOMINANTS: [(f64, Relative); 9] = [
    (3.0, (8, German, 8)), (2.0, (8, Italian, 8)), (2.0, (8, French, 8)), (2.0, (8, German, 6)), (0.4, (8, Italian, 6)),
    (0.4, (8, French, 6)), (0.3, (8, German, 0)), (2.0, (1, Major, 5)), (0.5, (1, Major, 1)),
];
/// What may lead to any chord, above its root.
#[rustfmt::skip]
const APPLIED: [(f64, Relative); 7] = [
    (4.0, (7, Major, 7)), (4.0, (7, DominantSeventh, 7)), (2.0, (7, DominantSeventh, 11)), (1.0, (7, Major, 11)),
    (0.5, (7, DominantSeventh, 2)), (1.5, (11, DiminishedSeventh, 11)), (0.5, (11, Diminished, 2)),
];

fn above(note: PitchClass, (root, quality, bass): Relative) -> Chord {
    quality.on(note + Interval::new(root)).over(note + Interval::new(bass))
}

/// Gives a phrase in `key` one chromatic chord or a few, if it has a place for them.
pub(crate) fn chromatic(chords: &mut Vec<Harmony>, key: Key, rng: &mut Rng) {
    let (tonic, last @ 2..) = (key.tonic(), chords.len() - 1) else { return };
    let any = |is_fit: &dyn Fn(usize, &Harmony) -> bool, rng: &mut Rng| {
        let places = Vec::from_iter((1..chords.len()).filter(|&at| is_fit(at, &chords[at])));
        (!places.is_empty()).then(|| rng.one_of(&places))
    };
    let is_triad = |it: &Harmony| [Major, Minor].iter().any(|quality| it.chord == quality.on(it.chord.root()));
    let is_on_dominant = |it: &Harmony| it.bass() == key.dominant().tonic() && matches!(it.degree(), Some(0 | 7));
    let dominant = any(&|at, it| is_on_dominant(it) && !is_on_dominant(&chords[at - 1]), rng);
    let goal = any(&|_, it| is_triad(it) && it.degree() != Some(0) && key.scale().any(|note| note == it.bass()), rng);
    let subdominant = any(&|_, it| it.degree() == Some(5) && it.chord.quality() == Some(Major), rng);
    let mut lead_to = |at: usize, new: &[Chord], rng: &mut Rng| {
        let (from, model) = (if at > 1 && rng.random_bool(0.4) { at - 1 } else { at }, chords[at]);
        chords.splice(from..at, new.iter().map(|&chord| model.with(chord)));
    };
    match (rng.random_range(0..20), key.mode(), dominant, goal, subdominant) {
        (0..5, _, Some(at), ..) => {
            let chord = above(tonic, rng.by_weight(&PREDOMINANTS));
            let six_four = above(tonic, (0, if key.mode() == Mode::Major { Major } else { Minor }, 7));
            let count = if rng.random_bool(0.6) { 2 } else { 1 };
            lead_to(at, &[chord, six_four][..count], rng);
        }
        (5..7, _, Some(at), ..) => lead_to(at, &[above(key.dominant().tonic(), rng.by_weight(&APPLIED))], rng),
        (7..9, Mode::Major, .., Some(at)) => {
            let minor = chords[at].with(above(tonic, (5, Minor, 5)));
            chords.splice(at + usize::from(rng.random_bool(0.5))..at + 1, [minor]);
        }
        (9..11, Mode::Major, ..) if chords[last].is_tonic() => {
            let borrowed: [&[Relative]; 5] = [
                &[(5, Major, 5), (5, Minor, 5)],
                &[(5, Minor, 5)],
                &[(8, Major, 8), (10, Major, 10)],
                &[(10, Major, 10), (5, Major, 5)],
                &[(3, Major, 3), (5, Major, 5)],
            ];
            let (new, model) = (rng.one_of(&borrowed), chords[last]);
            chords.splice(last.max(2) - 1..last, new.iter().map(|&chord| model.with(above(tonic, chord))));
        }
        (7..10, Mode::Minor, ..) if chords[last].is_tonic() => chords[last] = chords[last].with(Major.on(tonic)),
        (11..13, ..) => {
            // A new goal, with its own dominant.
            let goals: &[Relative] = match key.mode() {
                Mode::Major => &[(9, Minor, 9), (9, Minor, 9), (2, Minor, 2), (2, Minor, 2), (4, Minor, 4)],
                Mode::Minor => &[(5, Minor, 5), (8, Major, 8), (3, Major, 3)],
            };
            let (goal, model) = (above(tonic, rng.one_of(goals)), chords[0]);
            chords.splice(1..1, [above(goal.root(), rng.by_weight(&APPLIED)), goal].map(|chord| model.with(chord)));
        }
        (.., Some(at), _) => {
            let applied = above(chords[at].chord.root(), rng.by_weight(&APPLIED));
            let from = if at > 1 && rng.random_bool(0.4) { at - 1 } else { at };
            let new = chords[at].with(applied);
            chords.splice(from..at, [new]);
        }
        _ => {}
    }
    chords.dedup_by_key(|harmony| harmony.chord);
}

/// Holds the bass of a tonic or a dominant through the chords that follow, until one has that note again.
pub(crate) fn pedal_point(chords: &mut [Harmony], rng: &mut Rng) {
    let is_start = |it: &Harmony| matches!(it.degree(), Some(0 | 7)) && it.bass() == it.chord.root();
    let starts = Vec::from_iter((0..chords.len()).filter(|&at| is_start(&chords[at])));
    if starts.is_empty() {
        return;
    }
    let later = &mut chords[rng.one_of(&starts)..];
    let (pedal, least) = (later[0].bass(), rng.random_range(2..6));
    let Some(last) = later.iter().take(9).skip(least).position(|it| it.chord.root() == pedal) else { return };
    for harmony in &mut later[..=least + last] {
        let chord = harmony.chord.over(harmony.chord.root()).over_pedal(pedal);
        *harmony = Harmony { chord, pedal: Some(pedal), ..*harmony };
    }
}

/// Now and then a dominant seventh gives way to the one a tritone away.
pub(crate) fn tritone_substitutes(chords: &mut [Harmony], rng: &mut Rng) {
    for at in 1..chords.len() {
        let (chord, goal) = (chords[at - 1].chord, chords[at].chord.root());
        if chord == DominantSeventh.on(goal + Interval::FIFTH) && rng.random_bool(0.2) {
            chords[at - 1] = chords[at - 1].with(chord.transposed(Interval::TRITONE));
        }
    }
}

/// The same degrees in a church mode or the natural minor, as triads. A diminished one gives way to its neighbour, and
/// a minor dominant often to the chord a third above.
pub(crate) fn modal(chords: &mut [Harmony], key: Key, rng: &mut Rng) {
    const MIXOLYDIAN: [i32; 7] = [0, 2, 4, 5, 7, 9, 10];
    const LYDIAN: [i32; 7] = [0, 2, 4, 6, 7, 9, 11];
    const DORIAN: [i32; 7] = [0, 2, 3, 5, 7, 9, 10];
    const AEOLIAN: [i32; 7] = [0, 2, 3, 5, 7, 8, 10];
    const PHRYGIAN: [i32; 7] = [0, 1, 3, 5, 7, 8, 10];
    const STEPS: [usize; 12] = [0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 6];
    let scale = match key.mode() {
        Mode::Major => rng.by_weight(&[(6.0, MIXOLYDIAN), (1.0, LYDIAN)]),
        Mode::Minor => rng.by_weight(&[(4.0, DORIAN), (5.0, AEOLIAN), (1.0, PHRYGIAN)]),
    };
    let triad = |step: usize| {
        let notes = [0, 2, 4].map(|third| key.tonic() + Interval::new(scale[(step + third) % 7]));
        Chord::new(notes[0], notes.iter().map(|note| note.above(notes[0])).collect())
    };
    let avoids_dominant = rng.random_bool(0.6);
    for harmony in chords {
        let step = STEPS[harmony.chord.root().above(key.tonic()).semitones()];
        let shift = match triad(step).quality() {
            Some(Diminished) => 5,
            Some(Minor) if step == 4 && avoids_dominant => 2,
            _ => 0,
        };
        *harmony = harmony.with(triad(step + shift));
    }
}
