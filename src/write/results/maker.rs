//! The program and the model that made a result, as JSON records them.

use std::path::Path;

use serde::Serialize;

use crate::chord::ChordModel;

/// What made a result. It holds the model's checksum, which is slow to work out, so make one for a whole batch.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Maker {
    /// The name and release of the program.
    program: &'static str,
    model: ModelRecord,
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
    /// The licences of the data that its weights were learnt from.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    licences: Vec<String>,
}

impl Maker {
    /// `file` is where the model was read from, unless it is built in.
    pub fn new(model: &ChordModel, file: &Path) -> Self {
        let name = model.name().map_or_else(|| file.file_name().unwrap_or_default().to_string_lossy(), Into::into);
        let licences = Vec::new();
        let model =
            ModelRecord { name: name.into(), kind: model.kind().to_string(), sha256: model.checksum(), licences };
        Self { program: concat!("clausula ", env!("CARGO_PKG_VERSION")), model }
    }
}
