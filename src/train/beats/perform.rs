//! Performance a score as a person might: at a likely tempo, with rubato, loose fingers, dynamics and the pedal.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Rng;

use super::example::Example;
use crate::metre::bars::Place;
use crate::metre::performance::{Drum, Onset, Timbre};
use crate::score::{TimeSignature, Warp};

/// Nearly normal, with a deviation of 1.
pub(super) fn normal(rng: &mut Rng) -> f64 {
    2.0 * (rng.random::<f64>() + rng.random::<f64>() + rng.random::<f64>() - 1.5)
}

/// The times at which anything is struck.
fn onsets(example: &Example) -> Vec<f64> {
    let mut onsets: Vec<f64> = example.performance.onsets.iter().map(|onset| onset.start).collect();
    onsets.dedup_by(|later, earlier| *later - *earlier < 0.025);
    onsets
}

/// Scores give no tempo that can be trusted. A song's or a hymn's is `moderate`. Otherwise a beat lasts longer the more
/// notes it has, as in the training split of ASAP.
pub(super) fn tempo(example: &mut Example, is_moderate: bool, rng: &mut Rng) {
    let (onsets, beat) = (onsets(example), mean_period(example));
    let onsets_a_beat = (onsets.len() as f64 * beat / (onsets[onsets.len() - 1] - onsets[0] + beat)).max(0.25);
    let probability = normal(rng);
    let period = match is_moderate {
        true => 0.68 * (0.27 * probability).exp(),
        false => 0.225 * onsets_a_beat.powf(0.76) * (0.35 * probability + 0.05 * probability * probability).exp(),
    };
    set_period(example, period.max(0.07 * onsets_a_beat).clamp(0.17, 3.3));
}

fn mean_period(Example { marks, .. }: &Example) -> f64 {
    (marks[marks.len() - 1].time - marks[0].time) / (marks.len() - 1) as f64
}

pub(super) fn set_period(example: &mut Example, seconds: f64) {
    let factor = seconds / mean_period(example);
    example.retime(|time| time * factor);
}

/// Trills on some long notes of the melody, and chords that are rolled up to their beat.
pub(super) fn ornaments(example: &mut Example, rng: &mut Rng) {
    let [trilling, rolling] =
        [0.12, 0.3].map(|most| if rng.random_bool(0.4) { rng.random_range(0.0..most) } else { 0.0 });
    let mut added = Vec::new();
    for chord in example.performance.onsets.chunk_by_mut(|a, b| a.start == b.start) {
        chord.sort_by_key(Onset::pitch);
        let (count, top) = (chord.len(), chord[chord.len() - 1]);
        let Some(pitch) = top.pitch().filter(|_| top.end - top.start > 0.3) else { continue };
        if rng.random_bool(trilling) {
            let (step, upper) = (rng.random_range(0.06..0.1), pitch.shifted(rng.random_range(1..=2)).unwrap_or(pitch));
            let onsets = if rng.random() { 3 } else { ((top.end - top.start) / step).min(32.0) as u32 };
            chord[count - 1].end = top.start + step;
            added.extend((1..onsets).map(|onset| {
                let (start, timbre) =
                    (top.start + step * f64::from(onset), Timbre::Pitched(if onset % 2 == 0 { pitch } else { upper }));
                Onset { start, end: if onset + 1 == onsets { top.end } else { start + step }, timbre, ..top }
            }));
        } else if count > 2 && rng.random_bool(rolling) {
            let step = rng.random_range(0.015..0.06);
            chord.iter_mut().rev().zip(0..6).for_each(|(onset, place)| onset.start -= step * f64::from(place));
        }
    }
    example.performance.onsets.extend(added);
    example.sort();
}

/// The tempo wanders, slows towards the end of a phrase, lingers around beats and leaps, and stops on long notes.
/// `freedom` is 1 for a Romantic pianist.
pub(super) fn rubato(example: &mut Example, freedom: f64, rng: &mut Rng) {
    let onsets = onsets(example);
    let (mut slow, mut quick, mut braking) = (normal(rng), normal(rng), 0.0_f64);
    let [before, after] = [0.15; 2].map(|most| rng.random_range(-0.3 * most..most));
    let (shortening, mut knots) = (rng.random_range(-0.06..0.06), vec![[onsets[0]; 2]]);
    for (index, pair) in onsets.windows(2).enumerate() {
        let gap = pair[1] - pair[0];
        for (drift, span) in [(&mut slow, 12.0), (&mut quick, 0.8)] {
            let keep = (-gap / span).exp();
            *drift = keep * *drift + (1.0 - keep * keep).sqrt() * normal(rng);
        }
        let [from, to] = [pair[0], pair[1]].map(|time| weight(example, time));
        let length = (gap / (onsets[index] - onsets[index.saturating_sub(1)]).max(0.02)).ln().clamp(-1.0, 1.0);
        braking =
            if to >= 0.7 && rng.random_bool(0.05) { rng.random_range(0.1..0.6) } else { braking * (-gap / 0.5).exp() };
        let pause = if length >= 1.0 && rng.random_bool(0.04) { rng.random_range(0.2..0.9) } else { 0.0 };
        let accent = after * from + before * to;
        let change = 0.13 * slow + 0.13 * quick + 0.04 * normal(rng) + accent + braking + pause + shortening * length;
        knots.push([pair[1], knots[index][1] + gap * (freedom * change).exp()]);
    }
    if let Some(warp) = Warp::new(knots) {
        example.retime(|time| warp.steady(time));
    }
}

/// The seconds of the longest unit of the metre that starts at `time`: a bar, half a bar, a beat, or a part of one.
///
/// The player's accents and pedal go by this, and not by which unit is written as the beat. Otherwise the network would
/// learn to read the beat from them, which it cannot in real playing.
fn span(example: &Example, time: f64) -> f64 {
    let Some((beat, phase)) = example.beat_at(time + 0.01) else { return 0.0 };
    let (mark, length) = (example.marks[beat], example.marks[beat + 1].time - example.marks[beat].time);
    let is_at = |parts: f64| (phase * parts).fract() / parts * length < 0.03;
    let parts = if mark.signature.is_some_and(TimeSignature::is_compound) { [3.0, 6.0, 12.0] } else { [2.0, 4.0, 8.0] };
    length
        * match mark.place {
            _ if !is_at(1.0) => parts.into_iter().find(|&parts| is_at(parts)).map_or(0.0, f64::recip),
            Some(Place { place: 0, count }) => count.into(),
            Some(Place { place: 2, count: 4 }) => 2.0,
            _ => 1.0,
        }
}

/// From 0 for a unit of 0.15 seconds or less, to 1 for one of 2.4 or more.
fn weight(example: &Example, time: f64) -> f64 {
    (span(example, time) / 0.15).clamp(1.0, 16.0).log2() / 4.0
}

/// Dynamics for a score that has none: long, high and accented notes are louder, and the level wanders.
pub(super) fn dynamics(example: &mut Example, rng: &mut Rng) {
    let (accent, by_length, noise) =
        (rng.random_range(-2.0..8.0), rng.random_range(0.0..4.0), rng.random_range(3.0..8.0));
    let (mut level, mut last) = (0.0, example.performance.onsets[0].start);
    for index in 0..example.performance.onsets.len() {
        let Onset { start, end, timbre, .. } = example.performance.onsets[index];
        let keep = (-(start - last) / 2.0).exp();
        (level, last) = (keep * level + (1.0 - keep * keep).sqrt() * 10.0 * normal(rng), start);
        let height = if let Timbre::Pitched(pitch) = timbre { 0.4 * (f64::from(pitch.midi()) - 64.0) } else { 0.0 };
        let own =
            by_length * (end - start).clamp(0.05, 2.0).ln() + accent * weight(example, start) + noise * normal(rng);
        example.performance.onsets[index].velocity = (68.0 + level + height + own).clamp(10.0, 125.0) as f32;
    }
}

/// In stretches, the pedal is changed just after each unit of the metre that is long enough.
pub(super) fn pedal(example: &mut Example, rng: &mut Rng) {
    let (delay, mut least, mut is_used) = (rng.random_range(0.08..0.25), 0.8, rng.random());
    let mut changes: Vec<(f64, bool)> = Vec::new();
    for time in onsets(example) {
        let span = span(example, time);
        if span > 0.6 && rng.random_bool(0.15) {
            (least, is_used) = (0.6 * (0.6 * normal(rng)).exp(), rng.random_bool(0.7));
        }
        if rng.random_bool(if span >= least { 0.85 } else { 0.04 }) {
            changes.push((time, is_used));
        }
    }
    for pair in changes.windows(2).filter(|pair| pair[0].1) {
        let [from, to] = [pair[0].0, pair[1].0];
        let early = if rng.random_bool(0.25) { rng.random_range(0.0..0.7) * (to - from) } else { 0.0 };
        let held = [from + delay * (0.5 * normal(rng)).exp(), to - early + 0.02 + 0.05 * normal(rng)];
        if held[0] < held[1] && example.performance.pedal.last().is_none_or(|last| last[1] < held[0]) {
            example.performance.pedal.push(held);
        }
    }
}

/// Notes come a little early or late, and are held for more or less than their length. Grace notes come before the beat.
pub(super) fn fingers(example: &mut Example, rng: &mut Rng) {
    let (apart, astray, lead) =
        (rng.random_range(0.003..0.016), rng.random_range(0.003..0.016), rng.random_range(0.0..0.0005));
    let (legato, unevenness, detached) =
        (rng.random_range(0.6..1.1), rng.random_range(0.1..0.45), rng.random_range(0.0..0.5));
    let (mut last, mut shift, mut is_detached) = (f64::MIN, 0.0, false);
    for onset in &mut example.performance.onsets {
        if onset.start > last {
            (last, shift) = (onset.start, astray * normal(rng));
            is_detached = if rng.random_bool(0.15) { rng.random_bool(detached) } else { is_detached };
        }
        let length = onset.end - onset.start;
        let held = if is_detached && length < 0.5 { length.min(0.09) } else { length * legato };
        let height = if let Timbre::Pitched(pitch) = onset.timbre { f64::from(pitch.midi()) - 64.0 } else { 0.0 };
        let grace = if length == 0.0 { rng.random_range(0.04..0.16) } else { 0.0 };
        onset.start += shift + apart * normal(rng) - lead * height - grace;
        onset.end = onset.start + (held * (unevenness * normal(rng)).min(0.3).exp()).max(rng.random_range(0.03..0.08));
    }
}

/// A drummer plays a plain pattern: the bass drum on strong beats, the snare on weak ones, and a cymbal throughout.
pub(super) fn drums(example: &mut Example, rng: &mut Rng) {
    let (strokes_a_beat, is_steady) = (*[0, 1, 2, 2, 2, 4].choose(rng).unwrap_or(&2), rng.random_bool(0.2));
    let pushes: [bool; 16] = std::array::from_fn(|step| rng.random_bool(if step % 2 == 0 { 0.2 } else { 0.05 }));
    let (first, last) =
        (example.performance.onsets[0].start, example.performance.onsets[example.performance.onsets.len() - 1].start);
    for pair in example.marks.windows(2).filter(|pair| (first..last).contains(&pair[0].time)) {
        let Some(place) = pair[0].place else { continue };
        let parts = if pair[0].signature.is_some_and(|signature| signature.is_compound()) { 3 } else { 4 };
        let is_weak = place.place % 2 == 1 || (place.count == 3 && place.place == 2);
        let is_fill = place.place + 1 == place.count && rng.random_bool(0.12);
        for part in 0..parts {
            let (time, is_beat) =
                (pair[0].time + (pair[1].time - pair[0].time) * part as f64 / parts as f64, part == 0);
            let is_pushed = pushes[(4 * usize::from(place.place) + part) % 16];
            let hits = [
                (
                    Drum::Kick,
                    if is_beat { is_steady || place.place == 0 || (!is_weak && !is_pushed) } else { is_pushed },
                ),
                (Drum::Snare, is_beat && is_weak),
                (Drum::Hat, strokes_a_beat > 0 && (part * strokes_a_beat % 4 == 0 || parts == 3)),
                (Drum::Crash, is_beat && place.place == 0 && rng.random_bool(0.12)),
                (Drum::Tom, is_fill),
            ];
            for (drum, _) in hits.into_iter().filter(|&(_, is_hit)| is_hit) {
                let velocity = rng.random_range(60.0..120.0);
                example.performance.onsets.push(Onset {
                    start: time,
                    end: time + 0.05,
                    velocity,
                    timbre: Timbre::Drum(drum),
                });
            }
        }
    }
    example.sort();
}
