//! The 43 features of the paper's Table 1, in its order and with the names of its Table 2.
//!
//! Two misprints are mended: feature 1 looks at the current event, and a succession fires when both qualities
//! match and the root rises by the stated number of semitones.

use std::array;
use std::sync::LazyLock;

use crate::breve::label::{Label, LabelQuality};
use crate::score::Sonority;
use crate::theory::Interval;

/// A feature, by its number in the paper less one.
pub(crate) type Feature = usize;

pub(crate) const COUNT: usize = FIRST_SUCCESSION + SUCCESSIONS.len();

pub(crate) type Weights = [f64; COUNT];

/// A weight, rounded so that sums are exact and equal paths tie.
pub(crate) fn exact(weight: f64) -> f64 {
    const STEPS: f64 = (1 << 20) as f64;
    (weight * STEPS).round() / STEPS
}

const ASSERTED_ROOT: Feature = 0;
pub(crate) const ROOT_IN_NEXT_EVENT: Feature = 1;
const ASSERTED_ADDED: Feature = 2;
const COMPLETELY_STATED: Feature = 3;
const FIRST_NOTE_COUNT: Feature = 4;
pub(crate) const FIRST_BASS_DEGREE: Feature = 9;
const FIRST_CHANGE: Feature = 13;
const FIRST_SUCCESSION: Feature = 21;

/// The first chord's quality, the semitones by which the root rises, and the second chord's quality.
#[rustfmt::skip]
const SUCCESSIONS: [(&str, i32, &str); 22] = [
    ("M", 5, "M"), ("M", 5, "m"), ("M7", 5, "m"), ("M7", 5, "M"),
    ("m", 5, "M"), ("m", 5, "M7"), ("m7", 5, "M"), ("m7", 5, "M7"),
    ("M", 7, "M"), ("M", 7, "M7"),
    ("M", 2, "M"), ("M", 2, "m"), ("M", 2, "M7"), ("m6", 2, "M"), ("m6", 2, "M7"),
    ("d", 1, "M"), ("d", 1, "m"),
    ("m", 3, "M"), ("m", 8, "M"), ("M", 9, "m"), ("M", 9, "m7"),
    ("M4", 0, "M7"),
];

/// The same, with each quality as its place.
static STEPS: LazyLock<[Step; SUCCESSIONS.len()]> = LazyLock::new(|| {
    let place = |name: &str| LabelQuality::all().position(|quality| quality.to_string() == name).unwrap_or(0);
    array::from_fn(|index| {
        let (from, rise, to) = SUCCESSIONS[index];
        Step { from: place(from), rise: Interval::new(rise), to: place(to), feature: FIRST_SUCCESSION + index }
    })
});

/// For each state, the states that lead to it by a listed succession, each with its feature.
static PREDECESSORS: LazyLock<[Vec<(usize, Feature)>; Label::COUNT]> = LazyLock::new(|| {
    array::from_fn(|to| {
        let steps = steps().iter().filter(|step| step.to == to / 12);
        steps.map(|step| (12 * step.from + (Label::from_state(to).root - step.rise).index(), step.feature)).collect()
    })
});

/// A listed succession, on any root.
pub(crate) struct Step {
    pub(crate) from: usize,
    pub(crate) rise: Interval,
    pub(crate) to: usize,
    pub(crate) feature: Feature,
}

pub(crate) fn steps() -> &'static [Step] {
    &*STEPS
}

/// Each feature's class and name.
pub(crate) fn names() -> impl Iterator<Item = (&'static str, String)> {
    let asserted =
        ["AssertedRootNote", "ChordRootAssertedInTheNextEvent", "AssertedAddedNote", "CompletelyStatedChord"];
    let asserted = asserted.map(String::from).into_iter().chain((0..=4).map(|n| format!("Asserted_{n}_NotesOfChord")));
    let bass = ["RootNote", "ThirdDegree", "FifthDegree", "AddedNote"].map(|degree| format!("BassIs{degree}"));
    let changes = (0..8).map(|pattern| format!("ChordChangeOnMetricalPattern_{pattern:03b}"));
    let successions = SUCCESSIONS.map(|(from, rise, to)| format!("ChordDistance_{from}_{rise}_{to}"));
    (asserted.map(|name| ("Asserted-notes", name)))
        .chain(bass.map(|name| ("Bass-At-Degree", name)))
        .chain(changes.map(|name| ("ChordChanges", name)))
        .chain(successions.map(|name| ("Successions", name)))
}

/// Calls `fire` with each feature that holds if event `t` has `label`, whatever its neighbours have.
#[inline]
pub(crate) fn vertical(events: &[Sonority], t: usize, label: Label, mut fire: impl FnMut(Feature)) {
    let Label { root, quality } = label;
    let (sounding, chord) = (events[t].pitch_classes, quality.shape().on(root));
    let asserted = sounding.intersection(chord);
    if sounding.contains(root) {
        fire(ASSERTED_ROOT);
    }
    if events.get(t + 1).is_some_and(|next| next.pitch_classes.contains(root)) {
        fire(ROOT_IN_NEXT_EVENT);
    }
    if quality.added().is_some_and(|added| sounding.contains(root + added)) {
        fire(ASSERTED_ADDED);
    }
    if asserted == chord {
        fire(COMPLETELY_STATED);
    }
    fire(FIRST_NOTE_COUNT + asserted.len());
    bass_degree(quality, events[t].bass.above(root)).map(fire);
}

pub(crate) fn bass_degree(quality: LabelQuality, bass: Interval) -> Option<Feature> {
    let degrees =
        [Some(Interval::UNISON), Some(quality.triad().third()), Some(quality.triad().fifth()), quality.added()];
    Some(FIRST_BASS_DEGREE + degrees.iter().position(|&degree| degree == Some(bass))?)
}

/// The feature that holds if the label changes at event `t`. After the last event there is no accent.
pub(crate) fn change(events: &[Sonority], t: usize) -> Feature {
    let accent = |t: usize| usize::from(events.get(t).is_some_and(|event| event.accented));
    FIRST_CHANGE + 4 * accent(t - 1) + 2 * accent(t) + accent(t + 1)
}

/// The states that lead to state `to` by a listed succession, each with its feature.
pub(crate) fn predecessors(to: usize) -> &'static [(usize, Feature)] {
    &PREDECESSORS[to]
}

pub(crate) fn succession(from: usize, to: usize) -> Option<Feature> {
    predecessors(to).iter().find(|&&(state, _)| state == from).map(|&(_, feature)| feature)
}

/// How often each feature holds along a path of states.
pub(crate) fn counts(events: &[Sonority], states: &[usize]) -> [f64; COUNT] {
    let mut counts = [0.0; COUNT];
    let mut fire = |feature: Feature| counts[feature] += 1.0;
    for (t, &state) in states.iter().enumerate() {
        vertical(events, t, Label::from_state(state), &mut fire);
        if t > 0 && states[t - 1] != state {
            fire(change(events, t));
            succession(states[t - 1], state).map(&mut fire);
        }
    }
    counts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::NoteName;

    fn event(notes: &str, accented: bool) -> Sonority {
        let classes: Vec<_> = notes.split(' ').map(|name| name.parse::<NoteName>().unwrap().class()).collect();
        Sonority { pitch_classes: classes.iter().copied().collect(), bass: classes[0], accented }
    }

    #[test]
    fn a_dominant_seventh_and_its_resolution_fire_the_features_of_table_one() {
        let events = [event("B D F G", false), event("C E G", true)];
        let states = ["G:7", "C:maj"].map(|chord| Label::state_of(chord.parse().unwrap()).unwrap());
        let fired = names().zip(counts(&events, &states)).filter(|&(_, count)| count > 0.0);
        let fired: Vec<String> = fired.map(|((_, name), count)| format!("{name} {count}")).collect();
        let expected = [
            "AssertedRootNote 2",
            "ChordRootAssertedInTheNextEvent 1",
            "AssertedAddedNote 1",
            "CompletelyStatedChord 2",
            "Asserted_3_NotesOfChord 1",
            "Asserted_4_NotesOfChord 1",
            "BassIsRootNote 1",
            "BassIsThirdDegree 1",
            "ChordChangeOnMetricalPattern_010 1",
            "ChordDistance_M7_5_M 1",
        ];
        assert_eq!(fired, expected);
    }

    #[test]
    fn there_are_43_features_and_each_succession_holds_on_every_root() {
        assert_eq!((names().count(), COUNT, Label::all().count()), (43, 43, 144));
        assert_eq!(PREDECESSORS.iter().map(Vec::len).sum::<usize>(), 22 * 12);
    }
}
