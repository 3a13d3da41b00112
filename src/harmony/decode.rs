//! Constrained decoding: from a piece's posteriors to its keys and chords, with calibrated confidences.
//!
//! Chords and keys are decoded in turn, twice, each under the other's path. That is coordinate ascent, and departs from
//! a joint search, whose lattice would be 24 times as wide.

use std::borrow::Cow;
use std::ops::Range;

use super::details::{self, Detailed};
use super::flagship::Flagship;
use super::frames::Frame;
use super::heads::Class;
use super::lattices::{self, KeyLattice, State, runs};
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
    pub(crate) path_score: f64,
    /// These are in the network's pitches, which `rise` brings back.
    global_posterior: [f32; Key::COUNT],
    key_lattice: KeyLattice,
    rise: Interval,
}

/// Something that speaks for either of two keys over a span of ticks. A weight of 1 is that of a certain posterior.
pub(crate) struct KeyEvidence {
    pub(crate) span: Range<u64>,
    pub(crate) keys: [Option<Key>; 2],
    pub(crate) weight: f32,
}

impl BestPath {
    /// The piece's key, which is one of its local keys, with its probability.
    pub(crate) fn global(&self) -> (Key, f64) {
        let probability = |key: Key| self.global_posterior[key.transposed(Interval::UNISON - self.rise).index()];
        let keys = self.estimates.iter().map(|estimate| estimate.key);
        let global =
            keys.fold(self.estimates[0].key, |a, b| if a != b && probability(b) > probability(a) { b } else { a });
        (global, probability(global).into())
    }

    /// Finds the local keys again under the same chords, unless that would change the piece's own. No key may have been given for the whole piece.
    pub(crate) fn decode_keys_with(&mut self, evidence: impl Iterator<Item = KeyEvidence>, decoder: Decoder) {
        let (global, before) = (self.global().0, Vec::from_iter(self.estimates.iter().map(|estimate| estimate.key)));
        let Self { estimates, key_lattice: lattice, rise, .. } = self;
        for KeyEvidence { span, keys, weight } in evidence {
            let [first, after] = [span.start, span.end].map(|tick| estimates.partition_point(|it| it.start < tick));
            let layer = |at: usize| lattice.runs.partition_point(|(run, _)| run.end <= estimates[at].segment);
            for layer in layer(first)..=layer(after - 1) {
                for key in keys.into_iter().flatten() {
                    lattice.layers[layer][key.transposed(Interval::UNISON - *rise).index()] +=
                        weight * lattice.runs[layer].1;
                }
            }
        }
        let keys = lattice.keys(decoder);
        estimates.iter_mut().for_each(|estimate| estimate.key = keys[estimate.segment].transposed(*rise));
        if self.global().0 != global {
            self.estimates.iter_mut().zip(before).for_each(|(estimate, key)| estimate.key = key);
        }
    }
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
    /// Each key's probability.
    pub(crate) keys: [f32; Key::COUNT],
    /// The place of its first segment.
    segment: usize,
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
        let lattice_under = |states: &[State]| KeyLattice::new(&segments, states, &model.prior);
        if key.is_none() {
            let keys = lattice_under(&states).keys(decoder);
            (states, path_score) = lattices::chords(&segments, Some((&keys, &model.prior)), decoder);
        }
        let chords = details::of(&states, &segments, &features.frames, constraints.vocabulary);
        let key_lattice = lattice_under(&states);
        let keys = key.map_or_else(|| key_lattice.keys(decoder), |key| vec![key; segments.len()]);

        let exponent = if is_monophonic(&features.frames) { MONOPHONIC_EXPONENT } else { 1.0 };
        let factor = 1.0 - DOUBT_PER_PART.0 * features.band_size.min(DOUBT_PER_PART.1) as f64;
        let pairs: Vec<_> = chords.into_iter().zip(keys).zip(segments.iter().map(|segment| segment.pin)).collect();
        let last = notes.iter().map(|note| note.end).max().unwrap_or(0);
        let tick =
            |segment: usize| segments.get(segment).map_or(last, |segment| clock.tick(segment.start.max(0.0)).min(last));
        let estimates = runs(&pairs).map(|run| {
            Estimate::new([run.start, run.end].map(tick), pairs[run.start].0, run.start, &segments[run])
                .calibrated(|probability| factor * probability.powf(exponent))
                .transposed(rise)
        });
        let estimates = estimates.filter(|estimate| estimate.end > estimate.start);
        let (estimates, global_posterior) = (estimates.collect(), global_key_posterior(&segments));
        BestPath { estimates, path_score, global_posterior, key_lattice, rise }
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
    fn new(
        [start, end]: [u64; 2],
        ((chord, pedal), key): (Detailed, Key),
        segment: usize,
        segments: &[Segment],
    ) -> Self {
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
        let keys = segments.iter().fold([0.0; Key::COUNT], |sums, segment| {
            std::array::from_fn(|key| sums[key] + segment.keys[key] * segment.weight / length)
        });
        Self { start, end, chord, pedal, probability: probability.min(1.0).into(), runners_up, key, keys, segment }
    }

    fn calibrated(mut self, map: impl Fn(f64) -> f64) -> Self {
        self.runners_up.iter_mut().for_each(|(_, probability)| *probability = map(*probability));
        Self { probability: map(self.probability), ..self }
    }

    fn transposed(mut self, by: Interval) -> Self {
        let chords = self.runners_up.iter_mut().map(|(chord, _)| chord).chain([&mut self.chord]);
        chords.flatten().for_each(|chord| *chord = chord.transposed(by));
        self.keys.chunks_mut(12).for_each(|of_mode| of_mode.rotate_right(by.semitones()));
        Self { key: self.key.transposed(by), pedal: self.pedal.map(|pedal| pedal + by), ..self }
    }
}
