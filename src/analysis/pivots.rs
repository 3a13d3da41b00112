//! Giving the first chord of a new key its reading in the key that is left.

use super::{PhraseEnd, Stretch};
use crate::pins::Pins;
use crate::theory::{Numeral, Pivot};

/// A phrase that opens with the tonic or the dominant of a new key has no pivot. Labels that mark any have only those.
pub(super) fn mark(stretches: &mut [Stretch], ends: &[PhraseEnd], pins: &Pins) {
    let has_marks = pins.chords.0.iter().any(|(_, pin)| pin.marks.pivot.is_some());
    for at in 1..stretches.len() {
        let (last, first) = (&stretches[at - 1], &stretches[at]);
        let Some(chord) = first.chord.filter(|_| last.key != first.key) else { continue };
        let next_end = ends.get(ends.partition_point(|end| end.start.tick() < last.start.tick()));
        let opens = next_end.is_some_and(|end| end.start.tick() < first.start.tick());
        let is_direct =
            last.chord.is_none() || opens && matches!(chord.root().above(first.key.tonic()).semitones(), 0 | 7);
        let is_pivot = match first.pin.as_ref().filter(|_| has_marks) {
            Some(pin) => pin.marks.pivot.is_some(),
            None => !is_direct && chord.is_common_to(last.key, first.key),
        };
        // In the key that it leaves, it is applied to no later chord.
        stretches[at].pivot = is_pivot.then(|| Pivot { key: last.key, numeral: Numeral::new(chord, last.key) });
    }
}
