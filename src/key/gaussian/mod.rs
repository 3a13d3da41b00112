//! The Gaussian key HMM (Barkai, Dekker, Havinga and Overschie, "Musical Key Recognition using a Hidden Markov Model").
//!
//! Each mode has one model, which learns from series of chroma that are turned to their tonics. A piece is in the key
//! under which it is likeliest. Turning the piece to each tonic gives what turning the models would.
//! The frames of 2 s, and the ridge on the covariances, are our own.

pub(crate) mod hmm;
pub(crate) mod normal;

use std::array;

use super::method::{Estimates, KeyEstimate, Method, Observations, Settings, opening};
use super::templates::MODES;
use crate::chroma::Chroma;
use crate::error::Result;
use crate::model::weights::{self, NamedWeights, Rows, Take};
use crate::theory::{Key, Mode};
use hmm::GaussianHmm;
use normal::Normal;

/// A frame is the square root of the sum of this many steps, scaled so that its greatest strength is 1.
const FRAME: usize = 20;
pub(crate) const MOST_STATES: usize = 64;
/// No probability in a model file may be less, so that no likelihood is zero.
const LEAST_PROBABILITY: f64 = 1e-100;

#[derive(Debug, PartialEq)]
pub(crate) struct Gaussian(pub(crate) [GaussianHmm; 2]);

/// The frames that are not silent, each with its first step.
pub(crate) fn frames(steps: &[Chroma]) -> Vec<(usize, Chroma)> {
    let frame = |steps: &[Chroma]| steps.iter().copied().sum::<Chroma>().peaked().map(f32::sqrt);
    let frames = (0..).step_by(FRAME).zip(steps.chunks(FRAME).map(frame));
    frames.filter(|(_, frame)| !frame.is_silent()).collect()
}

impl Gaussian {
    pub(crate) fn stored(&self) -> NamedWeights<Rows> {
        let mut entries = Vec::new();
        for (mode, hmm) in MODES.iter().zip(&self.0) {
            entries.push((format!("{mode} start"), vec![hmm.start.clone()]));
            entries.push((format!("{mode} transitions"), hmm.transitions.clone()));
            entries.push((format!("{mode} means"), hmm.states.iter().map(|state| state.mean.into()).collect()));
            for (number, state) in (1..).zip(&hmm.states) {
                entries.push((format!("{mode} covariance {number}"), state.covariance.map(Vec::from).into()));
            }
        }
        NamedWeights(entries)
    }

    pub(crate) fn from_stored(stored: NamedWeights<Rows>) -> Result<Self> {
        stored.hand_out(|take| Ok(Self([stored_hmm(take, Mode::Major)?, stored_hmm(take, Mode::Minor)?])))
    }
}

fn stored_hmm(take: Take<'_, Rows>, mode: Mode) -> Result<GaussianHmm> {
    let means = weights::rows(take, &format!("{mode} means"), 1..=MOST_STATES, 12)?;
    let mut probabilities = |name: String, count: usize| {
        let rows = weights::rows(take, &name, count..=count, means.len())?;
        let adds_up = |row: &[f64]| (row.iter().sum::<f64>() - 1.0).abs() < 1e-3;
        let is_sound = |row: &Vec<f64>| row.iter().all(|&share| share >= LEAST_PROBABILITY) && adds_up(row);
        let refusal = || weights::refuse(format!("each row of \"{name}\" must be above 0, and add up to 1"));
        rows.iter().all(is_sound).then_some(rows).ok_or_else(refusal)
    };
    let start = probabilities(format!("{mode} start"), 1)?.concat();
    let transitions = probabilities(format!("{mode} transitions"), means.len())?;
    let state = |(number, mean): (usize, &Vec<f64>)| {
        let name = format!("{mode} covariance {number}");
        let rows = weights::rows(take, &name, 12..=12, 12)?;
        let covariance = array::from_fn(|row| array::from_fn(|column| rows[row][column]));
        let refusal = || weights::refuse(format!("\"{name}\" is not symmetric and positive definite"));
        Normal::new(array::from_fn(|class| mean[class]), covariance).ok_or_else(refusal)
    };
    Ok(GaussianHmm { start, transitions, states: (1..).zip(&means).map(state).collect::<Result<_>>()? })
}

impl Method for Gaussian {
    /// A local key goes by the likelihoods of the frames in its window, each given all those before it.
    fn estimate(&self, &Observations { steps, .. }: &Observations<'_>, settings: &Settings) -> Estimates {
        let first = opening(steps, settings.first);
        let frames = frames(&steps[first.start..]);
        let logs: [Vec<f64>; Key::COUNT] = array::from_fn(|key| {
            let tonic = Key::from_index(key).tonic();
            self.0[key / 12].forward(frames.iter().map(|(_, frame)| frame.rotated_to(tonic))).logs
        });
        let counted = frames.partition_point(|&(step, _)| step < first.len());
        let scores = logs.each_ref().map(|logs| logs[..counted].iter().sum());
        let of_step = |step: usize| {
            let start = step.checked_sub(first.start)? / FRAME * FRAME;
            let frame = frames.binary_search_by_key(&start, |&(step, _)| step).ok()?;
            Some(logs.each_ref().map(|logs| logs[frame]))
        };
        let windows = settings.sliding(steps.len(), of_step);
        let local = windows.map(|sums| KeyEstimate::new(sums.map(|sums| settings.best(&sums)))).collect();
        Estimates { scores: Some(scores), ..Estimates::new(Some(settings.best(&scores)), local) }
    }
}
