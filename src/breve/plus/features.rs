//! The features of `breve-plus`. Each is relative to a label's root, so none changes under transposition.

use crate::breve::label::{Label, LabelQuality};
use crate::score::Sonority;
use crate::theory::{Interval, PitchClass, PitchClassSet};

/// A feature, by its place among the weights.
pub(crate) type Feature = usize;

/// A cue is a set of pitch classes near an event. It has a feature for each interval above the root and each quality,
/// on accented events and on others.
const CUES: [&str; 12] = [
    "Note",
    "Bass",
    "NoteBefore",
    "BassBefore",
    "NoteAfter",
    "BassAfter",
    "HeldNote",
    "FallingNote",
    "NoteThroughBeat",
    "NoteInBeat",
    "BassOfBeat",
    "ShareOfPiece",
];
/// A block has a feature for each of twelve values, and within that for each quality.
pub(crate) const BLOCK: usize = 12 * LabelQuality::COUNT;
pub(crate) const FIRST_FIT: Feature = 2 * CUES.len() * BLOCK;
pub(crate) const FIRST_SUCCESSION: Feature = FIRST_FIT + 2 * BLOCK;
pub(crate) const FIRST_CHANGE: Feature = FIRST_SUCCESSION + LabelQuality::COUNT * BLOCK;
/// For each metrical pattern, with and without a new bass; then for each number of new notes, by accent.
const CHANGES: [usize; 2] = [16, 8];
pub(crate) const COUNT: usize = FIRST_CHANGE + CHANGES[0] + CHANGES[1];
/// A beat is sought no further than this many events away.
const REACH: usize = 4;

/// Each feature's class and name.
pub(crate) fn names() -> impl Iterator<Item = (&'static str, String)> {
    const ACCENTS: [&str; 2] = ["Weak", "Accented"];
    let block = || (0..12).flat_map(|value| LabelQuality::all().map(move |quality| (value, quality)));
    let cues = CUES.into_iter().flat_map(|cue| ACCENTS.map(|accent| (cue, accent))).flat_map(move |(cue, accent)| {
        block().map(move |(interval, quality)| (cue, format!("{cue}_{interval}_{quality}_{accent}")))
    });
    let fits = ACCENTS.into_iter().flat_map(move |accent| {
        block()
            .map(move |(fit, quality)| ("Fit", format!("Missing_{}_Foreign_{}_{quality}_{accent}", fit / 3, fit % 3)))
    });
    let successions = LabelQuality::all().flat_map(move |from| {
        block().map(move |(rise, to)| ("Successions", format!("ChordDistance_{from}_{rise}_{to}")))
    });
    let patterns = (0..CHANGES[0])
        .map(|index| format!("ChordChangeOnMetricalPattern_{:03b}_{}Bass", index / 2, ["Same", "New"][index % 2]));
    let news = (0..CHANGES[1]).map(|index| format!("ChordChangeWith_{}_NewNotes_{}", index / 2, ACCENTS[index % 2]));
    cues.chain(fits).chain(successions).chain(patterns.chain(news).map(|name| ("ChordChanges", name)))
}

/// A piece's events, with what every event is told of the whole.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) events: &'a [Sonority],
    /// The share of the events in which each pitch class sounds, doubled, and in sixteenths so that sums are exact.
    shares: [f64; 12],
}

impl<'a> Context<'a> {
    pub(crate) fn new(events: &'a [Sonority]) -> Self {
        let mut counts = [0.0; 12];
        events.iter().flat_map(|event| event.pitch_classes.iter()).for_each(|class| counts[class.index()] += 1.0);
        Self { events, shares: counts.map(|count: f64| (32.0 * count / events.len().max(1) as f64).round() / 16.0) }
    }

    /// Calls `fire` with the first feature of a cue's block, a pitch class that is in the cue, and its value.
    #[inline(always)]
    pub(crate) fn cues(&self, t: usize, mut fire: impl FnMut(Feature, PitchClass, f64)) {
        let (events, now) = (self.events, &self.events[t]);
        let first = (t.saturating_sub(REACH)..=t).rfind(|&other| events[other].accented).unwrap_or(t);
        let end = (t + 1..events.len().min(t + REACH + 1)).find(|&other| events[other].accented).unwrap_or(t + 1);
        let notes = |event: Option<&Sonority>| event.map(|event| event.pitch_classes).unwrap_or_default();
        let bass = |event: Option<&Sonority>| event.iter().map(|event| event.bass).collect::<PitchClassSet>();
        let (before, after) = (events[..t].last(), events.get(t + 1));
        let falls = |&class: &PitchClass| {
            let is_new = |lower| notes(after).contains(lower) && !now.pitch_classes.contains(lower);
            !notes(after).contains(class) && [1, 2].iter().any(|&step| is_new(class - Interval::new(step)))
        };
        let beat = || events[first..end].iter().map(|event| event.pitch_classes);
        let sets: [PitchClassSet; CUES.len() - 1] = [
            now.pitch_classes,
            bass(Some(now)),
            notes(before),
            bass(before),
            notes(after),
            bass(after),
            now.pitch_classes.intersection(notes(before)),
            now.pitch_classes.iter().filter(falls).collect(),
            beat().fold(now.pitch_classes, PitchClassSet::intersection),
            beat().flat_map(PitchClassSet::iter).collect(),
            bass(events.get(first)),
        ];
        let block = |cue: usize| (2 * cue + usize::from(now.accented)) * BLOCK;
        for (cue, set) in sets.into_iter().enumerate() {
            for class in set.iter() {
                fire(block(cue), class, 1.0);
            }
        }
        for class in PitchClass::all() {
            fire(block(sets.len()), class, self.shares[class.index()]);
        }
    }

    /// The feature that says how many of a label's `notes` the event lacks, and how many others it has.
    #[inline]
    pub(crate) fn fit(&self, t: usize, state: usize, notes: PitchClassSet) -> Feature {
        let Sonority { pitch_classes, accented, .. } = self.events[t];
        let common = pitch_classes.intersection(notes).len();
        let fit = 3 * (notes.len() - common).min(3) + (pitch_classes.len() - common).min(2);
        FIRST_FIT + usize::from(accented) * BLOCK + fit * LabelQuality::COUNT + state / 12
    }

    /// The features that hold if the label changes at event `t`, whatever the labels are.
    pub(crate) fn changes(&self, t: usize) -> [Feature; 2] {
        let (before, now) = (self.events[t - 1], self.events[t]);
        let accent = |t: usize| usize::from(self.events.get(t).is_some_and(|event| event.accented));
        let pattern = 4 * accent(t - 1) + 2 * accent(t) + accent(t + 1);
        let new = now.pitch_classes.len() - now.pitch_classes.intersection(before.pitch_classes).len();
        [2 * pattern + usize::from(now.bass != before.bass), CHANGES[0] + 2 * new.min(3) + accent(t)]
            .map(|change| FIRST_CHANGE + change)
    }

    /// Adds `sign` for each feature that holds if event `t` has `state`, after `before`.
    pub(crate) fn count(&self, t: usize, before: Option<usize>, state: usize, sign: f64, counts: &mut [f64]) {
        let label = Label::from_state(state);
        self.cues(t, |block, class, value| counts[cue(block, class, label.root) + state / 12] += sign * value);
        counts[self.fit(t, state, label.chord().pitch_classes())] += sign;
        if let Some(before) = before.filter(|&before| before != state) {
            self.changes(t).into_iter().chain([succession(before, state)]).for_each(|feature| counts[feature] += sign);
        }
    }
}

/// The feature of the first quality on `root`, for a cue that holds `class`.
#[inline]
pub(crate) fn cue(block: Feature, class: PitchClass, root: PitchClass) -> Feature {
    block + class.above(root).semitones() * LabelQuality::COUNT
}

#[inline]
pub(crate) fn succession(from: usize, to: usize) -> Feature {
    let rise = Label::from_state(to).root.above(Label::from_state(from).root);
    FIRST_SUCCESSION + from / 12 * BLOCK + rise.semitones() * LabelQuality::COUNT + to / 12
}
