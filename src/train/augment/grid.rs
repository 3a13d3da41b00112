//! Other grids for the same music: other note values, wrong barlines, and a sequencer's default.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Rng;

use super::piece::{Piece, QUARTER, scaled};
use crate::score::{Pulse, Warp};

pub(crate) fn common_time(downbeat: f64) -> Vec<Pulse> {
    vec![Pulse { start: downbeat, downbeat, bar: 4.0 * QUARTER, beat: QUARTER, measure: 1 }]
}

/// The same music in notes of twice or half the value or, with no grid, at another tempo.
pub(crate) fn other_note_values(piece: &mut Piece, rng: &mut Rng) {
    let factor = if piece.pulses.is_empty() { rng.random_range(0.7..1.4) } else { [0.5, 2.0][rng.random_range(0..2)] };
    piece.retime(&|time| time * factor);
    let keeps_beat = rng.random_bool(0.5);
    for pulse in &mut piece.pulses {
        let new = scaled(*pulse, factor);
        *pulse = if keeps_beat && new.bar % pulse.beat == 0.0 { Pulse { beat: pulse.beat, ..new } } else { new };
    }
}

/// The bars start on another beat or between two, or are a sequencer's default.
pub(crate) fn wrong_barlines(piece: &mut Piece, rng: &mut Rng) {
    let Some(&first) = piece.pulses.first() else { return };
    let beats = match rng.random_range(0..6) {
        0 | 1 => return piece.pulses = common_time(first.start),
        2 => rng.random_range(0.0..4.0),
        _ => f64::from(rng.random_range(1..4)),
    };
    piece.pulses.iter_mut().for_each(|pulse| pulse.downbeat -= beats * first.beat);
}

/// A guess at the beat, as good as a file's grid: mostly right, but sometimes at another metrical level, or unrelated.
/// Its phase is random.
pub(crate) fn guessed_beats(piece: &Piece, rng: &mut Rng) -> Vec<f64> {
    const STRIDES: [f64; 20] =
        [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 0.5, 0.5, 0.5, 2.0 / 3.0, 1.5, 0.0];
    let Some(beats) = Warp::of_beats(piece.marks.iter().map(|mark| mark.time)) else { return Vec::new() };
    let is_compound = piece.marks[0].is_compound();
    let is_triple = piece.marks[0].place.is_some_and(|place| place.count == 3);
    let stride = match *STRIDES.choose(rng).unwrap_or(&1.0) {
        0.0 => return vec![0.0, rng.random_range(0.35..0.8)],
        0.5 if is_compound => *[1.0 / 3.0, 2.0 / 3.0].choose(rng).unwrap_or(&1.0),
        2.0 if is_triple && rng.random() => 3.0,
        stride => stride,
    };
    // A drifting grid gains or loses a part of a beat now and then.
    let slips = if rng.random_bool(0.3) { rng.random_range(0.0..0.05) } else { 0.0 };
    let first = -rng.random::<f64>();
    let next =
        |&count: &f64| Some(count + stride * if rng.random_bool(slips) { rng.random_range(0.7..1.4) } else { 1.0 });
    let counts = std::iter::successors(Some(first), next).take_while(|&count| count < piece.marks.len() as f64);
    counts.map(|count| beats.tick(count)).collect()
}
