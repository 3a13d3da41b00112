//! A trained perceptron: a weight for each named feature, and their model file.

use std::io::{self, Write};

use super::constrained::{Labelling, Limits};
use super::features::{self, exact};
use super::label::LabelQuality;
use super::{lattice, plus};
use crate::error::Result;
use crate::model::Card;
use crate::model::file::{Header, ModelFile};
use crate::model::weights::{self, NamedWeights};
use crate::score::Sonority;

/// It changes if a feature's meaning does, which would make stored weights wrong.
const FEATURES_VERSION: u32 = 1;

/// One learnt weight.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Weight {
    /// The family of its feature.
    pub class: &'static str,
    /// Its feature's name.
    pub feature: String,
    /// What a labelling gains each time that the feature holds.
    pub value: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Perceptron {
    /// Whether it has the features of `breve-plus`.
    pub(crate) is_plus: bool,
    pub(crate) weights: Vec<f64>,
}

fn names(is_plus: bool) -> Vec<(&'static str, String)> {
    if is_plus { plus::features::names().collect() } else { features::names().collect() }
}

/// The labels are the qualities that it knows on each of the twelve roots.
fn header(is_plus: bool) -> Header {
    let labels = LabelQuality::all().map(|quality| quality.to_string()).collect();
    Header { kind: if is_plus { "breve-plus" } else { "breve" }.into(), features_version: FEATURES_VERSION, labels }
}

impl Perceptron {
    pub(crate) fn parse(is_plus: bool, text: &str) -> Result<(Card, Self)> {
        let file = ModelFile::<f64>::parse(text, &header(is_plus))?;
        let weights = file.weights.hand_out(|take| {
            let weight = |(_, name): (_, String)| weights::checked(&name, take(&name).unwrap_or(0.0));
            names(is_plus).into_iter().map(weight).map(|it| if is_plus { it.map(exact) } else { it }).collect()
        })?;
        Ok((file.card, Self { is_plus, weights }))
    }

    pub(crate) fn write(&self, card: &Card, out: &mut dyn Write) -> io::Result<()> {
        let weights = self.named().into_iter().map(|weight| (weight.feature, weight.value));
        ModelFile::new(header(self.is_plus), card, NamedWeights(weights.collect())).write(None, out)
    }

    pub(crate) fn named(&self) -> Vec<Weight> {
        let weight = |((class, feature), &value)| Weight { class, feature, value };
        names(self.is_plus).into_iter().zip(&self.weights).map(weight).collect()
    }

    pub(crate) fn label(&self, events: &[Sonority], limits: Limits<'_>) -> Labelling {
        match self.is_plus {
            true => limits.decode(plus::lattice::PlusLattice::whole(events, &self.weights)),
            false => limits.decode(lattice::BreveLattice::new(events, &self.weights)),
        }
    }
}
