//! Training, model files and cross-validation.

use crate::common::{CHORALE, EXAMPLES, Scratch, clausula, columns, csv, json, read};

const FIXTURE: &str = "tests/fixtures/model-v1.json";

fn trained(options: &[&str]) -> String {
    clausula(&[&["train", "chords", EXAMPLES, "-o", "-"], options].concat()).ok()
}

fn accuracy(model: &str) -> f64 {
    json(&["eval", "chords", EXAMPLES, "--model", model])["accuracy"].as_f64().unwrap()
}

#[test]
fn training_learns_the_examples_and_the_model_labels_music() {
    let scratch = Scratch::new();
    let model = scratch.file("m.json", trained(&["--model", "breve"]));
    assert!(accuracy(&model) > 0.75);
    assert_eq!(csv(&["analyze", CHORALE, "--model", &model]).last().unwrap()["chord"], "G:maj");
}

#[test]
fn the_seed_alone_decides_the_model() {
    let weights = |options: &[&str]| trained(options).split_once("\"weights\"").unwrap().1.to_owned();
    assert_eq!(weights(&["--seed", "1", "--jobs", "1"]), weights(&["--seed", "1", "--jobs", "3"]));
    assert_ne!(weights(&["--seed", "1"]), weights(&["--seed", "2"]));
}

#[test]
fn training_from_a_model_keeps_its_skill_and_its_card() {
    let scratch = Scratch::new();
    let continued = scratch.file("a.json", trained(&["--epochs", "1", "--init", "breve", "--credit", "Ours"]));
    let fresh = scratch.file("b.json", trained(&["--epochs", "1", "--model", "breve"]));
    assert!(accuracy(&continued) > accuracy(&fresh));
    let card = &json(&["model", "show", &continued])["card"];
    assert_eq!(card["pieces"].as_array().unwrap().len(), 62);
    assert!(card["credit"][0].as_str().unwrap().contains("Radicioni"));
    assert_eq!(card["credit"][1], "Ours");
}

#[test]
fn weights_are_shown_with_the_numbers_and_names_of_table_two() {
    let shown = columns(&csv(&["model", "show", "breve"]), &["class", "number", "feature"]);
    assert_eq!(shown.len(), 43);
    assert_eq!(shown[3], "Asserted-notes 4 CompletelyStatedChord");
    assert_eq!(shown[18], "ChordChanges 19 ChordChangeOnMetricalPattern_101");
    assert_eq!(shown[42], "Successions 43 ChordDistance_M4_0_M7");
    assert_eq!(
        columns(&csv(&["model", "list"]), &["name", "auto"]),
        [
            "auto true",
            "open false",
            "breve-plus false",
            "breve false",
            "beats true",
            "beats-open false",
            "cadences true",
            "cadences-open false",
            "audio true",
            "audio-open false",
            "gaussian false",
            "gaussian-audio false",
            "learnt false",
            "learnt-audio false",
            "sections false"
        ]
    );
}

#[test]
fn a_model_of_version_1_opens_whole() {
    let stored: serde_json::Value = serde_json::from_str(&read(FIXTURE)).unwrap();
    let shown = json(&["model", "show", FIXTURE]);
    assert!(stored["card"].as_object().unwrap().iter().all(|(name, value)| shown["card"][name] == *value));
    let weights = shown["weights"].as_array().unwrap();
    let weights = weights.iter().map(|row| (row["feature"].as_str().unwrap().to_owned(), row["weight"].clone()));
    assert_eq!(serde_json::Value::Object(weights.collect()), stored["weights"]);
}

#[test]
fn a_model_that_an_editor_saved_again_is_the_same() {
    let text = read(FIXTURE).replace('\n', "\r\n");
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [format!("\u{feff}{text}").into_bytes(), utf16] {
        assert_eq!(json(&["model", "show", &Scratch::new().file("m.json", bytes)]), json(&["model", "show", FIXTURE]));
    }
}

#[test]
fn a_malformed_model_is_refused_with_the_place_and_the_cause() {
    let good = read(FIXTURE);
    let with_weight = |entry: &str| good.replace("\"weights\": {", &format!("\"weights\": {{{entry},"));
    let without_one: Vec<&str> = good.lines().filter(|line| !line.contains("BassIsRootNote")).collect();
    let cases = [
        (String::new(), "line 1, column 1: the file is empty"),
        ("piece,fold".into(), "line 1, column 1: not a model file"),
        ("{}".into(), "field \"format\": not a model file"),
        (good[..good.len() / 2].into(), "the model is cut off"),
        (good.replace("\"version\": 1", "\"version\": 3"), "field \"version\": this clausula cannot read version 3"),
        (good.replace("\"features_version\": 1", "\"features_version\": 7"), "version 7 of the features"),
        (good.replace("\"breve\"", "\"longa\""), "field \"kind\""),
        (good.replace("\"M7\"", "\"M9\""), "field \"labels\""),
        (without_one.join("\n"), "\"BassIsRootNote\" has no weight"),
        (with_weight("\"Luck\": 1"), "\"Luck\" is not a feature"),
        (with_weight("\"BassIsRootNote\": 1"), "\"BassIsRootNote\" has two weights"),
        (without_one.join("\n").replace("\"weights\": {", "\"weights\": {\"BassIsRootNote\": 1e300,"), "is beyond"),
        (with_weight("\"Luck\": \"much\""), "invalid type"),
    ];
    for (text, cause) in cases {
        clausula(&["analyze", CHORALE, "--model", &Scratch::new().file("m.json", text)]).fails(1, &["m.json, ", cause]);
    }
}

#[test]
fn each_fold_is_scored_by_a_model_of_the_other_pieces_alone() {
    let scratch = Scratch::new();
    let table = read("corpora/examples/chords.csv");
    let only =
        |id: &str| scratch.file(id, table.lines().filter(|line| line.starts_with(id)).collect::<Vec<_>>().join("\n"));
    let folds = csv(&["eval", "chords", EXAMPLES, "--folds", "2"]);
    for (row, other) in folds.iter().zip(["bwv269", "bwv26-6"]) {
        let model = scratch.path("m.json");
        clausula(&["train", "chords", &only(other), "-o", &model]).ok();
        assert_eq!(row["correct"], csv(&["eval", "chords", &only(&row["piece"]), "--model", &model])[0]["correct"]);
    }
    assert_eq!(folds.len(), 2);
}

#[test]
fn scoring_a_model_on_its_own_pieces_warns() {
    let run = clausula(&["eval", "chords", EXAMPLES, "--model", FIXTURE]);
    assert!(run.err.contains("learnt from 2 of these 2 pieces"), "{}", run.err);
    assert_eq!(clausula(&["eval", "chords", EXAMPLES]).err, "");
}

#[test]
fn the_examples_score_the_same_from_their_table_and_from_their_midi() {
    assert_eq!(
        json(&["eval", "chords", EXAMPLES, "--model", "breve"]),
        json(&["eval", "chords", EXAMPLES, "--model", "breve", "--events", "midi"])
    );
}

#[test]
fn folds_that_do_not_fit_the_corpus_are_refused() {
    let cases = [
        ("piece,fold\nbwv269,1\n", "\"bwv26-6\" has no fold"),
        ("bwv269,1\nbwv26-6,1.0\n", "one fold"),
        ("bwv269,NaN\nbwv26-6,2\n", "line 1: \"NaN\" is not a fold"),
        ("bwv269,1\nbwv26-6\n", "line 2"),
        ("bwv269,1\nbwv26-6,2\nbwv269,2\n", "line 3"),
    ];
    for (text, cause) in cases {
        clausula(&["eval", "chords", EXAMPLES, "--folds", &Scratch::new().file("f.csv", text)])
            .fails(1, &["f.csv", cause]);
    }
    clausula(&["eval", "chords", EXAMPLES, "--folds", "3"]).fails(2, &["3 folds of 2 pieces"]);
    clausula(&["eval", "chords", EXAMPLES, "--folds", "2", "--model", FIXTURE]).fails(2, &["--folds trains"]);
}
