//! A score's harmony as a plain accompaniment, such as people sequence and play, and the corpora are short of.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Rng;

use super::example::{Example, Mark};
use crate::metre::performance::{Onset, Performance, Timbre};
use crate::score::TimeSignature;
use crate::theory::Pitch;

/// Ways to break a chord, from the bass up. Each starts again with the chord.
const FIGURES: [&[usize]; 5] =
    [&[0, 1, 2, 3, 2, 1], &[0, 3, 2, 3], &[0, 1, 2, 3], &[0, 1, 2, 3, 2, 1, 2, 1], &[0, 2, 1, 2, 3, 2]];

#[derive(Clone, Copy)]
enum Texture {
    Held,
    /// The chord on every beat, over a held bass.
    Repeated,
    /// The bass, and then the chord on the other beats.
    Vamp,
    Broken(&'static [usize]),
}

/// The lowest of `onsets` as a bass, then the three pitch classes that timbre longest, upward from `floor`.
fn chord(onsets: &[Onset], [bass_floor, floor]: [u8; 2]) -> Option<Vec<Pitch>> {
    let mut lengths = [0.0; 12];
    for onset in onsets {
        lengths[onset.pitch()?.class().index()] += onset.end - onset.start;
    }
    let mut classes: Vec<usize> = (0..12).collect();
    classes.sort_by(|&a, &b| lengths[b].total_cmp(&lengths[a]));
    let (bass, upward) = (onsets.iter().filter_map(Onset::pitch).min()?, |from: u8| (from..128).filter_map(Pitch::new));
    let upper = upward(floor).filter(|pitch| classes[..3].contains(&pitch.class().index())).take(3);
    Some(upward(bass_floor).find(|pitch| pitch.class() == bass.class()).into_iter().chain(upper).collect())
}

/// Replaces the notes by one chord for each bar, half bar or two bars, perhaps under a simple tune.
pub(super) fn accompany(example: &mut Example, rng: &mut Rng) {
    let broken = Texture::Broken(FIGURES.choose(rng).unwrap_or(&FIGURES[0]));
    let textures = [
        Texture::Held,
        Texture::Repeated,
        Texture::Repeated,
        Texture::Vamp,
        Texture::Vamp,
        Texture::Vamp,
        broken,
        broken,
        broken,
    ];
    let (texture, gate) = (*textures.choose(rng).unwrap_or(&broken), if rng.random() { 1.0 } else { 0.8 });
    let (floors, has_tune) = ([rng.random_range(33..44), rng.random_range(53..60)], rng.random());
    let (halves, holding, parts) =
        (rng.random_bool(0.15), *[0.0, 0.1, 0.5].choose(rng).unwrap_or(&0.0), rng.random_bool(0.8));
    let starts = |mark: &Mark| {
        mark.place.is_some_and(|place| place.place == 0 || (halves && (place.place, place.count) == (2, 4)))
    };
    let (old, mut onsets, mut voices) = (&example.performance.onsets, Vec::new(), Vec::new());
    let beats: Vec<(Mark, f64)> = example.marks.windows(2).map(|pair| (pair[0], pair[1].time)).collect();
    for span in beats.chunk_by(|_, next| !starts(&next.0)).filter(|span| starts(&span[0].0)) {
        let (start, end) = (span[0].0.time, span[span.len() - 1].1);
        let [first, after] = [start, end].map(|time| old.partition_point(|onset| onset.start < time - 0.02));
        let Some(next) = chord(&old[first..after], floors) else { continue };
        if voices.is_empty() || !rng.random_bool(holding) {
            voices = next;
        }
        let mut play = |pitches: &[Pitch], start: f64, end: f64| {
            onsets.extend(pitches.iter().map(|&pitch| Onset {
                start,
                end,
                velocity: 80.0,
                timbre: Timbre::Pitched(pitch),
            }));
        };
        for (index, &(Mark { time, signature, .. }, next)) in span.iter().enumerate() {
            let is_compound = signature.is_some_and(TimeSignature::is_compound);
            let steps = if is_compound {
                3
            } else if parts && matches!(texture, Texture::Broken(_)) {
                2
            } else {
                1
            };
            for step in 0..steps {
                let length = (next - time) / steps as f64;
                let (from, is_first) = (time + step as f64 * length, index == 0 && step == 0);
                match texture {
                    Texture::Held if is_first => play(&voices, from, end),
                    Texture::Held => {}
                    Texture::Repeated => {
                        play(&voices[..usize::from(is_first)], from, end);
                        play(&voices[1..], from, from + gate * length);
                    }
                    Texture::Vamp if is_first || (is_compound && step == 0) => play(&voices[..1], from, from + length),
                    Texture::Vamp => play(&voices[1..], from, from + gate * length),
                    Texture::Broken(figure) => {
                        play(&[voices[figure[(index * steps + step) % figure.len()]]], from, from + length)
                    }
                }
            }
        }
        let notes = span.iter().enumerate().filter(|&(index, _)| has_tune && (index == 0 || rng.random_bool(0.55)));
        let times: Vec<f64> = notes.map(|(_, beat)| beat.0.time).chain([end]).collect();
        for pair in times.windows(2) {
            play(voices[rng.random_range(1..4)].shifted(12).as_slice(), pair[0], pair[1]);
        }
    }
    if onsets.len() >= 16 {
        example.performance = Performance { onsets, pedal: Vec::new() };
        example.sort();
    }
}
