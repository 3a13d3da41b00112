//! From a label for each event to stretches with numerals.

use std::cmp::Reverse;

use super::{Stretch, bass};
use crate::score::{Event, Moment, Score};
use crate::theory::{Chord, Interval, Key, Numeral};

/// `labels` has a chord in root position for each event. `key_of` gives the key between two moments.
pub(super) fn stretches(
    score: &Score,
    events: &[Event],
    labels: &[Chord],
    key_of: impl Fn(Moment, Moment) -> Key,
) -> Vec<Stretch> {
    let is_long_rest = |before: &Event, after: &Event| score.is_long_rest(before.end().tick(), after.start().tick());
    let mut stretches = Vec::new();
    let mut first = 0;
    for (index, last) in events.iter().enumerate() {
        let next = events.get(index + 1);
        let rest_follows = next.is_some_and(|next| is_long_rest(last, next));
        if labels.get(index + 1) == Some(&labels[index]) && !rest_follows {
            continue;
        }
        let run = &events[first..=index];
        first = index + 1;
        let (chord, key) = (as_it_sounds(labels[index], run), key_of(run[0].start(), last.end()));
        // A note that is spelt two ways is named as it is where the chord sounds most fully.
        let fullest =
            run.iter().min_by_key(|event| Reverse(event.pitch_classes().intersection(chord.pitch_classes()).len()));
        let written = fullest.into_iter().chain(run).flat_map(|event| event.written().names()).collect();
        let stretch = |start, chord| Stretch { start, end: last.end(), key, chord, numeral: None, written };
        stretches
            .extend(bass::line(chord, run).into_iter().map(|(start, bass)| stretch(start, Some(chord.over(bass)))));
        if rest_follows {
            stretches.push(stretch(last.end(), None));
        }
    }
    root_diminished_sevenths(&mut stretches);
    stretches.dedup_by(|later, earlier| {
        let same = (later.chord, later.key) == (earlier.chord, earlier.key);
        if same {
            earlier.end = later.end;
        }
        same
    });
    // A chord lasts through a short rest.
    for index in 1..stretches.len() {
        stretches[index - 1].end = stretches[index].start;
    }
    add_numerals(&mut stretches);
    stretches
}

/// An added fourth whose third never sounds is a suspension.
fn as_it_sounds(label: Chord, run: &[Event]) -> Chord {
    let (root, shape) = (label.root(), label.shape());
    let is_silent = |interval| run.iter().all(|event| !event.pitch_classes().contains(root + interval));
    match label.triad().map(|triad| triad.third()) {
        Some(third) if shape.contains(Interval::FOURTH) && shape.contains(Interval::FIFTH) && is_silent(third) => {
            Chord::new(root, shape.without(third))
        }
        _ => label,
    }
}

/// Any note of a diminished seventh can be its root. It is the one that a score's spelling shows, or that leads to
/// the next chord or, failing that, to the tonic, dominant or supertonic.
fn root_diminished_sevenths(stretches: &mut [Stretch]) {
    backwards_with_next_chord(stretches, |stretch, next| {
        let Some(chord) = stretch.chord.filter(|chord| chord.is_diminished_seventh()) else { return };
        let (tonic, dominant) = (stretch.key.tonic(), stretch.key.tonic() + Interval::FIFTH);
        let resolution = next.filter(|next| !next.is_diminished_seventh()).map(Chord::root);
        let goals = resolution.into_iter().chain([tonic, dominant, dominant + Interval::FIFTH]);
        let root = goals
            .map(|goal| goal - Interval::MINOR_SECOND)
            .find(|&root| chord.shape().contains(root.above(chord.root())));
        let root = stretch.written.diminished_seventh_root(chord).or(root);
        stretch.chord = Some(chord.rooted_on(root.unwrap_or(chord.root())));
    });
}

fn add_numerals(stretches: &mut [Stretch]) {
    backwards_with_next_chord(stretches, |stretch, next| {
        stretch.numeral = stretch.chord.map(|chord| Numeral::before(chord, stretch.key, next, stretch.written));
    });
}

/// Visits each stretch with the next chord that is not only another inversion of its own.
fn backwards_with_next_chord(stretches: &mut [Stretch], mut visit: impl FnMut(&mut Stretch, Option<Chord>)) {
    let (mut following, mut next): (Option<Chord>, _) = (None, None);
    for stretch in stretches.iter_mut().rev() {
        if stretch.chord.map(Chord::pitch_classes) != following.map(Chord::pitch_classes) {
            next = following;
        }
        visit(stretch, next);
        following = stretch.chord;
    }
}
