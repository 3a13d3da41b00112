//! Cadence models: inference, the built-in ones, and their model files.

use std::io::{self, Write};

use super::features::{self, DILATIONS, INPUTS, Outline};
use crate::error::Result;
use crate::model::file::{Header, ModelFile};
use crate::model::{BuiltIn, Card, Model, Parameters, built_in};
use crate::neural::{self, Network, Ports, Tape, sigmoid, softmax};
use crate::theory::Cadence;

pub(crate) const OUTPUTS: usize = 16;
/// The first outputs choose among the kinds of cadence and, last, none. The next says whether a phrase ends.
pub(crate) const KINDS: usize = Cadence::ALL.len();
pub(crate) const END: usize = KINDS + 1;
pub(crate) const PORTS: Ports = Ports { ring: 1, inputs: INPUTS, outputs: OUTPUTS, spans: DILATIONS.len() };
/// A long piece goes through the network in chunks of this many steps, each with a margin on both sides.
const CHUNK: usize = 2048;
const MARGIN: usize = 128;

/// The probabilities of each kind of cadence at one place, and that a phrase ends there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PhrasePosterior {
    pub(crate) kinds: [f32; KINDS],
    pub(crate) end: f32,
}

impl PhrasePosterior {
    pub(crate) fn new(mut logits: [f32; OUTPUTS]) -> Self {
        softmax(&mut logits[..=KINDS]);
        Self { kinds: std::array::from_fn(|kind| logits[kind]), end: sigmoid(logits[END]) }
    }

    pub(crate) fn of(&self, kind: Cadence) -> f32 {
        self.kinds[kind as usize]
    }

    /// That of any cadence.
    pub(crate) fn cadence(&self) -> f32 {
        self.kinds.iter().sum()
    }
}

/// The forward pass, with the logits of each step.
pub(crate) fn logits(network: &Network, outline: &Outline) -> Vec<[f32; OUTPUTS]> {
    let mut all = Vec::with_capacity(outline.steps.len());
    for [chunk, kept] in neural::chunks(outline.steps.len(), CHUNK, MARGIN) {
        Tape::lent(|tape| {
            outline.fill(chunk.clone(), tape);
            network.forward(tape, false);
            all.extend(&tape.output.as_chunks().0[kept.start - chunk.start..][..kept.len()]);
        });
    }
    all
}

/// A trained model that finds cadences and the ends of phrases. Those built in are `cadences` and `cadences-open`, for
/// which `auto` and `open` also stand.
pub type CadenceModel = Model<CadenceNetwork>;

/// The parameters of a [`CadenceModel`].
#[derive(PartialEq)]
pub struct CadenceNetwork(pub(crate) Network);

fn header() -> Header {
    let labels = Cadence::ALL.iter().map(ToString::to_string).collect();
    Header { kind: "cadences".into(), features_version: features::VERSION, labels }
}

impl Parameters for CadenceNetwork {
    const TASK: &str = "cadence";
    const BUILT_IN: &[&BuiltIn<Self>] = &[
        #[cfg(not(feature = "open-only"))]
        built_in!(CadenceNetwork, "cadences", "CC BY-NC-SA 4.0"),
        built_in!(CadenceNetwork, "cadences-open", "CC BY-SA 4.0"),
    ];
    const ALIASES: &[(&str, usize)] = &[("auto", 0), ("open", Self::BUILT_IN.len() - 1)];

    fn parse(_kind: &str, text: &str) -> Result<(Card, Self)> {
        ModelFile::parse(text, &header())?.into_network(PORTS, &mut []).map(|(card, network)| (card, Self(network)))
    }

    fn write(&self, card: &Card, out: &mut dyn Write) -> io::Result<()> {
        ModelFile::of_network(header(), card, &self.0, &[]).write(None, out)
    }

    fn size(&self) -> usize {
        self.0.size()
    }
}

impl CadenceModel {
    pub(crate) fn network(&self) -> &Network {
        &self.parameters().0
    }
}
