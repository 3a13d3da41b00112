//! The chord-given-key prior: how many times as likely each chord is in a key as in keys at large.
//!
//! It couples the lattice of chords to that of keys: G7 counts for C major, and C major for G7.

use super::heads::Class;
use crate::neural::Matrix;
use crate::theory::{Key, Quality};

/// The network has already seen the chords, so the odds are tempered by this power.
pub(crate) const POWER: f64 = 0.5;

/// A row for each mode and quality, and a column for each root above the tonic.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Prior(pub(crate) Matrix);

impl Prior {
    pub(crate) fn uniform() -> Self {
        let mut odds = Matrix::zeros(2 * Quality::COUNT, 12);
        odds.fill(1.0);
        Self(odds)
    }

    /// The odds as they were counted.
    pub(crate) fn untempered(odds: f32) -> f32 {
        odds.powi((1.0 / POWER) as i32)
    }

    pub(crate) fn odds(&self, class: Class, key: Key) -> f32 {
        place(class, key).map_or(1.0, |place| self.0[place])
    }

    /// The odds of a chord in each key.
    pub(crate) fn odds_in_all(&self, class: Class) -> [f32; Key::COUNT] {
        let Some((root, quality)) = class.parts() else { return [1.0; Key::COUNT] };
        std::array::from_fn(|key| {
            self.0[12 * (key / 12 * Quality::COUNT + quality as usize) + (24 + root.index() - key) % 12]
        })
    }
}

/// The mean of a chord's odds in each key, under a posterior over the keys.
#[inline]
pub(super) fn expected(odds: &[f32; Key::COUNT], keys: &[f32; Key::COUNT]) -> f32 {
    odds.iter().zip(keys).map(|(odds, probability)| odds * probability).sum()
}

pub(crate) fn place(class: Class, key: Key) -> Option<usize> {
    let (root, quality) = class.parts()?;
    Some(12 * (key.mode() as usize * Quality::COUNT + quality as usize) + root.above(key.tonic()).semitones())
}
