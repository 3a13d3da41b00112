//! The program and the models that made a result, as JSON records them.

use std::path::Path;

use serde::Serialize;

use crate::analysis::chord_model::ChordModel;
use crate::key::KeyFinder;
use crate::metre::{BeatModel, MetreFinder};
use crate::model::Licensed;
use crate::phrasing::CadenceModel;

const PROGRAM: &str = concat!("clausula ", env!("CARGO_PKG_VERSION"));

/// What made a result. It holds the model's checksum, which is slow to work out, so make one for a whole batch.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Maker {
    /// The name and release of the program.
    program: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(with = "ModelRecord", !skip_serializing_if))]
    model: Option<ModelRecord>,
    /// A key method's model for notes, and that for recordings. An analysis has neither.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(skip))]
    key_model: Option<WeightsRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(skip))]
    audio_model: Option<WeightsRecord>,
    /// Absent if the options keep each file's grid, or give no bars.
    #[serde(skip_serializing_if = "Option::is_none")]
    beat_model: Option<WeightsRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cadence_model: Option<WeightsRecord>,
}

/// The chord model.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
struct ModelRecord {
    /// A built-in model's name, or the name of the model's file.
    name: String,
    /// flagship, breve-plus or breve.
    kind: String,
    /// Of its model file, as Clausula writes that.
    #[cfg_attr(test, schemars(pattern("^[0-9a-f]{64}$")))]
    sha256: String,
    // Earlier releases wrote none, and their results are still valid.
    #[cfg_attr(test, schemars(skip_serializing_if = "Option::is_none"))]
    licence: Licence,
}

/// Any model but the chord model.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
struct WeightsRecord {
    /// A built-in model's name, or null for a file.
    name: Option<&'static str>,
    licence: Licence,
}

/// That of a built-in model's weights. For any other, those of its data, or null if its card names none.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "licence"))]
struct Licence(Option<String>);

impl From<Licensed> for WeightsRecord {
    fn from(Licensed { name, licence }: Licensed) -> Self {
        Self { name, licence: Licence(licence) }
    }
}

impl Maker {
    /// `file` is where the model was read from, unless it is built in.
    pub fn new(model: &ChordModel, file: &Path, beats: Option<&BeatModel>) -> Self {
        let name = model.name().map_or_else(|| file.file_name().unwrap_or_default().to_string_lossy(), Into::into);
        let (kind, licence) = (model.kind().to_string(), Licence(model.licence()));
        let model = ModelRecord { name: name.into(), kind, sha256: model.checksum(), licence };
        Self { model: Some(model), ..Self::of_beat_model(beats) }
    }

    /// The same, with the model that found the cadences.
    #[must_use]
    pub fn with_cadence_model(self, model: &CadenceModel) -> Self {
        Self { cadence_model: Some(model.licensed().into()), ..self }
    }

    /// Of beats, or of any listing that needs only them.
    pub fn of_metre(metre: &MetreFinder) -> Self {
        Self::of_beat_model(metre.uses_model().then(|| metre.model()).as_ref())
    }

    /// Of the keys that `finder` finds in the bars that `metre` gives.
    pub fn of_keys(finder: &KeyFinder, metre: &MetreFinder) -> Self {
        let [key_model, audio_model] = [true, false].map(|is_notes| finder.licensed(is_notes).map(Into::into));
        Self { key_model, audio_model, ..Self::of_metre(metre) }
    }

    fn of_beat_model(beats: Option<&BeatModel>) -> Self {
        let beat_model = beats.map(|beats| beats.licensed().into());
        Self { program: PROGRAM, model: None, key_model: None, audio_model: None, beat_model, cadence_model: None }
    }
}
