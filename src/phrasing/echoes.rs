//! Repetition, which marks phrases: one often ends where the music goes on as it has begun before.

use std::collections::HashMap;
use std::ops::Range;

use super::steps::Step;

/// The steps that are compared, counted from each: those around it, and those that follow it.
const AROUND: Range<isize> = -3..2;
const ONWARD: Range<isize> = 0..6;

/// For each step, the nearest places before and after it that have the same music.
pub(super) type Echoes = Vec<[Option<u32>; 2]>;

/// Those of the outer voices around each step, of the melody from there on, and of that melody's shape in any key.
pub(super) fn find(steps: &[Step]) -> [Echoes; 3] {
    let pitch = |voice: Option<super::steps::Voice>| voice.map_or(0, |voice| u64::from(voice.pitch.midi()) + 1);
    let rhythm = |step: &Step| ((step.length * 6.0).round() as u64).min(255) << 8 | u64::from(step.onsets[1]);
    let melody = Vec::from_iter(steps.iter().map(|step| rhythm(step) << 8 | pitch(step.top)));
    let outer = Vec::from_iter(steps.iter().zip(&melody).map(|(step, melody)| melody << 8 | pitch(step.bass)));
    let shape = Vec::from_iter(steps.iter().zip(&steps[1..]).map(|(step, next)| {
        let rise = pitch(next.top) as i64 - pitch(step.top) as i64;
        rhythm(step) << 8 | (rise.signum() * (1 + i64::from(rise.abs() > 2)) + 2) as u64
    }));
    [(outer, AROUND), (melody, ONWARD), (shape, ONWARD)].map(|(signs, reach)| same(steps, &signs, reach))
}

/// Two places are the same only if they are on the same part of the beat.
fn same(steps: &[Step], signs: &[u64], reach: Range<isize>) -> Echoes {
    let (mut echoes, mut last) = (vec![[None; 2]; steps.len()], HashMap::with_capacity(steps.len()));
    for (index, step) in steps.iter().enumerate() {
        let [first, after] = [reach.start, reach.end].map(|offset| index.wrapping_add_signed(offset));
        let Some(signs) = signs.get(first..after) else { continue };
        let phase = step.place.map_or(0, |place| (place.into_beat * 6.0).round() as u64);
        let digest =
            signs.iter().fold(phase, |sum, sign| (sum.rotate_left(23) ^ sign).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        if let Some(before) = last.insert(digest, index as u32) {
            (echoes[index][0], echoes[before as usize][1]) = (Some(before), Some(index as u32));
        }
    }
    echoes
}
