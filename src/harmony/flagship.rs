//! A trained flagship: its network, its prior, and their model file.

use std::io::{self, Write};

use super::features::{self, DILATIONS, Features, INPUTS};
use super::heads::{Heads, OUTPUTS};
use super::prior::Prior;
use crate::error::Result;
use crate::model::file::{Header, ModelFile};
use crate::model::{Card, weights};
use crate::neural::{self, Network, Ports, Tape};
use crate::theory::Quality;

pub(crate) const PORTS: Ports = Ports { ring: 12, inputs: INPUTS, outputs: OUTPUTS, spans: DILATIONS.len() };
/// A long piece goes through the network in chunks of this many frames, each with a margin on both sides.
const CHUNK: usize = 1024;
const MARGIN: usize = 96;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Flagship {
    pub(crate) network: Network,
    pub(crate) prior: Prior,
}

fn header() -> Header {
    let labels = Quality::all().map(|quality| quality.to_string()).collect();
    Header { kind: "flagship".into(), features_version: features::VERSION, labels }
}

impl Flagship {
    pub(crate) fn parse(text: &str) -> Result<(Card, Self)> {
        let mut prior = Prior::uniform();
        let (card, network) = ModelFile::parse(text, &header())?.into_network(PORTS, &mut [("prior", &mut prior.0)])?;
        // Decoding divides by its odds.
        match prior.0.iter().all(|&odds| odds > 0.0) {
            true => Ok((card, Self { network, prior })),
            false => Err(weights::refuse("\"prior\" has a value that is not above 0".into())),
        }
    }

    pub(crate) fn write(&self, card: &Card, out: &mut dyn Write) -> io::Result<()> {
        ModelFile::of_network(header(), card, &self.network, &[("prior", &self.prior.0)]).write(None, out)
    }
}

/// The forward pass. It gives `visit` each frame and its logits, in order.
pub(crate) fn logits(network: &Network, features: &Features, visit: &mut dyn FnMut(usize, Heads<&[f32]>)) {
    for [chunk, kept] in neural::chunks(features.frames.len(), CHUNK, MARGIN) {
        Tape::lent(|tape| {
            features.fill(chunk.clone(), tape);
            network.forward(tape, false);
            let outputs = chunk.zip(tape.output.chunks_exact(12 * OUTPUTS));
            outputs.filter(|(index, _)| kept.contains(index)).for_each(|(index, output)| visit(index, Heads(output)));
        });
    }
}
