//! Whether a performance gets the harmony of its score.

use crate::analysis::{Analysis, Analyzer};
use crate::corpus::{AnnotatedBeat, ReferenceBeats, ScoreWithBeats};
use crate::error::Result;
use crate::metre::MetreFinder;
use crate::score::Score;
use crate::theory::{Chord, Key, PitchClass};

/// The analyses are compared at this many times in each beat.
const SAMPLES: u32 = 24;

/// How far the analyses of a performance and of its score agree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Likeness {
    /// The beats that are compared.
    pub beats: f64,
    /// The beats with the same local key.
    pub key: f64,
    /// The beats with the same root, or with no chord in both.
    pub root: f64,
}

/// The nth beat of each is the other's, and time passes evenly between beats. `None` if their counts differ.
pub(super) fn likeness(
    (played, reference): (&Score, &ReferenceBeats),
    written: &ScoreWithBeats,
    finder: &MetreFinder,
) -> Result<Option<Likeness>> {
    let ReferenceBeats::Annotated(played_beats) = reference else { return Ok(None) };
    let ReferenceBeats::Annotated(written_beats) = &written.reference else { return Ok(None) };
    if played_beats.len() != written_beats.len() {
        return Ok(None);
    }
    let analyzer = Analyzer::default().with_metre(MetreFinder::auto().with_model(finder.model()));
    let (played, written) = (analyzer.analyze(played)?, analyzer.analyze(&written.score)?);
    let mut likeness = Likeness::default();
    for (one, other) in samples(&played, played_beats).zip(samples(&written, written_beats)) {
        let share = 1.0 / f64::from(SAMPLES);
        likeness.beats += share;
        likeness.key += share * f64::from(one.0 == other.0);
        likeness.root += share * f64::from(one.1 == other.1);
    }
    Ok(Some(likeness))
}

fn samples(analysis: &Analysis, beats: &[AnnotatedBeat]) -> impl Iterator<Item = (Key, Option<PitchClass>)> {
    let times = beats.windows(2).flat_map(|pair| {
        let (start, length) = (pair[0].seconds, pair[1].seconds - pair[0].seconds);
        (0..SAMPLES).map(move |step| start + length * (f64::from(step) + 0.5) / f64::from(SAMPLES))
    });
    times.map(|time| {
        let stretches = analysis.stretches();
        let stretch =
            &stretches[stretches.partition_point(|stretch| stretch.start().seconds() <= time).saturating_sub(1)];
        (stretch.key(), stretch.chord().map(Chord::root))
    })
}
