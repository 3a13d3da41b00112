//! What the network hears under a file's grid, and the clues that compare two sets of barlines.

use super::clues::{Clue, Clues};
use super::fit::{NEAR, Weighted};
use super::frames::{self, Frame};
use super::heads::{BeatPosterior, DOWNBEAT};
use super::performance::Performance;
use super::tracked::TrackedBeat;
use super::{features, model};
use crate::neural::Network;
use crate::score::Beat;

/// An exercise has no more bars than this.
pub(crate) const FEW_BARS: usize = 8;

/// The music in steady time, with its posteriors.
pub(crate) struct Hearing {
    pub(crate) frames: Vec<Frame>,
    pub(crate) posteriors: Vec<BeatPosterior>,
    period: f64,
}

impl Hearing {
    /// `performance` must have some onsets.
    pub(crate) fn new(performance: &Performance, period: f64, network: &Network) -> Self {
        let frames = frames::cut(performance);
        Self { posteriors: model::posteriors(network, &frames, &[0.0, period]), frames, period }
    }

    pub(super) fn on_frames(&self, beat: &Beat) -> TrackedBeat {
        TrackedBeat::at(beat.time, &self.frames, 2.0 * NEAR * self.period)
    }

    /// The frames whose lowest note is well below all others within three quarters of a beat.
    pub(super) fn bass_line(&self) -> Weighted {
        let pitched: Vec<&Frame> = self.frames.iter().filter(|frame| frame.is_pitched()).collect();
        let is_bass = |&(at, frame): &(usize, &&Frame)| {
            let is_near = |other: &&&Frame| (other.time - frame.time).abs() < 0.75 * self.period;
            let mut near =
                pitched[..at].iter().rev().take_while(is_near).chain(pitched[at + 1..].iter().take_while(is_near));
            near.all(|other| other.pitches[0] > frame.pitches[0] + 4.0)
        };
        let bass = pitched.iter().enumerate().filter(is_bass);
        Weighted(bass.map(|(_, frame)| [frame.time / self.period, 1.0]).collect())
    }

    /// The clues for `other`'s barlines against `own`'s. There are none if they dispute no downbeat, as with bars of
    /// twice or half the length.
    pub(super) fn for_barlines(&self, own: &[Beat], other: &[Beat]) -> Option<Clues> {
        let downbeats = |beats: &[Beat]| Vec::from_iter(beats.iter().filter(|beat| beat.place == 0).copied());
        let halves =
            Vec::from_iter(own.iter().filter(|beat| 2 * beat.place == u32::from(beat.signature.beats())).copied());
        let (own, other) = (downbeats(own), downbeats(other));
        let (gained, lost) = (self.only_in(&other, &own), self.only_in(&own, &other));
        let dispute =
            (gained.len() as f64 / other.len().max(1) as f64).min(lost.len() as f64 / own.len().max(1) as f64);
        let excess = |of: &dyn Fn(&Beat) -> f64| {
            let mean = |beats: &[Beat]| beats.iter().map(of).sum::<f64>() / beats.len() as f64;
            (mean(&gained) - mean(&lost)) * dispute.sqrt()
        };
        let probability = |beat: &Beat| match self.on_frames(beat) {
            TrackedBeat { frame, is_struck: true, .. } => self.posteriors[frame].probability(DOWNBEAT),
            _ => 0.0,
        };
        let lengths =
            Vec::from_iter(other.array_windows().map(|[a, b]| (2.0 * (b.time - a.time) / self.period).round()));
        let changes = lengths.array_windows().filter(|[a, b]| a != b).count();
        let wait =
            |beats: &[Beat]| beats.first().map_or(f64::MAX, |beat| (beat.time - self.frames[0].time) / self.period);
        let is_pickup = own.len() <= FEW_BARS && wait(&own).abs() < NEAR && (0.5..1.5).contains(&wait(&other));
        (dispute > 0.0).then(|| {
            Clues::from([
                (Clue::Barlines, 1.0),
                (Clue::Dispute, dispute),
                (Clue::Pickup, f64::from(is_pickup)),
                (Clue::Downbeats, excess(&probability)),
                (Clue::LogDownbeats, excess(&|beat| (probability(beat) + 0.02).ln() / 4.0)),
                (Clue::Harmony, excess(&|beat| self.change_at(beat))),
                (Clue::FewDownbeats, (gained.len() as f64).sqrt().recip()),
                (Clue::Halfway, 1.0 - self.only_in(&gained, &halves).len() as f64 / gained.len() as f64),
                (Clue::OtherMetre, f64::from(own[own.len() / 2].signature != other[other.len() / 2].signature)),
                (Clue::Irregular, (changes as f64 / other.len() as f64).sqrt()),
            ])
        })
    }

    fn only_in(&self, these: &[Beat], others: &[Beat]) -> Vec<Beat> {
        let is_alone = |beat: &&Beat| {
            let next = others.partition_point(|other| other.time < beat.time - 0.2 * self.period);
            others.get(next).is_none_or(|other| other.time > beat.time + 0.2 * self.period)
        };
        these.iter().filter(is_alone).copied().collect()
    }

    /// How unlike the pitch classes are that are struck in the two beats before a beat and in the two from it on.
    fn change_at(&self, beat: &Beat) -> f64 {
        let at =
            |beats: f64| self.frames.partition_point(|frame| frame.time < beat.time + (beats - NEAR) * self.period);
        let sum = |frames: &[Frame]| std::array::from_fn(|class| frames.iter().map(|frame| frame.chroma[class]).sum());
        features::change([sum(&self.frames[at(-2.0)..at(0.0)]), sum(&self.frames[at(0.0)..at(2.0)])])[0].into()
    }
}
