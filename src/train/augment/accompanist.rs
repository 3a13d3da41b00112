//! Synthetic accompaniment: a piece's chords, played anew in textures that the corpora are short of.
//!
//! [`progression`] or [`reduction`] gives the chords over the beats, and the others play them.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Rng;

use super::grid::common_time;
use super::piece::{Mark, Piece, QUARTER, Target, TimedNote, marks};
use crate::metre::performance::{Drum, Timbre};
use crate::score::TimeSignature;
use crate::theory::{Chord, Interval, Pitch, PitchClass, Quality};

/// The most labels that a progression has.
const LONGEST: usize = 64;
/// Ways to break four notes, from the bass up: up and down, Alberti's, and others.
#[rustfmt::skip]
const PATTERNS: [&[usize]; 8] = [
    &[0, 1, 2, 3], &[0, 3, 2, 3], &[0, 2, 3, 1], &[0, 3, 2, 1],
    &[0, 1, 2, 3, 2, 1], &[0, 2, 1, 2, 3, 2], &[0, 1, 2, 3, 2, 1, 2, 1], &[0, 2, 1, 2, 3, 2, 1, 2],
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rhythm {
    Held,
    Repeated,
    /// The bass, and then the chord on the other beats.
    Vamp,
}

/// A run of the piece's labels, or a loop of a few, in common time. Each lasts `beats`, or twice that if it was long.
pub(crate) fn progression(piece: &Piece, is_loop: bool, beats: u32, rng: &mut Rng) -> Piece {
    let mut targets =
        Vec::from_iter(piece.targets.iter().copied().filter(|target| target.chord.and(target.class).is_some()));
    targets.dedup_by_key(|target| (target.chord, target.key));
    targets.drain(..rng.random_range(0..=targets.len().saturating_sub(8)));
    if let Some(first) = targets.first().copied().filter(|_| is_loop) {
        let one_turn = targets.into_iter().take([1, 2, 3, 4, 4, 4, 6, 8][rng.random_range(0..8)]);
        targets = Vec::from_iter(one_turn.take_while(|target| target.key == first.key)).repeat(rng.random_range(1..=6));
    }
    targets.truncate(LONGEST);
    let (time, mut count) = (|beat: u32| QUARTER * f64::from(beat), 0);
    for target in &mut targets {
        let length = if is_loop || target.end - target.start < 2.0 * QUARTER { beats } else { 2 * beats };
        (target.start, target.end, count) = (time(count), time(count + length), count + length);
    }
    let marks = marks((0..=count).map(|beat| (time(beat), beat % 4 == 0, Some(TimeSignature::COMMON))));
    Piece { targets, marks, pulses: common_time(0.0), ..Piece::default() }
}

/// The piece's beats, with a chord for each bar, half bar or few bars: its lowest note, and the three pitch classes
/// that sound longest.
pub(crate) fn reduction(piece: &Piece, rng: &mut Rng) -> Piece {
    let (has_halves, holding) = (rng.random_bool(0.15), [0.0, 0.1, 0.5][rng.random_range(0..3)]);
    let starts =
        |mark: &&Mark| mark.place.is_some_and(|it| it.place == 0 || (has_halves && (it.place, it.count) == (2, 4)));
    let edges = Vec::from_iter(piece.marks.iter().filter(starts).chain(piece.marks.last()).map(|mark| mark.time));
    let mut targets = Vec::<Target>::new();
    for &[start, end] in edges.array_windows() {
        let [first, after] = [start, end].map(|time| piece.notes.partition_point(|note| note.start < time - 0.02));
        let (notes, mut lengths) = (&piece.notes[first..after], [0.0; 12]);
        let Some(bass) = notes.iter().map(TimedNote::pitch).min().flatten() else { continue };
        notes.iter().for_each(|note| lengths[note.pitch().unwrap_or(bass).class().index()] += note.end - note.start);
        let mut classes = Vec::from_iter(PitchClass::all());
        classes.sort_by(|a, b| lengths[b.index()].total_cmp(&lengths[a.index()]));
        let own = Chord::new(classes[0], classes[..3].iter().map(|class| class.above(classes[0])).collect());
        let held = targets.last().and_then(|last| last.chord).filter(|_| rng.random_bool(holding));
        targets.push(Target { start, end, class: None, chord: held.or(Some(own.over(bass.class()))), key: None });
    }
    Piece { targets, marks: piece.marks.clone(), ..Piece::default() }
}

/// Each chord, with the times of its steps and then of its end. A beat has `division` steps, or three if compound.
fn steps(piece: &Piece, division: u32) -> Vec<(Chord, Target, Vec<f64>)> {
    let of_beat = |&[mark, next]: &[Mark; 2]| {
        let count = if mark.is_compound() { 3 } else { division };
        (0..count).map(move |step| mark.time + (next.time - mark.time) * f64::from(step) / f64::from(count))
    };
    let of_target = |&target: &Target| {
        let [first, last] = [target.start, target.end].map(|time| piece.marks.partition_point(|mark| mark.time < time));
        let times = piece.marks.get(first..=last)?.array_windows().flat_map(of_beat).chain([target.end]);
        Some((target.chord?, target, times.collect()))
    };
    piece.targets.iter().filter_map(of_target).collect()
}

/// The bass, then the chord's notes upward from `floor`, and round again until there are `count`.
fn voicing(chord: Chord, notes: &[PitchClass], [bass_floor, floor]: [u8; 2], count: usize) -> Vec<Pitch> {
    let upward = |from: u8| (from..128).filter_map(Pitch::new);
    let bass = upward(bass_floor).find(|pitch| pitch.class() == chord.bass());
    let floor = floor.max(bass.map_or(0, |bass| bass.midi() + 1));
    let upper = upward(floor).filter(|pitch| notes.contains(&pitch.class()));
    bass.into_iter().chain(upper.take(count.max(notes.len()))).collect()
}

/// Block chords as a songwriter tries them out. A share of them, `colour`, get a sixth or a ninth, and some sevenths
/// lack their fifth.
pub(crate) fn blocks(piece: &mut Piece, rhythm: Rhythm, division: u32, colour: f64, rng: &mut Rng) {
    let (floors, gate) = ([rng.random_range(30..55), rng.random_range(45..66)], if rng.random() { 1.0 } else { 0.8 });
    let (holds_bass, doubles_bass) = (rng.random_bool(0.5), rng.random_bool(0.5));
    for (chord, target, times) in steps(piece, division) {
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
            let is_held = rhythm == Rhythm::Held || (rhythm == Rhythm::Repeated && voice == 0 && holds_bass);
            for (step, &[start, next]) in times.array_windows().enumerate() {
                let sounds = if is_held { step == 0 } else { rhythm != Rhythm::Vamp || (step == 0) == (voice == 0) };
                let end = if is_held { target.end } else { start + gate * (next - start) };
                piece.notes.extend(sounds.then(|| TimedNote::pitched(pitch, start, end)));
            }
        }
    }
    piece.sort();
}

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

/// A figure of `length` notes, repeated through the chords as in a prelude: in one line or two, with neighbour notes.
pub(crate) fn figuration(piece: &mut Piece, division: u32, length: usize, rng: &mut Rng) {
    let pattern = PATTERNS.choose(rng).filter(|pattern| length.is_multiple_of(pattern.len()) && rng.random());
    let upper = if pattern.is_some() || length == 4 { 3 } else { rng.random_range(3..=5) };
    let floors = [rng.random_range(38..56), rng.random_range(40..66)];
    let (holds, decoration) = ([0, 0, 1, 2][rng.random_range(0..4)], rng.random_range(0.0..0.5));
    let lower = match pattern {
        Some(pattern) => pattern.iter().map(|&voice| (voice, 0)).cycle().take(length).collect(),
        None => figure(0, [upper, length], if holds == 0 && length > 4 { decoration } else { 0.0 }, rng),
    };
    let lines = [lower, figure(upper, [upper, length], decoration, rng)];
    let lines = &lines[..rng.random_range(1..=2)];
    for (chord, target, times) in steps(piece, division) {
        let is_needed = |&class: &PitchClass| class != chord.bass() || chord.shape().len() <= upper;
        let voices =
            voicing(chord, &Vec::from_iter(chord.shape().on(chord.root()).iter().filter(is_needed)), floors, upper);
        let in_scale = |pitch: &Pitch| {
            chord.pitch_classes().contains(pitch.class())
                || target.key.is_some_and(|key| key.scale().any(|class| class == pitch.class()))
        };
        for step in 0..times.len() - 1 {
            for (line, &(voice, side)) in lines.iter().map(|figure| &figure[step % length]).enumerate() {
                let Some(pitch) = voices.get(voice).and_then(|pitch| pitch.shifted(12 * line as i32)) else { continue };
                let neighbours = [side, 2 * side].map(|semitones| pitch.shifted(semitones));
                let pitch = neighbours.into_iter().flatten().find(in_scale).or(neighbours[0]).unwrap_or(pitch);
                let is_held = line == 0 && voice < holds && step % length == voice;
                let end = times.get(step + if is_held { length - voice } else { 1 }).map_or(target.end, |&end| end);
                piece.notes.push(TimedNote::pitched(pitch, times[step], end));
            }
        }
    }
}

/// A tune of chord notes, on each chord's first beat and about half of the others.
pub(crate) fn tune(piece: &mut Piece, rng: &mut Rng) {
    let floor = rng.random_range(65..72);
    for (chord, _, mut times) in steps(piece, 1) {
        let voices = voicing(chord, &Vec::from_iter(chord.pitch_classes().iter()), [0, floor], 0);
        let edges = [times[0], times[times.len() - 1]];
        times.retain(|time| edges.contains(time) || rng.random_bool(0.55));
        for &[start, end] in times.array_windows() {
            piece.notes.extend(voices[1..].choose(rng).map(|&pitch| TimedNote::pitched(pitch, start, end)));
        }
    }
    piece.sort();
}

/// A drummer plays a plain pattern: the bass drum on strong beats, the snare on weak ones, and a cymbal throughout.
pub(crate) fn drums(piece: &mut Piece, rng: &mut Rng) {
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
