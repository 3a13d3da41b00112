//! Tables of beats, scoring against them, training on them, and beat models' files.

use crate::common;
use crate::common::tune::{Tune, rubato};
use crate::common::{CHORALE, Scratch, clausula, columns, csv, json, read};
use clausula::metre::BeatModel;

const FIXTURE: &str = "tests/fixtures/beats-v1.json";

/// A waltz on its grid, with `table` for its beats. `row` is given a beat's seconds and its number in the bar.
fn waltz(name: &str, header: &str, row: impl Fn(f64, usize) -> String) -> Scratch {
    let (scratch, tune) = (Scratch::new(), Tune::default().waltz(16));
    scratch.file("c/waltz.mid", tune.written(0.0).metre(0, 3, 4).file());
    let rows = tune.beats.iter().enumerate().map(|(index, beat)| row(beat.0 / 2.0, index % 3 + 1));
    scratch.file(&format!("c/{name}"), header.to_owned() + &rows.collect::<String>());
    scratch
}

fn figures(arguments: &[&str]) -> String {
    columns(&csv(&[&["eval", "beats"], arguments].concat()), &["piece", "grid", "beats", "downbeats"]).join("; ")
}

#[test]
fn every_form_of_table_gives_the_same_beats() {
    let label = |number: usize| ["db,3/4,0", "b", "bR"][number - 1];
    let tables = [
        waltz("waltz.beats", "", |time, number| format!("{time}\t{number}\n")),
        waltz("waltz.tsv", "My beats\n", |time, number| format!("{time},,{number}\n")),
        waltz("waltz.beats.txt", "# by ear\n", |time, number| format!("  {time:.3}   {number}\r\n")),
        waltz("beats/waltz.csv", "t;beat\n", |time, number| format!("{time};{number}\n").replace('.', ",")),
        waltz("waltz_annotations.txt", "", |time, number| format!("{time}\t{time}\t{}\n", label(number))),
        waltz("waltz.txt", "", |time, number| format!("{time}\t{time}\t{}\n", label(number))),
        waltz("Waltz.csv", "\u{feff}File,Time_Sec,Is_Downbeat\n", |time, number| {
            format!("waltz.mid,{time},{}\n", if number == 1 { "TRUE" } else { "FALSE" })
        }),
    ];
    for scratch in tables {
        assert_eq!(figures(&[&scratch.path("c")]), "waltz kept 1 1");
        assert_eq!(
            columns(&csv(&["corpus", "check", &scratch.path("c")]), &["pieces_with_chords", "pieces_with_beats"]),
            ["0 1"]
        );
    }
}

#[test]
fn a_row_that_is_no_beat_is_named() {
    for (wrong, cause) in [
        ("2.0 one", "\"one\" is not a beat's number"),
        ("soon 1", "\"soon\" is not a time"),
        ("1.5 2", "line 4 has another beat"),
    ] {
        let scratch =
            waltz(
                "waltz.beats",
                "",
                |time, number| if time == 2.0 { format!("{wrong}\n") } else { format!("{time} {number}\n") },
            );
        clausula(&["eval", "beats", &scratch.path("c")]).fails(1, &["waltz.beats", "line 5", cause]);
        assert_eq!(clausula(&["corpus", "check", &scratch.path("c")]).status, 1);
    }
    let told = |header: &str, row: fn(f64, usize) -> String| {
        let scratch = waltz("waltz.csv", header, row);
        clausula(&["eval", "beats", &scratch.path("c")])
    };
    told("time,beat\n", |time, number| format!("{},{number}\n", 1000.0 * time))
        .fails(1, &["waltz.csv", "must be in seconds"]);
    told("n/a,3\n", |time, number| format!("{time},{number}\n")).fails(1, &["line 1", "not a time"]);
    told("time,downbeat,beat\n", |time, number| format!("{time},{},{number}\n", number == 2))
        .fails(1, &["line 2", "correct both"]);
    told("file,time,beat\n", |time, number| format!("{number}.mid,{time},{number}\n")).fails(1, &["several files"]);
    assert!(
        told("time,beat\n", |time, number| format!("{},{number}\n", time + 0.2)).err.contains("only 0 of its 48 beats")
    );
    assert!(
        told("time,beat\n", |time, number| format!("{},{number}\n", time / 4.0))
            .err
            .contains("the last beat is at 6 s")
    );
    clausula(&["eval", "beats", common::EXAMPLES]).fails(1, &["no piece is labelled with beats"]);
}

#[test]
fn the_f_measure_counts_each_beat_once_within_70_ms() {
    let scratch = waltz("waltz.beats", "", |time, number| format!("{time} {number}\n"));
    let answer = |row: fn(f64, usize) -> String| {
        let answers = waltz("waltz.beats", "", row);
        figures(&[&scratch.path("c"), "--predictions", &answers.path("c")])
    };
    assert_eq!(answer(|time, number| format!("{} {number}\n", time + 0.069)), "waltz  1 1");
    assert_eq!(answer(|time, number| format!("{} {number}\n", time + 0.071)), "waltz  0 0");
    assert_eq!(answer(|time, number| format!("{time} {}\n", number % 3 + 1)), "waltz  1 0");
    assert_eq!(answer(|time, number| format!("{time} {number}\n{} 4\n", time + 0.02)), "waltz  0.666667 1");
    clausula(&["beats", &scratch.path("c"), "-o", &scratch.path("ours.csv")]).ok();
    let scores = json(&["eval", "beats", &scratch.path("c"), "--predictions", &scratch.path("ours.csv")]);
    assert!(scores["accuracy"] == 1.0 && scores["correct"] == 48 && scores["total"] == 48, "{scores}");
}

/// Waltzes, whose annotator takes each second beat for the first.
fn waltzes() -> Scratch {
    let scratch = Scratch::new();
    for (index, pace) in [0.40, 0.46, 0.43, 0.49, 0.44, 0.42].into_iter().enumerate() {
        let tune = Tune::default().waltz(24 + 2 * index);
        scratch.file(&format!("c/{index}.mid"), tune.played(pace).file());
        let [beats, _] = tune.times(|time| rubato(time, pace));
        let rows = beats.iter().enumerate().map(|(beat, time)| format!("{time} {}\n", (beat + 2) % 3 + 1));
        scratch.file(&format!("c/{index}.beats"), rows.collect::<String>());
    }
    scratch
}

fn train(scratch: &Scratch, options: &[&str]) -> common::Run {
    clausula(&[&["train", "beats", &scratch.path("c"), "-o", &scratch.path("m.json")], options].concat())
}

#[test]
fn training_learns_an_annotators_habit_from_the_training_split_alone() {
    let scratch = waltzes();
    scratch.file("c/splits.csv", "0,train\n1,train\n2,train\n3,train\n4,validation\n5,test\n");
    let measure = |model: &str| {
        json(&["eval", "beats", &scratch.path("c"), "--split", "test", "--model", model])["corpora"][0]["downbeats"]
            .as_f64()
            .unwrap()
    };
    let before = measure("beats");
    for options in [&["--epochs", "900"][..], &["--epochs", "600", "--init", "beats-open"]] {
        assert!(train(&scratch, options).ok().contains("on 1 validation piece"));
        let after = measure(&scratch.path("m.json"));
        assert!(before < 0.6 && after > 0.9, "{options:?}: from {before} to {after}");
        let card = &json(&["model", "show", &scratch.path("m.json")])["card"];
        let own = card["pieces"].as_array().unwrap().iter().filter(|id| id.as_str().unwrap().starts_with("c/"));
        assert_eq!(own.collect::<Vec<_>>(), ["c/0", "c/1", "c/2", "c/3"]);
    }
    let run = clausula(&["eval", "beats", &scratch.path("c"), "--model", &scratch.path("m.json")]);
    assert!(run.err.contains("learnt from 4 of these pieces"), "{}", run.err);
    assert_eq!(csv(&["beats", &scratch.path("c/5.mid"), "--beat-model", &scratch.path("m.json")])[0]["beat"], "3");
}

#[test]
fn the_seed_alone_decides_a_beat_model() {
    let scratch = waltzes();
    let trained = |options: &[&str]| {
        let run = train(&scratch, &[&["--epochs", "40"], options].concat());
        assert!(run.err.contains("holding out 1 piece"), "{}", run.err);
        run.ok();
        read(scratch.path("m.json"))
    };
    let first = trained(&["--jobs", "1"]);
    assert!(first == trained(&["--jobs", "3"]) && first != trained(&["--seed", "1"]));
}

#[test]
fn scores_without_labels_are_a_corpus_of_beats() {
    let scratch = Scratch::new();
    scratch.file("c/score.musicxml", read("tests/seeds/score.musicxml"));
    assert_eq!(csv(&["corpus", "check", &scratch.path("c")])[0]["pieces_with_beats"], "1");
    train(&scratch, &["--epochs", "1"]).ok();
    clausula(&["train", "chords", &scratch.path("c"), "-o", &scratch.path("x.json")])
        .fails(1, &["labelled with chords"]);
}

#[test]
fn a_stored_beat_model_opens_whole_and_is_told_from_a_chord_model() {
    let (model, mut again) = (BeatModel::from_path(FIXTURE).unwrap(), Vec::new());
    model.write(&mut again).unwrap();
    assert_eq!(BeatModel::from_reader(&again[..]).unwrap(), model);
    let scratch = Scratch::new();
    let file = scratch.file("waltz.mid", Tune::default().waltz(24).played(0.45).file());
    let piece = &json(&["beats", &file, "--beat-model", FIXTURE])["pieces"][0];
    assert!(piece["time_signature"] == "3/4" && piece["beats"].as_array().unwrap().len() == 72);

    clausula(&["analyze", CHORALE, "--model", FIXTURE]).fails(1, &["beats-v1.json", "it is a beat model"]);
    clausula(&["beats", CHORALE, "--beat-model", "models/breve.json"]).fails(1, &["breve.json", "it is a chord model"]);
    clausula(&["beats", CHORALE, "--beat-model", "nope"]).fails(2, &["no beat model \"nope\""]);
    let damaged = scratch.file("m.json", read(FIXTURE).replace("\"layer 7\"", "\"layer 700\""));
    clausula(&["beats", CHORALE, "--beat-model", &damaged]).fails(1, &["m.json", "layer 700"]);
    clausula(&["model", "show", &damaged]).fails(1, &["m.json", "layer 700"]);
}
