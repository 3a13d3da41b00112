//! Arrivals: the peaks of the network's posteriors, each with the probability that lies within a quarter note of it.

use super::features::Outline;
use super::model::{self, CadenceModel, END, KINDS, OUTPUTS, PhrasePosterior};
use super::steps::{self, Step};
use super::{Harmony, Texture};

/// In quarter notes: a cadence is in its place if it is this near, and two arrivals are further apart than the second.
pub(crate) const TOLERANCE: f64 = 1.01;
const LEAST_DISTANCE: f64 = 2.01;
/// A step that has less probability than this is no peak.
const LEAST_PEAK: f32 = 0.05;
/// Nor is one that has less than this share of the probability of a peak within so many quarter notes.
const SHADOW: (f64, f32) = (4.01, 0.6);
/// What a step adds to the log-odds of a cadence and of an end, without a fermata and with one: in any score, and in a chorale.
const FERMATA: [[f32; 2]; 2] = [[0.0, 2.0], [-3.0, 5.0]];

/// A place where a phrase may end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrival {
    pub(crate) tick: u64,
    pub(crate) posterior: PhrasePosterior,
}

impl CadenceModel {
    /// In order. `harmonies` are too, and there must be some.
    pub(crate) fn arrivals(&self, texture: &Texture<'_>, harmonies: &[Harmony]) -> Vec<Arrival> {
        let outline = Outline::new(steps::cut(texture, harmonies, 1.0));
        let posterior = |(step, mut logits): (&Step, [f32; OUTPUTS])| {
            let evidence = FERMATA[usize::from(texture.is_chorale)][usize::from(step.has_fermata)];
            (logits[KINDS], logits[END]) = (logits[KINDS] - evidence, logits[END] + evidence);
            PhrasePosterior::new(logits)
        };
        let posteriors =
            Vec::from_iter(outline.steps.iter().zip(model::logits(self.network(), &outline)).map(posterior));
        let arrival = |(time, posterior)| Arrival { tick: texture.clock.tick(f64::max(time, 0.0)), posterior };
        peaks(&outline.steps, &posteriors).into_iter().map(arrival).collect()
    }
}

/// Each with its time.
pub(crate) fn peaks(steps: &[Step], posteriors: &[PhrasePosterior]) -> Vec<(f64, PhrasePosterior)> {
    let height = |index: usize| posteriors[index].end.max(posteriors[index].cadence());
    let within = |index: usize, reach: f64| {
        let is_near = |step: &&Step| (step.start - steps[index].start).abs() < reach;
        index - steps[..index].iter().rev().take_while(is_near).count()
            ..index + steps[index..].iter().take_while(is_near).count()
    };
    let is_peak = |&index: &usize| {
        let is_lower = |other: usize| (height(other), index) <= (height(index), other);
        height(index) >= LEAST_PEAK && within(index, LEAST_DISTANCE).all(is_lower)
    };
    let pooled = |index: usize| {
        let mut sum = PhrasePosterior::default();
        for each in &posteriors[within(index, TOLERANCE)] {
            sum.kinds = std::array::from_fn(|kind| sum.kinds[kind] + each.kinds[kind]);
            sum.end += each.end;
        }
        let scale = 1.0 / sum.cadence().max(1.0);
        (steps[index].start, PhrasePosterior { kinds: sum.kinds.map(|it| it * scale), end: sum.end.min(1.0) })
    };
    let all = Vec::from_iter((0..steps.len()).filter(is_peak).map(pooled));
    let height = |peak: &(f64, PhrasePosterior)| peak.1.end.max(peak.1.cadence());
    let is_dwarfed = |at: usize| {
        let mut beside = all[at.saturating_sub(1)..].iter().take(3);
        beside.any(|other| (other.0 - all[at].0).abs() < SHADOW.0 && height(&all[at]) < SHADOW.1 * height(other))
    };
    (0..all.len()).filter(|&at| !is_dwarfed(at)).map(|at| all[at]).collect()
}
