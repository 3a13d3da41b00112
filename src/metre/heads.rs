//! What the network's outputs mean.

use std::ops::Range;

use crate::score::TimeSignature;

pub(super) const OUTPUTS: usize = 96;

// The log odds that a frame is on a beat, that it is on a downbeat, and that the music around it has no beat at all.
pub(super) const BEAT: usize = 0;
pub(super) const DOWNBEAT: usize = 1;
pub(super) const FREE: usize = 2;
// Each of the others is a softmax.
/// How many beats its bar has: two, three, four, or another number.
pub(super) const COUNT: Range<usize> = 3..7;
/// Which of the [`UNITS`] the beat is.
pub(super) const UNIT: Range<usize> = 7..13;
/// How far through its beat the frame is, and how far through its bar, in [`STEPS`].
pub(super) const PHASE: Range<usize> = 13..13 + STEPS;
pub(super) const PLACE: Range<usize> = 25..25 + STEPS;
/// How long its beat lasts, on the scale of [`period`].
pub(super) const PERIOD: Range<usize> = 37..37 + PERIODS;

pub(super) const STEPS: usize = 12;
pub(super) const PERIODS: usize = 56;
const SHORTEST_PERIOD: f64 = 0.15;
const PERIODS_AN_OCTAVE: f64 = 12.0;

/// The kinds of beat, each as a bar of two.
const UNITS: [(u8, u8); 6] = [(2, 8), (6, 16), (2, 4), (6, 8), (2, 2), (6, 4)];

pub(super) fn units() -> impl Iterator<Item = TimeSignature> {
    UNITS.into_iter().filter_map(|(numerator, denominator)| TimeSignature::new(numerator, denominator))
}

pub(super) fn count_class(beats: u32) -> usize {
    if (2..=4).contains(&beats) { beats as usize - 2 } else { 3 }
}

/// The seconds at a point of the scale.
pub(super) fn period(point: f64) -> f64 {
    SHORTEST_PERIOD * (point / PERIODS_AN_OCTAVE).exp2()
}

pub(super) fn point_of_period(seconds: f64) -> f64 {
    (PERIODS_AN_OCTAVE * (seconds / SHORTEST_PERIOD).log2()).clamp(0.0, (PERIODS - 1) as f64)
}

/// A frame's outputs, with each softmax taken.
#[derive(Clone)]
pub(super) struct Belief(pub(super) [f32; OUTPUTS]);

impl Belief {
    pub(super) fn new(mut outputs: [f32; OUTPUTS]) -> Self {
        for head in [COUNT, UNIT, PHASE, PLACE, PERIOD] {
            crate::neural::softmax(&mut outputs[head]);
        }
        Self(outputs)
    }

    /// Moves by `share` towards `other`, which is of the same frame with its periods longer by `points`.
    pub(super) fn blend(&mut self, other: &Self, points: isize, share: f32) {
        for (index, own) in self.0[..PERIOD.end].iter_mut().enumerate() {
            let moved = index.saturating_add_signed(points).clamp(PERIOD.start, PERIOD.end - 1);
            *own += share * (other.0[if PERIOD.contains(&index) { moved } else { index }] - *own);
        }
    }

    /// Its log odds, short of certainty.
    pub(super) fn odds(&self, head: usize) -> f64 {
        self.0[head].clamp(-5.0, 5.0).into()
    }

    pub(super) fn chance(&self, head: usize) -> f64 {
        crate::neural::sigmoid(self.0[head]).into()
    }

    pub(super) fn of(&self, head: Range<usize>, class: usize) -> f64 {
        self.0[head][class].into()
    }

    /// The log of a class's probability, short of impossibility.
    pub(super) fn score(&self, head: Range<usize>, class: usize) -> f64 {
        (self.of(head, class) + 0.02).ln()
    }
}
