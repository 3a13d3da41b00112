//! Onset-synchronous frames: one for each cluster of onsets.

use super::performance::{Drum, Onset, Performance, Timbre};
use crate::theory::{Pitch, PitchClassSet};

// All of these are in seconds.
/// Onsets this near to the first of a frame belong to it.
const CLUSTER: f64 = 0.035;
/// So do those of a spread chord, each this soon after the last, for this long.
const SPREAD: [f64; 2] = [0.02, 0.07];
/// A key that is let go sooner than this after an onset is not held through it.
const OVERLAP: f64 = 0.06;

/// What is struck together. Lengths are in seconds, and are 0 if only drums are.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    /// That of its middle onset.
    pub(crate) time: f64,
    pub(crate) spread: f32,
    /// How many pitches are struck, and how many are held from before.
    pub(crate) struck: f32,
    pub(crate) held: f32,
    /// The lowest and the highest pitch that is struck, or that last was.
    pub(crate) pitches: [f32; 2],
    /// Whether no lower pitch is held, and whether no higher.
    pub(crate) are_outermost: [bool; 2],
    /// Of the lowest, the highest and the longest note.
    pub(crate) lengths: [f32; 3],
    /// Of the lowest, the highest and the loudest note.
    pub(crate) velocities: [f32; 3],
    /// How long no key has been down.
    pub(crate) rest: f32,
    /// What is struck of each pitch class. Long notes count for more.
    pub(crate) chroma: [f32; 12],
    pub(crate) sounding: PitchClassSet,
    /// From 0 to 1, by velocity.
    pub(crate) drums: [f32; Drum::COUNT],
    /// The time until the pedal next goes down, since it last did, and from the nearest time that it comes up.
    pub(crate) pedal: [f32; 3],
    pub(crate) is_pedalled: bool,
}

impl Frame {
    pub(crate) fn is_pitched(&self) -> bool {
        self.struck > 0.0
    }

    /// As if the music took `factor` times as long.
    pub(crate) fn stretched(&self, factor: f64) -> Self {
        let (lengths, rest) = (self.lengths.map(|length| length * factor as f32), self.rest * factor as f32);
        Self { time: self.time * factor, lengths, rest, ..self.clone() }
    }

    pub(crate) fn has_drums(&self) -> bool {
        self.drums.iter().any(|&drum| drum > 0.0)
    }
}

pub(crate) fn cut(performance: &Performance) -> Vec<Frame> {
    let (mut frames, mut rest) = (Vec::<Frame>::new(), &performance.onsets[..]);
    let mut keys = Keyboard { ends: [f64::MIN; 128], down: 0, last_end: f64::MAX };
    let first_pitch = performance.onsets.iter().find_map(Onset::pitch).map_or(0.0, |pitch| pitch.midi().into());
    while let Some(first) = rest.first() {
        let joins = |pair: &[Onset]| {
            let (since_first, since_last) = (pair[1].start - first.start, pair[1].start - pair[0].start);
            since_first <= CLUSTER || (since_last <= SPREAD[0] && since_first <= SPREAD[1])
        };
        let together;
        (together, rest) = rest.split_at(1 + rest.windows(2).take_while(|pair| joins(pair)).count());
        let time = together[(together.len() - 1) / 2].start.midpoint(together[together.len() / 2].start);
        let spread = together[together.len() - 1].start - first.start;
        let pitches = frames.last().map_or([first_pitch; 2], |last| last.pitches);
        let mut frame = Frame { time, spread: spread as f32, pitches, ..Frame::default() };
        keys.strike(together, &mut frame);
        (frame.pedal, frame.is_pedalled) = pedal(&performance.pedal, time);
        frames.push(frame);
    }
    frames
}

/// The keys that are down, with a bit for each.
struct Keyboard {
    ends: [f64; 128],
    down: u128,
    last_end: f64,
}

impl Keyboard {
    fn strike(&mut self, onsets: &[Onset], frame: &mut Frame) {
        let is_released = |pitch: &Pitch| self.ends[usize::from(pitch.midi())] < frame.time + OVERLAP;
        Pitch::upward(self.down).filter(is_released).for_each(|pitch| self.down &= !(1 << pitch.midi()));
        frame.rest = (frame.time - self.last_end).max(0.0) as f32;
        let struck = onsets.iter().filter_map(Onset::pitch).fold(0_u128, |bits, pitch| bits | 1 << pitch.midi());
        let outer = [struck.trailing_zeros(), struck.checked_ilog2().unwrap_or(0)];
        for onset in onsets {
            let pitch = match onset.timbre {
                Timbre::Pitched(pitch) => pitch,
                Timbre::Drum(drum) => {
                    for kind in [drum, if matches!(drum, Drum::Ride | Drum::PedalHat) { Drum::Hat } else { drum }] {
                        frame.drums[kind as usize] = frame.drums[kind as usize].max(onset.velocity / 127.0);
                    }
                    continue;
                }
            };
            let (length, key) = ((onset.end - onset.start).clamp(0.02, 16.0) as f32, u32::from(pitch.midi()));
            for side in (0..3).filter(|&side| side == 2 || outer[side] == key) {
                frame.lengths[side] = frame.lengths[side].max(length);
                frame.velocities[side] = frame.velocities[side].max(onset.velocity);
            }
            let class = &mut frame.chroma[pitch.class().index()];
            *class = class.max((0.1 + length.min(2.0)).sqrt());
            self.ends[key as usize] = self.ends[key as usize].max(onset.end);
            self.last_end = if self.last_end == f64::MAX { onset.end } else { self.last_end.max(onset.end) };
        }
        (frame.struck, frame.held) = (struck.count_ones() as f32, (self.down & !struck).count_ones() as f32);
        self.down |= struck;
        frame.sounding = Pitch::upward(self.down).map(Pitch::class).collect();
        if struck != 0 {
            frame.pitches = outer.map(|key| key as f32);
            frame.are_outermost = [self.down.trailing_zeros() == outer[0], self.down.ilog2() == outer[1]];
        }
    }
}

fn pedal(spans: &[[f64; 2]], time: f64) -> ([f32; 3], bool) {
    const FAR: f64 = 100.0;
    let next = spans.partition_point(|span| span[0] < time);
    let last = next.checked_sub(1).map(|last| spans[last]);
    let lifts = spans[next.saturating_sub(2)..].iter().take(3).map(|span| time - span[1]);
    let times = [
        spans.get(next).map_or(FAR, |span| span[0] - time),
        last.map_or(FAR, |span| time - span[0]),
        lifts.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(FAR),
    ];
    (times.map(|time| time.clamp(-FAR, FAR) as f32), last.is_some_and(|span| span[1] > time))
}
