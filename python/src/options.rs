//! Keyword arguments, which come as a JSON object, as one of the library's option structs.

use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::error::{Failure, Result};

pub(crate) fn options<T: DeserializeOwned>(keywords: &str) -> Result<T> {
    let unusable = |error: serde_json::Error| Failure::Option(error.to_string());
    let keywords: Map<String, Value> = serde_json::from_str(keywords).map_err(unusable)?;
    // Each is tried alone first, since serde's errors do not name their field.
    for (name, value) in &keywords {
        let invalid = |error| Failure::Option(format!("invalid value {value} for {name}: {error}"));
        serde_json::from_value::<T>(json!({ name: value })).map_err(invalid)?;
    }
    serde_json::from_value(keywords.into()).map_err(unusable)
}
