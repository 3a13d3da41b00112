//! The ends of phrases: the network's arrivals, each with the likeliest kind of cadence that its numerals allow.

use super::Stretch;
use crate::phrasing::arrivals::TOLERANCE;
use crate::phrasing::{Arrival, Texture};
use crate::pins::Pins;
use crate::score::{Moment, Score};
use crate::theory::{Cadence, Close, Key, MOST_SHAPES};

/// The end of a phrase.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PhraseEnd {
    /// When it arrives on its last chord.
    pub start: Moment,
    /// Its cadence, if it has one.
    pub cadence: Option<Cadence>,
    /// The local key there.
    pub key: Key,
    /// The probability that this cadence, or else the end of a phrase, is within a quarter note of here.
    pub confidence: f64,
    /// Whether it is from the user's labels.
    pub is_pinned: bool,
}

/// The least probabilities for the end of a phrase, for any cadence, and for the kind that the numerals allow.
const LIKELY_END: f32 = 0.4;
const LIKELY_CADENCE: f32 = 0.33;
const LIKELY_KIND: f32 = 0.15;
/// An arrival that is not at the start of its stretch counts for this much, and a change of chord beside it for this.
const WITHIN_STRETCH: f32 = 0.9;
const BESIDE: f32 = 0.7;
/// Calibration: the network's log-odds are multiplied by this. It is fitted to the validation pieces.
const SHARPNESS: f64 = 0.75;

struct Placer<'a> {
    stretches: &'a [Stretch],
    texture: &'a Texture<'a>,
    score: &'a Score,
}

/// Gives the stretches their cadences, and returns every end in order, with no more than one for a stretch. Those that
/// are pinned come out as they went in. Where the labels name any cadence, the model adds none under them.
pub(super) fn place(
    stretches: &mut [Stretch],
    arrivals: &[Arrival],
    (score, texture): (&Score, &Texture<'_>),
    pins: &Pins,
) -> Vec<PhraseEnd> {
    let placer = Placer { stretches, texture, score };
    let marked = Vec::from_iter((0..stretches.len()).filter_map(|at| placer.pinned(at)));
    let has_cadences = marked.iter().any(|(_, end)| end.cadence.is_some());
    let has_phrases = has_cadences && pins.chords.0.iter().any(|(_, pin)| pin.marks.ends_phrase);
    let found = arrivals.iter().filter_map(|arrival| {
        let is_pinned = pins.chords.at(arrival.tick).is_some();
        let cadence = if is_pinned && has_cadences { None } else { placer.cadence(arrival) };
        cadence.or_else(|| placer.bare_end(arrival).filter(|_| !(is_pinned && has_phrases)))
    });
    let mut ends = Vec::from_iter(marked.iter().copied().chain(found));
    ends.sort_by_key(|(_, end)| end.start.tick());
    let time = |end: &PhraseEnd| texture.clock.time(end.start.tick());
    ends.dedup_by(|later, earlier| {
        // A chord either ends a phrase, or leads on to the cadence of one.
        let resolves = later.0 == earlier.0 + 1
            && matches!(earlier.1.cadence, None | Some(Cadence::Half))
            && later.1.cadence.is_some();
        let is_near = later.0 == earlier.0 || resolves || time(&later.1) - time(&earlier.1) < TOLERANCE;
        let is_one = is_near && !(later.1.is_pinned && earlier.1.is_pinned);
        let rank = |end: &PhraseEnd| (end.cadence.is_some(), end.is_pinned, end.confidence);
        if is_one && rank(&later.1) > rank(&earlier.1) {
            *earlier = *later;
        }
        is_one
    });
    for &(at, end) in &ends {
        (stretches[at].cadence, stretches[at].ends_phrase) = (end.cadence, true);
    }
    ends.into_iter().map(|(_, end)| end).collect()
}

impl Placer<'_> {
    fn under(&self, tick: u64) -> usize {
        self.stretches.partition_point(|stretch| stretch.start.tick() <= tick).saturating_sub(1)
    }

    fn end(&self, at: usize, tick: u64, cadence: Option<Cadence>, probability: f32) -> (usize, PhraseEnd) {
        let (start, key) = (self.score.moment(tick), self.stretches[at].key);
        let [so, not] = [probability, 1.0 - probability].map(|it| f64::from(it.max(0.01)).powf(SHARPNESS));
        (at, PhraseEnd { start, cadence, key, confidence: so / (so + not), is_pinned: false })
    }

    /// With the note that the melody comes to from `tick` on.
    fn close(&self, at: usize, tick: u64) -> Option<Close> {
        let (stretch, before) = (&self.stretches[at], self.stretches[..at].iter().rev().map(Stretch::sounding));
        let mut close = Close::after(before, stretch.sounding()?, stretch.key);
        // A dominant that is shown in another key leads to no cadence in this one.
        let mut earlier = self.stretches[..at].iter().rev().take(MOST_SHAPES);
        close.approach.take_if(|chord| {
            earlier.find(|it| it.sounding() == Some(*chord)).is_some_and(|it| it.key.tonic() != stretch.key.tonic())
        });
        Some(Close { top: self.texture.top(close.arrival, [tick, stretch.end.tick()]), ..close })
    }

    fn pinned(&self, at: usize) -> Option<(usize, PhraseEnd)> {
        let (stretch, marks) = (&self.stretches[at], self.stretches[at].pin.as_ref()?.marks);
        let is_first = at == 0 || self.stretches[at - 1].pin != stretch.pin;
        let is_allowed = |&kind: &Cadence| self.close(at, stretch.start.tick()).is_some_and(|close| close.allows(kind));
        let cadence = marks.cadence.and_then(|name| name.kinds().find(is_allowed).or(name.kinds().next()));
        let (_, end) = self.end(at, stretch.start.tick(), cadence, 1.0);
        (is_first && (marks.ends_phrase || cadence.is_some()))
            .then_some((at, PhraseEnd { confidence: 1.0, is_pinned: true, ..end }))
    }

    fn bare_end(&self, arrival: &Arrival) -> Option<(usize, PhraseEnd)> {
        let at = self.under(arrival.tick);
        let is_likely = arrival.posterior.end >= LIKELY_END && at > 0 && self.stretches[at].chord.is_some();
        is_likely.then(|| self.end(at, arrival.tick.max(self.stretches[at].start.tick()), None, arrival.posterior.end))
    }

    /// It is at the arrival, unless its chord came a bar or more before, or at a change of chord beside that. The melody decides between a PAC and an IAC, so
    /// their probabilities count together.
    fn cadence(&self, &Arrival { tick, posterior }: &Arrival) -> Option<(usize, PhraseEnd)> {
        let (under, time) = (self.under(tick), |tick| self.texture.clock.time(tick));
        let start = |at: usize| self.stretches[at].start.tick();
        let is_near = |at: &usize| (time(start(*at)) - time(tick)).abs() < TOLERANCE;
        let later = (under + 1..self.stretches.len()).take_while(is_near);
        let beside = (0..=under)
            .rev()
            .take_while(is_near)
            .chain(later)
            .map(|at| (at, start(at), if at == under { 1.0 } else { BESIDE }));
        let bar = self.score.metre().map_or(f64::MAX, |metre| metre.bar_length(tick));
        let own = Some(tick).filter(|&tick| tick > start(under) && ((tick - start(under)) as f64) < bar);
        let own = (under, own.unwrap_or(start(under)), WITHIN_STRETCH);
        let readings =
            beside.chain([own]).filter_map(|(at, tick, weight)| Some((at, tick, weight, self.close(at, tick)?)));
        let readings = readings.flat_map(|(at, tick, weight, close)| {
            Cadence::ALL.into_iter().filter(move |&kind| close.allows(kind)).map(move |kind| {
                let alike =
                    Cadence::ALL.into_iter().filter(|&it| it == kind || it.is_authentic() && kind.is_authentic());
                let family: f32 = alike.map(|it| posterior.of(it)).sum();
                (weight * family, family, at, tick, kind)
            })
        });
        let (_, family, at, tick, kind) = readings.reduce(|best, next| if next.0 > best.0 { next } else { best })?;
        let is_likely = posterior.cadence() >= LIKELY_CADENCE && family >= LIKELY_KIND;
        is_likely.then(|| self.end(at, tick, Some(kind), posterior.of(kind)))
    }
}
