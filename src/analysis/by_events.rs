//! A perceptron's labels and the key HMM's keys, as a draft of the analysis.
//!
//! A run of events with one label is one harmony, in the key that holds longest under it. Its bass line then cuts it
//! into inversions.

use super::draft::{Draft, Sevenths};
use super::{Stretch, bass};
use crate::breve::{Limits, Perceptron};
use crate::constraints::{Constraints, Vocabulary};
use crate::decode::Decoder;
use crate::error::Result;
use crate::key::Keys;
use crate::score::{Event, Moment, Score};
use crate::theory::{Chord, Interval};

pub(super) fn draft(
    model: &Perceptron,
    (score, events): (&Score, &[Event]),
    keys: Keys,
    constraints @ &Constraints { key: given, vocabulary, ref pins, .. }: &Constraints,
    decoder: Decoder,
) -> Result<Draft> {
    let key = given.or(keys.global()).ok_or_else(|| score.no_notes())?;
    // The HMM gives no probabilities to weigh a pinned key against, so one that is near enough holds.
    let quarters = |tick| score.moment(tick).quarters().unwrap_or(2.0 * score.seconds(tick));
    let pinned_near = |tick| {
        let near = pins.keys_near(tick, quarters).into_iter().flatten().filter(|&(_, weight)| weight > 0.5);
        near.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(key, _)| key)
    };
    let key_of =
        |start: Moment, end| given.or(pinned_near(start.tick())).or_else(|| keys.prevailing(start, end)).unwrap_or(key);
    let first = events[0].start().tick();
    let per = constraints.places();
    let allowed = |moment: Moment| per.map_or(moment.tick(), |per| per.around(score, moment.tick())[0].max(first));
    let pin =
        |event: &Event| pins.chords.at(event.start().tick().midpoint(event.end().tick())).and_then(|pin| pin.chord);
    let pins = &Vec::from_iter(events.iter().map(pin));
    let is_free = pins.windows(2).map(|pair| pair == [None; 2]);
    let holds = events
        .windows(2)
        .zip(is_free)
        .map(|(pair, is_free)| is_free && allowed(pair[0].start()) == allowed(pair[1].start()));
    let holds: Vec<bool> = [false].into_iter().chain(holds).collect();
    let sonorities: Vec<_> = events.iter().map(Event::sonority).collect();
    let labelling = model.label(&sonorities, Limits { decoder, vocabulary, holds: &holds, pins });

    let (labels, mut stretches, mut first) = (&labelling.chords, Vec::new(), 0);
    for (index, last) in events.iter().enumerate() {
        let goes_on = |next: &Event| holds[index + 1] || !score.is_long_rest(last.end().tick(), next.start().tick());
        if labels.get(index + 1) == Some(&labels[index]) && events.get(index + 1).is_some_and(goes_on) {
            continue;
        }
        let run = &events[first..=index];
        first = index + 1;
        let (chord, key) = (as_it_sounds(labels[index], run), key_of(run[0].start(), last.end()));
        let stretch = |(start, bass)| {
            let is_foreign = !chord.pitch_classes().contains(bass) && vocabulary != Vocabulary::Full;
            Stretch::draft(score.moment(allowed(start)), key, Some(if is_foreign { chord } else { chord.over(bass) }))
        };
        stretches.extend(bass::line(chord, run).into_iter().map(stretch));
    }
    stretches.dedup_by_key(|stretch| stretch.start.tick());
    Ok(Draft { key, keys, stretches, path_score: labelling.score, sevenths: Sevenths::ByResolution })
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
