//! The ways in which real files differ from clean corpora. Training meets each piece in a new guise every time.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Rng;

use super::example::Example;
use super::render;
use crate::harmony::features::{FAR, INPUTS};
use crate::harmony::frames::CLUSTER;
use crate::harmony::passage::{Role, Tone};
use crate::score::Pulse;

type Distortion = fn(&mut Example, &mut Rng);

/// Each with its probability, in the order in which they are made.
const DISTORTIONS: [(f64, Distortion); 14] = [
    (0.2, excerpt),
    (0.03, render::blocks),
    (0.07, render::figuration),
    (0.6, other_band),
    (0.04, outer_voices),
    (0.02, one_voice),
    (0.3, missing_notes),
    (0.12, doubled_octaves),
    (0.1, other_register),
    (0.06, detached),
    (0.08, pedalled),
    (0.15, other_note_values),
    (0.1, wrong_barlines),
    (0.12, performed),
];

/// Their probabilities are multiplied by `strength`.
pub(super) fn distorted(example: &Example, strength: f64, rng: &mut Rng) -> Example {
    let mut changed = example.clone();
    for (probability, distort) in DISTORTIONS {
        if rng.random_bool(probability * strength) && !changed.passage.tones.is_empty() {
            distort(&mut changed, rng);
        }
    }
    // A file has some grid, even if it means nothing.
    if changed.passage.pulses.is_empty() && rng.random_bool(0.3) {
        changed.passage.pulses = common_time(rng.random_range(-4.0..0.0));
    }
    changed.passage.sort();
    if changed.passage.tones.is_empty() { example.clone() } else { changed }
}

/// The far inputs are as good as a piece's name, and its key would be learnt by heart from them. So in each window
/// they are a little off, and some are missing.
pub(super) fn blur(input: &mut [f32], rng: &mut Rng) {
    for column in FAR {
        let is_kept = rng.random_bool(0.85);
        let factors = [(); 12].map(|()| if is_kept { rng.random_range(0.7..1.3) } else { 0.0 });
        input.chunks_exact_mut(INPUTS).zip(factors.iter().cycle()).for_each(|(row, factor)| row[column] *= factor);
    }
}

pub(super) fn common_time(downbeat: f64) -> Vec<Pulse> {
    vec![Pulse { start: downbeat, downbeat, bar: 4.0, beat: 1.0, measure: 1 }]
}

fn excerpt(example: &mut Example, rng: &mut Rng) {
    let Some(from) = example.targets.choose(rng).map(|target| target.start - CLUSTER) else { return };
    let to = from + 8.0 * 2_f64.powf(rng.random_range(0.0..5.0));
    example.passage.tones.retain(|tone| (from..to).contains(&tone.start));
    example.targets.retain(|target| target.end > from && target.start < to);
    example.global = None;
}

/// Leaves out some of a band's parts, and moves others by an octave. Some bands are not known for one.
fn other_band(example: &mut Example, rng: &mut Rng) {
    let is_known = rng.random_bool(0.8);
    let changes: [Option<i32>; 32] =
        std::array::from_fn(|_| [-12, 0, 0, 0, 0, 12].choose(rng).copied().filter(|_| rng.random_bool(0.8)));
    example.passage.tones.retain_mut(|tone| {
        let change = match tone.role {
            None | Some(Role::Bass) => Some(0),
            Some(_) => changes[tone.part as usize % changes.len()],
        };
        tone.role = tone.role.filter(|_| is_known);
        change.map(|semitones| shift(tone, semitones)).is_some()
    });
}

fn shift(tone: &mut Tone, semitones: i32) {
    tone.pitch = tone.pitch.shifted(semitones).unwrap_or(tone.pitch);
}

/// For each note, whether it is the lowest that sounds as it starts, and whether the highest.
fn outermost(tones: &[Tone]) -> Vec<[bool; 2]> {
    let (mut ends, mut alive, mut outer) = ([0.0; 128], 0_u128, Vec::new());
    for together in tones.chunk_by(|a, b| b.start - a.start < CLUSTER / 2.0) {
        for pitch in crate::theory::Pitch::upward(alive)
            .filter(|pitch| ends[usize::from(pitch.midi())] < together[0].start + CLUSTER)
        {
            alive &= !(1 << pitch.midi());
        }
        for tone in together {
            (ends[usize::from(tone.pitch.midi())], alive) = (tone.end, alive | 1 << tone.pitch.midi());
        }
        outer.extend(
            together
                .iter()
                .map(|tone| [alive.trailing_zeros(), alive.ilog2()].map(|edge| edge == u32::from(tone.pitch.midi()))),
        );
    }
    outer
}

fn keep_voices(example: &mut Example, keep: impl Fn([bool; 2]) -> bool) {
    example.passage.sort();
    let mut outer = outermost(&example.passage.tones).into_iter();
    example.passage.tones.retain(|_| outer.next().is_some_and(&keep));
}

/// Two-part counterpoint.
fn outer_voices(example: &mut Example, _: &mut Rng) {
    keep_voices(example, |[lowest, highest]| lowest || highest);
}

/// A melody or a bass line keeps the chords that it had, so the model learns how little it can know of them.
fn one_voice(example: &mut Example, rng: &mut Rng) {
    let side = usize::from(rng.random_bool(0.7));
    keep_voices(example, |outer| outer[side]);
    example.passage.tones.iter_mut().for_each(|tone| tone.role = None);
}

fn missing_notes(example: &mut Example, rng: &mut Rng) {
    let share = rng.random_range(0.0..0.08);
    example.passage.tones.retain(|_| !rng.random_bool(share));
}

fn doubled_octaves(example: &mut Example, rng: &mut Rng) {
    example.passage.sort();
    let (outer, voices) = (outermost(&example.passage.tones), rng.random_range(0..4));
    for (index, [lowest, highest]) in outer.into_iter().enumerate() {
        let doublings = [(-12, lowest && voices % 2 == 0), (12, highest && voices > 0 || voices == 3)];
        for (semitones, _) in doublings.into_iter().filter(|&(_, is_doubled)| is_doubled) {
            let mut double = example.passage.tones[index];
            shift(&mut double, semitones);
            example.passage.tones.push(double);
        }
    }
}

/// Opens a gap of an octave between the hands.
fn other_register(example: &mut Example, rng: &mut Rng) {
    let Some(split) = example.passage.tones.choose(rng).map(|tone| tone.pitch) else { return };
    example.passage.tones.iter_mut().filter(|tone| tone.pitch >= split).for_each(|tone| shift(tone, 12));
}

fn detached(example: &mut Example, rng: &mut Rng) {
    let share = rng.random_range(0.4..0.95);
    example.passage.tones.iter_mut().for_each(|tone| tone.end -= (tone.end - tone.start).min(1.0) * (1.0 - share));
}

/// The pedal is changed with the harmony, or on every beat or second beat.
fn pedalled(example: &mut Example, rng: &mut Rng) {
    let beats = *[0.0, 0.0, 1.0, 2.0].choose(rng).unwrap_or(&0.0);
    for index in 0..example.passage.tones.len() {
        let time = example.passage.tones[index].start;
        let by_beat = example.passage.place(time, CLUSTER).filter(|_| beats > 0.0).map(|place| {
            let span = beats * place.beat;
            time + (span - (place.into_bar + CLUSTER) % span + CLUSTER).min(place.bar - place.into_bar)
        });
        let lift = by_beat.or_else(|| example.target_at(time + CLUSTER).map(|target| target.end)).unwrap_or(time);
        let end = &mut example.passage.tones[index].end;
        *end = end.max(lift.min(time + 4.0));
    }
}

/// The same music in notes of twice or half the value or, with no grid, at another tempo.
fn other_note_values(example: &mut Example, rng: &mut Rng) {
    let factor = match example.passage.pulses.is_empty() {
        true => rng.random_range(0.7..1.4),
        false => {
            if rng.random() {
                2.0
            } else {
                0.5
            }
        }
    };
    example.retime(|time| time * factor);
    let keeps_beat = rng.random_bool(0.5);
    for Pulse { start, downbeat, bar, beat, .. } in &mut example.passage.pulses {
        [start, downbeat, &mut *bar].into_iter().for_each(|time| *time *= factor);
        if !keeps_beat || *bar % *beat != 0.0 {
            *beat *= factor;
        }
    }
}

/// The bars start on another beat or between two, or are a sequencer's default.
fn wrong_barlines(example: &mut Example, rng: &mut Rng) {
    let Some(&first) = example.passage.pulses.first() else { return };
    let beats = match rng.random_range(0..6) {
        0 | 1 => return example.passage.pulses = common_time(first.start),
        2 => rng.random_range(0.0..4.0),
        _ => f64::from(rng.random_range(1..4)),
    };
    example.passage.pulses.iter_mut().for_each(|pulse| pulse.downbeat -= beats * first.beat);
}

/// Rubato and loose fingers, and no grid.
fn performed(example: &mut Example, rng: &mut Rng) {
    let pace = 2_f64.powf(rng.random_range(-0.5..1.2));
    let waves = [(0.25, 5.0), (0.15, 1.2)].map(|(depth, period): (f64, f64)| {
        (
            rng.random_range(0.0..depth),
            period * rng.random_range(0.5..2.0),
            rng.random_range(0.0..std::f64::consts::TAU),
        )
    });
    example.retime(|time| {
        pace * (time
            + waves.iter().map(|(depth, period, phase)| depth * period * (time / period + phase).sin()).sum::<f64>())
    });
    let (looseness, touch) = (rng.random_range(0.005..0.05), rng.random_range(0.7..1.05));
    for tone in &mut example.passage.tones {
        let length = (tone.end - tone.start) * touch * rng.random_range(0.85..1.15);
        tone.start += rng.random_range(-looseness..looseness);
        tone.end = tone.start + length.max(0.05);
    }
    example.passage.pulses.clear();
}
