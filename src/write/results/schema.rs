//! Generating `docs/analysis.schema.json` (JSON Schema 2020-12) from the records of an analysis.

use schemars::generate::SchemaSettings;
use schemars::transform::RestrictFormats;

use super::Maker;
use super::analysis::AnalysisRecord;
use super::envelope::Pieces;
use crate::write::json::Versioned;

const FILE: &str = "docs/analysis.schema.json";

#[test]
fn the_schema_is_that_of_the_records() {
    // Strict validators refuse the formats that schemars makes up, such as `double`.
    let settings = SchemaSettings::draft2020_12().for_serialize().with_transform(RestrictFormats::default());
    let mut schema =
        settings.into_generator().into_root_schema_for::<Versioned<Pieces<Maker, AnalysisRecord<'_>>>>().to_value();
    // Every result starts with these two fields, each with its own values.
    let own = serde_json::to_value(Versioned::new("analysis", ())).unwrap();
    for name in ["format", "version"] {
        schema["properties"][name] = serde_json::json!({ "const": own[name] });
    }
    schema["title"] = format!("Clausula analysis, version {}", own["version"]).into();
    schema["description"] = "What `clausula analyze --format json` writes. Later releases may add fields.".into();
    let text = serde_json::to_string_pretty(&schemars::Schema::try_from(schema).unwrap()).unwrap() + "\n";
    if std::env::var_os("CLAUSULA_WRITE_SCHEMA").is_some() {
        std::fs::write(FILE, &text).unwrap();
    }
    let is_current = std::fs::read_to_string(FILE).unwrap().lines().eq(text.lines());
    assert!(is_current, "{FILE} is out of date; run CLAUSULA_WRITE_SCHEMA=1 cargo test --lib schema");
}
