//! The program and the models that made a result, as JSON records them.

use std::path::Path;

use serde::Serialize;

use crate::analysis::chord_model::ChordModel;
use crate::metre::BeatModel;

/// What made a result. It holds the model's checksum, which is slow to work out, so make one for a whole batch.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Maker {
    /// The name and release of the program.
    program: &'static str,
    model: ModelRecord,
    /// Absent if the options keep each file's grid, or give no bars.
    #[serde(skip_serializing_if = "Option::is_none")]
    beat_model: Option<BeatModelRecord>,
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

/// The beat model.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
struct BeatModelRecord {
    /// A built-in model's name, or null for a file.
    name: Option<&'static str>,
    licence: Licence,
}

/// That of a built-in model's weights. For any other, those of its data, or null if its card names none.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "licence"))]
struct Licence(Option<String>);

impl Maker {
    /// `file` is where the model was read from, unless it is built in.
    pub fn new(model: &ChordModel, file: &Path, beats: Option<&BeatModel>) -> Self {
        let name = model.name().map_or_else(|| file.file_name().unwrap_or_default().to_string_lossy(), Into::into);
        let (kind, licence) = (model.kind().to_string(), Licence(model.licence()));
        let model = ModelRecord { name: name.into(), kind, sha256: model.checksum(), licence };
        let beat_model = beats.map(|beats| BeatModelRecord { name: beats.name(), licence: Licence(beats.licence()) });
        Self { program: concat!("clausula ", env!("CARGO_PKG_VERSION")), model, beat_model }
    }
}
