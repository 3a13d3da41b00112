//! The flagship's augmentation policy, and its input dropout.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use crate::harmony::features::{FAR, INPUTS};
use crate::train::augment::{Piece, QUARTER, arrangement, expression, grid};

type Transform = fn(&mut Piece, &mut Rng);

/// Each with its probability, in the order in which they are applied.
const POLICY: [(f64, Transform); 12] = [
    (0.2, arrangement::crop),
    (0.6, arrangement::other_band),
    (0.04, |piece, _| arrangement::keep_voices(piece, [true, true])),
    (0.02, |piece, rng| {
        arrangement::keep_voices(piece, if rng.random_bool(0.7) { [false, true] } else { [true, false] })
    }),
    (0.25, arrangement::drop_notes),
    (0.12, arrangement::double_octaves),
    (0.1, arrangement::open_register),
    (0.06, |piece, rng| expression::detach(piece, rng.random_range(0.4..0.95), QUARTER)),
    (0.12, pedalled),
    (0.15, grid::other_note_values),
    (0.1, grid::wrong_barlines),
    (0.12, performed),
];

/// The same for what the accompanist has played, which has its own variety of notes.
const FOR_ACCOMPANIMENT: [(f64, Transform); 8] = [
    (0.15, |piece, _| piece.notes.iter_mut().for_each(|note| note.role = None)),
    (0.08, arrangement::double_octaves),
    (0.03, arrangement::ghost_notes),
    (0.06, pedalled),
    (0.08, grid::other_note_values),
    (0.07, grid::wrong_barlines),
    (0.12, expression::loosen),
    (0.08, performed),
];

/// The probabilities are multiplied by `strength`.
pub(super) fn augmented(piece: Piece, strength: f64, rng: &mut Rng) -> Piece {
    transformed(piece, &POLICY, strength, rng)
}

pub(super) fn sequenced(mut piece: Piece, strength: f64, rng: &mut Rng) -> Piece {
    piece.notes.retain(|note| note.pitch().is_some());
    transformed(piece, &FOR_ACCOMPANIMENT, strength, rng)
}

/// It may have no notes left.
fn transformed(mut piece: Piece, policy: &[(f64, Transform)], strength: f64, rng: &mut Rng) -> Piece {
    for &(probability, transform) in policy {
        if rng.random_bool(probability * strength) && !piece.notes.is_empty() {
            transform(&mut piece, rng);
            piece.sort();
        }
    }
    // A file has some grid, even if it means nothing.
    if piece.pulses.is_empty() && rng.random_bool(0.3) {
        piece.pulses = grid::common_time(QUARTER * rng.random_range(-4.0..0.0));
    }
    piece
}

fn pedalled(piece: &mut Piece, rng: &mut Rng) {
    expression::pedal(piece, rng);
    expression::sustain(piece);
}

/// At any tempo, with rubato and loose fingers, and no grid.
fn performed(piece: &mut Piece, rng: &mut Rng) {
    let pace = 2_f64.powf(rng.random_range(-0.5..1.2));
    piece.retime(&|time| pace * time);
    expression::rubato(piece, rng.random_range(0.0..1.5), rng);
    expression::fingers(piece, rng);
    piece.pulses.clear();
}

/// The far inputs are as good as a piece's name, and the network would memorise its key from them. So in each window
/// they are scaled at random, and each is dropped with the given probability.
pub(super) fn input_dropout(input: &mut [f32], probability: f64, rng: &mut Rng) {
    for column in FAR.into_iter().flatten() {
        let is_kept = !rng.random_bool(probability);
        let factors = [(); 12].map(|()| if is_kept { rng.random_range(0.7..1.3) } else { 0.0 });
        input.chunks_exact_mut(INPUTS).zip(factors.iter().cycle()).for_each(|(row, factor)| row[column] *= factor);
    }
}
