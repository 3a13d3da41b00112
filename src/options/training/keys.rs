//! The options that train a key model.

use super::TrainingOptions;
use crate::error::{Error, Result};
use crate::key::{Averaging, KeyFinder, TrainOptions};
use crate::options::key_method::choose;
use crate::options::{ChromaOverrides, KeyMethod, KeyOptions, Need, key_model};

/// What only the training of a key model has.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct KeyTrainingOptions {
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

impl KeyTrainingOptions {
    /// Those that are given, as they were typed.
    pub fn flags(&self) -> Vec<String> {
        let flags = [
            self.templates.map(|how| format!("--templates {how}")),
            self.count.map(|count| format!("--count {count}")),
            self.states.map(|states| format!("--states {states}")),
            self.min_confidence.map(|least| format!("--min-confidence {least}")),
            self.training_size.map(|size| format!("--training-size {size}")),
        ];
        flags.into_iter().flatten().collect()
    }

    /// Checks them, with those that other training has too.
    pub fn options(
        &self,
        method: Option<KeyMethod>,
        first: Option<f64>,
        chroma: &ChromaOverrides,
        training: &TrainingOptions,
    ) -> Result<TrainOptions> {
        let init = training.init.as_deref().map(key_model).transpose()?;
        let needs: [Need<'_>; 4] = [
            ("--templates", self.templates.is_some(), &[KeyMethod::Learnt]),
            ("--states", self.states.is_some(), &[KeyMethod::Gaussian]),
            ("--first", first.is_some(), &[KeyMethod::Gaussian, KeyMethod::Learnt]),
            ("--epochs", training.epochs.is_some(), &[KeyMethod::Auto, KeyMethod::Gaussian, KeyMethod::Sections]),
        ];
        let named = method.or(init.as_ref().map(|model| KeyMethod::of(model.kind())));
        let method = choose(named, &[&needs[..], &chroma.needs()].concat())?;
        if self.count.is_some() && self.templates == Some(Averaging::Mean) {
            return Err(Error::invalid_option("--count needs --templates sample or k-means, since there is one mean"));
        }
        let learns_nothing = format!("the method {method} learns nothing; use learnt, gaussian, sections or auto");
        let kind = method.kind().ok_or(Error::invalid_option(learns_nothing))?;
        let mut options = init.map_or_else(|| TrainOptions::new(kind), TrainOptions::continuing);
        (options.kind, options.seed, options.epochs) = (kind, training.seed.unwrap_or_default(), training.epochs);
        (options.chroma, options.first) = (chroma.over(options.chroma)?, first.or(options.first));
        (options.averaging, options.templates) = (self.templates.unwrap_or_default(), self.count);
        (options.states, options.size) = (self.states, self.training_size.map(usize::from));
        options.least_confidence = self.min_confidence.unwrap_or_default();
        Ok(options)
    }

    /// For a cross-validation: how to train each fold's model, and the other settings of its finder.
    pub fn for_folds(
        &self,
        keys: &KeyOptions,
        training: &TrainingOptions,
        own: &[Need<'_>],
    ) -> Result<(TrainOptions, KeyFinder)> {
        if keys.model.is_some() {
            return Err(Error::invalid_option(
                "--folds trains new models, so it takes no --model (--init starts from one)",
            ));
        }
        let options = self.options(keys.method, keys.first, &keys.chroma, training)?;
        keys.method(Some(KeyMethod::of(options.kind)), own)?;
        let finder = keys.configured(options.init.clone().map_or_else(KeyFinder::auto, KeyFinder::trained))?;
        Ok((options, finder))
    }
}
