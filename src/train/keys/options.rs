//! The settings of a key model's training.

use super::Averaging;
use crate::chroma::ChromaOptions;
use crate::error::{Error, Result};
use crate::key::gaussian::MOST_STATES;
use crate::key::learnt::MOST_TEMPLATES;
use crate::key::{KeyModel, KeyModelKind};
use crate::model::file::Preprocessing;
use crate::train::Run;

/// How to train a key model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct KeyOptions {
    /// What to train.
    pub kind: KeyModelKind,
    /// A model of the same kind, whose weights to start from. Templates cannot.
    pub init: Option<KeyModel>,
    /// What every training has.
    pub run: Run,
    /// How to work out chroma.
    pub chroma: ChromaOptions,
    /// Templates and Gaussian models take only this many seconds of each piece, from its first sound on.
    pub first: Option<f64>,
    /// Pieces whose labels have less confidence than this are left out. A label that states none has 1.
    pub least_confidence: f64,
    /// Only this many pieces are learnt from, as the seed draws them.
    pub size: Option<usize>,
    /// The states of a Gaussian model, from 1 to 64; two by default.
    pub states: Option<usize>,
    /// How templates are made.
    pub averaging: Averaging,
    /// How many templates each mode gets from a sample or from k-means, from 1 to 100; four by default.
    pub templates: Option<usize>,
}

impl KeyOptions {
    /// The defaults for this kind of model.
    pub fn new(kind: KeyModelKind) -> Self {
        Self {
            kind,
            init: None,
            run: Run::default(),
            chroma: ChromaOptions::default(),
            first: None,
            least_confidence: 0.0,
            size: None,
            states: None,
            averaging: Averaging::default(),
            templates: None,
        }
    }

    /// The defaults for going on from `model`, with music prepared as it was for that.
    pub fn continuing(model: KeyModel) -> Self {
        let (kind, Preprocessing { chroma, first }) = (model.kind(), *model.preprocessing());
        Self { init: Some(model), chroma, first, ..Self::new(kind) }
    }

    pub(super) fn preprocessing(&self) -> Preprocessing {
        Preprocessing { chroma: self.chroma, first: self.first }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.run.check()?;
        self.preprocessing().check()?;
        let outside = |count: Option<usize>, most: usize| count.filter(|count| !(1..=most).contains(count));
        let cause = if let Some(states) = outside(self.states, MOST_STATES) {
            format!("a Gaussian model has from 1 to {MOST_STATES} states, not {states}")
        } else if let Some(count) = outside(self.templates, MOST_TEMPLATES) {
            format!("a mode has from 1 to {MOST_TEMPLATES} templates, not {count}")
        } else if !(0.0..=1.0).contains(&self.least_confidence) {
            format!("a confidence is from 0 to 1, not {}", self.least_confidence)
        } else {
            match self.init.as_ref().map(KeyModel::kind) {
                Some(kind) if kind != self.kind => {
                    format!("a model of kind {} cannot start from one of kind {kind}", self.kind)
                }
                Some(KeyModelKind::Learnt) => "templates are learnt afresh, and cannot start from a model".into(),
                Some(_) if self.states.is_some() => "a model keeps the states of the one that it starts from".into(),
                _ => return Ok(()),
            }
        };
        Err(Error::invalid_option(cause))
    }
}
