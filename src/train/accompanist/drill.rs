//! A drill in naming chords: blocks of every shape, in any position, each labelled with its plainest name.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::{Choices, Harmony, Played, Progression, ensemble};
use crate::harmony::shapes::{self, POWER_CHORD};
use crate::theory::{Chord, Interval, IntervalSet, Key, Mode, Pitch, PitchClass, PitchClassSet, Quality, Triad};
use crate::train::augment::Piece;

/// How far-fetched a reading is if it lacks its fifth or its third, or has a triad or a seventh over a foreign note.
/// A dominant in root position needs no fifth.
const NO_FIFTH: u8 = 3;
const NO_THIRD: u8 = 2;
const FOREIGN_BASS: u8 = 5;
/// How often a shape is drawn, up to each place among them: the plain ones, the power chord, the extended, and the
/// altered dominants.
const WEIGHTS: [(usize, f64); 4] = [(12, 13.0), (13, 30.0), (48, 5.0), (usize::MAX, 1.5)];

/// How far-fetched a shape is in root position, and in inversion, if it has a symbol.
fn cost(shape: IntervalSet) -> Option<[u8; 2]> {
    let has = |semitones| shape.contains(Interval::new(semitones));
    let costs = match (Quality::of_shape(shape), shape.len()) {
        (Some(Quality::SuspendedFourth), _) => [0, 5],
        (Some(Quality::SuspendedSecond), _) => [0, 6],
        (Some(Quality::MinorMajorSeventh), _) => [0, 3],
        (Some(_), _) | (None, 2) => [0, 2],
        (None, 4) if has(9) && has(7) => [1, 9],
        (None, 4) if has(5) && has(10) => [1, 6],
        (None, 4) if has(7) && !has(2) || has(5) && !has(10) => [4, 9],
        (None, 4) => [4, 6],
        (None, 5) if has(2) && has(7) && !has(5) && !has(9) => [4, 6 + u8::from(!(has(4) && has(10)))],
        _ => [4, 8],
    };
    shapes::all().any(|known| known == shape).then_some(costs)
}

/// Whether it is a root, a fifth and a seventh.
fn is_shell(shape: IntervalSet) -> bool {
    [[0, 7, 10], [0, 7, 11]].iter().any(|shell| IntervalSet::of(shell) == shape)
}

/// The plainest chord that has just these notes, but perhaps for its fifth or its third. `pitches` are in order.
fn plainest(pitches: &[Pitch]) -> Option<Chord> {
    let (notes, bass): (PitchClassSet, _) = (pitches.iter().map(|pitch| pitch.class()).collect(), pitches[0].class());
    let upper: PitchClassSet = notes.iter().filter(|&class| class != bass).collect();
    let readings = pitches.iter().map(|pitch| pitch.class()).flat_map(|root| {
        let (shape, reading) = (notes.above(root), |shape, cost| (cost, Chord::new(root, shape).over(bass)));
        let as_whole = |shape, extra| Some(reading(shape, cost(shape)?[usize::from(root != bass)] + extra));
        let is_simple = Quality::of_shape(upper.above(root)).is_some_and(|quality| quality < Quality::SuspendedSecond);
        let is_ninth = upper.above(root).len() == 4 && bass.above(root) == Interval::new(2) && !upper.contains(bass);
        let is_dominant = root == bass && shape.holds(IntervalSet::of(&[0, 4, 10]));
        [
            as_whole(shape, 0),
            as_whole(shape.with(Interval::FIFTH), if is_dominant { 0 } else { NO_FIFTH })
                .filter(|_| Triad::within(shape).is_some() || shape.len() > 2),
            as_whole(shape.with(Interval::MAJOR_THIRD), NO_THIRD).filter(|_| root == bass && is_shell(shape)),
            is_simple.then(|| reading(upper.above(root), FOREIGN_BASS - u8::from(is_ninth))),
        ]
    });
    readings.flatten().min_by_key(|&(cost, _)| cost).map(|(_, chord)| chord)
}

/// A shape on `root` that has the third of `triad`, if one is given, over any bass.
fn any_chord(root: PitchClass, triad: Option<Triad>, rng: &mut Rng) -> Chord {
    let weighted = (0..).map(|place| WEIGHTS[WEIGHTS.partition_point(|it| it.0 <= place)].1).zip(shapes::all());
    let fits = |shape: IntervalSet| triad.zip(Triad::within(shape)).is_none_or(|(a, b)| a.third() == b.third());
    let chord = Chord::new(root, rng.by_weight(&Vec::from_iter(weighted.filter(|&(_, shape)| fits(shape)))));
    match rng.random_range(0..20) {
        0..5 => chord.over(root + rng.one_of(&Vec::from_iter(chord.shape().iter()))),
        5..8 => {
            let quality = rng.one_of(&[0, 0, 0, 0, 1, 1, 4, 5, 6, 6].map(Quality::from_index));
            let quality = if fits(quality.shape()) { quality } else { Quality::Major };
            quality.on(root).over(root + Interval::new(rng.one_of(&[2, 2, 2, 5, 5, 10, 11, 9, 1, 3, 6, 8])))
        }
        _ => chord,
    }
}

/// Its bass, and its other notes close together or anywhere in two octaves.
fn voiced(chord: Chord, [bass_floor, floor]: [u8; 2], is_spread: bool, rng: &mut Rng) -> Vec<Pitch> {
    let bass = super::voicing::from(bass_floor, chord.bass());
    let floor = floor.max(bass.midi() + 1);
    let omitted = match rng.random_range(0..10) {
        0..3 if chord.shape().len() > 3 => Some(chord.root() + Interval::FIFTH),
        3..6 if is_shell(chord.shape().without(Interval::MAJOR_THIRD)) => Some(chord.root() + Interval::MAJOR_THIRD),
        _ => None,
    };
    let doubles_bass =
        chord.shape() == POWER_CHORD || rng.random_bool(if chord.shape().len() > 3 { 0.25 } else { 0.6 });
    let mut pitches = vec![bass];
    for class in chord.shape().on(chord.root()).iter() {
        if (doubles_bass || class != chord.bass()) && Some(class) != omitted {
            let octaves = [!is_spread || rng.random(), rng.random_bool(0.1)];
            pitches.push(super::voicing::from(floor + if octaves[0] { 0 } else { 12 }, class));
            pitches.extend(octaves[1].then(|| super::voicing::from(floor + 12, class)));
        }
    }
    pitches.sort_unstable();
    pitches.dedup();
    pitches
}

/// A chord alone is its own tonic, unless it wants to resolve.
fn key_of_one(chord: Chord) -> Key {
    let (degree, mode) = match chord.quality() {
        Some(Quality::DominantSeventh) => (7, Mode::Major),
        Some(Quality::Diminished | Quality::HalfDiminishedSeventh) => (11, Mode::Major),
        Some(Quality::DiminishedSeventh) => (11, Mode::Minor),
        _ => (0, if chord.triad() == Some(Triad::Minor) { Mode::Minor } else { Mode::Major }),
    };
    Key::new(chord.root() - Interval::new(degree), mode)
}

/// The roots of `chords` with other notes, in their key; or any roots, in none; or one root in several shapes.
pub(crate) fn play(mut chords: Vec<Harmony>, rng: &mut Rng) -> Piece {
    let (kind, share) = (rng.random_range(0..10), rng.one_of(&[0.3, 0.6, 1.0]));
    chords.truncate(rng.one_of(&[1, 1, 1, 1, 1, 1, 2, 3, 4, 4, 6, 16, 16, 16]));
    let (first, is_one, is_spread) = (chords[0], chords.len() == 1, rng.random_bool(0.4));
    let floors = [rng.random_range(33..60), rng.random_range(45..66)];
    let (length, is_uneven) = (rng.one_of(&[0.5, 1.0, 1.0, 2.0, 2.0, 4.0, 4.0, 4.0]), rng.random_bool(0.15));
    let (strokes, gate) = (rng.one_of(&[1_u32, 1, 1, 1, 2, 4]), rng.one_of(&[1.0, 1.0, 0.95, 0.8, 0.5]));
    let (is_tied, mut named, mut notes, mut start) = (rng.random_bool(0.1), Vec::new(), Vec::<Played>::new(), 0.0);
    for harmony in chords {
        let chord = match kind {
            0..5 if !is_one && !rng.random_bool(share) => harmony.chord.over(harmony.bass()),
            0..5 => any_chord(harmony.chord.root(), harmony.chord.triad().filter(|_| !is_one), rng),
            5..9 => any_chord(PitchClass::new(rng.random_range(0..12)), None, rng),
            _ => any_chord(first.chord.root(), None, rng),
        };
        let pitches = voiced(chord, floors, is_spread, rng);
        let Some(name) = plainest(&pitches).map(|name| if chord.is_augmented_sixth() { chord } else { name }) else {
            continue;
        };
        let key = if is_one { Some(key_of_one(name)) } else { harmony.key.filter(|_| kind < 5) };
        let length = if is_uneven { rng.one_of(&[0.25, 0.25, 0.5, 1.0, 2.0]) } else { length };
        let strokes = if length < 2.0 { 1 } else { strokes };
        for (stroke, &pitch) in (0..strokes).flat_map(|stroke| pitches.iter().map(move |pitch| (stroke, pitch))) {
            let step = length / f64::from(strokes);
            let [start, end] = [0.0, gate].map(|part| start + step * (f64::from(stroke) + part));
            match notes.iter_mut().find(|held| is_tied && length >= 2.0 && held.pitch == pitch && held.end == start) {
                Some(held) => held.end = end,
                None => notes.push(Played { pitch, start, end }),
            }
        }
        start += length;
        named.push((Harmony { key, ..harmony.with(name) }, length));
    }
    let home = named.first().and_then(|(first, _)| first.key);
    ensemble::recorded(&Progression::in_turn(named, 4.0, home), vec![(ensemble::PIANO, notes)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dominant_without_its_fifth_is_no_triad_over_a_foreign_bass() {
        let voicings: [(&[u8], &str); 4] = [
            (&[43, 53, 59, 68], "G7b9"),
            (&[43, 53, 59, 69], "G9"),
            (&[43, 53, 57, 60], "F/G"),
            (&[48, 59, 62, 65], "Bdim/C"),
        ];
        for (keys, symbol) in voicings {
            let pitches = Vec::from_iter(keys.iter().filter_map(|&key| Pitch::new(key)));
            assert_eq!(plainest(&pitches), symbol.parse().ok(), "{symbol}");
        }
    }
}
