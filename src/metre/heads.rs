//! The beat network's output heads, as columns of its logits.

use std::ops::Range;

use crate::score::TimeSignature;

pub(crate) const OUTPUTS: usize = 112;

// The log odds that a frame is on a beat, that it is on a downbeat, and that the music around it has no beat at all.
pub(crate) const BEAT: usize = 0;
pub(crate) const DOWNBEAT: usize = 1;
pub(crate) const FREE: usize = 2;
// Each of the others is a softmax.
/// How many beats its bar has: two, three, four, or another number.
pub(crate) const COUNT: Range<usize> = 3..7;
/// Which of the [`UNITS`] the beat is.
pub(crate) const UNIT: Range<usize> = 7..13;
/// How far through its beat the frame is, and how far through its bar, in [`STEPS`].
pub(crate) const PHASE: Range<usize> = 13..13 + STEPS;
pub(crate) const PLACE: Range<usize> = 25..25 + STEPS;
/// How long its beat lasts, on the scale of [`period`].
pub(crate) const PERIOD: Range<usize> = 37..37 + PERIODS;
// A model with only 96 outputs has even odds for these.
/// The log odds that it is in a passage out of tempo.
pub(crate) const OUT_OF_TEMPO: usize = 96;
/// In a bar of another number of beats, the log odds that those are seven and not five.
pub(crate) const SEVEN: usize = 97;

pub(crate) const STEPS: usize = 12;
pub(crate) const PERIODS: usize = 56;
const SHORTEST_PERIOD: f64 = 0.15;
const PERIODS_AN_OCTAVE: f64 = 12.0;

/// The kinds of beat, each as a bar of two.
const UNITS: [(u8, u8); 6] = [(2, 8), (6, 16), (2, 4), (6, 8), (2, 2), (6, 4)];

pub(crate) fn units() -> impl Iterator<Item = TimeSignature> {
    UNITS.into_iter().filter_map(|(numerator, denominator)| TimeSignature::new(numerator, denominator))
}

pub(crate) fn count_class(beats: u32) -> usize {
    if (2..=4).contains(&beats) { beats as usize - 2 } else { 3 }
}

/// The seconds at a point of the scale.
pub(crate) fn period(point: f64) -> f64 {
    SHORTEST_PERIOD * (point / PERIODS_AN_OCTAVE).exp2()
}

pub(crate) fn point_of_period(seconds: f64) -> f64 {
    (PERIODS_AN_OCTAVE * (seconds / SHORTEST_PERIOD).log2()).clamp(0.0, (PERIODS - 1) as f64)
}

/// A frame's outputs, with each softmax taken.
#[derive(Clone)]
pub(crate) struct BeatPosterior(pub(crate) [f32; OUTPUTS]);

impl BeatPosterior {
    pub(crate) fn new(mut outputs: [f32; OUTPUTS]) -> Self {
        for head in [COUNT, UNIT, PHASE, PLACE, PERIOD] {
            crate::neural::softmax(&mut outputs[head]);
        }
        Self(outputs)
    }

    /// Moves by `share` towards `other`, which is of the same frame with its periods longer by `points`.
    pub(crate) fn blend(&mut self, other: &Self, points: isize, share: f32) {
        for (index, own) in self.0.iter_mut().enumerate() {
            let moved = index.saturating_add_signed(points).clamp(PERIOD.start, PERIOD.end - 1);
            *own += share * (other.0[if PERIOD.contains(&index) { moved } else { index }] - *own);
        }
    }

    /// Its log odds, short of certainty.
    pub(crate) fn odds(&self, head: usize) -> f64 {
        self.0[head].clamp(-5.0, 5.0).into()
    }

    pub(crate) fn probability(&self, head: usize) -> f64 {
        crate::neural::sigmoid(self.0[head]).into()
    }

    pub(crate) fn of(&self, head: Range<usize>, class: usize) -> f64 {
        self.0[head][class].into()
    }

    /// The log of a class's probability, short of impossibility.
    pub(crate) fn score(&self, head: Range<usize>, class: usize) -> f64 {
        (self.of(head, class) + 0.02).ln()
    }
}
