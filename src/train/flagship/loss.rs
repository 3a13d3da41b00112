//! Cross-entropy on chord, bass, added notes, pedal point, key and their changes, and its gradient.

use std::ops::Range;

use super::example;
use crate::harmony::frames::Frame;
use crate::harmony::heads::{BASS, CHORD, PEDAL, POOLED, TONE, inversion, member, probabilities};
use crate::harmony::heads::{CHORD_CHANGE, Class, GLOBAL_KEY, Heads, KEY, KEY_CHANGE, OUTPUTS};
use crate::harmony::shapes;
use crate::neural::sigmoid;
use crate::theory::{Interval, Key, PitchClass};
use crate::train::augment::{Piece, Target};

/// What each head counts, against the chord's 1.
const BASS_WEIGHT: f32 = 0.5;
const MEMBER_WEIGHT: f32 = 0.3;
const PEDAL_WEIGHT: f32 = 0.3;
const KEY_WEIGHT: f32 = 0.8;
const GLOBAL_WEIGHT: f32 = 0.2;
const CHANGE_WEIGHT: f32 = 0.3;
/// A frame counts by its length to this power, so that quick notes are not drowned by long ones.
const LENGTH_POWER: f32 = 0.7;

/// Replaces the network's `output` for `window` with the gradient of the loss, times `scale`.
pub(super) fn differentiate(piece: &Piece, frames: &[Frame], window: Range<usize>, output: &mut [f32], scale: f32) {
    for (index, output) in window.zip(output.as_chunks_mut::<{ 12 * OUTPUTS }>().0) {
        let scores = Heads(std::mem::replace(output, [0.0; 12 * OUTPUTS]));
        let (mut slopes, frame) = (Heads(&mut output[..]), &frames[index]);
        let weight = scale * (frame.length.min(4.0) as f32).powf(LENGTH_POWER);
        if let Some(global) = piece.global {
            let is_right = |key| key == global.index();
            slopes.add_keys(GLOBAL_KEY, towards(scores.keys(GLOBAL_KEY), is_right, weight * GLOBAL_WEIGHT));
        }
        let Some(target) = example::target(piece, frame) else { continue };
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
            let basses = probabilities(scores.bass_scores(chord.root()));
            slopes.add_basses(chord.root(), towards(basses, |bass| bass == chord.bass().index(), weight * BASS_WEIGHT));
            let is_pedal = |note| target.pedal.is_some_and(|pedal| pedal.index() == note);
            slopes.add_pedals(each_towards(scores.pedal_scores(), is_pedal, weight * PEDAL_WEIGHT));
        }
        if let Some(chord) = target.chord.filter(|chord| shapes::all().any(|shape| shape == chord.shape())) {
            let (root, is_member) = (chord.root(), |note| chord.shape().contains(Interval::new(note as i32)));
            slopes.add_members(root, each_towards(scores.member_scores(root), is_member, weight * MEMBER_WEIGHT));
        }
        let Some(before) = frames[..index].last().and_then(|frame| example::target(piece, frame)) else { continue };
        let state = |target: &Target| target.chord.map(Some).or(target.class.map(|_| None));
        let chord_changes = state(before).zip(state(target)).map(|(before, now)| before != now);
        let key_changes = before.key.zip(target.key).map(|(before, now)| before != now);
        for (column, changes) in [(CHORD_CHANGE, chord_changes), (KEY_CHANGE, key_changes)] {
            if let Some(changes) = changes {
                slopes.add_pooled(column, scale * CHANGE_WEIGHT * (scores.probability(column) - f32::from(changes)));
            }
        }
    }
}

/// The gradient of the loss that is least when the answer is one of the right ones.
fn towards<const N: usize>(probabilities: [f32; N], is_right: impl Fn(usize) -> bool, weight: f32) -> [f32; N] {
    let right: f32 = (0..N).filter(|&index| is_right(index)).map(|index| probabilities[index]).sum();
    std::array::from_fn(|index| weight * probabilities[index] * if is_right(index) { 1.0 - 1.0 / right } else { 1.0 })
}

/// The same for twelve questions of yes or no.
fn each_towards(logits: [f32; 12], is_yes: impl Fn(usize) -> bool, weight: f32) -> [f32; 12] {
    std::array::from_fn(|index| weight * (sigmoid(logits[index]) - f32::from(is_yes(index))))
}

/// Each of these adds the gradient of the scores that the reader of the same name reads.
impl Heads<&mut [f32]> {
    fn add_pooled(&mut self, column: usize, slope: f32) {
        (0..12).for_each(|row| self.0[row * OUTPUTS + column] += POOLED * slope);
    }

    fn add_chords(&mut self, slopes: [f32; Class::COUNT]) {
        (0..Class::NONE.index()).for_each(|class| self.0[class % 12 * OUTPUTS + class / 12] += slopes[class]);
        self.add_pooled(CHORD.end - 1, slopes[Class::NONE.index()]);
    }

    fn add_keys(&mut self, head: Range<usize>, slopes: [f32; Key::COUNT]) {
        (0..Key::COUNT).for_each(|key| self.0[key % 12 * OUTPUTS + head.start + key / 12] += slopes[key]);
    }

    fn add_pedals(&mut self, slopes: [f32; 12]) {
        (0..12).for_each(|row| self.0[row * OUTPUTS + PEDAL] += slopes[row]);
    }

    fn add_members(&mut self, root: PitchClass, slopes: [f32; 12]) {
        for (above, slope) in slopes.into_iter().enumerate() {
            self.0[(root.index() + above) % 12 * OUTPUTS + TONE] += slope;
            self.0[root.index() * OUTPUTS + member(above)] += slope;
        }
    }

    fn add_basses(&mut self, root: PitchClass, slopes: [f32; 12]) {
        for (bass, slope) in slopes.into_iter().enumerate() {
            self.0[bass * OUTPUTS + BASS] += slope;
            self.0[root.index() * OUTPUTS + inversion(root, bass)] += slope;
        }
    }
}
