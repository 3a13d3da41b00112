//! Chord models as model files.

use std::io::{self, Write};

use super::{Breve, BrevePlus, ChordModel, ModelKind, Weights, label};
use crate::error::Result;
use crate::harmony::{self, Flagship};
use crate::model::file::{self, Header};
use crate::model::stored::{self, Named, Packed};
use crate::theory::Quality;

/// A kind's labels are the qualities that it knows on each of the twelve roots.
fn header(kind: ModelKind) -> Header {
    let labels = || label::Quality::all().map(|quality| quality.to_string()).collect();
    let (features_version, labels) = match kind {
        ModelKind::Breve => (Breve::FEATURES_VERSION, labels()),
        ModelKind::BrevePlus => (BrevePlus::FEATURES_VERSION, labels()),
        ModelKind::Flagship => (harmony::FEATURES_VERSION, Quality::all().map(|quality| quality.to_string()).collect()),
    };
    Header { kind: kind.to_string(), features_version, labels }
}

pub(super) fn write(model: &ChordModel, writer: impl Write) -> io::Result<()> {
    let (header, card) = (header(model.kind()), model.card());
    match model.flagship() {
        Some(flagship) => file::write(header, card, Named::packed(flagship.matrices()), writer),
        None => {
            let weights = model.weights().into_iter().map(|weight| (weight.feature, weight.value));
            file::write(header, card, Named(weights.collect()), writer)
        }
    }
}

pub(super) fn parse(text: &str) -> Result<ChordModel> {
    let name = file::kind(text)?;
    let kind = name.parse().map_err(|_| file::wrong_kind(&name, "chord"))?;
    if kind == ModelKind::Flagship {
        let ((card, weights), mut flagship) = (file::body::<Packed>(text, &header(kind))?, Flagship::blank());
        weights.unpack(flagship.matrices_mut())?;
        if !flagship.has_sound_grammar() {
            return Err(stored::refuse("\"grammar\" has a value that is not above 0".into()));
        }
        return Ok(ChordModel::new(card, Weights::Flagship(flagship)));
    }
    let (card, weights) = file::body::<f64>(text, &header(kind))?;
    let weights = weights.hand_out(|take| {
        let weight_of = |name: &str| stored::checked(name, take(name).unwrap_or(0.0));
        match kind {
            ModelKind::Breve => Ok(Weights::Breve(Breve::from_named(weight_of)?.into())),
            _ => BrevePlus::from_named(weight_of).map(Weights::BrevePlus),
        }
    })?;
    Ok(ChordModel::new(card, weights))
}
