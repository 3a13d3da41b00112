//! Constrained decoding: from a piece's posteriors to its keys and chords, with calibrated confidences.
//!
//! Chords and keys are decoded in turn, twice, each under the other's path. That is coordinate ascent, and departs from
//! a joint search, whose lattice would be 24 times as wide.

use std::borrow::Cow;

use super::details::{self, Detailed};
use super::flagship::Flagship;
use super::frames::Frame;
use super::heads::Class;
use super::lattices::{self, State, runs};
use super::passage::Clock;
use super::posteriors::FramePosteriors;
use super::segments::{Pooled, Segment};
use super::{pinning, repeats};
use crate::constraints::Constraints;
use crate::decode::Decoder;
use crate::score::{Note, Score};
use crate::theory::{Chord, Interval, Key, PitchClass};

/// How many runners-up a chord has at most, and the least probability that one may have.
const RUNNERS_UP: usize = 3;
const LEAST_PROBABILITY: f32 = 0.01;
/// In finding a piece's key, its first tenth counts this many times, and its last tenth this many.
const END_WEIGHTS: [f32; 2] = [5.0, 3.0];
/// How much the global key's own head counts there, against the local keys.
const GLOBAL_SHARE: f32 = 0.5;

/// Calibration: the network is too sure of the chords under a lone melody or bass line, so their probabilities are
/// raised to this power. It is fitted to the outer voices of the validation chorales, and spares a plain arpeggio.
const MONOPHONIC_EXPONENT: f64 = 1.5;
/// It is also too sure of a band, and the more so the larger that is. Each part takes this share off the probabilities,
/// up to so many parts. It is fitted to the validation songs.
const DOUBT_PER_PART: (f64, usize) = (0.011, 12);

/// The best labelling of a piece.
pub(crate) struct BestPath {
    /// Without gaps from the first onset to the last offset.
    pub(crate) estimates: Vec<Estimate>,
    /// The piece's key, with its probability.
    pub(crate) global: (Key, f64),
    pub(crate) path_score: f64,
}

/// One chord, inversion and key.
pub(crate) struct Estimate {
    pub(crate) start: u64,
    pub(crate) end: u64,
    pub(crate) chord: Option<Chord>,
    pub(crate) pedal: Option<PitchClass>,
    /// The probability that its root and quality are right.
    pub(crate) probability: f64,
    /// In root position, the likeliest first.
    pub(crate) runners_up: Vec<(Option<Chord>, f64)>,
    pub(crate) key: Key,
    pub(crate) key_probability: f64,
}

impl FramePosteriors {
    /// `model`, `score` and `notes` are those that these were inferred from.
    pub(crate) fn decode(
        &self,
        model: &Flagship,
        (score, notes): (&Score, &[Note]),
        (constraints, pooled): (&Constraints, &Pooled),
        decoder: Decoder,
    ) -> BestPath {
        let (features, rise, clock) = (&self.features, self.rise, Clock::new(score, notes));
        let key = constraints.key.map(|key| key.transposed(Interval::UNISON - rise));
        let mut segments = Cow::from(&pooled.segments);
        if !constraints.pins.is_empty() {
            pinning::apply(segments.to_mut(), &constraints.pins, clock, rise);
            repeats::vote(segments.to_mut(), &pooled.segments, &features.frames);
        }

        let (mut states, mut path_score) = lattices::chords(&segments, None, decoder);
        let probabilities = global_key_posterior(&segments);
        let keys_under = |states: &[State]| lattices::keys(&segments, states, &model.prior, decoder);
        if key.is_none() {
            (states, path_score) = lattices::chords(&segments, Some((&keys_under(&states), &model.prior)), decoder);
        }
        let chords = details::of(&states, &segments, &features.frames, constraints.vocabulary);
        let keys = key.map_or_else(|| keys_under(&states), |key| vec![key; segments.len()]);
        let likelier = |a: Key, b: Key| if probabilities[b.index()] > probabilities[a.index()] { b } else { a };
        let global = keys.iter().copied().fold(keys[0], likelier);

        let exponent = if is_monophonic(&features.frames) { MONOPHONIC_EXPONENT } else { 1.0 };
        let factor = 1.0 - DOUBT_PER_PART.0 * features.band_size.min(DOUBT_PER_PART.1) as f64;
        let pairs: Vec<_> = chords.into_iter().zip(keys).zip(segments.iter().map(|segment| segment.pin)).collect();
        let last = notes.iter().map(|note| note.end).max().unwrap_or(0);
        let tick =
            |segment: usize| segments.get(segment).map_or(last, |segment| clock.tick(segment.start.max(0.0)).min(last));
        let estimates = runs(&pairs).map(|run| {
            Estimate::new([run.start, run.end].map(tick), pairs[run.start].0, &segments[run])
                .calibrated(|probability| factor * probability.powf(exponent))
                .transposed(rise)
        });
        let estimates = estimates.filter(|estimate| estimate.end > estimate.start);
        let global = (global.transposed(rise), probabilities[global.index()].into());
        BestPath { estimates: estimates.collect(), global, path_score }
    }
}

/// Whether two pitch classes hardly ever sound together.
fn is_monophonic(frames: &[Frame]) -> bool {
    10 * frames.iter().filter(|frame| frame.classes().len() > 1).count() < frames.len()
}

/// Each key's probability of being the piece's.
fn global_key_posterior(segments: &[Segment]) -> [f32; Key::COUNT] {
    let length: f32 = segments.iter().map(|segment| segment.weight).sum();
    let (mut sums, mut time) = ([0.0; Key::COUNT], 0.0);
    for segment in segments {
        let middle = (time + segment.weight / 2.0) / length;
        let stress = match middle {
            ..0.1 => END_WEIGHTS[0],
            _ if middle > 0.9 => END_WEIGHTS[1],
            _ => 1.0,
        };
        let mixed = |key: usize| GLOBAL_SHARE * segment.global[key] + (1.0 - GLOBAL_SHARE) * segment.keys[key];
        match segment.pinned_key {
            Some(key) => sums[key.index()] += stress * segment.weight,
            None => (0..Key::COUNT).for_each(|key| sums[key] += stress * segment.weight * mixed(key)),
        }
        time += segment.weight;
    }
    let sum: f32 = sums.iter().sum();
    sums.map(|part| part / sum)
}

impl Estimate {
    fn new([start, end]: [u64; 2], ((chord, pedal), key): (Detailed, Key), segments: &[Segment]) -> Self {
        let length: f32 = segments.iter().map(|segment| segment.weight).sum();
        let mut probabilities = [0.0; Class::COUNT];
        for segment in segments {
            segment.candidates.iter().for_each(|candidate| {
                probabilities[candidate.class.index()] += candidate.probability * segment.weight / length
            });
        }
        // A power chord claims only its root.
        let is_own = |class: &Class| match chord {
            Some(chord) => Class::of(chord).map_or(class.root() == Some(chord.root()), |own| own == *class),
            None => *class == Class::NONE,
        };
        let probability: f32 = Class::all().filter(is_own).map(|class| probabilities[class.index()]).sum();
        let mut others: Vec<Class> =
            Class::all().filter(|class| probabilities[class.index()] >= LEAST_PROBABILITY && !is_own(class)).collect();
        others.sort_by(|a, b| probabilities[b.index()].total_cmp(&probabilities[a.index()]));
        let runners_up =
            others.iter().take(RUNNERS_UP).map(|class| (class.chord(), probabilities[class.index()].into())).collect();
        let key_probability: f32 =
            segments.iter().map(|segment| segment.keys[key.index()] * segment.weight / length).sum();
        let [probability, key_probability] = [probability, key_probability].map(|sum| sum.min(1.0).into());
        Self { start, end, chord, pedal, probability, runners_up, key, key_probability }
    }

    fn calibrated(mut self, map: impl Fn(f64) -> f64) -> Self {
        self.runners_up.iter_mut().for_each(|(_, probability)| *probability = map(*probability));
        Self { probability: map(self.probability), ..self }
    }

    fn transposed(mut self, by: Interval) -> Self {
        let chords = self.runners_up.iter_mut().map(|(chord, _)| chord).chain([&mut self.chord]);
        chords.flatten().for_each(|chord| *chord = chord.transposed(by));
        Self { key: self.key.transposed(by), pedal: self.pedal.map(|pedal| pedal + by), ..self }
    }
}
