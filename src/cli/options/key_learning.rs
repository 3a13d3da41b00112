//! The options that train a key model.

use clausula::train::{Averaging, KeyOptions};

use super::chroma::ChromaArgs;
use super::key_method::{Method, Need, choose, chroma_needs};
use super::training::TrainingArgs;
use crate::cli::{Stop, model};

#[derive(clap::Args)]
pub(crate) struct LearningArgs {
    /// learnt: each mode's templates are the mean of its pieces, a sample of them, or their k-means [default: mean]
    #[arg(long, value_name = "mean|sample|k-means")]
    templates: Option<Averaging>,
    /// learnt: how many templates each mode gets from a sample or from k-means [default: 4]
    #[arg(long, value_name = "N", requires = "templates")]
    count: Option<usize>,
    /// gaussian: the number of hidden states [default: 2]
    #[arg(long, value_name = "N")]
    states: Option<usize>,
    /// Leave out the pieces whose list gives their key less confidence than this, from 0 to 1
    #[arg(long, value_name = "NUMBER", allow_negative_numbers = true)]
    min_confidence: Option<f64>,
    /// Learn from only this many pieces, drawn by the seed
    #[arg(long, value_name = "N")]
    training_size: Option<std::num::NonZeroUsize>,
}

impl LearningArgs {
    /// Those that are given, as they were typed.
    pub(crate) fn flags(&self) -> Vec<String> {
        let flags = [
            self.templates.map(|how| format!("--templates {how}")),
            self.count.map(|count| format!("--count {count}")),
            self.states.map(|states| format!("--states {states}")),
            self.min_confidence.map(|least| format!("--min-confidence {least}")),
            self.training_size.map(|size| format!("--training-size {size}")),
        ];
        flags.into_iter().flatten().collect()
    }

    pub(crate) fn options(
        &self,
        method: Option<Method>,
        first: Option<f64>,
        chroma: &ChromaArgs,
        training: &TrainingArgs,
    ) -> Result<KeyOptions, Stop> {
        let init = training.init.as_deref().map(model::load_keys).transpose()?;
        let needs: [Need<'_>; 4] = [
            ("--templates", self.templates.is_some(), &[Method::Learnt]),
            ("--states", self.states.is_some(), &[Method::Gaussian]),
            ("--first", first.is_some(), &[Method::Gaussian, Method::Learnt]),
            ("--epochs", training.epochs.is_some(), &[Method::Auto, Method::Gaussian, Method::Sections]),
        ];
        let method = choose(
            method.or(init.as_ref().map(|model| Method::of(model.kind()))),
            &[&needs[..], &chroma_needs(chroma)].concat(),
        )?;
        let learns_nothing =
            || Stop::WrongCall(format!("the method {method} learns nothing; use learnt, gaussian, sections or auto"));
        if self.count.is_some() && self.templates == Some(Averaging::Mean) {
            return Err(Stop::WrongCall("--count needs --templates sample or k-means, since there is one mean".into()));
        }
        let kind = method.kind().ok_or_else(learns_nothing)?;
        let mut options = init.map_or_else(|| KeyOptions::new(kind), KeyOptions::continuing);
        (options.kind, options.run.seed, options.run.epochs) =
            (kind, training.seed.unwrap_or_default(), training.epochs);
        (options.chroma, options.first) = (chroma.over(options.chroma)?, first.or(options.first));
        (options.averaging, options.templates) = (self.templates.unwrap_or_default(), self.count);
        (options.states, options.size) = (self.states, self.training_size.map(usize::from));
        options.least_confidence = self.min_confidence.unwrap_or_default();
        Ok(options)
    }
}
