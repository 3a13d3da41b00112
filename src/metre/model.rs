//! Beat models: inference, the built-in ones, and their model files.

use std::io::{self, Write};

use super::clues::{Clues, Judge};
use super::features::{self, BeatGuess, DILATIONS, INPUTS};
use super::frames::Frame;
use super::heads::{self, BeatPosterior, OUTPUTS};
use crate::error::Result;
use crate::model::file::{Header, ModelFile};
use crate::model::{BuiltIn, Card, Model, Parameters, built_in};
use crate::neural::{self, Matrix, Network, Ports, Tape};

pub(crate) const PORTS: Ports = Ports { ring: 1, inputs: INPUTS, outputs: OUTPUTS, spans: DILATIONS.len() };
/// A long piece goes through the network in chunks of this many frames, each with a margin on both sides.
const CHUNK: usize = 2048;
const MARGIN: usize = 128;
/// The name of the judge's weights in a model file.
const JUDGE: &str = "judge";

/// One for each frame. `guess` has beats in seconds, at about the right tempo, or none.
pub(crate) fn posteriors(network: &Network, frames: &[Frame], guess: &[f64]) -> Vec<BeatPosterior> {
    let (guess, mut posteriors) = (BeatGuess::new(frames, guess.iter().copied()), Vec::with_capacity(frames.len()));
    for [chunk, kept] in neural::chunks(frames.len(), CHUNK, MARGIN) {
        Tape::lent(|tape| {
            features::fill(frames, &guess, chunk.clone(), tape);
            network.forward(tape, false);
            let outputs = &tape.output.as_chunks().0[kept.start - chunk.start..][..kept.len()];
            posteriors.extend(outputs.iter().copied().map(BeatPosterior::new));
        });
    }
    posteriors
}

/// A trained model that finds beats and downbeats. Those built in are `beats` and `beats-open`, for which `auto` and
/// `open` also stand.
pub type BeatModel = Model<BeatNetwork>;

/// The parameters of a [`BeatModel`].
#[derive(PartialEq)]
pub struct BeatNetwork {
    pub(crate) network: Network,
    /// `None` if it had too few validation pieces to fit one.
    pub(crate) judge: Option<Judge>,
}

fn header() -> Header {
    let labels = heads::units().map(|unit| unit.to_string()).collect();
    Header { kind: "beats".into(), features_version: features::VERSION, labels }
}

impl Parameters for BeatNetwork {
    const TASK: &str = "beat";
    const BUILT_IN: &[&BuiltIn<Self>] = &[
        #[cfg(not(feature = "open-only"))]
        built_in!(BeatNetwork, "beats", "CC BY-NC-SA 4.0"),
        built_in!(BeatNetwork, "beats-open", "CC BY-SA 4.0"),
    ];
    const ALIASES: &[(&str, usize)] = &[("auto", 0), ("open", Self::BUILT_IN.len() - 1)];

    fn parse(_kind: &str, text: &str) -> Result<(Card, Self)> {
        let file = ModelFile::parse(text, &header())?;
        let mut weights = file.weights.0.iter().any(|(name, _)| name == JUDGE).then(|| Matrix::zeros(1, Clues::COUNT));
        let (card, network) =
            file.into_network(PORTS, &mut Vec::from_iter(weights.iter_mut().map(|it| (JUDGE, it))))?;
        Ok((card, Self { network, judge: weights.and_then(|weights| weights[..].try_into().ok()).map(Judge) }))
    }

    fn write(&self, card: &Card, out: &mut dyn Write) -> io::Result<()> {
        let weights = self.judge.map(|Judge(weights)| {
            let mut matrix = Matrix::zeros(1, Clues::COUNT);
            matrix.copy_from_slice(&weights);
            matrix
        });
        let others = Vec::from_iter(weights.iter().map(|weights| (JUDGE, weights)));
        ModelFile::of_network(header(), card, &self.network, &others).write(None, out)
    }

    fn size(&self) -> usize {
        self.network.size()
    }
}

impl BeatModel {
    pub(crate) fn network(&self) -> &Network {
        &self.parameters().network
    }

    /// Its own or, if it has none, that of `beats-open`.
    pub(crate) fn judge(&self) -> Judge {
        let built_in = || Self::named("open")?.parameters().judge;
        self.parameters().judge.or_else(built_in).unwrap_or(Judge([0.0; Clues::COUNT]))
    }
}
