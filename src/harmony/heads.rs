//! The network's outputs. Each row scores its pitch class as a root, a bass and a tonic; the rows' sum scores what
//! has no pitch.

use std::ops::Range;

pub(super) use crate::neural::best;
use crate::neural::{sigmoid, softmax};
use crate::theory::{Chord, Interval, Key, PitchClass, Quality};

pub(super) const OUTPUTS: usize = 48;
/// The columns for each quality, and then for no chord.
pub(super) const CHORD: Range<usize> = 0..Quality::COUNT + 1;
/// For each mode of the local key, and of the piece's.
pub(super) const KEY: Range<usize> = 16..18;
pub(super) const HOME: Range<usize> = 18..20;
pub(super) const CHORD_CHANGE: usize = 20;
pub(super) const KEY_CHANGE: usize = 21;
const BASS: usize = 22;
/// For each interval of the bass above this row, if it is the root.
const INVERSION: usize = 23;
/// Twelve rows' sum is scaled by this.
const POOLED: f32 = 0.25;

/// A root and a quality, or no chord.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Class(u8);

impl Class {
    pub(super) const COUNT: usize = 12 * Quality::COUNT + 1;
    pub(super) const NONE: Self = Self(Self::COUNT as u8 - 1);

    pub(super) const fn new(root: PitchClass, quality: Quality) -> Self {
        Self((12 * quality as usize + root.index()) as u8)
    }

    pub(super) fn of(chord: Chord) -> Option<Self> {
        Some(Self::new(chord.root(), chord.quality()?))
    }

    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    pub(super) const fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn parts(self) -> Option<(PitchClass, Quality)> {
        (self != Self::NONE).then(|| (PitchClass::new(self.0.into()), Quality::from_index(self.index() / 12)))
    }

    pub(super) fn root(self) -> Option<PitchClass> {
        self.parts().map(|(root, _)| root)
    }

    /// In root position.
    pub(super) fn chord(self) -> Option<Chord> {
        self.parts().map(|(root, quality)| quality.on(root))
    }
}

/// One frame's outputs, or their gradients.
pub(super) struct Heads<T>(pub(super) T);

impl<T: AsRef<[f32]>> Heads<T> {
    fn at(&self, row: usize, column: usize) -> f32 {
        self.0.as_ref()[row * OUTPUTS + column]
    }

    fn pooled(&self, column: usize) -> f32 {
        POOLED * (0..12).map(|row| self.at(row, column)).sum::<f32>()
    }

    pub(super) fn chord_scores(&self) -> [f32; Class::COUNT] {
        let mut scores = [self.pooled(CHORD.end - 1); Class::COUNT];
        for (quality, roots) in scores.as_chunks_mut::<12>().0.iter_mut().enumerate() {
            *roots = std::array::from_fn(|root| self.at(root, quality));
        }
        scores
    }

    /// By [`Class::index`].
    pub(super) fn chords(&self) -> [f32; Class::COUNT] {
        probabilities(self.chord_scores())
    }

    pub(super) fn key_scores(&self, head: Range<usize>) -> [f32; Key::COUNT] {
        std::array::from_fn(|key| self.at(key % 12, head.start + key / 12))
    }

    /// By [`Key::index`].
    pub(super) fn keys(&self, head: Range<usize>) -> [f32; Key::COUNT] {
        probabilities(self.key_scores(head))
    }

    /// Each pitch class as the bass, given the root.
    pub(super) fn basses(&self, root: PitchClass) -> [f32; 12] {
        probabilities(std::array::from_fn(|bass| self.at(bass, BASS) + self.at(root.index(), inversion(root, bass))))
    }

    pub(super) fn chance(&self, column: usize) -> f32 {
        sigmoid(self.pooled(column))
    }
}

/// Each of these adds the gradient of the scores that the reader of the same name reads.
impl Heads<&mut [f32]> {
    pub(super) fn add_pooled(&mut self, column: usize, slope: f32) {
        (0..12).for_each(|row| self.0[row * OUTPUTS + column] += POOLED * slope);
    }

    pub(super) fn add_chords(&mut self, slopes: [f32; Class::COUNT]) {
        (0..Class::NONE.index()).for_each(|class| self.0[class % 12 * OUTPUTS + class / 12] += slopes[class]);
        self.add_pooled(CHORD.end - 1, slopes[Class::NONE.index()]);
    }

    pub(super) fn add_keys(&mut self, head: Range<usize>, slopes: [f32; Key::COUNT]) {
        (0..Key::COUNT).for_each(|key| self.0[key % 12 * OUTPUTS + head.start + key / 12] += slopes[key]);
    }

    pub(super) fn add_basses(&mut self, root: PitchClass, slopes: [f32; 12]) {
        for (bass, slope) in slopes.into_iter().enumerate() {
            self.0[bass * OUTPUTS + BASS] += slope;
            self.0[root.index() * OUTPUTS + inversion(root, bass)] += slope;
        }
    }
}

fn inversion(root: PitchClass, bass: usize) -> usize {
    INVERSION + Interval::new(bass as i32 - root.index() as i32).semitones()
}

pub(super) fn probabilities<const N: usize>(mut scores: [f32; N]) -> [f32; N] {
    softmax(&mut scores);
    scores
}
