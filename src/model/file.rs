//! The model file: JSON with a header (format, version, kind, version of its features, labels, card), then weights.

use std::io::{self, Write};

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use super::Card;
use super::stored::Named;
use crate::error::{Error, Result, quoted};

/// The kind of a beat model.
pub(crate) const BEATS: &str = "beats";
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
struct ModelFile<T, S> {
    format: String,
    version: u32,
    kind: String,
    features_version: u32,
    labels: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    settings: Option<S>,
    card: Card,
    weights: Named<T>,
}

/// What a file must say for its weights to mean what this release takes them to.
pub(crate) struct Header {
    pub(crate) kind: String,
    pub(crate) features_version: u32,
    pub(crate) labels: Vec<String>,
}

pub(crate) fn write<T: Serialize>(
    header: Header,
    card: &Card,
    weights: Named<T>,
    writer: impl Write,
) -> io::Result<()> {
    write_with(header, None::<()>, card, weights, writer)
}

/// `settings` say how music is to be prepared for the model.
pub(crate) fn write_with<T: Serialize>(
    header: Header,
    settings: Option<impl Serialize>,
    card: &Card,
    weights: Named<T>,
    mut writer: impl Write,
) -> io::Result<()> {
    let (Header { kind, features_version, labels }, card) = (header, card.clone());
    let file =
        ModelFile { format: FORMAT.into(), version: VERSION, kind, features_version, labels, settings, card, weights };
    serde_json::to_writer_pretty(&mut writer, &file)?;
    writeln!(writer)
}

pub(crate) fn refuse(field: &str, cause: String) -> Error {
    Error::malformed(cause).at(format!("field \"{field}\""))
}

fn unknown(field: &str, what: String) -> Error {
    refuse(field, format!("this clausula cannot read {what}; a later release may"))
}

/// The error for a model of `kind`, where a model of chords, beats or keys is `needed`.
pub(crate) fn wrong_kind(kind: &str, needed: &str) -> Error {
    let found = match kind {
        BEATS => "beat",
        "flagship" | "breve-plus" | "breve" => "chord",
        "learnt" | "gaussian" | "sections" | "audio" => "key",
        _ => return unknown("kind", format!("a model of kind {}", quoted(kind))),
    };
    refuse("kind", format!("it is a {found} model, and a {needed} model is needed here"))
}

pub(crate) fn kind(text: &str) -> Result<String> {
    let identity: Identity = json(text)?;
    if identity.format.as_deref() != Some(FORMAT) {
        return Err(refuse("format", format!("not a model file, whose format is \"{FORMAT}\"")));
    }
    if let Some(version) = identity.version.filter(|&version| version != VERSION) {
        return Err(unknown("version", format!("version {version}")));
    }
    identity.kind.ok_or_else(|| refuse("kind", "it is missing".into()))
}

pub(crate) fn body<T: DeserializeOwned>(text: &str, header: &Header) -> Result<(Card, Named<T>)> {
    body_with::<T, IgnoredAny>(text, header).map(|(_, card, weights)| (card, weights))
}

pub(crate) fn body_with<T: DeserializeOwned, S: DeserializeOwned>(
    text: &str,
    header: &Header,
) -> Result<(Option<S>, Card, Named<T>)> {
    let file: ModelFile<T, S> = json(text)?;
    if file.features_version != header.features_version {
        return Err(unknown("features_version", format!("version {} of the features", file.features_version)));
    }
    if file.labels != header.labels {
        return Err(refuse("labels", format!("{}'s labels are {}", header.kind, header.labels.join(", "))));
    }
    Ok((file.settings, file.card, file.weights))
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
