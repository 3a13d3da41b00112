//! An analysis as a sequence of chords, with repeated ones merged, each linked to the one that is played before it.

use std::collections::BTreeMap;

use super::Inversions;
use crate::analysis::{Analysis, Stretch};
use crate::theory::{Cadence, Chord, Key, Numeral};

/// One triad or seventh chord, for as long as it lasts. Its key and its added notes may change meanwhile.
pub(super) struct Step<'a> {
    pub(super) stretch: &'a Stretch,
    pub(super) chord: Chord,
    /// If not, its chord is in root position whatever the bass.
    has_bass: bool,
    /// In ticks.
    pub(super) start: u64,
    pub(super) end: u64,
    /// The key in which it ends.
    pub(super) last_key: Key,
    /// Any cadence that arrives on it, with its key.
    pub(super) cadence: Option<(Cadence, Key)>,
    /// The place of the step that leads to it.
    pub(super) before: Option<usize>,
    /// The key that holds just before it.
    pub(super) key_before: Option<Key>,
}

impl Step<'_> {
    /// Its chord on the root that its stretch's `numeral` has.
    pub(super) fn as_named_by(&self, numeral: &Numeral) -> Chord {
        let named = numeral.chord().core();
        if self.has_bass { named } else { named.over(named.root()) }
    }
}

pub(super) fn steps(analysis: &Analysis, inversions: Inversions) -> Vec<Step<'_>> {
    let endings = analysis.score().endings();
    let jumps: BTreeMap<u64, Option<u64>> = endings.iter().map(|ending| (ending.start, ending.first)).collect();
    // The step that sounds, and the key that holds, as each ending is reached.
    let ticks = endings.iter().flat_map(|ending| ending.first.into_iter().chain([ending.start]));
    let mut reached: BTreeMap<u64, (Option<usize>, Option<Key>)> = ticks.map(|tick| (tick, (None, None))).collect();
    let (mut steps, mut last): (Vec<Step<'_>>, (Option<usize>, Option<Key>)) = Default::default();
    for stretch in analysis.stretches() {
        let (from, to) = (stretch.start().tick(), stretch.end().tick());
        let cuts: Vec<u64> = reached.range(from + 1..to.max(from + 1)).map(|(&tick, _)| tick).collect();
        for (start, end) in [from].into_iter().chain(cuts.clone()).zip(cuts.into_iter().chain([to])) {
            if let Some(first) = jumps.get(&start) {
                last = first.filter(|&first| first < start).map_or((None, None), |first| reached[&first]);
            }
            reached.entry(start).and_modify(|slot| *slot = last);
            let Some(chord) = stretch.chord().map(Chord::core) else {
                last.0 = None;
                continue;
            };
            let has_bass = inversions == Inversions::Apart || stretch.is_cadential();
            let (chord, key) = (if has_bass { chord } else { chord.over(chord.root()) }, stretch.key());
            match last.0.filter(|&place| steps[place].chord == chord) {
                Some(place) if steps[place].end == start => (steps[place].end, steps[place].last_key) = (end, key),
                // It is held over into a later ending.
                Some(_) => {}
                None => {
                    steps.push(Step {
                        stretch,
                        chord,
                        has_bass,
                        start,
                        end,
                        last_key: key,
                        cadence: None,
                        before: last.0,
                        key_before: last.1,
                    });
                    last.0 = Some(steps.len() - 1);
                }
            }
            last.0
                .into_iter()
                .for_each(|place| steps[place].cadence = steps[place].cadence.or(stretch.cadence().zip(Some(key))));
            last.1 = Some(key);
        }
    }
    steps
}
