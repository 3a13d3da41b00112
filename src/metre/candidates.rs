//! Candidate barlines other than a file's, and the strength of the evidence for them.
//!
//! The strength is `(p - q) √s - 1 / √n`. The `n` downbeats that only the candidate has have the mean probability `p`, those
//! that only the file has `q`, and `s` is the share of the bars in dispute. It must pass 0.45. A waltz saved as 4/4 does; a
//! sarabande's accent on beat two does not.

use std::collections::BTreeMap;

use super::bars::{self, Costs};
use super::beats::{Penalties, TrackedBeat};
use super::features;
use super::fit::NEAR;
use super::frames::Frame;
use super::heads::{BeatPosterior, DOWNBEAT};
use super::track::{self, Hints};
use crate::score::{Beat, Grid};

/// Barlines that are to move do so for long stretches.
const COSTS: Costs = Costs { change: 30.0, odd_bar: 10.0 };
/// The strength that a pickup needs in a piece of a few bars.
const PICKUP_MARGIN: f64 = 0.28;
/// Longer bars are not counted anew.
const LONGEST_BAR: u8 = 12;

/// Who chose the grid's time signatures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Author {
    /// Perhaps nobody: it is 4/4 from tick 0 on.
    Default,
    File,
    /// The user, who did not say where the bars start.
    User,
    /// The file, and the user agrees.
    Both,
}

impl Author {
    /// How many times as much of the beats' weight must lie at one place off the grid as on it, for the grid to move.
    pub(crate) fn offset_margin(self) -> f64 {
        if self == Self::User { 1.5 } else { 5.0 }
    }

    /// How strong the [evidence](Evidence::strength) for other barlines must be. Music that was played in under a
    /// default signature has its barlines wherever the recording happened to start.
    pub(crate) fn barline_margin(self, is_played_in: bool) -> f64 {
        match self {
            Self::User => -0.2,
            Self::Default if is_played_in => 0.3,
            Self::Default | Self::File | Self::Both => 0.45,
        }
    }
}

/// Other beats or bars than the file's.
pub(crate) struct CandidateGrid {
    pub(crate) grid: Grid,
    pub(crate) beats: Vec<Beat>,
    pub(crate) strength: f64,
}

/// The music in steady time, with its posteriors.
pub(crate) struct Evidence<'a> {
    pub(crate) frames: &'a [Frame],
    pub(crate) posteriors: &'a [BeatPosterior],
    pub(crate) period: f64,
}

impl Evidence<'_> {
    fn on_frames(&self, beat: &Beat) -> TrackedBeat {
        TrackedBeat::at(beat.time, self.frames, 2.0 * NEAR * self.period)
    }

    /// The file's beats counted anew or, if they may be the wrong ones and others do clearly better, those.
    pub(crate) fn best_candidate(&self, own: &[Beat], author: Author, may_be_compound: bool) -> Option<CandidateGrid> {
        let candidate = |grid, beats: Vec<Beat>| CandidateGrid { grid, strength: self.strength(own, &beats), beats };
        let recounted = candidate(Grid::Shifted, self.recounted(own, author)?);
        // A sarabande leans on its second beat, but changes harmony on its first.
        let is_chosen = matches!(author, Author::File | Author::Both);
        if is_chosen && self.change_at_barlines(own) >= self.change_at_barlines(&recounted.beats) {
            return None;
        }
        let retracked = may_be_compound.then(|| {
            candidate(Grid::Replaced, track::decode(self.frames, self.posteriors, Penalties::STEADY, Hints::default()))
        });
        Some(retracked.filter(|retracked| retracked.strength > recounted.strength).unwrap_or(recounted))
    }

    /// The file's beats with the first as a pickup, if the network is sure of that. A few bars show no more.
    pub(crate) fn with_pickup(&self, own: &[Beat]) -> Option<Vec<Beat>> {
        let (first, count) = (own.first()?, u32::from(own.first()?.signature.beats()));
        let is_plain = first.place == 0 && own.iter().all(|beat| beat.signature == first.signature) && count > 2;
        let shifted = Vec::from_iter(own.iter().map(|beat| Beat { place: (beat.place + count - 1) % count, ..*beat }));
        (is_plain && self.strength(own, &shifted) > PICKUP_MARGIN).then_some(shifted)
    }

    /// Whether it supports `candidate`, or else has no changes of harmony to speak for `own`.
    pub(crate) fn allows(&self, own: &[Beat], candidate: &CandidateGrid, margin: f64) -> bool {
        self.strength(own, &candidate.beats) > margin || self.change_at_barlines(own) < 0.1
    }

    /// How unlike the pitch classes are that are struck in the two beats before a downbeat and in the two from it on,
    /// as a mean over the bars.
    fn change_at_barlines(&self, beats: &[Beat]) -> f32 {
        let change = |beat: &Beat| {
            let at =
                |beats: f64| self.frames.partition_point(|frame| frame.time < beat.time + (beats - NEAR) * self.period);
            let sum =
                |frames: &[Frame]| std::array::from_fn(|class| frames.iter().map(|frame| frame.chroma[class]).sum());
            features::change([sum(&self.frames[at(-2.0)..at(0.0)]), sum(&self.frames[at(0.0)..at(2.0)])])[0]
        };
        let changes: Vec<f32> = beats.iter().filter(|beat| beat.place == 0).map(change).collect();
        changes.iter().sum::<f32>() / changes.len().max(1) as f32
    }

    /// The same beats in the bars that the network favours. They are as long as the file's commonest or, under the
    /// default signature, may also be of three or five.
    fn recounted(&self, beats: &[Beat], author: Author) -> Option<Vec<Beat>> {
        let mut uses = BTreeMap::<u8, usize>::new();
        beats.iter().for_each(|beat| *uses.entry(beat.signature.beats()).or_default() += 1);
        uses.retain(|_, uses| 10 * *uses >= beats.len());
        let others: &[u8] = if author == Author::Default { &[3, 5] } else { &[] };
        let counts: Vec<u8> = uses.into_keys().chain(others.iter().copied()).collect();
        counts.iter().max().filter(|&&longest| longest <= LONGEST_BAR)?;
        let tracked: Vec<TrackedBeat> = beats.iter().map(|beat| self.on_frames(beat)).collect();
        let is_users = matches!(author, Author::User | Author::Both);
        let costs = if is_users { Costs { odd_bar: f64::INFINITY, ..COSTS } } else { COSTS };
        let places = bars::places(&tracked, self.posteriors, (&counts, costs));
        Some(beats.iter().zip(places).map(|(beat, place)| place.beat(beat.time, beat.signature)).collect())
    }

    /// Bars of twice or half the length dispute no downbeat, so they have no strength. A candidate gains 1 if the
    /// network all but rules out most of `own`'s downbeats.
    fn strength(&self, own: &[Beat], candidate: &[Beat]) -> f64 {
        let [own, candidate] =
            [own, candidate].map(|beats| Vec::from_iter(beats.iter().filter(|beat| beat.place == 0)));
        let only = |these: &[&Beat], others: &[&Beat]| {
            let is_alone = |beat: &&&Beat| {
                let next = others.partition_point(|other| other.time < beat.time - 0.2 * self.period);
                others.get(next).is_none_or(|other| other.time > beat.time + 0.2 * self.period)
            };
            let probability = |beat: &&Beat| {
                let TrackedBeat { frame, is_struck, .. } = self.on_frames(beat);
                if is_struck { self.posteriors[frame].probability(DOWNBEAT) } else { 0.0 }
            };
            let probabilities: Vec<f64> = these.iter().filter(is_alone).map(probability).collect();
            (probabilities.len() as f64, probabilities.iter().sum::<f64>() / probabilities.len().max(1) as f64)
        };
        let ((gained, new), (lost, old)) = (only(&candidate, &own), only(&own, &candidate));
        let conflict = (gained / candidate.len().max(1) as f64).min(lost / own.len().max(1) as f64);
        let is_plain = old < 0.02 && new > 0.45 && conflict > 0.55 && gained >= 4.0;
        (new - old) * conflict.sqrt() - 1.0 / gained.max(1.0).sqrt() + f64::from(is_plain)
    }
}
