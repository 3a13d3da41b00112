//! The Gaussian key HMM (Barkai, Dekker, Havinga and Overschie, "Musical Key Recognition using a Hidden Markov Model").
//!
//! Each mode has one model, which learns from series of chroma that are turned to their tonics. A piece is in the key
//! under which it is likeliest. Turning the piece to each tonic gives what turning the models would.

mod chain;
mod normal;

use std::array;

use rand::Rng;

use super::method::{Heard, Local, Method, Settings, Verdict, opening};
use super::templates::MODES;
use crate::chroma::Chroma;
use crate::error::Result;
use crate::model::stored::{self, Named, Rows};
use crate::theory::{Key, Mode};
use chain::Chain;
use normal::Normal;

/// A frame is the square root of the sum of this many steps, scaled so that its greatest strength is 1.
const FRAME: usize = 20;
pub(super) const MOST_STATES: usize = 64;
/// No chance in a model file may be less, so that no likelihood is zero.
const LEAST_CHANCE: f64 = 1e-100;

#[derive(Debug, PartialEq)]
pub(super) struct Gaussian([Chain; 2]);

/// The frames that are not silent, each with its first step.
fn frames(steps: &[Chroma]) -> Vec<(usize, Chroma)> {
    let frame = |steps: &[Chroma]| steps.iter().copied().sum::<Chroma>().peaked().map(f32::sqrt);
    let frames = (0..).step_by(FRAME).zip(steps.chunks(FRAME).map(frame));
    frames.filter(|(_, frame)| !frame.is_silent()).collect()
}

impl Gaussian {
    /// `pieces` has some of each mode, and none is silent. Returns the model, and the most rounds that a mode took.
    pub(super) fn train(
        pieces: &[Vec<Vec<Chroma>>; 2],
        (init, states): (Option<&Self>, usize),
        rounds: u32,
        random: &mut impl Rng,
    ) -> (Self, u32) {
        let mut taken = 0;
        let chains = array::from_fn(|mode| {
            let series = |steps: &Vec<Chroma>| frames(steps).into_iter().map(|(_, frame)| frame).collect();
            let all: Vec<Vec<Chroma>> = pieces[mode].iter().map(series).collect();
            let mut chain = init.map_or_else(|| Chain::untrained(&all, states, random), |init| init.0[mode].clone());
            taken = taken.max(chain.train(&all, rounds));
            chain
        });
        (Self(chains), taken)
    }

    pub(super) fn stored(&self) -> Named<Rows> {
        let mut entries = Vec::new();
        for (mode, chain) in MODES.iter().zip(&self.0) {
            entries.push((format!("{mode} start"), vec![chain.start.clone()]));
            entries.push((format!("{mode} transitions"), chain.moves.clone()));
            entries.push((format!("{mode} means"), chain.states.iter().map(|state| state.mean.into()).collect()));
            for (number, state) in (1..).zip(&chain.states) {
                entries.push((format!("{mode} covariance {number}"), state.covariance.map(Vec::from).into()));
            }
        }
        Named(entries)
    }

    pub(super) fn from_stored(stored: Named<Rows>) -> Result<Self> {
        stored.hand_out(|take| Ok(Self([stored_chain(take, Mode::Major)?, stored_chain(take, Mode::Minor)?])))
    }
}

fn stored_chain(take: &mut dyn FnMut(&str) -> Option<Rows>, mode: Mode) -> Result<Chain> {
    let means = stored::rows(take, &format!("{mode} means"), 1..=MOST_STATES, 12)?;
    let mut chances = |name: String, count: usize| {
        let rows = stored::rows(take, &name, count..=count, means.len())?;
        let is_sound = |row: &Vec<f64>| {
            row.iter().all(|&chance| chance >= LEAST_CHANCE) && (row.iter().sum::<f64>() - 1.0).abs() < 1e-3
        };
        let refusal = || stored::refuse(format!("each row of \"{name}\" must be above 0, and add up to 1"));
        rows.iter().all(is_sound).then_some(rows).ok_or_else(refusal)
    };
    let (start, moves) =
        (chances(format!("{mode} start"), 1)?.concat(), chances(format!("{mode} transitions"), means.len())?);
    let state = |(number, mean): (usize, &Vec<f64>)| {
        let name = format!("{mode} covariance {number}");
        let rows = stored::rows(take, &name, 12..=12, 12)?;
        Normal::new(
            array::from_fn(|class| mean[class]),
            array::from_fn(|row| array::from_fn(|column| rows[row][column])),
        )
        .ok_or_else(|| stored::refuse(format!("\"{name}\" is not symmetric and positive definite")))
    };
    Ok(Chain { start, moves, states: (1..).zip(&means).map(state).collect::<Result<_>>()? })
}

impl Method for Gaussian {
    /// A local key goes by the likelihoods of the frames in its window, each given all those before it.
    fn hear(&self, &Heard { steps, .. }: &Heard<'_>, settings: &Settings) -> Verdict {
        let first = opening(steps, settings.first);
        let frames = frames(&steps[first.start..]);
        let logs: [Vec<f64>; Key::COUNT] = array::from_fn(|key| {
            let tonic = Key::from_index(key).tonic();
            self.0[key / 12].log_likelihoods(frames.iter().map(|(_, frame)| frame.turned_to(tonic)))
        });
        let counted = frames.partition_point(|&(step, _)| step < first.len());
        let scores = logs.each_ref().map(|logs| logs[..counted].iter().sum());
        let of_step = |step: usize| {
            let start = step.checked_sub(first.start)? / FRAME * FRAME;
            let frame = frames.binary_search_by_key(&start, |&(step, _)| step).ok()?;
            Some(logs.each_ref().map(|logs| logs[frame]))
        };
        let windows = settings.sliding(steps.len(), of_step);
        let local = windows.map(|sums| Local::new(sums.map(|sums| settings.best(&sums)))).collect();
        Verdict { scores: Some(scores), ..Verdict::new(Some(settings.best(&scores)), local) }
    }
}
