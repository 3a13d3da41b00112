//! Beat models: the network, the built-in ones, and their files.

use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::features::{self, INPUTS, Pulse, SPANS, Span};
use super::frames::Frame;
use super::heads::{self, Belief, OUTPUTS};
use crate::error::Result;
use crate::model::Card;
use crate::model::file::{self, Header};
use crate::model::stored::{Named, Packed};
use crate::neural::{self, Block, Design, Network, Tape};
use crate::read;

/// A long piece is heard in chunks of this many frames, each with a margin on both sides.
const CHUNK: usize = 2048;
const MARGIN: usize = 128;

/// The most accurate comes first.
const FILES: &[(&str, &str)] = &[
    #[cfg(not(feature = "open-only"))]
    ("beats", include_str!("../../models/beats.json")),
    ("beats-open", include_str!("../../models/beats-open.json")),
];

pub(super) fn design() -> Design {
    use Span::{Echo, Frames, Pulses};
    // `None` is a memory.
    let spans = [
        Some(Frames(1)),
        Some(Frames(2)),
        None,
        Some(Pulses(1)),
        Some(Frames(3)),
        Some(Echo(0)),
        Some(Frames(4)),
        Some(Pulses(2)),
        Some(Pulses(3)),
        None,
        Some(Frames(1)),
        Some(Frames(6)),
        Some(Echo(1)),
        Some(Pulses(4)),
        Some(Frames(8)),
        Some(Pulses(6)),
        None,
        Some(Pulses(8)),
        Some(Frames(16)),
        Some(Pulses(16)),
        Some(Frames(2)),
        Some(Pulses(1)),
        None,
        Some(Frames(1)),
    ];
    let blocks =
        spans.map(|span| SPANS.iter().position(|&known| Some(known) == span).map_or(Block::Memory, Block::Along));
    Design { ring: 1, inputs: INPUTS, channels: 64, outputs: OUTPUTS, blocks: blocks.into() }
}

/// What `network` makes of each frame.
pub(super) fn beliefs(network: &Network, frames: &[Frame], pulse: &Pulse) -> Vec<Belief> {
    let mut beliefs = Vec::with_capacity(frames.len());
    for [heard, kept] in neural::chunks(frames.len(), CHUNK, MARGIN) {
        Tape::lent(|tape| {
            features::fill(frames, pulse, heard.clone(), tape);
            network.forward(tape, false);
            let outputs = &tape.output.as_chunks().0[kept.start - heard.start..][..kept.len()];
            beliefs.extend(outputs.iter().copied().map(Belief::new));
        });
    }
    beliefs
}

/// A trained model that finds beats and downbeats. A clone shares its weights.
#[derive(Clone, Debug, PartialEq)]
pub struct BeatModel(Arc<(Card, Network)>);

fn header() -> Header {
    let labels = heads::units().map(|unit| unit.to_string()).collect();
    Header { kind: file::BEATS.into(), features_version: features::VERSION, labels }
}

impl BeatModel {
    pub(super) fn new(card: Card, network: Network) -> Self {
        Self(Arc::new((card, network)))
    }

    /// The most accurate built-in one. With the feature `open-only`, that is `beats-open`.
    pub fn auto() -> Self {
        Self::built_in(0)
    }

    /// The built-in one that learnt from no non-commercial data.
    pub fn open() -> Self {
        Self::built_in(FILES.len() - 1)
    }

    /// The names of the built-in ones, the most accurate first.
    pub fn names() -> impl Iterator<Item = &'static str> {
        FILES.iter().map(|&(name, _)| name)
    }

    /// The built-in one of this name. `auto` and `open` stand for those two.
    pub fn named(name: &str) -> Option<Self> {
        match name.to_lowercase().as_str() {
            "auto" => Some(Self::auto()),
            "open" => Some(Self::open()),
            name => Self::names().position(|known| known == name).map(Self::built_in),
        }
    }

    fn built_in(index: usize) -> Self {
        static MODELS: [OnceLock<BeatModel>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];
        MODELS[index].get_or_init(|| Self::parse(FILES[index].1).expect("the built-in models are sound")).clone()
    }

    fn parse(text: &str) -> Result<Self> {
        let kind = file::kind(text)?;
        if kind != file::BEATS {
            return Err(file::wrong_kind(&kind, "beat"));
        }
        let (card, weights) = file::body::<Packed>(text, &header())?;
        Ok(Self::new(card, weights.into_network(design())?))
    }

    /// Reads a model file.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&read::text::read(path)?).map_err(|error| error.in_file(path))
    }

    /// Whether the file at `path` says that it is a beat model.
    pub fn is_in(path: impl AsRef<Path>) -> bool {
        read::text::read(path.as_ref()).and_then(|text| file::kind(&text)).is_ok_and(|kind| kind == file::BEATS)
    }

    /// Reads a model file from a stream, or from a slice of bytes.
    pub fn from_reader(reader: impl Read) -> Result<Self> {
        Self::parse(&read::text::decode(&read::read_to_limit(reader)?)?)
    }

    /// Writes it as a model file.
    pub fn write(&self, writer: impl Write) -> io::Result<()> {
        file::write(header(), self.card(), Named::of_network(self.network()), writer)
    }

    /// What it learnt from, and how.
    pub fn card(&self) -> &Card {
        &self.0.0
    }

    /// How many weights it has.
    pub fn size(&self) -> usize {
        self.network().size()
    }

    pub(super) fn network(&self) -> &Network {
        &self.0.1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_default_build_has_a_built_in_tracker_from_non_commercial_data() {
        let is_restricted = |model: BeatModel| model.card().licences.iter().any(|terms| terms.contains("NC"));
        assert!(!is_restricted(BeatModel::open()));
        assert_eq!(is_restricted(BeatModel::auto()), !cfg!(feature = "open-only"));
        assert_eq!(BeatModel::names().count(), if cfg!(feature = "open-only") { 1 } else { 2 });
    }
}
