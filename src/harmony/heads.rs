//! The network's output heads, as columns of its logits.
//!
//! Each of a frame's twelve rows scores its pitch class as a root, a bass and a tonic. A head without a pitch, such as
//! a change of chord, is sum-pooled over the rows.

use std::ops::Range;

use crate::neural::{sigmoid, softmax};
use crate::theory::{Chord, Interval, Key, PitchClass, Quality};

/// The columns from [`USED`] on are free, and 0. A new head goes there, so that saved models keep their meaning.
pub(crate) const OUTPUTS: usize = 64;
pub(crate) const USED: usize = MEMBER + 12;
/// The columns for each quality, and then for no chord.
pub(crate) const CHORD: Range<usize> = 0..Quality::COUNT + 1;
/// For each mode of the local key, and of the piece's.
pub(crate) const KEY: Range<usize> = 16..18;
pub(crate) const GLOBAL_KEY: Range<usize> = 18..20;
pub(crate) const CHORD_CHANGE: usize = 20;
pub(crate) const KEY_CHANGE: usize = 21;
pub(crate) const BASS: usize = 22;
/// For each interval of the bass above this row, if it is the root.
const INVERSION: usize = 23;
pub(crate) const PEDAL: usize = 35;
/// Whether this row is a note of the chord, and the same for each interval above this row, if it is the root.
pub(crate) const TONE: usize = 36;
const MEMBER: usize = 37;
/// Twelve rows' sum is scaled by this.
pub(crate) const POOLED: f32 = 0.25;

/// A root and a quality, or no chord.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Class(u8);

impl Class {
    pub(crate) const COUNT: usize = 12 * Quality::COUNT + 1;
    pub(crate) const NONE: Self = Self(Self::COUNT as u8 - 1);

    pub(crate) const fn new(root: PitchClass, quality: Quality) -> Self {
        Self((12 * quality as usize + root.index()) as u8)
    }

    pub(crate) fn of(chord: Chord) -> Option<Self> {
        Some(Self::new(chord.root(), chord.quality()?))
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn parts(self) -> Option<(PitchClass, Quality)> {
        (self != Self::NONE).then(|| (PitchClass::new(self.0.into()), Quality::from_index(self.index() / 12)))
    }

    pub(crate) fn root(self) -> Option<PitchClass> {
        self.parts().map(|(root, _)| root)
    }

    /// In root position.
    pub(crate) fn chord(self) -> Option<Chord> {
        self.parts().map(|(root, quality)| quality.on(root))
    }
}

/// One frame's logits, or their gradients.
pub(crate) struct Heads<T>(pub(crate) T);

impl<T: AsRef<[f32]>> Heads<T> {
    fn at(&self, row: usize, column: usize) -> f32 {
        self.0.as_ref()[row * OUTPUTS + column]
    }

    fn pooled(&self, column: usize) -> f32 {
        POOLED * (0..12).map(|row| self.at(row, column)).sum::<f32>()
    }

    pub(crate) fn chord_scores(&self) -> [f32; Class::COUNT] {
        let mut scores = [self.pooled(CHORD.end - 1); Class::COUNT];
        for (quality, roots) in scores.as_chunks_mut::<12>().0.iter_mut().enumerate() {
            *roots = std::array::from_fn(|root| self.at(root, quality));
        }
        scores
    }

    /// By [`Class::index`].
    pub(crate) fn chords(&self) -> [f32; Class::COUNT] {
        probabilities(self.chord_scores())
    }

    pub(crate) fn key_scores(&self, head: Range<usize>) -> [f32; Key::COUNT] {
        std::array::from_fn(|key| self.at(key % 12, head.start + key / 12))
    }

    /// By [`Key::index`].
    pub(crate) fn keys(&self, head: Range<usize>) -> [f32; Key::COUNT] {
        probabilities(self.key_scores(head))
    }

    /// Each pitch class as the bass, given the root.
    pub(crate) fn bass_scores(&self, root: PitchClass) -> [f32; 12] {
        std::array::from_fn(|bass| self.at(bass, BASS) + self.at(root.index(), inversion(root, bass)))
    }

    /// Each interval as a note of the chord, given the root.
    pub(crate) fn member_scores(&self, root: PitchClass) -> [f32; 12] {
        std::array::from_fn(|above| self.at((root.index() + above) % 12, TONE) + self.at(root.index(), member(above)))
    }

    /// Each pitch class as a pedal point.
    pub(crate) fn pedal_scores(&self) -> [f32; 12] {
        std::array::from_fn(|row| self.at(row, PEDAL))
    }

    pub(crate) fn probability(&self, column: usize) -> f32 {
        sigmoid(self.pooled(column))
    }
}

pub(crate) fn inversion(root: PitchClass, bass: usize) -> usize {
    INVERSION + Interval::new(bass as i32 - root.index() as i32).semitones()
}

pub(crate) const fn member(semitones: usize) -> usize {
    MEMBER + semitones
}

pub(crate) fn probabilities<const N: usize>(mut scores: [f32; N]) -> [f32; N] {
    softmax(&mut scores);
    scores
}
