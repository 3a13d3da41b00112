//! Other arrangements of the same music: notes and parts are dropped, doubled, or moved by an octave.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Rng;

use super::piece::{Piece, TimedNote};
use crate::harmony::passage::Role;
use crate::theory::Pitch;

/// Onsets within this many seconds are together.
const TOGETHER: f64 = 0.035;

/// From one label on, for 4 to 128 seconds.
pub(crate) fn crop(piece: &mut Piece, rng: &mut Rng) {
    let Some(from) = piece.targets.choose(rng).map(|target| target.start - TOGETHER) else { return };
    let to = from + 4.0 * 2_f64.powf(rng.random_range(0.0..5.0));
    let [first, after] = [from, to].map(|time| piece.notes.partition_point(|note| note.start < time));
    if first < after {
        *piece = piece.excerpt(first..after);
    }
}

/// Leaves out some of a band's parts, and moves others by an octave. Some bands are not known for one.
pub(crate) fn other_band(piece: &mut Piece, rng: &mut Rng) {
    let is_known = rng.random_bool(0.8);
    let changes: [Option<i32>; 32] =
        std::array::from_fn(|_| [-12, 0, 0, 0, 0, 12].choose(rng).copied().filter(|_| rng.random_bool(0.8)));
    piece.notes.retain_mut(|note| {
        let change = match note.role {
            None | Some(Role::Bass) => Some(0),
            Some(_) => changes[note.part as usize % changes.len()],
        };
        note.role = note.role.filter(|_| is_known);
        change.map(|semitones| note.shift(semitones)).is_some()
    });
}

/// For each note, whether it is the lowest that sounds as it starts, and whether the highest. A drum is neither.
fn outermost(notes: &[TimedNote]) -> Vec<[bool; 2]> {
    let (mut ends, mut alive, mut outer) = ([0.0; 128], 0_u128, Vec::new());
    for together in notes.chunk_by(|a, b| b.start - a.start < TOGETHER / 2.0) {
        let has_ended = |pitch: &Pitch| ends[usize::from(pitch.midi())] < together[0].start + TOGETHER;
        Pitch::upward(alive).filter(has_ended).for_each(|pitch| alive &= !(1 << pitch.midi()));
        for (pitch, end) in together.iter().filter_map(|note| Some((note.pitch()?, note.end))) {
            (ends[usize::from(pitch.midi())], alive) = (end, alive | 1 << pitch.midi());
        }
        let edges = |pitch: Pitch| [alive.trailing_zeros(), alive.ilog2()].map(|edge| edge == u32::from(pitch.midi()));
        outer.extend(together.iter().map(|note| note.pitch().map_or([false; 2], edges)));
    }
    outer
}

/// Keeps only the bass line, the melody, or both. One voice keeps the chords that it had, so that the model learns how
/// little it can know of them.
pub(crate) fn keep_voices(piece: &mut Piece, [bass, melody]: [bool; 2]) {
    let mut outer = outermost(&piece.notes).into_iter();
    piece.notes.retain(|_| outer.next().is_some_and(|[lowest, highest]| bass && lowest || melody && highest));
    piece.notes.iter_mut().for_each(|note| note.role = note.role.filter(|_| bass && melody));
}

/// Up to a tenth of them.
pub(crate) fn drop_notes(piece: &mut Piece, rng: &mut Rng) {
    let share = rng.random_range(0.0..0.1);
    piece.notes.retain(|_| !rng.random_bool(share));
}

pub(crate) fn double_octaves(piece: &mut Piece, rng: &mut Rng) {
    let voices = rng.random_range(0..4);
    for (index, [lowest, highest]) in outermost(&piece.notes).into_iter().enumerate() {
        let doublings = [(-12, lowest && voices % 2 == 0), (12, highest && voices > 0 || voices == 3)];
        for (semitones, _) in doublings.into_iter().filter(|&(_, is_doubled)| is_doubled) {
            let mut double = piece.notes[index];
            double.shift(semitones);
            piece.notes.push(double);
        }
    }
    piece.sort();
}

/// As in a transcription from audio, some notes bring one of their first overtones with them, briefly.
pub(crate) fn ghost_notes(piece: &mut Piece, rng: &mut Rng) {
    let share = rng.random_range(0.03..0.2);
    for index in 0..piece.notes.len() {
        let mut ghost = piece.notes[index];
        ghost.end = ghost.start + (ghost.end - ghost.start).min(1.0) * rng.random_range(0.1..0.5);
        ghost.shift([12, 19, 24, 28][rng.random_range(0..4)]);
        piece.notes.extend(rng.random_bool(share).then_some(ghost));
    }
}

/// Opens a gap of an octave between the hands.
pub(crate) fn open_register(piece: &mut Piece, rng: &mut Rng) {
    let split = piece.notes.choose(rng).and_then(TimedNote::pitch);
    piece.notes.iter_mut().filter(|note| note.pitch() >= split).for_each(|note| note.shift(12));
}
