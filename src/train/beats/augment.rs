//! The guises in which training meets a piece: as a plain export, sequenced, played, or with no beat left in it.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Rng;

use super::accompany::accompany;
use super::example::Example;
use super::perform::{self, normal};
use crate::metre::features::INPUTS;
use crate::metre::performance::Timbre;
use crate::score::Warp;

/// The example in a new guise, and the beats of the pulse that the network is given with it, if any.
pub(super) fn distorted(mut example: Example, rng: &mut Rng) -> (Example, Vec<f64>) {
    let is_simple = !example.is_played && rng.random_bool(0.1);
    if is_simple {
        accompany(&mut example, rng);
    } else {
        thin(&mut example, rng);
    }
    let is_plain = !example.is_played && rng.random_bool(if is_simple { 0.4 } else { 0.22 });
    if is_simple {
        perform::set_period(&mut example, 0.53 * (0.27 * normal(rng)).exp());
        if !is_plain {
            perform::rubato(&mut example, rng.random_range(0.0..1.2), rng);
            if rng.random() {
                perform::dynamics(&mut example, rng);
                perform::fingers(&mut example, rng);
            }
        }
    } else if example.is_played {
        let pace = (0.15 * normal(rng)).exp();
        example.retime(|time| time * pace);
        if rng.random_bool(0.5) {
            perform::rubato(&mut example, rng.random_range(0.0..0.7), rng);
        }
        loosen(&mut example, rng);
    } else if is_plain {
        sequence(&mut example, rng);
    } else {
        play(&mut example, rng);
    }
    if rng.random_bool(0.15) {
        example.performance.onsets.iter_mut().for_each(|onset| onset.velocity = 80.0);
    }
    if rng.random_bool(0.25) {
        example.performance.pedal.clear();
    }
    example.sort();
    let pulse = if rng.random_bool(if is_plain { 0.9 } else { 0.25 }) { pulse(&example, rng) } else { Vec::new() };
    if rng.random_bool(0.03) {
        scramble(&mut example, rng);
    }
    (example, pulse)
}

/// A piece would be known again by its inputs, and its bars learnt by heart. So in each window some are missing, and
/// the others are a little off.
pub(super) fn blur(input: &mut [f32], rng: &mut Rng) {
    let share = if rng.random_bool(0.7) { 0.15 } else { 0.0 };
    let factors = [(); INPUTS].map(|()| if rng.random_bool(share) { 0.0 } else { (1.0 + 0.15 * normal(rng)) as f32 });
    input.iter_mut().zip(factors.iter().cycle()).for_each(|(input, factor)| *input *= factor);
}

fn has_dynamics(example: &Example) -> bool {
    example.performance.onsets.windows(2).any(|pair| pair[0].velocity != pair[1].velocity)
}

/// A score as a person plays it.
pub(super) fn play(example: &mut Example, rng: &mut Rng) {
    let is_song = has_dynamics(example);
    perform::tempo(example, rng.random_bool(if is_song { 0.7 } else { 0.15 }), rng);
    if !is_song {
        perform::dynamics(example, rng);
    }
    let has_drums = rng.random_bool(if is_song { 0.35 } else { 0.02 });
    if has_drums {
        perform::drums(example, rng);
    } else if example.performance.pedal.is_empty() {
        perform::pedal(example, rng);
    }
    let most = if has_drums {
        0.2
    } else if is_song {
        1.2
    } else {
        2.2
    };
    perform::rubato(example, rng.random_range(0.0..most), rng);
    if !is_song {
        perform::ornaments(example, rng);
    }
    perform::fingers(example, rng);
    example.sort();
}

/// A score as a program exports it: exactly on the grid, and often at the default tempo.
fn sequence(example: &mut Example, rng: &mut Rng) {
    if rng.random_bool(0.5) {
        perform::tempo(example, rng.random(), rng);
    }
    if rng.random_bool(if has_dynamics(example) { 0.15 } else { 0.02 }) {
        perform::drums(example, rng);
    }
    let gate = if rng.random() { 1.0 } else { rng.random_range(0.7..1.0) };
    example.performance.onsets.iter_mut().for_each(|onset| onset.end = onset.start + gate * (onset.end - onset.start));
}

/// The same performance by slightly other hands, so that it is not learnt by heart.
fn loosen(example: &mut Example, rng: &mut Rng) {
    let (timing, force, touch) =
        (rng.random_range(0.0..0.008), rng.random_range(0.0..5.0), rng.random_range(0.0..0.25));
    let (contrast, legato, range) = (rng.random_range(0.7..1.3), (0.15 * normal(rng)).exp(), rng.random_range(0..128));
    let opening = if rng.random_bool(0.25) { 12 } else { 0 };
    for onset in &mut example.performance.onsets {
        let length = (onset.end - onset.start) * legato * (touch * normal(rng)).exp();
        onset.start += timing * normal(rng);
        onset.end = onset.start + length;
        if let Timbre::Pitched(pitch) = &mut onset.timbre {
            onset.velocity = 64.0 + contrast * (onset.velocity - 64.0) + (force * normal(rng)) as f32;
            *pitch = pitch.shifted(if pitch.midi() > 48 + range / 4 { opening } else { 0 }).unwrap_or(*pitch);
        }
    }
}

/// Leaves out some notes, the drums, or all but a melody.
fn thin(example: &mut Example, rng: &mut Rng) {
    let share = if rng.random_bool(0.4) { rng.random_range(0.0..0.1) } else { 0.0 };
    let (lacks_drums, is_melody) = (rng.random_bool(0.25), rng.random_bool(0.03));
    let (mut kept, mut top) = (Vec::with_capacity(example.performance.onsets.len()), (None, f64::MIN));
    for together in example.performance.onsets.chunk_by(|a, b| b.start - a.start < 0.03) {
        let highest = together.iter().max_by_key(|onset| onset.pitch());
        if !is_melody {
            kept.extend(
                together.iter().filter(|onset| !(lacks_drums && onset.pitch().is_none() || rng.random_bool(share))),
            );
        } else if let Some(onset) = highest.filter(|onset| onset.pitch() >= top.0 || onset.start > top.1 - 0.05) {
            top = (onset.pitch(), onset.end);
            kept.push(*onset);
        }
    }
    if kept.len() >= 4 {
        example.performance.onsets = kept;
    }
}

/// A guess at the beat, as good as a file's grid: mostly right, but also at another level of the
/// metre, or unrelated. Its phase is any.
fn pulse(example: &Example, rng: &mut Rng) -> Vec<f64> {
    const STRIDES: [f64; 20] =
        [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 0.5, 0.5, 0.5, 2.0 / 3.0, 1.5, 0.0];
    let Some(beats) = Warp::of_beats(example.marks.iter().map(|mark| mark.time)) else { return Vec::new() };
    let is_compound = example.marks[0].signature.is_some_and(|signature| signature.is_compound());
    let is_triple = example.marks[0].place.is_some_and(|place| place.count == 3);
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
    let counts = std::iter::successors(Some(first), next).take_while(|&count| count < example.marks.len() as f64);
    counts.map(|count| beats.tick(count)).collect()
}

/// Gives every onset a new time at random, so that no beat is left.
fn scramble(example: &mut Example, rng: &mut Rng) {
    let (pace, spread, is_poisson) =
        (rng.random_range(-2.0..0.6_f64).exp(), rng.random_range(0.45..1.0), rng.random_bool(0.3));
    let (is_shuffled, mut knots) = (rng.random_bool(0.3), Vec::<[f64; 2]>::new());
    for onset in &mut example.performance.onsets {
        let [last, time] = knots.last().copied().unwrap_or([f64::MIN, 0.0]);
        if onset.start > last + 0.04 {
            let gap = if is_poisson { 0.05 - rng.random::<f64>().max(1e-6).ln() } else { (spread * normal(rng)).exp() };
            knots.push([onset.start, time + pace * gap]);
        }
        if let (Timbre::Pitched(pitch), true) = (&mut onset.timbre, is_shuffled) {
            *pitch = pitch.shifted(rng.random_range(-7..=7)).unwrap_or(*pitch);
        }
    }
    if let Some(warp) = Warp::new(knots) {
        example.marks.clear();
        example.retime(|time| warp.steady(time));
    }
}
