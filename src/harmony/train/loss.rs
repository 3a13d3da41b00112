//! Cross-entropy on chord, bass, key and their changes, and its gradient.

use std::ops::Range;

use super::example::{Example, Target};
use crate::harmony::frames::Frame;
use crate::harmony::heads::{CHORD_CHANGE, Class, HOME, Heads, KEY, KEY_CHANGE, OUTPUTS};

/// What each head counts, against the chord's 1.
const BASS_WEIGHT: f32 = 0.5;
const KEY_WEIGHT: f32 = 0.8;
const HOME_WEIGHT: f32 = 0.2;
const CHANGE_WEIGHT: f32 = 0.3;
/// A frame counts by its length to this power, so that quick notes are not drowned by long ones.
const LENGTH_POWER: f32 = 0.7;

/// Replaces the network's `output` for `window` with the gradient of the loss, times `scale`.
pub(super) fn differentiate(example: &Example, frames: &[Frame], window: Range<usize>, output: &mut [f32], scale: f32) {
    for (index, output) in window.zip(output.as_chunks_mut::<{ 12 * OUTPUTS }>().0) {
        let scores = Heads(std::mem::replace(output, [0.0; 12 * OUTPUTS]));
        let (mut slopes, frame) = (Heads(&mut output[..]), &frames[index]);
        let weight = scale * (frame.length.min(4.0) as f32).powf(LENGTH_POWER);
        if let Some(home) = example.home {
            slopes.add_keys(HOME, towards(scores.keys(HOME), |key| key == home.index(), weight * HOME_WEIGHT));
        }
        let Some(target) = example.target(frame) else { continue };
        if let Some(key) = target.key {
            slopes.add_keys(KEY, towards(scores.keys(KEY), |other| other == key.index(), weight * KEY_WEIGHT));
        }
        match (target.class, target.chord) {
            (Some(class), _) => slopes.add_chords(towards(scores.chords(), |other| other == class.index(), weight)),
            (None, Some(chord)) => {
                let has_root = |other| other % 12 == chord.root().index() && other != Class::NONE.index();
                slopes.add_chords(towards(scores.chords(), has_root, weight));
            }
            (None, None) => {}
        }
        if let Some(chord) = target.chord {
            let is_right = |bass| bass == chord.bass().index();
            slopes.add_basses(chord.root(), towards(scores.basses(chord.root()), is_right, weight * BASS_WEIGHT));
        }
        let Some(before) = index.checked_sub(1).and_then(|before| example.target(&frames[before])) else { continue };
        let state = |target: &Target| Some((target.class?, target.chord.map(|chord| chord.bass())));
        let chord_changes = state(before).zip(state(target)).map(|(before, now)| before != now);
        let key_changes = before.key.zip(target.key).map(|(before, now)| before != now);
        for (column, changes) in [(CHORD_CHANGE, chord_changes), (KEY_CHANGE, key_changes)] {
            if let Some(changes) = changes {
                slopes.add_pooled(column, scale * CHANGE_WEIGHT * (scores.chance(column) - f32::from(changes)));
            }
        }
    }
}

/// The gradient of the loss that is least when the answer is one of the right ones.
fn towards<const N: usize>(chances: [f32; N], is_right: impl Fn(usize) -> bool, weight: f32) -> [f32; N] {
    let right: f32 = (0..N).filter(|&index| is_right(index)).map(|index| chances[index]).sum();
    std::array::from_fn(|index| weight * chances[index] * if is_right(index) { 1.0 - 1.0 / right } else { 1.0 })
}
