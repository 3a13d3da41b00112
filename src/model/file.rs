//! The model file: JSON with a header, the architecture of its network if it has one, a card, and the weights.

use std::io::{self, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::weights::{NamedWeights, Packed};
use super::{Card, migrate};
use crate::chroma::ChromaOptions;
use crate::error::{Error, Result, quoted};
use crate::neural::{Architecture, Matrix, Network, Ports};

const FORMAT: &str = "clausula-model";
const VERSION: u32 = 2;

/// What every version starts with. It is read first, so that a newer file is refused as newer.
#[derive(Deserialize)]
#[serde(expecting = "a model: an object with a format and a version")]
struct Identity {
    format: Option<String>,
    version: Option<u32>,
    kind: Option<String>,
}

/// What a file must say for its weights to mean what this release takes them to.
pub(crate) struct Header {
    pub(crate) kind: String,
    pub(crate) features_version: u32,
    pub(crate) labels: Vec<String>,
}

/// How music was prepared for a key model in training, and so will be by default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Preprocessing {
    pub(crate) chroma: ChromaOptions,
    /// The seconds of a piece's opening that count.
    pub(crate) first: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ModelFile<T> {
    format: String,
    version: u32,
    kind: String,
    features_version: u32,
    labels: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) settings: Option<Preprocessing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    network: Option<Architecture>,
    pub(crate) card: Card,
    pub(crate) weights: NamedWeights<T>,
}

impl<T: Serialize + DeserializeOwned> ModelFile<T> {
    pub(crate) fn new(header: Header, card: &Card, weights: NamedWeights<T>) -> Self {
        let Header { kind, features_version, labels } = header;
        let (format, card) = (FORMAT.into(), card.clone());
        Self { format, version: VERSION, kind, features_version, labels, settings: None, network: None, card, weights }
    }

    pub(crate) fn write(mut self, settings: Option<Preprocessing>, out: &mut dyn Write) -> io::Result<()> {
        self.settings = settings;
        serde_json::to_writer_pretty(&mut *out, &self)?;
        writeln!(out)
    }

    /// Reads a file of any released version, as one of the newest.
    pub(crate) fn parse(text: &str, header: &Header) -> Result<Self> {
        let mut file: Self = json(text)?;
        if file.version == 1 {
            file.network = migrate::from_version_1(&header.kind, &mut file.weights);
        }
        if file.features_version != header.features_version {
            return Err(unknown("features_version", format!("version {} of the features", file.features_version)));
        }
        if file.labels != header.labels {
            return Err(refuse("labels", format!("{}'s labels are {}", header.kind, header.labels.join(", "))));
        }
        Ok(file)
    }
}

impl ModelFile<Packed> {
    /// `others` are the matrices that are no layers.
    pub(crate) fn of_network(header: Header, card: &Card, network: &Network, others: &[(&str, &Matrix)]) -> Self {
        let file = Self::new(header, card, NamedWeights::packed(network, others));
        Self { network: Some(network.architecture.clone()), ..file }
    }

    /// Its card and its network, and it fills `others`. Inputs and outputs are only ever appended, so a network that
    /// has fewer than `ports` is padded with zeros.
    pub(crate) fn into_network(self, ports: Ports, others: &mut [(&str, &mut Matrix)]) -> Result<(Card, Network)> {
        let architecture = self.network.ok_or_else(|| refuse("network", "it is missing".into()))?;
        if let Some(fault) = architecture.fault(ports) {
            return Err(unknown("network", format!("this network: {fault}")));
        }
        let trained = migrate::trained_outputs(&self.kind, &architecture);
        let network = self.weights.unpacked(architecture, others)?.with_first_outputs(trained);
        Ok((self.card, network.padded(ports.inputs, ports.outputs)))
    }
}

pub(crate) fn refuse(field: &str, cause: String) -> Error {
    Error::malformed(cause).at(format!("field \"{field}\""))
}

fn unknown(field: &str, what: String) -> Error {
    refuse(field, format!("this clausula cannot read {what}; a later release may"))
}

/// What a model of this kind finds: `chord`, `beat`, `cadence` or `key`.
pub(super) fn task(kind: &str) -> Result<&'static str> {
    match kind {
        "flagship" | "breve-plus" | "breve" => Ok("chord"),
        "beats" => Ok("beat"),
        "cadences" => Ok("cadence"),
        "learnt" | "gaussian" | "sections" | "audio" => Ok("key"),
        _ => Err(unknown("kind", format!("a model of kind {}", quoted(kind)))),
    }
}

pub(super) fn kind(text: &str) -> Result<String> {
    let identity: Identity = json(text)?;
    if identity.format.as_deref() != Some(FORMAT) {
        return Err(refuse("format", format!("not a model file, whose format is \"{FORMAT}\"")));
    }
    if let Some(version) = identity.version.filter(|version| !(1..=VERSION).contains(version)) {
        return Err(unknown("version", format!("version {version}")));
    }
    identity.kind.ok_or_else(|| refuse("kind", "it is missing".into()))
}

fn json<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let cause = match text.trim_start().chars().next() {
            None => "the file is empty".into(),
            Some('{') if error.is_eof() => "the model is cut off".into(),
            Some('{') => {
                let cause: String = cause.chars().take(200).collect();
                let cause =
                    ["u32", "u64", "usize"].iter().fold(cause, |cause, name| cause.replace(name, "a whole number"));
                cause.replace("f64", "a number")
            }
            Some(_) => String::from("not a model file, which is a JSON object"),
        };
        Error::malformed(cause).at(format!("line {}, column {}", error.line(), error.column().max(1)))
    })
}
