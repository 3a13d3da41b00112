//! The beat network's augmentation policy: a piece comes as a plain export, sequenced, played, or with no beat.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use crate::metre::features::INPUTS;
use crate::train::accompanist::drums::Groove;
use crate::train::accompanist::{self, Choices, Progression, Style, drums};
use crate::train::augment::expression::{self, normal};
use crate::train::augment::{Mark, Piece, arrangement, grid};

/// Also returns the guess at its beats that the network is given with it, if any.
pub(super) fn augmented(mut piece: Piece, is_played: bool, rng: &mut Rng) -> (Piece, Vec<f64>) {
    let is_simple = !is_played && rng.random_bool(0.1);
    let other = if is_simple { accompaniment(&piece, rng) } else { thinned(piece.clone(), rng) };
    if other.notes.len() >= if is_simple { 16 } else { 4 } {
        piece = other;
    }
    let is_plain = !is_played && rng.random_bool(if is_simple { 0.4 } else { 0.22 });
    if is_simple {
        expression::set_period(&mut piece, 0.53 * (0.27 * normal(rng)).exp());
        if !is_plain {
            expression::rubato(&mut piece, rng.random_range(0.0..1.2), rng);
            if rng.random() {
                expression::dynamics(&mut piece, rng);
                expression::fingers(&mut piece, rng);
            }
        }
    } else if is_played {
        let pace = (0.15 * normal(rng)).exp();
        piece.retime(&|time| time * pace);
        if rng.random_bool(0.5) {
            expression::rubato(&mut piece, rng.random_range(0.0..0.7), rng);
        }
        expression::loosen(&mut piece, rng);
        if rng.random_bool(0.25) {
            arrangement::open_register(&mut piece, rng);
        }
    } else if is_plain {
        sequence(&mut piece, rng);
    } else {
        play(&mut piece, rng);
    }
    recorded(piece, is_plain, rng)
}

/// As a file may have it: without velocities or the pedal, and with or without a guess at its beats.
pub(super) fn recorded(mut piece: Piece, is_plain: bool, rng: &mut Rng) -> (Piece, Vec<f64>) {
    if rng.random_bool(0.15) {
        piece.notes.iter_mut().for_each(|note| note.velocity = 80.0);
    }
    if rng.random_bool(0.25) {
        piece.pedal.clear();
    }
    piece.sort();
    let is_guessed = rng.random_bool(if is_plain { 0.8 } else { 0.4 });
    let guess = if is_guessed { grid::guessed_beats(&piece, rng) } else { Vec::new() };
    // A short clip is the hardest to tell from a ballad.
    if rng.random_bool(if piece.notes.len() < 250 { 0.15 } else { 0.04 }) {
        expression::scramble(&mut piece, rng);
    }
    (piece, guess)
}

/// Its harmony as a plain accompaniment, such as people sequence and play.
fn accompaniment(piece: &Piece, rng: &mut Rng) -> Piece {
    const STYLES: [(f64, Style); 8] = [
        (3.0, Style::Blocks),
        (3.0, Style::Vamp),
        (3.0, Style::Broken),
        (2.0, Style::Primer),
        (1.0, Style::Pianist),
        (1.0, Style::Guitarist),
        (0.5, Style::Band),
        (0.5, Style::Jazz),
    ];
    let (has_halves, holding) = (rng.random_bool(0.15), rng.one_of(&[0.0, 0.1, 0.5]));
    let is_start = |mark: &&Mark| {
        let is_half = mark.place.is_some_and(|it| has_halves && (it.place, it.count) == (2, 4));
        (mark.is_downbeat() || is_half) && !rng.random_bool(holding)
    };
    let starts = Vec::from_iter(piece.marks.iter().filter(is_start).chain(piece.marks.last()).map(|mark| mark.time));
    let progression = Progression::reduction(piece, &starts);
    if progression.chords.is_empty() {
        Piece::default()
    } else {
        accompanist::play(progression, rng.by_weight(&STYLES), rng)
    }
}

/// Without some notes, the drums, or all but a melody.
fn thinned(mut piece: Piece, rng: &mut Rng) -> Piece {
    if rng.random_bool(0.4) {
        arrangement::drop_notes(&mut piece, rng);
    }
    if rng.random_bool(0.25) {
        piece.notes.retain(|note| note.pitch().is_some());
    }
    if rng.random_bool(0.03) {
        arrangement::keep_voices(&mut piece, [false, true]);
    }
    piece
}

fn has_dynamics(piece: &Piece) -> bool {
    piece.notes.windows(2).any(|pair| pair[0].velocity != pair[1].velocity)
}

/// A score as a person plays it.
pub(super) fn play(piece: &mut Piece, rng: &mut Rng) {
    let is_song = has_dynamics(piece);
    expression::tempo(piece, rng.random_bool(if is_song { 0.7 } else { 0.15 }), rng);
    if !is_song {
        expression::dynamics(piece, rng);
    }
    let has_drums = rng.random_bool(if is_song { 0.15 } else { 0.02 });
    if has_drums {
        drums::play(piece, Groove::Backbeat, drums::STRAIGHT, rng);
    } else if piece.pedal.is_empty() {
        expression::pedal(piece, rng);
    }
    let most = if is_song { 1.2 } else { 2.2 };
    expression::rubato(piece, rng.random_range(0.0..if has_drums { 0.2 } else { most }), rng);
    if !is_song {
        expression::ornaments(piece, rng);
    }
    expression::fingers(piece, rng);
    piece.sort();
}

/// A score as a program exports it: exactly on the grid, and often at the default tempo.
pub(super) fn sequence(piece: &mut Piece, rng: &mut Rng) {
    if rng.random_bool(0.5) {
        expression::tempo(piece, rng.random(), rng);
    }
    if rng.random_bool(if has_dynamics(piece) { 0.15 } else { 0.02 }) {
        drums::play(piece, Groove::Backbeat, drums::STRAIGHT, rng);
    }
    if rng.random() {
        expression::detach(piece, rng.random_range(0.7..1.0), f64::INFINITY);
    }
}

/// The network would know a piece again by its inputs, and memorise its bars. So in each window some are dropped, and
/// the others are scaled at random.
pub(super) fn input_dropout(input: &mut [f32], rng: &mut Rng) {
    let share = if rng.random_bool(0.7) { 0.15 } else { 0.0 };
    let factors = [(); INPUTS].map(|()| if rng.random_bool(share) { 0.0 } else { (1.0 + 0.15 * normal(rng)) as f32 });
    input.iter_mut().zip(factors.iter().cycle()).for_each(|(input, factor)| *input *= factor);
}
