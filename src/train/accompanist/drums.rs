//! Drums, which go by a piece's reference beats and not by its chords.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Rng;

use crate::metre::performance::{Drum, Timbre};
use crate::train::augment::{Piece, TimedNote};

/// A drummer plays a plain pattern: the bass drum on strong beats, the snare on weak ones, and a cymbal throughout.
pub(crate) fn play(piece: &mut Piece, rng: &mut Rng) {
    let (hats_a_beat, is_steady) = (*[0, 1, 2, 2, 2, 4].choose(rng).unwrap_or(&2), rng.random_bool(0.2));
    let pushes: [bool; 16] = std::array::from_fn(|step| rng.random_bool(if step % 2 == 0 { 0.2 } else { 0.05 }));
    let (first, last) = (piece.notes[0].start, piece.notes[piece.notes.len() - 1].start);
    for pair in piece.marks.windows(2).filter(|pair| (first..last).contains(&pair[0].time)) {
        let Some(place) = pair[0].place else { continue };
        let parts = if pair[0].is_compound() { 3 } else { 4 };
        let is_weak = place.place % 2 == 1 || (place.count == 3 && place.place == 2);
        let is_fill = place.place + 1 == place.count && rng.random_bool(0.12);
        for part in 0..parts {
            let time = pair[0].time + (pair[1].time - pair[0].time) * part as f64 / parts as f64;
            let (is_beat, is_pushed) = (part == 0, pushes[(4 * usize::from(place.place) + part) % 16]);
            let kicks_on_beat = is_steady || place.place == 0 || (!is_weak && !is_pushed);
            let hits = [
                (Drum::Kick, if is_beat { kicks_on_beat } else { is_pushed }),
                (Drum::Snare, is_beat && is_weak),
                (Drum::Hat, hats_a_beat > 0 && (part * hats_a_beat % 4 == 0 || parts == 3)),
                (Drum::Crash, is_beat && place.place == 0 && rng.random_bool(0.12)),
                (Drum::Tom, is_fill),
            ];
            for (drum, _) in hits.into_iter().filter(|&(_, is_hit)| is_hit) {
                let velocity = rng.random_range(60.0..120.0);
                piece.notes.push(TimedNote { velocity, ..TimedNote::new(Timbre::Drum(drum), time, time + 0.05) });
            }
        }
    }
    piece.sort();
}
