//! Expressive performance rendering, by rules with random parameters: tempo, rubato, micro-timing, dynamics and pedal.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::piece::{Piece, TimedNote};
use crate::metre::bars::Place;
use crate::metre::performance::Timbre;
use crate::score::Warp;

/// Nearly normal, with a deviation of 1.
pub(crate) fn normal(rng: &mut Rng) -> f64 {
    2.0 * (rng.random::<f64>() + rng.random::<f64>() + rng.random::<f64>() - 1.5)
}

/// The times at which anything is struck.
fn onsets(piece: &Piece) -> Vec<f64> {
    let mut onsets: Vec<f64> = piece.notes.iter().map(|note| note.start).collect();
    onsets.dedup_by(|later, earlier| *later - *earlier < 0.025);
    onsets
}

/// Scores give no tempo that can be trusted. A song's or a hymn's is moderate. Otherwise a beat lasts longer the more
/// notes it has, as in the training split of ASAP.
pub(crate) fn tempo(piece: &mut Piece, is_moderate: bool, rng: &mut Rng) {
    let (onsets_a_beat, deviate) = (onsets_a_beat(piece), normal(rng));
    let period = match is_moderate {
        true => 0.68 * (0.27 * deviate).exp(),
        false => 0.225 * onsets_a_beat.powf(0.76) * (0.35 * deviate + 0.05 * deviate * deviate).exp(),
    };
    set_period(piece, period.max(0.07 * onsets_a_beat).clamp(0.17, 3.3));
}

pub(crate) fn onsets_a_beat(piece: &Piece) -> f64 {
    let (onsets, beat) = (onsets(piece), mean_period(piece));
    (onsets.len() as f64 * beat / (onsets[onsets.len() - 1] - onsets[0] + beat)).max(0.25)
}

fn mean_period(Piece { marks, .. }: &Piece) -> f64 {
    (marks[marks.len() - 1].time - marks[0].time) / (marks.len() - 1) as f64
}

pub(crate) fn set_period(piece: &mut Piece, seconds: f64) {
    let factor = seconds / mean_period(piece);
    piece.retime(&|time| time * factor);
}

/// Trills on some long notes of the melody, and chords that are rolled up to their beat.
pub(crate) fn ornaments(piece: &mut Piece, rng: &mut Rng) {
    let [trilling, rolling] =
        [0.12, 0.3].map(|most| if rng.random_bool(0.4) { rng.random_range(0.0..most) } else { 0.0 });
    let mut added = Vec::new();
    for chord in piece.notes.chunk_by_mut(|a, b| a.start == b.start) {
        chord.sort_by_key(TimedNote::pitch);
        let (count, top) = (chord.len(), chord[chord.len() - 1]);
        let Some(pitch) = top.pitch().filter(|_| top.end - top.start > 0.3) else { continue };
        if rng.random_bool(trilling) {
            let (step, upper) = (rng.random_range(0.06..0.1), pitch.shifted(rng.random_range(1..=2)).unwrap_or(pitch));
            let notes = if rng.random() { 3 } else { ((top.end - top.start) / step).min(32.0) as u32 };
            chord[count - 1].end = top.start + step;
            added.extend((1..notes).map(|note| {
                let (start, timbre) =
                    (top.start + step * f64::from(note), Timbre::Pitched(if note % 2 == 0 { pitch } else { upper }));
                TimedNote { start, end: if note + 1 == notes { top.end } else { start + step }, timbre, ..top }
            }));
        } else if count > 2 && rng.random_bool(rolling) {
            let step = rng.random_range(0.015..0.06);
            chord.iter_mut().rev().zip(0..6).for_each(|(note, place)| note.start -= step * f64::from(place));
        }
    }
    piece.notes.extend(added);
    piece.sort();
}

/// The tempo wanders, slows towards the end of a phrase, lingers around beats and leaps, and stops on long notes.
/// `freedom` is 1 for a Romantic pianist.
pub(crate) fn rubato(piece: &mut Piece, freedom: f64, rng: &mut Rng) {
    let onsets = onsets(piece);
    let (mut slow, mut quick, mut braking) = (normal(rng), normal(rng), 0.0_f64);
    let [before, after] = [0.15; 2].map(|most| rng.random_range(-0.3 * most..most));
    let (shortening, mut knots) = (rng.random_range(-0.06..0.06), vec![[onsets[0]; 2]]);
    for (index, pair) in onsets.windows(2).enumerate() {
        let gap = pair[1] - pair[0];
        for (drift, span) in [(&mut slow, 12.0), (&mut quick, 0.8)] {
            let keep = (-gap / span).exp();
            *drift = keep * *drift + (1.0 - keep * keep).sqrt() * normal(rng);
        }
        let [from, to] = [pair[0], pair[1]].map(|time| weight(piece, time));
        let length = (gap / (onsets[index] - onsets[index.saturating_sub(1)]).max(0.02)).ln().clamp(-1.0, 1.0);
        braking =
            if to >= 0.7 && rng.random_bool(0.05) { rng.random_range(0.1..0.6) } else { braking * (-gap / 0.5).exp() };
        let pause = if length >= 1.0 && rng.random_bool(0.04) { rng.random_range(0.2..0.9) } else { 0.0 };
        let accent = after * from + before * to;
        let change = 0.13 * slow + 0.13 * quick + 0.04 * normal(rng) + accent + braking + pause + shortening * length;
        knots.push([pair[1], knots[index][1] + gap * (freedom * change).exp()]);
    }
    if let Some(warp) = Warp::new(knots) {
        piece.retime(&|time| warp.steady(time));
    }
}

/// The seconds of the longest unit of the metre that starts at `time`: a bar, half a bar, a beat, or a part of one.
///
/// The player's accents and pedal go by this, and not by which unit is written as the beat. Otherwise the network would
/// learn to read the beat from them, which it cannot in real playing.
fn span(piece: &Piece, time: f64) -> f64 {
    let Some((beat, phase)) = piece.beat_at(time + 0.01) else { return 0.0 };
    let (mark, length) = (piece.marks[beat], piece.marks[beat + 1].time - piece.marks[beat].time);
    let is_at = |parts: f64| (phase * parts).fract() / parts * length < 0.03;
    let parts = if mark.is_compound() { [3.0, 6.0, 12.0] } else { [2.0, 4.0, 8.0] };
    let beats = match mark.place {
        _ if !is_at(1.0) => parts.into_iter().find(|&parts| is_at(parts)).map_or(0.0, f64::recip),
        Some(Place { place: 0, count }) => count.into(),
        Some(Place { place: 2, count: 4 }) => 2.0,
        _ => 1.0,
    };
    length * beats
}

/// From 0 for a unit of 0.15 seconds or less, to 1 for one of 2.4 or more.
fn weight(piece: &Piece, time: f64) -> f64 {
    (span(piece, time) / 0.15).clamp(1.0, 16.0).log2() / 4.0
}

/// Dynamics for a score that has none: long, high and accented notes are louder, and the level wanders.
pub(crate) fn dynamics(piece: &mut Piece, rng: &mut Rng) {
    let (accent, by_length, noise) =
        (rng.random_range(-2.0..8.0), rng.random_range(0.0..4.0), rng.random_range(3.0..8.0));
    let (mut level, mut last) = (0.0, piece.notes[0].start);
    for index in 0..piece.notes.len() {
        let TimedNote { start, end, timbre, .. } = piece.notes[index];
        let keep = (-(start - last) / 2.0).exp();
        (level, last) = (keep * level + (1.0 - keep * keep).sqrt() * 10.0 * normal(rng), start);
        let height = if let Timbre::Pitched(pitch) = timbre { 0.4 * (f64::from(pitch.midi()) - 64.0) } else { 0.0 };
        let own = by_length * (end - start).clamp(0.05, 2.0).ln() + accent * weight(piece, start) + noise * normal(rng);
        piece.notes[index].velocity = (68.0 + level + height + own).clamp(10.0, 125.0) as f32;
    }
}

/// In stretches, the pedal is changed just after each chord, or after each unit of the metre that is long enough.
pub(crate) fn pedal(piece: &mut Piece, rng: &mut Rng) {
    let (delay, mut least, mut is_used) = (rng.random_range(0.08..0.25), 0.8, rng.random());
    let follows_chords = !piece.targets.is_empty() && (piece.marks.is_empty() || rng.random());
    let mut changes: Vec<(f64, bool)> = Vec::new();
    for time in onsets(piece) {
        let span = span(piece, time);
        if span > 0.6 && rng.random_bool(0.15) {
            (least, is_used) = (0.6 * (0.6 * normal(rng)).exp(), rng.random_bool(0.7));
        }
        let is_new_chord =
            || changes.last().is_none_or(|last| piece.target_at(last.0 + 0.035) != piece.target_at(time + 0.035));
        let is_due =
            if follows_chords { is_new_chord() } else { rng.random_bool(if span >= least { 0.85 } else { 0.04 }) };
        if is_due {
            changes.push((time, is_used));
        }
    }
    for pair in changes.windows(2).filter(|pair| pair[0].1) {
        let [from, to] = [pair[0].0, pair[1].0];
        let early = if rng.random_bool(0.25) { rng.random_range(0.0..0.7) * (to - from) } else { 0.0 };
        let held = [from + delay * (0.5 * normal(rng)).exp(), to - early + 0.02 + 0.05 * normal(rng)];
        if held[0] < held[1] && piece.pedal.last().is_none_or(|last| last[1] < held[0]) {
            piece.pedal.push(held);
        }
    }
}

/// Holds each note for as long as the pedal would, up to 2 seconds, as tidying a MIDI file does.
pub(crate) fn sustain(piece: &mut Piece) {
    for note in &mut piece.notes {
        let span = piece.pedal[..piece.pedal.partition_point(|span| span[0] <= note.end)].last();
        note.end = note.end.max(span.map_or(note.end, |span| span[1].min(note.start + 2.0)));
    }
}

/// Keeps this `share` of each note's last `seconds`.
pub(crate) fn detach(piece: &mut Piece, share: f64, seconds: f64) {
    piece.notes.iter_mut().for_each(|note| note.end -= (note.end - note.start).min(seconds) * (1.0 - share));
}

/// Notes come a little early or late, and are held for more or less than their length. Grace notes come early.
pub(crate) fn fingers(piece: &mut Piece, rng: &mut Rng) {
    let (apart, astray, lead) =
        (rng.random_range(0.003..0.016), rng.random_range(0.003..0.016), rng.random_range(0.0..0.0005));
    let (legato, unevenness, detached) =
        (rng.random_range(0.6..1.1), rng.random_range(0.1..0.45), rng.random_range(0.0..0.5));
    let (mut last, mut shift, mut is_detached) = (f64::MIN, 0.0, false);
    for note in &mut piece.notes {
        if note.start > last {
            (last, shift) = (note.start, astray * normal(rng));
            is_detached = if rng.random_bool(0.15) { rng.random_bool(detached) } else { is_detached };
        }
        let length = note.end - note.start;
        let held = if is_detached && length < 0.5 { length.min(0.09) } else { length * legato };
        let height = if let Timbre::Pitched(pitch) = note.timbre { f64::from(pitch.midi()) - 64.0 } else { 0.0 };
        let grace = if length == 0.0 { rng.random_range(0.04..0.16) } else { 0.0 };
        note.start += shift + apart * normal(rng) - lead * height - grace;
        note.end = note.start + (held * (unevenness * normal(rng)).min(0.3).exp()).max(rng.random_range(0.03..0.08));
    }
}

/// The same performance by slightly other hands, so that it is not learnt by heart.
pub(crate) fn loosen(piece: &mut Piece, rng: &mut Rng) {
    let (timing, force, touch) =
        (rng.random_range(0.0..0.008), rng.random_range(0.0..5.0), rng.random_range(0.0..0.25));
    let (contrast, legato) = (rng.random_range(0.7..1.3), (0.15 * normal(rng)).exp());
    for note in &mut piece.notes {
        let length = (note.end - note.start) * legato * (touch * normal(rng)).exp();
        note.start += timing * normal(rng);
        note.end = note.start + length;
        if note.pitch().is_some() {
            note.velocity = 64.0 + contrast * (note.velocity - 64.0) + (force * normal(rng)) as f32;
        }
    }
}

/// Gives every note a new time at random, so that no beat is left.
pub(crate) fn scramble(piece: &mut Piece, rng: &mut Rng) {
    let (spread, kind) = (rng.random_range(0.45..1.0), rng.random_range(0..3));
    let quickest = if rng.random() { -2.0 } else { -0.7 };
    let pace = rng.random_range(quickest..0.6_f64).exp();
    let (is_shuffled, is_wandering) = (rng.random_bool(0.2), rng.random_bool(0.3));
    let (mut knots, mut shift) = (Vec::<[f64; 2]>::new(), 0);
    for note in &mut piece.notes {
        let [last, time] = knots.last().copied().unwrap_or([f64::MIN, 0.0]);
        if note.start > last + 0.04 {
            let gap = match kind {
                0 => 0.05 - rng.random::<f64>().max(1e-6).ln(),
                1 => (spread * normal(rng)).exp(),
                _ => rng.random_range(0.1..1.9),
            };
            knots.push([note.start, time + pace * gap]);
            shift = if is_wandering { rng.random_range(-7..=7) } else { 0 };
        }
        note.shift(if is_shuffled { rng.random_range(-7..=7) } else { shift });
    }
    if let Some(warp) = Warp::new(knots) {
        piece.marks.clear();
        piece.retime(&|time| warp.steady(time));
        if rng.random_bool(0.4) {
            let mut held = [f64::MIN, 0.0];
            for note in &mut piece.notes {
                held = if note.start > held[0] + 0.04 { [note.start, pace * rng.random_range(0.2..1.6)] } else { held };
                note.end = note.start + held[1];
            }
        }
    }
}
