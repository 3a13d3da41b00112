//! The name and version with which every JSON result starts.

use serde::Serialize;

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Versioned<T> {
    format: String,
    version: u32,
    #[serde(flatten)]
    body: T,
}

impl<T> Versioned<T> {
    pub(super) fn new(name: &str, body: T) -> Self {
        Self { format: format!("clausula-{name}"), version: 1, body }
    }
}

/// A whole result, indented.
pub(crate) fn versioned(name: &str, body: &impl Serialize) -> String {
    serde_json::to_string_pretty(&Versioned::new(name, body)).expect("a record's keys are text") + "\n"
}

pub(super) fn one_line(record: &impl Serialize) -> String {
    serde_json::to_string(record).expect("a record's keys are text")
}
