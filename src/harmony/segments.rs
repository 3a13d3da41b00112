//! Pooling the frames' posteriors into the segments that decoding labels, with the constraints applied.
//!
//! A segment is a frame or, under [`Per`], all the frames of a beat or a bar. A quality outside the vocabulary gives
//! its probability to the largest one within it: under `majmin`, that of G7 goes to G. The lattice is then pruned to
//! each segment's six likeliest chords, with three basses for each.

use super::flagship::Flagship;
use super::frames::{CLUSTER, Frame};
use super::heads::{Class, probabilities};
use super::posteriors::{ChordPosterior, FramePosteriors};
use super::prior::{Prior, expected};
use crate::constraints::{Constraints, Per, Vocabulary};
use crate::neural::{argmax, greatest};
use crate::theory::{Interval, Key, PitchClass, Quality};

/// How many chords a segment keeps, and how many basses for each.
pub(super) const CANDIDATES: usize = 6;
pub(super) const BASSES: usize = 3;

/// A given key makes no chord more than this many times as likely or unlikely, so it cannot overrule plain notes.
const MOST_KEY_EFFECT: f32 = 6.0;

/// Where logits are pooled, none counts for more than this, so that one frame cannot outweigh many.
const MOST_LOGIT: f32 = 3.0;

/// A chord that may sound in a segment. Its probabilities are means over the segment's time.
#[derive(Clone, Copy, Debug)]
pub(super) struct CandidateChord {
    pub(super) class: Class,
    pub(super) probability: f32,
    pub(super) root_probability: f32,
    /// Each with its probability, given the chord.
    pub(super) basses: [(PitchClass, f32); BASSES],
    /// The logit of each interval as one of its notes.
    pub(super) members: [f32; 12],
}

#[derive(Clone, Debug)]
pub(super) struct Segment {
    pub(super) start: f64,
    /// The place of its first frame.
    pub(super) first_frame: usize,
    pub(super) weight: f32,
    /// The likeliest first.
    pub(super) candidates: [CandidateChord; CANDIDATES],
    pub(super) keys: [f32; Key::COUNT],
    /// The probabilities that the chord, and the key, change at its start.
    pub(super) changes: [f32; 2],
    pub(super) global: [f32; Key::COUNT],
    /// The logit of a pedal point on each pitch class, summed over its time.
    pub(super) pedals: [f32; 12],
    /// The place among the pins of its chord's, its pinned key, and the keys that are pinned before and after it, each with its weight.
    pub(super) pin: Option<usize>,
    pub(super) pinned_key: Option<Key>,
    pub(super) near_keys: [Option<(Key, f32)>; 2],
}

/// A piece's segments under all constraints but the pins, so that they serve while only those change.
pub(crate) struct Pooled {
    pub(super) segments: Vec<Segment>,
    settings: (Option<Key>, Option<Per>, Vocabulary),
}

impl Pooled {
    pub(crate) fn new(model: &Flagship, posteriors: &FramePosteriors, constraints: &Constraints) -> Self {
        let &Constraints { key, per, vocabulary, .. } = constraints;
        let lowered = key.map(|key| key.transposed(Interval::UNISON - posteriors.rise));
        let constraints = Constraints { key: lowered, per, vocabulary, ..Constraints::default() };
        Self { segments: pooled(model, posteriors, &constraints), settings: (key, per, vocabulary) }
    }

    pub(crate) fn serves(&self, constraints: &Constraints) -> bool {
        self.settings == (constraints.key, constraints.per, constraints.vocabulary)
    }
}

/// The sums of a segment while its frames come in.
struct Pool {
    segment: Segment,
    chords: [f32; Class::COUNT],
    /// By root.
    basses: [[f32; 12]; 12],
    members: [[f32; 12]; 12],
}

fn pooled(model: &Flagship, posteriors: &FramePosteriors, constraints: &Constraints) -> Vec<Segment> {
    let (mut segments, mut pool) = (Vec::new(), None::<Pool>);
    let reduced = |class: Class| match class.parts() {
        Some((root, quality)) => constraints.vocabulary.reduce(quality).map(|quality| Class::new(root, quality)),
        None => Some(class),
    };
    let reductions = Vec::from_iter(Class::all().map(reduced));
    posteriors.each(model, &mut |index, posterior| {
        let frame = &posteriors.features.frames[index];
        let start = segment_start(frame, constraints.places());
        if let Some(full) = pool.take_if(|pool| constraints.places().is_none() || start > pool.segment.start + 1e-6) {
            segments.push(full.close(&reductions));
        }
        let pool = pool.get_or_insert_with(|| Pool::new(start, index, posterior.changes));
        pool.add(&model.prior, frame, posterior, constraints.key);
    });
    segments.extend(pool.map(|pool| pool.close(&reductions)));
    segments
}

fn segment_start(frame: &Frame, per: Option<Per>) -> f64 {
    // A frame that is mostly in the next beat, as an early chord is, belongs to that.
    let middle = |into: f64, length: f64| match into + frame.length.min(1.0) / 2.0 > length + CLUSTER {
        true => frame.start - into + length,
        false => frame.start - into,
    };
    match (per, frame.place) {
        (Some(Per::Beat), Some(place)) => {
            middle(place.into_beat, place.beat.min(place.bar - place.into_bar + place.into_beat))
        }
        (Some(Per::Bar), Some(place)) => middle(place.into_bar, place.bar),
        _ => frame.start,
    }
}

impl Pool {
    fn new(start: f64, first_frame: usize, changes: [f32; 2]) -> Self {
        let (basses, zeros) = ([(PitchClass::new(0), 0.0); BASSES], [0.0; 12]);
        let none =
            CandidateChord { class: Class::NONE, probability: 0.0, root_probability: 0.0, basses, members: zeros };
        let keys = [0.0; Key::COUNT];
        let segment = Segment {
            start,
            first_frame,
            weight: 0.0,
            candidates: [none; CANDIDATES],
            keys,
            changes,
            global: keys,
            pedals: zeros,
            pin: None,
            pinned_key: None,
            near_keys: [None; 2],
        };
        Self { segment, chords: [0.0; Class::COUNT], basses: [zeros; 12], members: [zeros; 12] }
    }

    fn add(&mut self, prior: &Prior, frame: &Frame, posterior: &ChordPosterior, key: Option<Key>) {
        let (weight, mut chords, keys) = (frame.weight() as f32, posterior.chords, posterior.keys);
        if let Some(key) = key {
            // Bayes' rule: the given key takes the place of the network's own posterior over keys.
            for (class, probability) in Class::all().zip(&mut chords) {
                let odds = prior.odds_in_all(class).map(Prior::untempered);
                *probability *=
                    (odds[key.index()] / expected(&odds, &keys)).clamp(1.0 / MOST_KEY_EFFECT, MOST_KEY_EFFECT);
            }
            let sum: f32 = chords.iter().sum();
            chords = chords.map(|probability| probability / sum);
        }
        let add = |sums: &mut [f32], probabilities: &[f32], weight: f32| {
            sums.iter_mut().zip(probabilities).for_each(|(sum, probability)| *sum += weight * probability)
        };
        self.segment.weight += weight;
        add(&mut self.chords, &chords, weight);
        add(&mut self.segment.keys, &keys, weight);
        add(&mut self.segment.global, &posterior.global, weight);
        let bounded = |logits: [f32; 12]| logits.map(|logit| logit.clamp(-MOST_LOGIT, MOST_LOGIT));
        add(&mut self.segment.pedals, &bounded(posterior.pedals), weight);
        for root in PitchClass::all() {
            let probability = root_probability(&chords, root);
            if probability > 1e-3 {
                let basses = probabilities(posterior.basses[root.index()]);
                add(&mut self.basses[root.index()], &basses, weight * probability);
                add(&mut self.members[root.index()], &bounded(posterior.members[root.index()]), weight * probability);
            }
        }
    }

    fn close(mut self, reductions: &[Option<Class>]) -> Segment {
        let weight = self.segment.weight;
        let mut allowed = [-1.0_f32; Class::COUNT];
        for (reduced, sum) in reductions.iter().zip(self.chords).filter_map(|(reduced, sum)| Some(((*reduced)?, sum))) {
            allowed[reduced.index()] = allowed[reduced.index()].max(0.0) + sum;
        }
        for candidate in &mut self.segment.candidates {
            let most = greatest(&allowed, f32::MIN);
            let class =
                Class::all().zip(&allowed).find(|&(_, &sum)| sum == most).map_or(Class::NONE, |(class, _)| class);
            let probability = std::mem::replace(&mut allowed[class.index()], -1.0) / weight;
            (candidate.class, candidate.probability, candidate.root_probability, candidate.basses[0].1) =
                (class, probability, probability, 1.0);
            let Some(root) = class.root() else { continue };
            candidate.root_probability = root_probability(&self.chords, root) / weight;
            candidate.members = self.members[root.index()].map(|sum| sum / weight);
            let mut basses = self.basses[root.index()];
            basses[root.index()] += 1e-9;
            let sum: f32 = basses.iter().sum();
            for slot in &mut candidate.basses {
                let bass = argmax(&basses);
                *slot = (PitchClass::new(bass as i32), std::mem::replace(&mut basses[bass], -1.0) / sum);
            }
        }
        self.segment.keys.iter_mut().chain(&mut self.segment.global).for_each(|sum| *sum /= weight);
        self.segment
    }
}

fn root_probability(chords: &[f32; Class::COUNT], root: PitchClass) -> f32 {
    Quality::all().map(|quality| chords[Class::new(root, quality).index()]).sum()
}
