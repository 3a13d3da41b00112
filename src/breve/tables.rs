//! The [`vertical`] features in tables, which score all of an event's labels at once.

use std::array;
use std::sync::LazyLock;

use super::features::{FIRST_BASS_DEGREE, ROOT_IN_NEXT_EVENT, Weights, bass_degree, vertical};
use crate::breve::label::{Label, LabelQuality};
use crate::score::Sonority;
use crate::theory::{Interval, IntervalSet, PitchClass};

/// For each set of intervals that sound over a root and each quality, a bit for each of the first features that holds.
static STATEMENTS: LazyLock<Vec<[u16; LabelQuality::COUNT]>> = LazyLock::new(|| {
    let root = PitchClass::new(0);
    let statement = |pitch_classes, quality| {
        let (event, mut bits) = (Sonority { pitch_classes, bass: root, accented: false }, 0);
        vertical(&[event], 0, Label { root, quality }, |feature| bits |= 1 << feature);
        bits % (1 << FIRST_BASS_DEGREE)
    };
    let row =
        |sounding: IntervalSet| array::from_fn(|index| statement(sounding.on(root), LabelQuality::from_index(index)));
    IntervalSet::all().map(row).collect()
});

pub(crate) struct Tables {
    /// By the bits of a statement.
    stated: [f64; 1 << FIRST_BASS_DEGREE],
    in_next: f64,
    /// By quality, and then by the semitones that the root is above the bass, for two octaves.
    over_bass: [[f64; 24]; LabelQuality::COUNT],
}

impl Tables {
    pub(crate) fn new(weights: &Weights) -> Self {
        let mut stated = [0.0; 1 << FIRST_BASS_DEGREE];
        for bits in 1..stated.len() {
            stated[bits] = stated[bits & (bits - 1)] + weights[bits.trailing_zeros() as usize];
        }
        let over_bass = array::from_fn(|quality| {
            let feature = |root: usize| bass_degree(LabelQuality::from_index(quality), Interval::new(-(root as i32)));
            array::from_fn(|root| feature(root).map_or(0.0, |feature| weights[feature]))
        });
        Self { stated, in_next: weights[ROOT_IN_NEXT_EVENT], over_bass }
    }

    #[inline(always)]
    pub(crate) fn score(&self, events: &[Sonority], t: usize, scores: &mut [f64]) {
        let (event, statements) = (events[t], &STATEMENTS[..]);
        let next = events.get(t + 1).map(|next| next.pitch_classes).unwrap_or_default();
        let (scores, mut in_next) = (&mut scores.as_chunks_mut::<12>().0[..LabelQuality::COUNT], [0.0; 12]);
        for root in PitchClass::all() {
            for (scores, &bits) in scores.iter_mut().zip(&statements[event.pitch_classes.above(root).index()]) {
                scores[root.index()] = self.stated[usize::from(bits) % self.stated.len()];
            }
            in_next[root.index()] = self.in_next * f64::from(next.contains(root));
        }
        for (scores, over_bass) in scores.iter_mut().zip(&self.over_bass) {
            let over_bass = &over_bass[12 - event.bass.index()..][..12];
            *scores = array::from_fn(|root| scores[root] + in_next[root] + over_bass[root]);
        }
    }
}
