//! Training a key model of any kind.

mod audio;
mod augment;
mod baum_welch;
mod example;
mod kmeans;
mod options;
mod sections;
mod templates;

pub use options::{KeySettings, KeyTraining};
pub use templates::Averaging;

pub(crate) use example::Example;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::run::{self, Report, Trained, read_all};
use crate::chroma::Chroma;
use crate::corpus::{Corpus, PieceWithKeys, VALIDATION};
use crate::error::{Error, Result};
use crate::key::audio::AudioNetwork;
use crate::key::method::opening;
use crate::key::model::{KeyModel, KeyModelKind, KeyParameters, Weights};
use crate::key::sections::ModeNetwork;
use crate::key::templates::MODES;

const STATES: usize = 2;
const TEMPLATES: usize = 4;
/// Baum-Welch's, unless it settles sooner.
const ROUNDS: u32 = 100;

impl KeyModel {
    /// Learns from the pieces of the training split of `corpus` that have keys.
    pub fn train(corpus: &Corpus, options: &KeyTraining) -> Result<Self> {
        Self::train_with_progress(corpus, options, &mut |_| {})
    }

    /// The same, telling `report` what happens.
    pub fn train_with_progress(corpus: &Corpus, options: &KeyTraining, report: Report<'_>) -> Result<Self> {
        options.check()?;
        let mut corpus = corpus.clone();
        let Some(first) = corpus.pieces_with_keys().first().copied() else { return Err(corpus.lacks("keys")) };
        let has_validation = options.kind == KeyModelKind::Audio;
        if has_validation {
            if corpus.pieces_with_keys().iter().all(|piece| piece.is_notes()) {
                Example::new(first, &first.read(&options.chroma)?, options)?;
            }
            run::report_held_out(corpus.hold_out_keys(options.run.seed), report);
        }
        let read = |&piece: &PieceWithKeys<'_>| {
            let read = piece.read(&options.chroma)?;
            Example::new(piece, &read, options).map(|example| (read.warnings, example))
        };
        let splits = [corpus.training(), corpus.split(VALIDATION).ok().filter(|_| has_validation).unwrap_or_default()];
        let [training, validation] = splits.map(|corpus| read_all(corpus.pieces_with_keys(), read, report));
        Self::from_examples(training.iter().collect(), &validation, options, report)
    }

    pub(crate) fn from_examples(
        mut examples: Vec<&Example>,
        validation: &[Example],
        options: &KeyTraining,
        report: Report<'_>,
    ) -> Result<Self> {
        let (run, random) = (&options.run, &mut ChaCha8Rng::seed_from_u64(options.run.seed));
        let KeySettings { templates, count, states, min_confidence, training_size } = options.settings;
        let least = min_confidence.unwrap_or(0.0);
        examples.retain(|example| example.confidence >= least && example.is_of_use(options.kind));
        if let Some(size) = training_size {
            examples.shuffle(random);
            examples.truncate(size.get());
        }
        if examples.is_empty() {
            let cause = "no piece is left to learn from: each is held out, unreadable, silent, or without a sure key";
            return Err(Error::malformed(cause));
        }
        let (gaussian, network) = match options.init.as_ref().map(|init| &init.parameters().weights) {
            Some(Weights::Gaussian(init)) => (Some(init), None),
            Some(Weights::Sections(ModeNetwork(init)) | Weights::Audio(AudioNetwork(init))) => (None, Some(init)),
            _ => (None, None),
        };
        let trained = match options.kind {
            KeyModelKind::Learnt => {
                let (averaging, count) = (templates.unwrap_or_default(), count.unwrap_or(TEMPLATES));
                let learnt = templates::train(&by_mode(&examples, options)?, averaging, count, random);
                Trained { parameters: Weights::Learnt(learnt), epochs: 1, validation: None }
            }
            KeyModelKind::Gaussian => {
                let (start, rounds) = ((gaussian, states.unwrap_or(STATES)), run.epochs.unwrap_or(ROUNDS));
                let (model, epochs) = baum_welch::train(&by_mode(&examples, options)?, start, rounds, random);
                Trained { parameters: Weights::Gaussian(model), epochs, validation: None }
            }
            KeyModelKind::Sections => {
                sections::train(&examples, network, run, report)?.map(ModeNetwork).map(Weights::Sections)
            }
            KeyModelKind::Audio => {
                audio::train(&examples, validation, network, run, report)?.map(AudioNetwork).map(Weights::Audio)
            }
        };
        let trained = trained.map(|weights| KeyParameters::new(options.preprocessing(), weights));
        let names = examples.iter().map(|example| example.name.clone()).collect();
        Ok(Self::new(run.carded(trained, names, options.init.as_ref().map(Self::card))))
    }
}

/// The steps of each mode's pieces, turned to their tonics. It fails if a mode has none.
fn by_mode(examples: &[&Example], options: &KeyTraining) -> Result<[Vec<Vec<Chroma>>; 2]> {
    let mut pieces = [Vec::new(), Vec::new()];
    for (key, steps) in examples.iter().filter_map(|example| Some((example.home?, &example.steps))) {
        let turned = steps[opening(steps, options.first)].iter().map(|step| step.rotated_to(key.tonic()));
        pieces[key.mode() as usize].push(turned.collect());
    }
    match MODES.iter().zip(&pieces).find(|(_, pieces)| pieces.is_empty()) {
        Some((mode, _)) => Err(Error::malformed(format!("no piece to learn from is in {mode}; both modes are needed"))),
        None => Ok(pieces),
    }
}
