//! Keys and modes by section (Lupker and Turkel, "Music Theory, the Missing Link Between Music-Related Big Data and
//! Artificial Intelligence").
//!
//! A section's median chroma is compared, by cosine, with Krumhansl and Kessler's profiles in every key, with their
//! leading notes raised. The best gives the tonic, and a small network tells the mode. That has learnt from the
//! sections that the profiles themselves were sure of, so it needs no labels.

mod bounds;
mod fit;
mod modes;
mod network;

pub use bounds::Sections;

pub(super) use network::{ModeNetwork, design};

use super::Modality;
use super::method::{Heard, Local, Method, Settings, Verdict};
use crate::chroma::Chroma;
use crate::theory::{Key, Mode};
use fit::Fit;
use modes::Context;

/// An ambiguous section counts this much towards the piece's key.
const AMBIGUOUS_SHARE: f64 = 0.5;

/// The sections of a piece that the profiles are sure of, each turned to its tonic, with its mode.
pub(super) fn confident(steps: &[Chroma]) -> Vec<(Chroma, Mode)> {
    let fits = bounds::found(steps).into_iter().filter_map(|span| Fit::of(&steps[span]));
    fits.filter(|fit| fit.doubt.is_none()).map(|fit| (fit.turned, fit.key.mode())).collect()
}

impl ModeNetwork {
    /// `modes` is `None` where only major and minor are wanted.
    fn section(&self, steps: &[Chroma], modes: Option<Context>) -> Local {
        let Some(fit) = Fit::of(steps) else { return Local::default() };
        let (key, modality) = match modes.and_then(|context| modes::best_of_all(steps, context)) {
            Some((key, modality)) => (Some(key), modality),
            None if fit.doubt == Some(Modality::Other) => (None, Modality::Other),
            None => {
                let mode = self.mode(fit.turned);
                (Some(Key::new(fit.key.tonic(), mode)), fit.doubt.unwrap_or(mode.into()))
            }
        };
        Local { key, modality: Some(modality), ..Local::default() }
    }
}

impl Method for ModeNetwork {
    fn hear(&self, &Heard { steps, .. }: &Heard<'_>, settings: &Settings) -> Verdict {
        let spans = settings.sections.as_ref().map_or_else(|| bounds::found(steps), |given| given.spans(steps.len()));
        let modes = settings
            .has_all_modes
            .then(|| if settings.sections.is_some() { Context::Alone } else { Context::of(steps) });
        let (mut local, mut tallies) = (Vec::with_capacity(steps.len()), Vec::<(Local, f64)>::new());
        for (span, section) in spans.into_iter().zip(1..) {
            let verdict = self.section(&steps[span.clone()], modes);
            local.resize(span.end, Local { section, ..verdict });
            let weight =
                span.len() as f64 * if verdict.modality == Some(Modality::Ambiguous) { AMBIGUOUS_SHARE } else { 1.0 };
            match tallies.iter_mut().find(|(known, _)| (known.key, known.modality) == (verdict.key, verdict.modality)) {
                Some((_, sum)) => *sum += weight,
                None => tallies.push((verdict, weight)),
            }
        }
        // The key that lasts longest, in its longest mode. Of equals, the first to sound.
        let rank = |(verdict, weight): &(Local, f64)| {
            let same = tallies.iter().filter(|(other, _)| other.key.is_some() && other.key == verdict.key);
            (same.map(|(_, weight)| weight).sum::<f64>(), verdict.modality.is_some(), *weight)
        };
        let global = tallies.iter().reduce(|best, next| if rank(next) > rank(best) { next } else { best });
        let mut global = global.map(|&(verdict, _)| verdict).unwrap_or_default();
        let count = |is_counted: fn(&&Local) -> bool| local.iter().filter(is_counted).count();
        if global.key.is_some()
            && count(|step| step.modality == Some(Modality::Other)) > count(|step| step.key.is_some())
        {
            global.modality = Some(Modality::Ambiguous);
        }
        let warning = settings.sections.as_ref().and_then(|given| given.overrun(steps.len()));
        Verdict { global, warning, ..Verdict::new(None, local) }
    }
}
