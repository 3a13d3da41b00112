//! The model file: JSON with a header (format, version, kind, version of its features, labels, card), then weights.

use std::io::{self, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::stored::{self, Named, Packed};
use super::{Breve, BrevePlus, Card, ChordModel, ModelKind, Weights, label};
use crate::error::{Error, Result, quoted};
use crate::harmony::{self, Flagship};
use crate::theory::Quality;

const FORMAT: &str = "clausula-model";
const VERSION: u32 = 1;

/// What every version starts with. It is read first, so that a newer file is refused as newer.
#[derive(Deserialize)]
#[serde(expecting = "a model: an object with a format and a version")]
struct Identity {
    format: Option<String>,
    version: Option<u32>,
    kind: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct ModelFile<T> {
    format: String,
    version: u32,
    kind: String,
    features_version: u32,
    labels: Vec<String>,
    card: Card,
    weights: Named<T>,
}

/// The version of a kind's features, and the qualities that it knows on each of the twelve roots.
fn header(kind: ModelKind) -> (u32, Vec<String>) {
    let labels = || label::Quality::all().map(|quality| quality.to_string()).collect();
    match kind {
        ModelKind::Breve => (Breve::FEATURES_VERSION, labels()),
        ModelKind::BrevePlus => (BrevePlus::FEATURES_VERSION, labels()),
        ModelKind::Flagship => (harmony::FEATURES_VERSION, Quality::all().map(|quality| quality.to_string()).collect()),
    }
}

pub(super) fn write(model: &ChordModel, writer: impl Write) -> io::Result<()> {
    fn write_with<T: Serialize>(
        model: &ChordModel,
        weights: Vec<(String, T)>,
        mut writer: impl Write,
    ) -> io::Result<()> {
        let ((features_version, labels), kind, card) =
            (header(model.kind()), model.kind().to_string(), model.card().clone());
        let file = ModelFile {
            format: FORMAT.into(),
            version: VERSION,
            kind,
            features_version,
            labels,
            card,
            weights: Named(weights),
        };
        serde_json::to_writer_pretty(&mut writer, &file)?;
        writeln!(writer)
    }
    match model.flagship() {
        Some(flagship) => {
            write_with(model, flagship.matrices().map(|(name, matrix)| (name, Packed::new(matrix))).collect(), writer)
        }
        None => write_with(
            model,
            model.weights().into_iter().map(|weight| (weight.feature, weight.value)).collect(),
            writer,
        ),
    }
}

fn refuse(field: &str, cause: String) -> Error {
    Error::malformed(cause).at(format!("field \"{field}\""))
}

fn unknown(field: &str, what: String) -> Error {
    refuse(field, format!("this clausula cannot read {what}; a later release may"))
}

pub(super) fn parse(text: &str) -> Result<ChordModel> {
    let identity: Identity = json(text)?;
    if identity.format.as_deref() != Some(FORMAT) {
        return Err(refuse("format", format!("not a model file, whose format is \"{FORMAT}\"")));
    }
    if let Some(version) = identity.version.filter(|&version| version != VERSION) {
        return Err(unknown("version", format!("version {version}")));
    }
    let name = identity.kind.ok_or_else(|| refuse("kind", "it is missing".into()))?;
    let kind = name.parse().map_err(|_| unknown("kind", format!("a model of kind {}", quoted(&name))))?;
    if kind == ModelKind::Flagship {
        let (file, mut flagship) = (body::<Packed>(text, kind)?, Flagship::blank());
        file.weights.hand_out(|take| {
            flagship
                .matrices_mut()
                .try_for_each(|(name, matrix)| take(&name).map_or(Ok(()), |packed| packed.fill(&name, matrix)))
        })?;
        if !flagship.has_sound_grammar() {
            return Err(stored::refuse("\"grammar\" has a value that is not above 0".into()));
        }
        return Ok(ChordModel::new(file.card, Weights::Flagship(flagship)));
    }
    let file = body::<f64>(text, kind)?;
    let weights = file.weights.hand_out(|take| {
        let weight_of = |name: &str| stored::checked(name, take(name).unwrap_or(0.0));
        match kind {
            ModelKind::Breve => Ok(Weights::Breve(Breve::from_named(weight_of)?.into())),
            _ => BrevePlus::from_named(weight_of).map(Weights::BrevePlus),
        }
    })?;
    Ok(ChordModel::new(file.card, weights))
}

fn body<T: DeserializeOwned>(text: &str, kind: ModelKind) -> Result<ModelFile<T>> {
    let (file, (features_version, labels)): (ModelFile<T>, _) = (json(text)?, header(kind));
    if file.features_version != features_version {
        return Err(unknown("features_version", format!("version {} of the features", file.features_version)));
    }
    if file.labels != labels {
        return Err(refuse("labels", format!("{kind}'s labels are {}", labels.join(", "))));
    }
    Ok(file)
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
