//! Keys and modes by section (Lupker and Turkel, "Music Theory, the Missing Link Between Music-Related Big Data and
//! Artificial Intelligence").
//!
//! A section's median chroma is compared, by cosine, with Krumhansl and Kessler's profiles in every key, with their
//! leading notes raised. The best gives the tonic, and a small network tells the mode. That has learnt from the
//! sections that the profiles themselves were sure of, so it needs no labels.
//!
//! The test for music with no key, the compression of the chroma, and the church modes are our own.

mod bounds;
mod fit;
mod modes;
pub(crate) mod network;

pub use bounds::Sections;

pub(crate) use network::ModeNetwork;

use super::Modality;
use super::method::{Estimates, KeyEstimate, Method, Observations, Settings};
use crate::chroma::Chroma;
use crate::theory::{Key, Mode};
use fit::Fit;
use modes::Context;

/// An ambiguous section counts this much towards the piece's key.
const AMBIGUOUS_SHARE: f64 = 0.5;

/// The sections of a piece that the profiles are sure of, each turned to its tonic, with its mode.
pub(crate) fn confident(steps: &[Chroma]) -> Vec<(Chroma, Mode)> {
    let fits = bounds::found(steps).into_iter().filter_map(|span| Fit::of(&steps[span]));
    fits.filter(|fit| fit.exception.is_none()).map(|fit| (fit.turned, fit.key.mode())).collect()
}

impl ModeNetwork {
    /// `modes` is `None` where only major and minor are wanted.
    fn section(&self, steps: &[Chroma], modes: Option<Context>) -> KeyEstimate {
        let Some(fit) = Fit::of(steps) else { return KeyEstimate::default() };
        let (key, modality) = match modes.and_then(|context| modes::best_of_all(steps, context)) {
            Some((key, modality)) => (Some(key), modality),
            None if fit.exception == Some(Modality::Other) => (None, Modality::Other),
            None => {
                let mode = self.mode(fit.turned);
                (Some(Key::new(fit.key.tonic(), mode)), fit.exception.unwrap_or(mode.into()))
            }
        };
        KeyEstimate { key, modality: Some(modality), ..KeyEstimate::default() }
    }
}

impl Method for ModeNetwork {
    fn estimate(&self, &Observations { steps, .. }: &Observations<'_>, settings: &Settings) -> Estimates {
        let spans = settings.sections.as_ref().map_or_else(|| bounds::found(steps), |given| given.spans(steps.len()));
        let context = || if settings.sections.is_some() { Context::Alone } else { Context::of(steps) };
        let modes = settings.has_all_modes.then(context);
        let (mut local, mut tallies) = (Vec::with_capacity(steps.len()), Vec::<(KeyEstimate, f64)>::new());
        for (span, section) in spans.into_iter().zip(1..) {
            let estimate = self.section(&steps[span.clone()], modes);
            local.resize(span.end, KeyEstimate { section, ..estimate });
            let weight =
                span.len() as f64 * if estimate.modality == Some(Modality::Ambiguous) { AMBIGUOUS_SHARE } else { 1.0 };
            let is_same = |known: &KeyEstimate| (known.key, known.modality) == (estimate.key, estimate.modality);
            match tallies.iter_mut().find(|(known, _)| is_same(known)) {
                Some((_, sum)) => *sum += weight,
                None => tallies.push((estimate, weight)),
            }
        }
        // The key that lasts longest, in its longest mode. Of equals, the first to sound.
        let rank = |(estimate, weight): &(KeyEstimate, f64)| {
            let same = tallies.iter().filter(|(other, _)| other.key.is_some() && other.key == estimate.key);
            (same.map(|(_, weight)| weight).sum::<f64>(), estimate.modality.is_some(), *weight)
        };
        let global = tallies.iter().reduce(|best, next| if rank(next) > rank(best) { next } else { best });
        let mut global = global.map(|&(estimate, _)| estimate).unwrap_or_default();
        let count = |is_counted: fn(&&KeyEstimate) -> bool| local.iter().filter(is_counted).count();
        let is_mostly_other = count(|step| step.modality == Some(Modality::Other)) > count(|step| step.key.is_some());
        if global.key.is_some() && is_mostly_other {
            global.modality = Some(Modality::Ambiguous);
        }
        let warning = settings.sections.as_ref().and_then(|given| given.overrun(steps.len()));
        Estimates { global, warning, ..Estimates::new(None, local) }
    }
}
