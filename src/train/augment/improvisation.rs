//! What an improviser does against the beat: lines that lag, runs that keep no time, and passages out of tempo.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::expression::normal;
use super::piece::{Piece, TimedNote};
use crate::score::Warp;
use crate::theory::Pitch;

/// What is lower than this MIDI note keeps time with the drums.
const ABOVE_THE_BASS: u8 = 53;

/// The upper notes come behind the beat or before it, by a time that wanders.
pub(crate) fn lay_back(piece: &mut Piece, rng: &mut Rng) {
    let (usual, astray) = (rng.random_range(-0.015..0.035), rng.random_range(0.005..0.035));
    let (mut last, mut lag) = (f64::MIN, 0.0);
    for note in piece.notes.iter_mut().filter(|note| note.pitch().is_some_and(|it| it.midi() >= ABOVE_THE_BASS)) {
        if note.start > last {
            (last, lag) = (note.start, 0.7 * lag + 0.7 * normal(rng));
        }
        (note.start, note.end) = (note.start + usual + astray * lag, note.end + usual + astray * lag);
    }
    piece.sort();
}

/// Scales and arpeggios over the chords, at any speed, between two times and about `a_second` of them.
pub(crate) fn runs(piece: &mut Piece, [mut time, end]: [f64; 2], a_second: f64, rng: &mut Rng) {
    loop {
        time -= rng.random::<f64>().max(1e-6).ln() / a_second;
        if time >= end {
            return piece.sort();
        }
        let (gap, is_scale) = (rng.random_range(0.06..0.24), rng.random());
        let (mut pitch, mut side) = (Pitch::new(rng.random_range(55..88)), if rng.random() { 1 } else { -1 });
        for _ in 0..rng.random_range(3..16) {
            let Some((from, chord)) = pitch.zip(piece.target_at(time).and_then(|target| target.chord)) else { break };
            let length = gap * (0.18 * normal(rng)).exp();
            let velocity = rng.random_range(45.0..100.0);
            piece.notes.push(TimedNote { velocity, ..TimedNote::pitched(from, time, time + length) });
            side = if rng.random_bool(0.2) { -side } else { side };
            let mut onward = (1..12).filter_map(|step| from.shifted(side * step));
            pitch = if is_scale { onward.nth(rng.random_range(0..2)) } else { onward.find(|it| chord.has(it.class())) };
            time += length;
        }
    }
}

/// Between two times the drums rest, the chords are held for as long as the player likes, and runs fill them.
pub(crate) fn out_of_tempo(piece: &mut Piece, [start, end]: [f64; 2], rng: &mut Rng) {
    let mut notes = std::mem::take(&mut piece.notes);
    let tune = rng.random_range(0.2..0.8);
    notes.retain_mut(|note| {
        let Some(target) = piece.target_at(note.start).filter(|_| (start..end).contains(&note.start)) else {
            return true;
        };
        let Some(pitch) = note.pitch() else { return false };
        let opens = note.start < target.start + 0.4;
        (note.start, note.end) = if opens { (target.start, target.end.min(end)) } else { (note.start, note.end) };
        opens || pitch.midi() > 64 && rng.random_bool(tune)
    });
    piece.notes = notes;
    let (mut knots, mut pace, width) = (vec![[start - 1.0; 2], [start; 2]], 0.0, rng.random_range(0.45..0.8));
    while let Some(&[from, moved]) = knots.last().filter(|knot| knot[0] < end) {
        let to = end.min(from + rng.random_range(0.3..1.2));
        pace = 0.4 * pace + width * normal(rng);
        knots.push([to, moved + (to - from) * (pace + 0.15).exp()]);
    }
    let moved_end = knots[knots.len() - 1][1];
    knots.push([end + 1.0, moved_end + 1.0]);
    if let Some(warp) = Warp::new(knots) {
        piece.retime(&|time| warp.steady(time));
        piece.free.push([start, moved_end]);
        runs(piece, [start, moved_end], rng.random_range(0.1..0.8), rng);
    }
    piece.sort();
}
