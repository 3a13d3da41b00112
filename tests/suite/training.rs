//! Training on labels over time, its checkpoints, and the flagship's weights.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::common;
use crate::common::midi::{Q, Track};
use crate::common::{CHORALE, Scratch, clausula, json, read};

const FIXTURE: &str = "tests/fixtures/flagship-v1.json";

/// Songs of broken chords, whose labeller takes each minor seventh for the major triad on its third.
fn songs(count: u8) -> Scratch {
    let scratch = Scratch::new();
    for song in 0..count {
        let (mut track, mut labels) = (Track::new(), String::new());
        for bar in 0..16 {
            let (root, shape, named) = [
                (0, [0, 4, 7, 12], 0),
                (9, [0, 3, 7, 10], 3),
                (5, [0, 4, 7, 12], 0),
                (2, [0, 3, 7, 10], 3),
                (7, [0, 4, 7, 12], 0),
            ][(bar as usize * usize::from(1 + song % 4)) % 5];
            for (beat, step) in (0..).zip(shape) {
                track = track.notes((4 * bar + beat) * Q, (4 * bar + 4) * Q, &[48 + song + root + step]);
            }
            let names = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
            labels += &format!("{} {} {}\n", 2 * bar, 2 * bar + 2, names[usize::from(song + root + named) % 12]);
        }
        scratch.file(&format!("songs/{song}.mid"), track.file());
        scratch.file(&format!("songs/{song}.lab"), labels);
    }
    scratch
}

fn train(scratch: &Scratch, name: &str, options: &[&str]) -> common::Run {
    clausula(&[&["train", "chords", &scratch.path("songs"), "-o", &scratch.path(name)], options].concat())
}

fn chord_figure(scratch: &Scratch, model: &str) -> f64 {
    json(&["eval", "chords", &scratch.path("songs"), "--model", model, "--split", "test"])["chord"].as_f64().unwrap()
}

const SPLITS: &str = "0,train\n1,train\n2,train\n3,train\n4,validation\n5,test\n6,test\n";

#[test]
fn every_kind_learns_a_labellers_habit_from_the_training_split_alone() {
    let scratch = songs(7);
    scratch.file("songs/splits.csv", SPLITS);
    let before = chord_figure(&scratch, "auto");
    let kinds: [&[&str]; 3] =
        [&["--epochs", "400"], &["--init", "auto", "--epochs", "400"], &["--model", "breve-plus"]];
    for options in kinds {
        let run = train(&scratch, "m.json", options);
        assert!(!run.err.contains("holding out") && run.ok().contains("on 1 validation piece"));
        let after = chord_figure(&scratch, &scratch.path("m.json"));
        assert!(before < 0.8 && after > 0.9, "{options:?}: from {before} to {after}");
        let card = &json(&["model", "show", &scratch.path("m.json")])["card"];
        let own = card["pieces"].as_array().unwrap().iter().filter(|id| id.as_str().unwrap().starts_with("songs/"));
        assert_eq!(own.collect::<Vec<_>>(), ["songs/0", "songs/1", "songs/2", "songs/3"]);
    }
}

#[test]
fn the_seed_alone_decides_the_flagship_and_what_is_held_out() {
    let scratch = songs(9);
    let trained = |options: &[&str]| {
        let run = train(&scratch, "m.json", &[&["--epochs", "10"], options].concat());
        assert!(
            run.err.contains("no splits.csv: holding out 2 pieces") && run.err.contains("step 1 of"),
            "{}",
            run.err
        );
        (run.err, read(scratch.path("m.json")))
    };
    assert_eq!(trained(&["--jobs", "1"]), trained(&["--jobs", "3"]));
    assert_ne!(trained(&[]).0.lines().next(), trained(&["--seed", "1"]).0.lines().next());
}

#[test]
fn the_odd_piece_whose_labels_do_not_fit_is_not_learnt() {
    let scratch = songs(24);
    let splits = String::from_iter((0..24).map(|song| format!("{song},train\n")));
    scratch.file("songs/splits.csv", format!("piece,split\n{splits}"));
    scratch.file("songs/3.lab", "0 32 F#:aug\n");
    let run = train(&scratch, "m.json", &["--init", "auto", "--epochs", "1"]);
    assert!(run.err.contains("3.lab: its labels do not fit"), "{}", run.err);
    let card = json(&["model", "show", &scratch.path("m.json")])["card"]["pieces"].to_string();
    assert!(card.contains("songs/4\"") && !card.contains("songs/3\""), "{card}");
}

#[test]
fn training_that_only_does_harm_stops_early_and_keeps_the_best_weights() {
    let scratch = songs(7);
    scratch.file("songs/splits.csv", SPLITS);
    (0..4).for_each(|song| drop(scratch.file(&format!("songs/{song}.lab"), "0 32 F#:aug\n")));
    let run = train(&scratch, "m.json", &["--init", "auto", "--epochs", "400"]);
    let last = run
        .err
        .lines()
        .rfind(|line| line.starts_with("step"))
        .unwrap()
        .split([' ', ':'])
        .filter_map(|word| word.parse::<u32>().ok())
        .collect::<Vec<_>>();
    assert!(last[0] < last[1], "{}", run.err);
    assert!(chord_figure(&scratch, &scratch.path("m.json")) >= chord_figure(&scratch, "auto") - 0.02);
}

#[test]
fn a_piece_that_cannot_be_read_costs_no_other() {
    let scratch = songs(4);
    scratch.file("songs/1.mid", "MThd");
    let run = train(&scratch, "m.json", &["--model", "breve", "--quiet"]);
    run.fails(1, &["1.mid"]);
    assert_eq!(json(&["model", "show", &scratch.path("m.json")])["kind"], "breve");
}

#[test]
fn a_model_cannot_start_from_another_kind() {
    train(&songs(2), "m.json", &["--model", "breve", "--init", "auto"]).fails(2, &["breve", "flagship"]);
}

#[test]
fn stored_weights_still_mean_what_they_did() {
    for fixture in [FIXTURE, "tests/fixtures/flagship-v2.json", "tests/fixtures/breve-plus-v1.json"] {
        assert!(json(&["eval", "chords", common::EXAMPLES, "--model", fixture])["accuracy"].as_f64().unwrap() > 0.75);
    }
}

#[test]
fn a_damaged_flagship_is_refused_with_the_cause() {
    let good: serde_json::Value = serde_json::from_str(&read(FIXTURE)).unwrap();
    let values = |name: &str| good["weights"][name]["values"].as_str().unwrap();
    let cases = [
        ("layer 2", "!".into(), "\"layer 2\" is not in base64"),
        ("layer 2", values("layer 2")[8..].to_owned(), "\"layer 2\" must have"),
        ("layer 1", format!("////////{}", &values("layer 1")[8..]), "\"layer 1\" has a value beyond"),
        ("grammar", format!("AAAAAAAA{}", &values("grammar")[8..]), "not above 0"),
    ];
    for (name, values, cause) in cases {
        let mut model = good.clone();
        model["weights"][name]["values"] = values.into();
        clausula(&["analyze", CHORALE, "--model", &Scratch::new().file("m.json", model.to_string())])
            .fails(1, &["m.json", cause]);
    }
}

#[test]
fn the_built_in_models_are_small_and_say_what_they_learnt_from() {
    let files = clausula::chord::ChordModel::names().map(|name| read(format!("models/{name}.json")).len());
    assert!(files.sum::<usize>() < 5_000_000);
    let card = |name| json(&["model", "show", name])["card"].clone();
    assert_eq!(
        card("open")["sources"],
        serde_json::json!(["when-in-rome", "textbooks", "pop909-cl", "billboard", "tavern"])
    );
    assert!(card("auto")["command"].as_str().unwrap().starts_with("clausula train chords"));
}

/// The command that trains a flagship on `songs` for 42 steps, with a validation every two or three.
fn long_training(scratch: &Scratch, name: &str, options: &[&str]) -> Command {
    common::command(
        &[&["train", "chords", &scratch.path("songs"), "-o", &scratch.path(name), "--epochs", "250"], options].concat(),
    )
}

/// Kills that training once it has told of its third validation.
fn killed_training(scratch: &Scratch) {
    let mut child = long_training(scratch, "m.json", &[]).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    lines.by_ref().filter(|line| line.starts_with("step")).nth(2).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!scratch.names().contains(&"m.json".into()) && scratch.names().contains(&"m.json.checkpoint".into()));
}

#[test]
fn a_killed_training_goes_on_and_gives_the_bytes_of_one_that_never_stopped() {
    let scratch = songs(7);
    scratch.file("songs/splits.csv", SPLITS);
    killed_training(&scratch);
    let resumed = common::run(&mut long_training(&scratch, "m.json", &["--jobs", "3"]));
    let whole = common::run(&mut long_training(&scratch, "whole.json", &[]));
    let steps =
        |run: &common::Run| Vec::from_iter(run.err.lines().filter(|line| line.starts_with("step")).map(String::from));
    assert!(resumed.err.contains("going on from step") && !whole.err.contains("going on"), "{}", resumed.err);
    assert!(steps(&whole)[3..].ends_with(&steps(&resumed)), "{}", resumed.err);
    assert!(read(scratch.path("m.json")) == read(scratch.path("whole.json")));
    assert!(scratch.names().iter().all(|name| !name.contains("checkpoint")), "{:?}", scratch.names());
}

#[test]
fn a_checkpoint_of_other_options_or_labels_is_neither_used_nor_lost() {
    let scratch = songs(7);
    scratch.file("songs/splits.csv", SPLITS);
    killed_training(&scratch);
    let (path, labels) = (scratch.path("m.json.checkpoint"), read(scratch.path("songs/0.lab")));
    let saved = fs::read(&path).unwrap();
    let refused = |options: &[&str], cause| {
        common::run(&mut long_training(&scratch, "m.json", options))
            .fails(1, &["m.json.checkpoint", cause, "start afresh"]);
    };
    refused(&["--seed", "1"], "other pieces, labels or options");
    scratch.file("songs/0.lab", labels.replacen("0 2 C", "0 2 G", 1));
    refused(&[], "other pieces, labels or options");
    assert!(fs::read(&path).unwrap() == saved);
    scratch.file("songs/0.lab", labels);
    scratch.file("m.json.checkpoint", &saved[..saved.len() - 1]);
    refused(&[], "cut off");
    let forced = train(&scratch, "m.json", &["--epochs", "1", "--force"]);
    assert!(!forced.err.contains("going on") && forced.ok().contains("flagship"));
}
