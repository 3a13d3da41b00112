//! The flags that `train` and a cross-validation share, and the library's options that they fill in.

use std::path::PathBuf;

use crate::chord::{ModelKind, TrainOptions};
use crate::error::{Error, Result};
use crate::key::KeyModel;
use crate::model::Model;
use crate::options::key_method::choose;
use crate::options::{ChromaOverrides, KeyMethod, Need};
use crate::train::{Averaging, KeySettings, KeyTraining, Run};

#[derive(clap::Args, Default, PartialEq)]
pub(super) struct TrainingFlags {
    /// Decides every random draw; the same seed gives the same result [default: 0]
    #[arg(long, value_name = "N")]
    pub(super) seed: Option<u64>,
    /// How many times to go through the corpus [default: by the kind of model and the size of the corpus]
    #[arg(long, value_name = "N")]
    pub(super) epochs: Option<u32>,
    /// Start from this model's weights, to adapt it to the corpus
    #[arg(long, value_name = "NAME|FILE")]
    pub(super) init: Option<PathBuf>,
}

impl TrainingFlags {
    pub(super) fn run(&self) -> Run {
        Run { seed: self.seed.unwrap_or_default(), epochs: self.epochs, ..Run::default() }
    }

    /// `kind` may also be the name of a built-in model of that kind.
    pub(super) fn for_chords(&self, kind: &str) -> Result<TrainOptions> {
        let kind = match kind.to_lowercase().as_str() {
            "auto" => None,
            "open" => Some(ModelKind::Flagship),
            _ => Some(kind.parse()?),
        };
        Ok(TrainOptions { kind, init: self.init.as_deref().map(Model::load).transpose()?, run: self.run() })
    }

    pub(super) fn for_keys(
        &self,
        (method, first, chroma): (Option<KeyMethod>, Option<f64>, &ChromaOverrides),
        settings: &KeySettings,
    ) -> Result<KeyTraining> {
        let init = self.init.as_deref().map(KeyModel::load).transpose()?;
        let needs: [Need<'_>; 4] = [
            ("--templates", settings.templates.is_some(), &[KeyMethod::Learnt]),
            ("--states", settings.states.is_some(), &[KeyMethod::Gaussian]),
            ("--first", first.is_some(), &[KeyMethod::Gaussian, KeyMethod::Learnt]),
            ("--epochs", self.epochs.is_some(), &[KeyMethod::Auto, KeyMethod::Gaussian, KeyMethod::Sections]),
        ];
        let named = method.or(init.as_ref().map(|model| KeyMethod::of(model.kind())));
        let method = choose(named, &[&needs[..], &chroma.needs()].concat())?;
        if settings.count.is_some() && settings.templates == Some(Averaging::Mean) {
            return Err(Error::invalid_option("--count needs --templates sample or k-means, since there is one mean"));
        }
        let learns_nothing = format!("the method {method} learns nothing; use learnt, gaussian, sections or auto");
        let kind = method.kind().ok_or(Error::invalid_option(learns_nothing))?;
        let usual = init.map_or_else(|| KeyTraining::new(kind), KeyTraining::continuing);
        let (chroma, first) = (chroma.over(usual.chroma)?, first.or(usual.first));
        Ok(KeyTraining { kind, run: self.run(), chroma, first, settings: settings.clone(), ..usual })
    }
}
