//! Training any kind of key model.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::audio::{self, Recording};
use super::gaussian::{Gaussian, MOST_STATES};
use super::learnt::{Learnt, MOST_TEMPLATES};
use super::method::opening;
use super::model::{Preparation, Weights};
use super::sections::{self, ModeNetwork};
use super::templates::MODES;
use super::{Averaging, KeyModel, KeyModelKind};
use crate::chroma::{Chroma, ChromaOptions, Chromagram, Spectrum, step_count};
use crate::corpus::{Corpus, Keyed, KeyedPiece, VALIDATION};
use crate::error::{Error, Result};
use crate::model::{Progress, Provenance, check_epochs, read_all};
use crate::read::Music;
use crate::theory::Key;

const STATES: usize = 2;
const TEMPLATES: usize = 4;
/// Baum-Welch's, unless it settles sooner.
const ROUNDS: u32 = 100;

/// How to train a key model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrainOptions {
    /// What to train.
    pub kind: KeyModelKind,
    /// How many times to go through the corpus, from 1 to 10,000. Each kind has its own default, and templates take one.
    pub epochs: Option<u32>,
    /// What decides everything that is drawn by chance. The same seed gives the same model.
    pub seed: u64,
    /// A model of the same kind, whose weights to start from. Templates cannot.
    pub init: Option<KeyModel>,
    /// For the model's card.
    pub provenance: Provenance,
    /// How to work out chroma.
    pub chroma: ChromaOptions,
    /// Templates and Gaussian models hear only this many seconds of each piece, from its first sound on.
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

impl TrainOptions {
    /// The defaults for this kind of model.
    pub fn new(kind: KeyModelKind) -> Self {
        Self {
            kind,
            epochs: None,
            seed: 0,
            init: None,
            provenance: Provenance::default(),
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
        let (kind, Preparation { chroma, first }) = (model.kind(), *model.preparation());
        Self { init: Some(model), chroma, first, ..Self::new(kind) }
    }

    fn preparation(&self) -> Preparation {
        Preparation { chroma: self.chroma, first: self.first }
    }

    pub(crate) fn check(&self) -> Result<()> {
        check_epochs(self.epochs)?;
        self.preparation().check()?;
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

/// A piece, ready to be learnt from.
pub(crate) struct Example {
    /// Its source and its id, for the card.
    name: [String; 2],
    steps: Vec<Chroma>,
    spectra: Vec<Spectrum>,
    local: Vec<Option<Option<Key>>>,
    home: Option<Key>,
    confidence: f64,
}

impl Example {
    /// Without local keys, the piece's own holds throughout.
    pub(crate) fn new(piece: KeyedPiece<'_>, read: &Keyed, options: &TrainOptions) -> Result<Self> {
        let (steps, spectra) = match &read.music {
            Music::Notes(_) if options.kind == KeyModelKind::Audio => {
                let cause =
                    "the method auto learns here from recordings; for notes, train a flagship with `train chords`";
                return Err(Error::invalid_option(cause).in_file(piece.music()));
            }
            Music::Notes(score) => (
                Chromagram::from_score(score, &options.chroma).map_err(|error| error.in_file(piece.music()))?.steps(),
                &[][..],
            ),
            Music::Sound(sound) => {
                (sound.steps(), if options.kind == KeyModelKind::Audio { sound.spectra() } else { &[] })
            }
        };
        let mut local = vec![read.labels.home.filter(|_| read.labels.local.is_empty()); steps.len()];
        for span in &read.labels.local {
            let [start, end] = [span.start, span.end].map(|moment| step_count(moment.seconds()).min(steps.len()));
            local[start..end.max(start)].fill(Some(span.key));
        }
        Ok(Self {
            name: [piece.corpus().to_owned(), piece.full_id()],
            steps,
            spectra: spectra.to_vec(),
            local,
            home: read.labels.home.flatten(),
            confidence: piece.confidence(),
        })
    }

    fn recording(&self) -> Recording<'_> {
        Recording { steps: &self.steps, spectra: &self.spectra, local: &self.local, home: self.home }
    }

    fn is_of_use(&self, kind: KeyModelKind) -> bool {
        match kind {
            KeyModelKind::Audio => self.local.iter().any(Option::is_some),
            _ => {
                (self.home.is_some() || kind == KeyModelKind::Sections)
                    && self.steps.iter().any(|step| !step.is_silent())
            }
        }
    }
}

impl KeyModel {
    /// Learns from the pieces of the training split of `corpus` that have keys.
    pub fn train(corpus: &Corpus, options: &TrainOptions) -> Result<Self> {
        Self::train_with_progress(corpus, options, |_| {})
    }

    /// The same, telling `report` what happens.
    pub fn train_with_progress(
        corpus: &Corpus,
        options: &TrainOptions,
        mut report: impl FnMut(Progress),
    ) -> Result<Self> {
        options.check()?;
        let mut corpus = corpus.clone();
        let Some(first) = corpus.keyed_pieces().first().copied() else { return Err(corpus.lacks("keys")) };
        let has_validation = options.kind == KeyModelKind::Audio;
        if has_validation && corpus.keyed_pieces().iter().all(|piece| piece.is_notes()) {
            Example::new(first, &first.read(&options.chroma)?, options)?;
        }
        let held_out = if has_validation { corpus.hold_out_keys(options.seed) } else { Vec::new() };
        if !held_out.is_empty() {
            report(Progress::HeldOut(held_out));
        }
        let mut examples = |corpus: Corpus| -> Vec<Example> {
            let read = |&piece: &KeyedPiece<'_>| {
                let read = piece.read(&options.chroma)?;
                Example::new(piece, &read, options).map(|example| (read.warnings, example))
            };
            read_all(&corpus.keyed_pieces(), read, &mut report).into_iter().map(|(_, example)| example).collect()
        };
        let training = examples(corpus.training());
        let validation =
            if has_validation { examples(corpus.split(VALIDATION).unwrap_or_default()) } else { Vec::new() };
        Self::from_examples(training.iter().collect(), &validation, options, report)
    }

    pub(crate) fn from_examples(
        mut examples: Vec<&Example>,
        validation: &[Example],
        options: &TrainOptions,
        report: impl FnMut(Progress),
    ) -> Result<Self> {
        let TrainOptions { kind, epochs, seed, .. } = *options;
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        examples.retain(|example| example.confidence >= options.least_confidence && example.is_of_use(kind));
        if let Some(size) = options.size {
            examples.shuffle(random);
            examples.truncate(size);
        }
        if examples.is_empty() {
            return Err(Error::malformed(
                "no piece is left to learn from: each is held out, unreadable, silent, or without a sure key",
            ));
        }
        let init = options.init.as_ref().map(Self::weights);
        let (weights, epochs, figures) = match kind {
            KeyModelKind::Learnt => {
                let count = options.templates.unwrap_or(TEMPLATES);
                (
                    Weights::Learnt(Learnt::train(&by_mode(&examples, options)?, options.averaging, count, random)),
                    1,
                    None,
                )
            }
            KeyModelKind::Gaussian => {
                let start = (
                    if let Some(Weights::Gaussian(init)) = init { Some(init) } else { None },
                    options.states.unwrap_or(STATES),
                );
                let (model, rounds) =
                    Gaussian::train(&by_mode(&examples, options)?, start, epochs.unwrap_or(ROUNDS), random);
                (Weights::Gaussian(model), rounds, None)
            }
            KeyModelKind::Sections => {
                let sections: Vec<_> = examples.iter().flat_map(|piece| sections::confident(&piece.steps)).collect();
                if let Some(mode) = MODES.iter().find(|&mode| sections.iter().all(|(_, found)| found != mode)) {
                    return Err(Error::malformed(format!(
                        "no section of these pieces is clearly in {mode}; both modes are needed"
                    )));
                }
                let init = if let Some(Weights::Sections(init)) = init { Some(init) } else { None };
                let (network, epochs) = ModeNetwork::train(&sections, init, epochs, seed);
                (Weights::Sections(network), epochs, None)
            }
            KeyModelKind::Audio => {
                let init = if let Some(Weights::Audio(init)) = init { Some(init) } else { None };
                let training = Vec::from_iter(examples.iter().map(|example| example.recording()));
                let validation = Vec::from_iter(validation.iter().map(Example::recording));
                let (network, epochs, figures) = audio::train([&training, &validation], init, (epochs, seed), report);
                (Weights::Audio(network), epochs, figures)
            }
        };
        let names = examples.iter().map(|example| example.name.clone()).collect();
        let card =
            options.provenance.card(epochs, seed, figures).completed(names, options.init.as_ref().map(Self::card));
        Ok(Self::new(card, options.preparation(), weights))
    }
}

/// The steps of each mode's pieces, turned to their tonics. It fails if a mode has none.
fn by_mode(examples: &[&Example], options: &TrainOptions) -> Result<[Vec<Vec<Chroma>>; 2]> {
    let mut pieces = [Vec::new(), Vec::new()];
    for (key, steps) in examples.iter().filter_map(|example| Some((example.home?, &example.steps))) {
        let turned = steps[opening(steps, options.first)].iter().map(|step| step.turned_to(key.tonic()));
        pieces[key.mode() as usize].push(turned.collect());
    }
    match MODES.iter().zip(&pieces).find(|(_, pieces)| pieces.is_empty()) {
        Some((mode, _)) => Err(Error::malformed(format!("no piece to learn from is in {mode}; both modes are needed"))),
        None => Ok(pieces),
    }
}
