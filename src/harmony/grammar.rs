//! How much likelier each chord is in a key than in keys at large. Through this, decoded chords and keys see each other.

use super::heads::Class;
use crate::neural::Matrix;
use crate::theory::{Key, Quality};

/// Every chord is taken to have sounded for this share of its quality's time in every key.
const SMOOTHING: f64 = 0.002;
/// The network has already seen the chords, so the counts have only this much say.
const POWER: f64 = 0.5;

/// A row for each mode and quality, and a column for each root above the tonic.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Grammar(pub(super) Matrix);

impl Grammar {
    pub(super) fn blank() -> Self {
        let mut odds = Matrix::zeros(2 * Quality::COUNT, 12);
        odds.fill(1.0);
        Self(odds)
    }

    /// Counts how long each chord sounds in each key.
    pub(super) fn learnt(labels: impl Iterator<Item = (Class, Key, f64)>) -> Self {
        let mut times = [0.0; 24 * Quality::COUNT];
        labels
            .filter_map(|(class, key, time)| Some((place(class, key)?, time)))
            .for_each(|(place, time)| times[place] += time);
        let mut grammar = Self::blank();
        for (place, odds) in grammar.0.iter_mut().enumerate() {
            let quality = place / 12 % Quality::COUNT;
            let in_all_keys: f64 =
                [quality, quality + Quality::COUNT].iter().flat_map(|row| &times[12 * row..][..12]).sum();
            let in_mode: f64 =
                times.chunks(12 * Quality::COUNT).nth(place / 12 / Quality::COUNT).into_iter().flatten().sum();
            let mode_share = (in_mode + 1.0) / (times.iter().sum::<f64>() + 2.0);
            let share = (times[place] + 1.0) / (in_all_keys + 24.0) + SMOOTHING;
            *odds = (12.0 * share / mode_share).powf(POWER) as f32;
        }
        grammar
    }

    /// Odds with all the say that the counts give them.
    pub(super) fn in_full(odds: f32) -> f32 {
        odds.powi((1.0 / POWER) as i32)
    }

    pub(super) fn odds(&self, class: Class, key: Key) -> f32 {
        place(class, key).map_or(1.0, |place| self.0[place])
    }

    /// The odds of a chord in each key.
    pub(super) fn odds_in_all(&self, class: Class) -> [f32; Key::COUNT] {
        let Some((root, quality)) = class.parts() else { return [1.0; Key::COUNT] };
        std::array::from_fn(|key| {
            self.0[12 * (key / 12 * Quality::COUNT + quality as usize) + (24 + root.index() - key) % 12]
        })
    }
}

fn place(class: Class, key: Key) -> Option<usize> {
    let (root, quality) = class.parts()?;
    Some(12 * (key.mode() as usize * Quality::COUNT + quality as usize) + root.above(key.tonic()).semitones())
}
