//! A hidden Markov model with Gaussian emissions, and the scaled forward algorithm.

use super::normal::Normal;
use crate::chroma::Chroma;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GaussianHmm {
    /// Each of these is above zero.
    pub(crate) start: Vec<f64>,
    pub(crate) transitions: Vec<Vec<f64>>,
    pub(crate) states: Vec<Normal>,
}

/// The forward pass, frame by frame.
#[derive(Default)]
pub(crate) struct Forward {
    /// For each frame and state: the state's probability given the frames so far, and its density over the frame's own.
    pub(crate) posteriors: Vec<f64>,
    pub(crate) ratios: Vec<f64>,
    /// The log-likelihood of each frame, given those before it.
    pub(crate) logs: Vec<f64>,
}

impl GaussianHmm {
    pub(crate) fn forward(&self, series: impl Iterator<Item = Chroma>) -> Forward {
        let (mut pass, mut prior, count) = (Forward::default(), self.start.clone(), self.states.len());
        for frame in series {
            let (point, first) = (frame.0.map(f64::from), pass.ratios.len());
            pass.ratios.extend(self.states.iter().map(|state| state.log_density(&point)));
            let ratios = &mut pass.ratios[first..];
            let greatest = ratios.iter().copied().fold(f64::MIN, f64::max);
            ratios.iter_mut().for_each(|log| *log = (*log - greatest).exp());
            let total: f64 = ratios.iter().zip(&prior).map(|(density, prior)| density * prior).sum();
            ratios.iter_mut().for_each(|density| *density /= total);
            pass.logs.push(greatest + total.ln());
            pass.posteriors.extend(ratios.iter().zip(&prior).map(|(ratio, prior)| ratio * prior));
            for (to, prior) in prior.iter_mut().enumerate() {
                *prior = (0..count).map(|from| pass.posteriors[first + from] * self.transitions[from][to]).sum();
            }
        }
        pass
    }
}
