//! The model file: JSON with a header (format, version, kind, version of its features, labels, card), then weights.

use std::collections::HashSet;
use std::fmt;
use std::io::{self, Write};

use serde::de::{self, DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::breve::Breve;
use super::{Card, ChordModel};
use crate::error::{Error, Result, quoted};

const FORMAT: &str = "clausula-model";
const VERSION: u32 = 1;
/// No sum of weights this small can overflow.
const MAX_WEIGHT: f64 = 1e9;

/// What every version starts with. It is read first, so that a newer file is refused as newer.
#[derive(Deserialize)]
#[serde(expecting = "a model: an object with a format and a version")]
struct Identity {
    format: Option<String>,
    version: Option<u32>,
    kind: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct ModelFile {
    format: String,
    version: u32,
    kind: String,
    features_version: u32,
    labels: Vec<String>,
    card: Card,
    weights: NamedWeights,
}

/// A JSON object that keeps its order.
struct NamedWeights(Vec<(String, f64)>);

pub(super) fn write(model: &ChordModel, mut writer: impl Write) -> io::Result<()> {
    let file = ModelFile {
        format: FORMAT.into(),
        version: VERSION,
        kind: model.kind().to_string(),
        features_version: Breve::FEATURES_VERSION,
        labels: Breve::qualities(),
        card: model.card.clone(),
        weights: NamedWeights(model.breve.weights().map(|(_, name, weight)| (name, weight)).collect()),
    };
    serde_json::to_writer_pretty(&mut writer, &file)?;
    writeln!(writer)
}

pub(super) fn parse(text: &str) -> Result<ChordModel> {
    let refuse = |field: &str, cause: String| Error::malformed(cause).at(format!("field \"{field}\""));
    let identity: Identity = json(text)?;
    if identity.format.as_deref() != Some(FORMAT) {
        return Err(refuse("format", format!("not a model file, whose format is \"{FORMAT}\"")));
    }
    let unknown = |what: String| format!("this clausula cannot read {what}; a later release may");
    if let Some(version) = identity.version.filter(|&version| version != VERSION) {
        return Err(refuse("version", unknown(format!("version {version}"))));
    }
    if let Some(kind) = identity.kind.filter(|kind| kind != "breve") {
        return Err(refuse("kind", unknown(format!("a model of kind {}", quoted(&kind)))));
    }

    let file: ModelFile = json(text)?;
    if file.features_version != Breve::FEATURES_VERSION {
        return Err(refuse("features_version", unknown(format!("version {} of the features", file.features_version))));
    }
    if file.labels != Breve::qualities() {
        return Err(refuse("labels", format!("breve's labels are {}", Breve::qualities().join(", "))));
    }
    let weights = file.weights.0;
    let known: Vec<String> = Breve::UNTRAINED.weights().map(|(_, name, _)| name).collect();
    if let Some((name, _)) = weights.iter().find(|(name, _)| !known.contains(name)) {
        return Err(refuse("weights", format!("{} is not a feature of breve", quoted(name))));
    }
    let breve = Breve::from_named(|feature| {
        let weight = weights.iter().find(|(name, _)| name == feature).map(|&(_, weight)| weight);
        weight.ok_or_else(|| refuse("weights", format!("{} has no weight", quoted(feature))))
    })?;
    Ok(ChordModel { card: file.card, breve })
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
                cause.replace("u32", "a whole number").replace("u64", "a whole number").replace("f64", "a number")
            }
            Some(_) => String::from("not a model file, which is a JSON object"),
        };
        Error::malformed(cause).at(format!("line {}, column {}", error.line(), error.column().max(1)))
    })
}

impl Serialize for NamedWeights {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, weight)| (name, weight)))
    }
}

impl<'de> Deserialize<'de> for NamedWeights {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for NamedWeights {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of feature names and weights")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        let mut seen = HashSet::new();
        while let Some((name, weight)) = map.next_entry::<String, f64>()? {
            if !seen.insert(name.clone()) {
                return Err(de::Error::custom(format!("{} has two weights", quoted(&name))));
            }
            if weight.abs() > MAX_WEIGHT {
                return Err(de::Error::custom(format!("the weight of {} is beyond ±{MAX_WEIGHT:e}", quoted(&name))));
            }
            self.0.push((name, weight));
        }
        Ok(self)
    }
}
