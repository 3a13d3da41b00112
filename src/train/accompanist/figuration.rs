//! Broken chords: one figure, repeated through the changes, as in a prelude or from an arpeggiator.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::rhythm::Rhythm;
use super::scale::Scale;
use super::{Choices, Harmony, Played, Progression, voicing};
use crate::theory::Pitch;

/// Ways to break four notes, from the bass up: up and down, Alberti's, and others.
#[rustfmt::skip]
const PATTERNS: [&[usize]; 13] = [
    &[0, 1, 2, 3], &[0, 1, 2, 3], &[0, 1, 2, 3], &[0, 3, 2, 3], &[0, 2, 3, 1], &[0, 3, 2, 1], &[0, 2, 1, 2], &[0, 1, 2, 1],
    &[0, 1, 2], &[0, 1, 2, 3, 2, 1], &[0, 2, 1, 2, 3, 2], &[0, 1, 2, 3, 2, 1, 2, 1], &[0, 2, 1, 2, 3, 2, 1, 2],
];

/// Each note of a figure is a voice, or the scale's note to one side of it.
type Figure = Vec<(usize, i32)>;

/// Every voice comes once, if there is time.
fn drawn(first: usize, [upper, steps]: [usize; 2], decoration: f64, rng: &mut Rng) -> Figure {
    let (turn, side) = (if rng.random() { 1 } else { upper - 1 }, if rng.random_bool(0.6) { -1 } else { 1 });
    let mut notes = vec![(first, 0)];
    while notes.len() < steps {
        let (last, _) = notes[notes.len() - 1];
        if notes.len() + 2 <= steps && last > 0 && rng.random_bool(decoration) {
            notes.extend([(last, side), (last, 0)]);
        } else {
            notes.push((1 + (last + turn - 1) % upper, 0));
        }
    }
    notes
}

/// The bass, and then `count` of the chord's notes upward from `floor`. If they are too few, the fifth is left out.
fn voices(harmony: &Harmony, [bass_floor, floor]: [u8; 2], count: usize) -> Vec<Pitch> {
    let (bass, chord) = (voicing::from(bass_floor, harmony.bass()), harmony.chord);
    let mut classes = Vec::from_iter(chord.shape().on(chord.root()).iter());
    for spare in [bass.class(), chord.root() + crate::theory::Interval::FIFTH] {
        let is_crowded = classes.len() > count;
        classes.retain(|&class| !is_crowded || class != spare);
    }
    let upper = (floor.max(bass.midi() + 1)..128).filter_map(Pitch::new).filter(|it| classes.contains(&it.class()));
    [bass].into_iter().chain(upper.take(count)).collect()
}

/// In one line or, with `is_prelude`, perhaps in two and with neighbour notes. `floors` are those of the bass and of
/// the other voices.
pub(super) fn play(progression: &Progression, floors: [u8; 2], is_prelude: bool, rng: &mut Rng) -> Vec<Played> {
    let shortest = progression.chords.iter().map(|harmony| harmony.end - harmony.start).fold(4.0, f64::min);
    let simple = rng.one_of(if shortest < 2.0 { &[2, 3, 4, 4][..] } else { &[1, 2, 2, 2, 2, 3, 4, 4] });
    let division = progression.division(simple);
    let is_ternary = division == 3 || progression.beats_in(0) == 3.0 && division < 4;
    let length = if is_ternary { rng.one_of(&[3, 6, 6]) } else { rng.one_of(&[4, 4, 8]) };
    let fitting = Vec::from_iter(PATTERNS.into_iter().filter(|pattern| length % pattern.len() == 0));
    let (holds, decoration) =
        (rng.one_of(&[0, 0, 0, 1, 2, 9]), if is_prelude { rng.random_range(0.0..0.5) } else { 0.0 });
    let upper = if length > 4 { rng.random_range(3..=5) } else { 3 };
    let lower = match length < 4 || rng.random_bool(0.6) {
        true => rng.one_of(&fitting).iter().map(|&voice| (voice, 0)).cycle().take(length).collect(),
        false => drawn(0, [upper, length], if holds == 0 && length > 4 { decoration } else { 0.0 }, rng),
    };
    let upper = lower.iter().map(|&(voice, _)| voice).fold(2, usize::max);
    let lines = [lower, drawn(upper, [upper, length], decoration, rng)];
    let lines = &lines[..if is_prelude && rng.random() { 2 } else { 1 }];
    let (scale, mut notes) = (Scale::of(progression), Vec::new());
    let strokes =
        Rhythm { gate: rng.one_of(&[1.0, 1.0, 0.9, 0.6]), ..Rhythm::even(1, division) }.strokes(progression, rng);
    for strokes in strokes.chunk_by(|_, next| next.count > 0) {
        let harmony = strokes[0].harmony;
        let (voices, scale) = (voices(harmony, floors, upper), scale.under(harmony));
        for (step, stroke) in strokes.iter().enumerate() {
            for (line, (voice, side)) in lines.iter().map(|figure| figure[step % length]).enumerate() {
                let Some(pitch) = voices.get(voice).and_then(|pitch| pitch.shifted(12 * line as i32)) else { continue };
                let neighbours = [side, 2 * side].map(|semitones| pitch.shifted(semitones));
                let in_scale = neighbours.into_iter().flatten().find(|pitch| scale.contains(pitch.class()));
                let pitch = in_scale.filter(|_| side != 0).or(neighbours[0]).unwrap_or(pitch);
                let is_held = line == 0 && voice < holds && side == 0;
                let next_turn = strokes.get((step / length + 1) * length).map_or(harmony.end, |next| next.start);
                notes.push(Played { pitch, start: stroke.start, end: if is_held { next_turn } else { stroke.end } });
            }
        }
    }
    notes
}
