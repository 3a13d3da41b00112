//! A user's pins, as constraints on the segments and as evidence for their neighbours.
//!
//! A segment is pinned if its middle is. It then has one chord, or one key, to choose from. A change is free at a pin's
//! edges, and a pinned key counts for the music around it.

use super::heads::Class;
use super::passage::Clock;
use super::segments::{BASSES, CANDIDATES, CandidateChord, Segment};
use crate::pins::Pins;
use crate::theory::{Chord, Interval, PitchClass, Quality};

/// A label seldom stops in the middle of its chord, so its probability beside the pin is multiplied by this.
const GOING_ON: f32 = 0.1;

/// The pins are `rise` above the segments.
pub(super) fn apply(segments: &mut [Segment], pins: &Pins, clock: Clock<'_>, rise: Interval) {
    let (fall, mut last) = (Interval::UNISON - rise, None);
    for segment in segments.iter_mut() {
        let middle = clock.tick((segment.start + f64::from(segment.weight) / 2.0).max(0.0));
        segment.pinned_key = pins.keys.at(middle).map(|key| key.transposed(fall));
        let near = pins.keys_near(middle, |tick| clock.time(tick));
        segment.near_keys = near.map(|near| near.map(|(key, weight)| (key.transposed(fall), weight)));
        segment.pin = pins.chords.place(middle);
        if std::mem::replace(&mut last, segment.pin) != segment.pin {
            segment.changes[0] = 1.0;
        }
        if let Some(place) = segment.pin {
            segment.candidates = [only(pins.chords.0[place].1.chord.map(|chord| chord.transposed(fall))); CANDIDATES];
        }
    }
    for index in 1..segments.len() {
        for (pinned, free) in [(index - 1, index), (index, index - 1)] {
            if segments[pinned].pin.is_some() && segments[free].pin.is_none() {
                let own = segments[pinned].candidates[0];
                let same = segments[free]
                    .candidates
                    .iter_mut()
                    .filter(|it| it.class == own.class && it.basses[0].0 == own.basses[0].0);
                same.for_each(|it| it.probability *= GOING_ON);
            }
        }
    }
}

/// The one chord of a pinned segment. Each of its candidates is a copy of it.
fn only(chord: Option<Chord>) -> CandidateChord {
    let class = chord.map_or(Class::NONE, |it| Class::of(it).unwrap_or(Class::new(it.root(), Quality::Major)));
    let basses = [(chord.map_or(PitchClass::new(0), Chord::bass), 1.0); BASSES];
    CandidateChord { class, probability: 1.0 / CANDIDATES as f32, root_probability: 1.0, basses, members: [0.0; 12] }
}
