//! A piece's labels, played in textures that the corpora are short of: block chords, and broken chords.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Rng;

use super::augment::common_time;
use super::example::{Example, Target};
use crate::harmony::passage::Tone;
use crate::theory::{Chord, Interval, Pitch, PitchClass, Quality};

/// The most labels that are played.
const LONGEST: usize = 64;

/// A stretch of the labels, or a loop of a few, one after another in common time.
fn progression(example: &Example, rng: &mut Rng, is_loop: bool, unit: f64) -> Vec<Target> {
    let mut chords: Vec<Target> =
        example.targets.iter().copied().filter(|target| target.chord.and(target.class).is_some()).collect();
    chords.dedup_by_key(|target| (target.chord, target.key));
    chords.drain(..rng.random_range(0..=chords.len().saturating_sub(8)));
    if let Some(first) = chords.first().copied().filter(|_| is_loop) {
        let length = *[1, 2, 3, 4, 4, 4, 6, 8].choose(rng).unwrap_or(&4);
        let one_turn: Vec<Target> =
            chords.into_iter().take(length).take_while(|target| target.key == first.key).collect();
        chords = one_turn.repeat(rng.random_range(1..=6));
    }
    chords.truncate(LONGEST);
    let mut time = 0.0;
    for target in &mut chords {
        let units = if is_loop || target.end - target.start < 2.0 { 1.0 } else { 2.0 };
        (target.start, target.end, time) = (time, time + units * unit, time + units * unit);
    }
    chords
}

/// The bass, then the chord's notes upward from `floor`, and round again until there are `count`.
fn voicing(chord: Chord, notes: &[PitchClass], [bass_floor, floor]: [u8; 2], count: usize) -> Vec<Pitch> {
    let upward = |from: u8| (from..128).filter_map(Pitch::new);
    let bass = upward(bass_floor).find(|pitch| pitch.class() == chord.bass());
    let floor = floor.max(bass.map_or(0, |bass| bass.midi() + 1));
    bass.into_iter()
        .chain(upward(floor).filter(|pitch| notes.contains(&pitch.class())).take(count.max(notes.len())))
        .collect()
}

fn replace(example: &mut Example, targets: Vec<Target>, tones: Vec<(Pitch, f64, f64)>) {
    if !tones.is_empty() {
        example.passage.tones =
            tones.into_iter().map(|(pitch, start, end)| Tone { pitch, start, end, part: 0, role: None }).collect();
        (example.targets, example.global, example.passage.pulses) = (targets, None, common_time(0.0));
    }
}

/// Chords as a songwriter tries them out: held or repeated, with sixths and ninths, and now and then no fifth.
pub(super) fn blocks(example: &mut Example, rng: &mut Rng) {
    let (unit, is_loop) = (*[1.0, 2.0, 4.0, 4.0, 8.0].choose(rng).unwrap_or(&4.0), rng.random_bool(0.6));
    let (targets, mut tones) = (progression(example, rng, is_loop, unit), Vec::new());
    let stroke = if rng.random_bool(0.6) { 2.0 * unit } else { *[0.5, 1.0, 2.0].choose(rng).unwrap_or(&1.0) };
    let (floors, colour) =
        ([rng.random_range(30..55), rng.random_range(45..66)], *[0.0, 0.0, 0.4].choose(rng).unwrap_or(&0.0));
    let (holds_bass, doubles_bass) = (rng.random_bool(0.3), rng.random_bool(0.5));
    for target in &targets {
        let Some(chord) = target.chord else { continue };
        let additions: &[i32] = match chord.quality().filter(|_| rng.random_bool(colour)) {
            Some(Quality::Major) if chord.bass() == chord.root() => &[2, 9],
            Some(Quality::DominantSeventh) => &[1, 2, 2, 3, 9],
            Some(Quality::Minor | Quality::MajorSeventh | Quality::MinorSeventh) => &[2],
            Some(Quality::SuspendedFourth) => &[10],
            _ => &[],
        };
        let lacks_fifth = chord.shape().len() > 3 && rng.random_bool(0.25);
        let is_played = |&class: &PitchClass| {
            (doubles_bass || class != chord.bass()) && !(lacks_fifth && class == chord.root() + Interval::FIFTH)
        };
        let added = additions.choose(rng).map(|&semitones| chord.root() + Interval::new(semitones));
        let notes: Vec<_> = chord.shape().on(chord.root()).iter().filter(is_played).chain(added).collect();
        for (voice, pitch) in voicing(chord, &notes, floors, 0).into_iter().enumerate() {
            let stroke = if voice == 0 && holds_bass { 2.0 * unit } else { stroke };
            let starts =
                (0..).map(|count| target.start + f64::from(count) * stroke).take_while(|&start| start < target.end);
            tones.extend(starts.map(|start| (pitch, start, target.end.min(start + stroke))));
        }
    }
    replace(example, targets, tones);
}

/// Ways to break four notes, from the bass up: up and down, Alberti's, and others.
const PATTERNS: [&[usize]; 6] = [
    &[0, 1, 2, 3],
    &[0, 1, 2, 3, 2, 1],
    &[0, 1, 2, 3, 2, 1, 2, 1],
    &[0, 2, 1, 2, 3, 2, 1, 2],
    &[0, 2, 3, 1],
    &[0, 3, 2, 1],
];

/// Each note of a figure is a voice, or the scale's note to one side of it. Every voice comes once, if there is time.
fn figure(first: usize, [upper, steps]: [usize; 2], decoration: f64, rng: &mut Rng) -> Vec<(usize, i32)> {
    let (turn, side) = (if rng.random() { 1 } else { upper - 1 }, if rng.random_bool(0.6) { -1 } else { 1 });
    let mut notes = vec![(first, 0)];
    while notes.len() < steps {
        let (last, _) = notes[notes.len() - 1];
        if notes.len() + 2 <= steps && last > 0 && rng.random_bool(decoration) {
            notes.extend([(last, side), (last, 0)]);
        } else {
            notes.push((1 + (last + turn - 1) % upper, 0));
        }
    }
    notes
}

/// A figure that is repeated through the chords, as in a prelude: in one line or two, with neighbour notes.
pub(super) fn figuration(example: &mut Example, rng: &mut Rng) {
    const BARS: [(f64, usize); 8] = [(2.0, 8), (2.0, 8), (4.0, 8), (1.0, 4), (2.0, 4), (2.0, 6), (4.0, 16), (4.0, 4)];
    let ((unit, steps), is_loop) = (*BARS.choose(rng).unwrap_or(&BARS[0]), rng.random_bool(0.15));
    let (targets, mut tones) = (progression(example, rng, is_loop, unit), Vec::new());
    let pattern = PATTERNS.choose(rng).filter(|pattern| steps % pattern.len() == 0 && rng.random());
    let upper = if pattern.is_some() || steps == 4 { 3 } else { rng.random_range(3..=5) };
    let floors = [rng.random_range(38..56), rng.random_range(40..66)];
    let (step, holds, decoration) =
        (unit / steps as f64, *[0, 0, 1, 2].choose(rng).unwrap_or(&0), rng.random_range(0.0..0.5));
    let lower = match pattern {
        Some(pattern) => pattern.iter().map(|&voice| (voice, 0)).cycle().take(steps).collect(),
        None => figure(0, [upper, steps], if holds == 0 && steps > 4 { decoration } else { 0.0 }, rng),
    };
    let lines = [lower, figure(upper, [upper, steps], decoration, rng)];
    let lines = &lines[..rng.random_range(1..=2)];
    for target in &targets {
        let Some(chord) = target.chord else { continue };
        let is_needed = |&class: &PitchClass| class != chord.bass() || chord.shape().len() <= upper;
        let notes: Vec<_> = chord.shape().on(chord.root()).iter().filter(is_needed).collect();
        let voices = voicing(chord, &notes, floors, upper);
        let in_scale = |pitch: &Pitch| {
            chord.pitch_classes().contains(pitch.class())
                || target.key.is_some_and(|key| key.scale().any(|class| class == pitch.class()))
        };
        for count in 0..((target.end - target.start) / step).round() as usize {
            for (line, figure) in lines.iter().enumerate() {
                let ((voice, side), start) = (figure[count % steps], target.start + count as f64 * step);
                let Some(pitch) = voices.get(voice).and_then(|pitch| pitch.shifted(12 * line as i32)) else { continue };
                let neighbours = [side, 2 * side].map(|semitones| pitch.shifted(semitones));
                let pitch = neighbours.into_iter().flatten().find(in_scale).or(neighbours[0]).unwrap_or(pitch);
                let is_held = line == 0 && voice < holds && count % steps == voice;
                tones.push((pitch, start, if is_held { start + unit - voice as f64 * step } else { start + step }));
            }
        }
    }
    replace(example, targets, tones);
}
