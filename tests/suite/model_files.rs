//! Model files describe their own networks, and those of every released version open.

use base64::prelude::{BASE64_STANDARD, Engine};
use clausula::chord::ChordModel;
use clausula::key::KeyModel;
use clausula::metre::BeatModel;
use serde_json::{Value, json};

use crate::common::{CHORALE, Scratch, clausula, read};

const FLAGSHIP: &str = "tests/fixtures/flagship-v2.json";

fn written_again(path: &str) -> String {
    let mut text = Vec::new();
    match (ChordModel::from_path(path), BeatModel::from_path(path), KeyModel::from_path(path)) {
        (Ok(model), Err(_), Err(_)) => model.write(&mut text),
        (Err(_), Ok(model), Err(_)) => model.write(&mut text),
        (Err(_), Err(_), Ok(model)) => model.write(&mut text),
        outcomes => panic!("{outcomes:?}"),
    }
    .unwrap();
    String::from_utf8(text).unwrap()
}

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn analysed_by(model: &Value) -> crate::common::Run {
    clausula(&["analyze", CHORALE, "--format", "csv", "--model", &Scratch::new().file("m.json", model.to_string())])
}

fn zeros(rows: usize, columns: usize) -> Value {
    json!({"rows": rows, "columns": columns, "values": BASE64_STANDARD.encode(vec![0; 2 * rows * columns])})
}

/// Weights with zeros for 16 later inputs and 16 later outputs, and for all but the first `learnt` of those it had.
fn widened(stored: &Value, learnt: usize) -> Value {
    let bytes = |layer: &str| BASE64_STANDARD.decode(stored[layer]["values"].as_str().unwrap()).unwrap();
    let layers = stored.as_object().unwrap().keys().filter(|name| name.starts_with("layer")).count();
    let (last, mut wider) = (format!("layer {layers}"), stored.clone());
    let [inputs, outputs] =
        [&stored["layer 1"]["rows"], &stored[&last]["columns"]].map(|it| it.as_u64().unwrap() as usize);
    // Each value has two bytes, and the biases are the last row.
    let (first, row) = (bytes("layer 1"), 2 * 64);
    let first = [&first[..(inputs - 1) * row], &vec![0; 16 * row], &first[(inputs - 1) * row..]].concat();
    let padding = vec![0; 2 * (outputs + 16 - learnt)];
    let rows = Vec::from_iter(bytes(&last).chunks(2 * outputs).flat_map(|row| [&row[..2 * learnt], &padding].concat()));
    wider["layer 1"] = json!({"rows": inputs + 16, "columns": 64, "values": BASE64_STANDARD.encode(first)});
    wider[last] = json!({"rows": 65, "columns": outputs + 16, "values": BASE64_STANDARD.encode(rows)});
    wider
}

#[test]
fn every_fixture_of_version_1_migrates_whole() {
    for kind in ["model", "breve-plus", "flagship", "beats", "learnt", "gaussian", "sections", "audio"] {
        let path = format!("tests/fixtures/{kind}-v1.json");
        let (stored, now) = (parsed(&read(&path).replace("\"grammar\"", "\"prior\"")), parsed(&written_again(&path)));
        for field in ["format", "kind", "features_version", "labels", "settings"] {
            assert!(now[field] == stored[field], "{kind}: {field}");
        }
        let weights = match kind {
            "flagship" => widened(&stored["weights"], 35),
            "beats" => widened(&stored["weights"], 96),
            _ => stored["weights"].clone(),
        };
        assert!(now["weights"] == weights, "{kind}");
        assert!(stored["card"].as_object().unwrap().iter().all(|(name, value)| now["card"][name] == *value), "{kind}");
        assert_eq!((&stored["version"], &now["version"]), (&json!(1), &json!(2)));
        assert_eq!(now["network"].is_object(), stored["weights"]["layer 1"].is_object(), "{kind}");
    }
}

#[test]
fn the_fixtures_of_version_2_are_those_of_version_1() {
    for kind in ["model", "flagship", "sections"] {
        let [old, new] = [1, 2].map(|version| written_again(&format!("tests/fixtures/{kind}-v{version}.json")));
        assert!(old == new, "{kind}");
    }
}

#[test]
fn the_built_in_files_need_no_migration() {
    for name in ChordModel::names().chain(BeatModel::names()).chain(KeyModel::names()) {
        let path = format!("models/{name}.json");
        assert!(written_again(&path) == read(&path), "{name}");
    }
}

#[test]
fn a_network_of_another_shape_opens() {
    let usual = parsed(&read(FLAGSHIP));
    // A residual block whose weights are all zero adds nothing, so the analysis must stay the same.
    let (mut deeper, last) = (usual.clone(), usual["weights"].as_object().unwrap().len() - 1);
    deeper["network"]["blocks"].as_array_mut().unwrap().push(json!({"circular_convolution": {"hidden": 32}}));
    let layers = [zeros(65, 16), zeros(97, 32), zeros(33, 64), usual["weights"][format!("layer {last}")].clone()];
    (last..).zip(layers).for_each(|(number, layer)| deeper["weights"][format!("layer {number}")] = layer);
    assert_eq!(analysed_by(&deeper).ok(), analysed_by(&usual).ok());
}

#[test]
fn a_network_with_fewer_inputs_and_outputs_is_padded_with_zeros() {
    let mut small = parsed(&read(FLAGSHIP));
    small["network"] = json!({"ring": 12, "inputs": 16, "channels": 32, "outputs": 16, "blocks": []});
    small["weights"] = json!({"layer 1": zeros(17, 32), "layer 2": zeros(33, 16), "prior": small["weights"]["prior"]});
    let padded = parsed(&written_again(&Scratch::new().file("m.json", small.to_string())));
    assert_eq!((&padded["weights"]["layer 1"], &padded["weights"]["layer 2"]), (&zeros(81, 32), &zeros(33, 64)));
    assert_eq!(analysed_by(&small).ok(), analysed_by(&padded).ok());
}

#[test]
fn a_network_that_cannot_run_is_refused_with_the_cause() {
    let cases = [
        ("ring", json!(7), "ring must be 12"),
        ("inputs", json!(96), "inputs must be a multiple of 16 up to 80"),
        ("outputs", json!(0), "outputs must be"),
        ("channels", json!(1_u64 << 40), "channels must be"),
        ("channels", json!(32), "\"layer 1\" must have 65 rows of 32"),
        ("blocks", json!(vec!["gated_recurrence"; 1000]), "more than 128 blocks"),
        ("blocks", json!([{"temporal_convolution": {"span": 3}}]), "no span 3"),
        ("blocks", json!([{"circular_convolution": {"hidden": 5}}]), "hidden must be"),
        ("blocks", json!(["attention"]), "unknown variant `attention`"),
    ];
    for (field, value, cause) in cases {
        let mut model = parsed(&read(FLAGSHIP));
        model["network"][field] = value;
        analysed_by(&model).fails(1, &["m.json", cause]);
    }
    let mut model = parsed(&read(FLAGSHIP));
    model.as_object_mut().unwrap().remove("network");
    analysed_by(&model).fails(1, &["m.json", "field \"network\": it is missing"]);
}
