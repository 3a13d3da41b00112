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
pub struct KeyTraining {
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
    /// What only some kinds have.
    pub settings: KeySettings,
}

/// The settings of particular key models. A field has its flag's name, and its comment is the flag's help.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct KeySettings {
    /// learnt: each mode's templates are the mean of its pieces, a sample of them, or their k-means [default: mean]
    #[cfg_attr(feature = "cli", arg(long, value_name = "mean|sample|k-means"))]
    pub templates: Option<Averaging>,
    /// learnt: how many templates each mode gets from a sample or from k-means [default: 4]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", requires = "templates"))]
    pub count: Option<usize>,
    /// gaussian: the number of hidden states [default: 2]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub states: Option<usize>,
    /// Leave out the pieces whose list gives their key less confidence than this, from 0 to 1
    #[cfg_attr(feature = "cli", arg(long, value_name = "NUMBER", allow_negative_numbers = true))]
    pub min_confidence: Option<f64>,
    /// Learn from only this many pieces, drawn by the seed
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub training_size: Option<std::num::NonZeroUsize>,
}

impl KeyTraining {
    /// The defaults for this kind of model.
    pub fn new(kind: KeyModelKind) -> Self {
        let (run, chroma, settings) = Default::default();
        Self { kind, init: None, run, chroma, first: None, settings }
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
        let KeySettings { states, count, min_confidence, .. } = self.settings;
        let outside = |count: Option<usize>, most: usize| count.filter(|count| !(1..=most).contains(count));
        let cause = if let Some(states) = outside(states, MOST_STATES) {
            format!("a Gaussian model has from 1 to {MOST_STATES} states, not {states}")
        } else if let Some(count) = outside(count, MOST_TEMPLATES) {
            format!("a mode has from 1 to {MOST_TEMPLATES} templates, not {count}")
        } else if let Some(least) = min_confidence.filter(|least| !(0.0..=1.0).contains(least)) {
            format!("a confidence is from 0 to 1, not {least}")
        } else {
            match self.init.as_ref().map(KeyModel::kind) {
                Some(kind) if kind != self.kind => {
                    format!("a model of kind {} cannot start from one of kind {kind}", self.kind)
                }
                Some(KeyModelKind::Learnt) => "templates are learnt afresh, and cannot start from a model".into(),
                Some(_) if states.is_some() => "a model keeps the states of the one that it starts from".into(),
                _ => return Ok(()),
            }
        };
        Err(Error::invalid_option(cause))
    }
}
