//! Inputs, outputs, formats and exit statuses.

use std::fs;
use std::process::Stdio;

use crate::common;
use crate::common::{CHORALE, EXAMPLES, PRELUDE, Scratch, clausula, columns, command, csv, json, read, run};
use serde_json::Value;

#[test]
fn csv_starts_with_the_promised_columns() {
    let span = "file,start_quarter,end_quarter,start_sec,end_sec";
    let cases = [
        (&["analyze"][..], format!("{span},measure,beat,chord,key,roman,confidence")),
        (&["key"], "file,key,confidence".into()),
        (&["key", "--local"], format!("{span},key,confidence")),
        (&["events"], format!("{span},pitch_classes,bass,accented")),
    ];
    for (job, header) in cases {
        assert!(clausula(&[job, &[CHORALE, "--format", "csv"]].concat()).ok().starts_with(&header), "{job:?}");
    }
}

/// Whether `now` has every field of `stored`, with values of the same types.
fn has_shape(now: &Value, stored: &Value) -> bool {
    match (now, stored) {
        (Value::Object(now), Value::Object(stored)) => {
            stored.iter().all(|(name, stored)| now.get(name).is_some_and(|now| has_shape(now, stored)))
        }
        (Value::Array(now), Value::Array(stored)) => now.iter().zip(stored).all(|(now, stored)| has_shape(now, stored)),
        _ => stored.is_null() || std::mem::discriminant(now) == std::mem::discriminant(stored),
    }
}

#[test]
fn json_has_every_field_of_version_1_and_the_rows_of_the_csv() {
    let (now, stored) = (json(&["analyze", CHORALE]), read("tests/fixtures/analysis-v1.json"));
    assert!(has_shape(&now, &serde_json::from_str(&stored).unwrap()));
    let numerals = now["pieces"][0]["stretches"].as_array().unwrap().iter().map(|row| row["roman"].as_str().unwrap());
    assert_eq!(numerals.collect::<Vec<_>>(), columns(&csv(&["analyze", CHORALE]), &["roman"]));
}

#[test]
fn a_folder_is_searched_in_sorted_order_at_any_number_of_threads() {
    let scratch = Scratch::new();
    let mut names: Vec<String> = (0..100).map(|n| format!("{}/{n:03}.MID", n % 3)).collect();
    for (name, source) in names.iter().zip([CHORALE, PRELUDE].iter().cycle()) {
        scratch.file(name, fs::read(source).unwrap());
    }
    scratch.file("notes.txt", "not music");
    scratch.file("._000.mid", "a Mac's resource fork");
    names.sort();
    let folder = scratch.path("");
    assert_eq!(
        columns(&csv(&["key", &folder]), &["file"]),
        names.iter().map(|name| scratch.path(name)).collect::<Vec<_>>()
    );
    assert_eq!(
        clausula(&["analyze", &folder, "--jobs", "1"]).ok(),
        clausula(&["analyze", &folder, "--jobs", "5"]).ok()
    );
}

#[test]
fn a_dash_is_standard_input() {
    assert_eq!(run(command(&["key", "-"]).stdin(fs::File::open(PRELUDE).unwrap())).ok(), "-: C major\n");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let jobs: [&[&str]; 4] =
        [&["events", EXAMPLES], &["model", "show"], &["eval", "chords", EXAMPLES], &["corpus", "list"]];
    for job in jobs {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let finished = run(command(job).stdout(writer).stderr(Stdio::piped()));
        assert_eq!((finished.status, &*finished.err), (0, ""), "{job:?}");
    }
}

#[test]
fn the_extension_of_the_output_chooses_its_format() {
    let scratch = Scratch::new();
    for format in ["csv", "json"] {
        let path = scratch.path(&format!("out.{format}"));
        assert_eq!(clausula(&["analyze", CHORALE, "-o", &path]).ok(), "");
        assert_eq!(read(path), clausula(&["analyze", CHORALE, "--format", format]).ok());
    }
    clausula(&["analyze", CHORALE, "-o", &scratch.path("out.xlsx")]).fails(2, &["no format has this extension"]);
    assert_eq!(scratch.names(), ["out.csv", "out.json"]);
}

#[test]
fn a_run_with_no_result_leaves_the_earlier_output() {
    let scratch = Scratch::new();
    let path = scratch.file("out.csv", "earlier");
    clausula(&["key", "absent.mid", "-o", &path]).fails(1, &["absent.mid"]);
    assert_eq!((read(&path), scratch.names().len()), ("earlier".into(), 1));
    clausula(&["key", "absent.mid", PRELUDE, "-o", &path]).partly_fails(&["absent.mid"]);
    assert!(read(&path).contains("C major") && read(scratch.path("out.csv.1.bak")) == "earlier");
    clausula(&["key", PRELUDE, "-o", &scratch.path("no/out.csv")]).fails(1, &["out.csv: cannot write"]);
}

#[test]
fn no_input_is_overwritten() {
    let scratch = Scratch::new();
    let copy = |name, source| scratch.file(name, fs::read(source).unwrap());
    let (music, table) = (copy("a.mid", CHORALE), copy("chords.csv", "corpora/examples/chords.csv"));
    let (model, profile) = (copy("m.json", "models/breve.json"), scratch.file("p.csv", "3 0 1 0 2 1 0 2 0 1 0 1"));
    let folds = scratch.file("folds.csv", "bwv269,1\nbwv26-6,2");
    let cases: [(&[&str], &str); 7] = [
        (&["analyze", &scratch.path("./a.mid")], &music),
        (&["analyze", PRELUDE], &music),
        (&["analyze", PRELUDE, "--model", &model], &model),
        (&["key", PRELUDE, "--profile", &profile], &profile),
        (&["train", "chords", &scratch.path("")], &table),
        (&["train", "chords", &table, "--init", &model], &model),
        (&["eval", "chords", &table, "--folds", "folds.csv"], &folds),
    ];
    for (job, output) in cases {
        let before = fs::read(output).unwrap();
        clausula(&[job, &["-o", output]].concat()).fails(2, &["never overwritten"]);
        assert_eq!(fs::read(output).unwrap(), before);
    }
}

#[test]
fn a_name_that_looks_like_a_formula_stays_text_in_csv() {
    let scratch = Scratch::new();
    scratch.file("=1+1.mid", fs::read(PRELUDE).unwrap());
    let out = run(command(&["key", "=1+1.mid", "--format", "csv"]).current_dir(scratch.path(""))).ok();
    assert_eq!(common::rows(&out)[0]["file"], "./=1+1.mid");
    let table = scratch.file("t.csv", read("corpora/examples/chords.csv").replace("bwv269", "@SUM(A1)"));
    assert_eq!(csv(&["eval", "chords", &table])[1]["piece"], "'@SUM(A1)");
}

#[test]
fn a_wrong_call_has_status_2() {
    let calls: [&[&str]; 6] = [
        &["analyze"],
        &["analyze", CHORALE, "--key", "H"],
        &["analyze", CHORALE, "--model", "longa"],
        &["analyze", CHORALE, "--jobs", "0"],
        &["train", "chords", EXAMPLES],
        &["train", "chords", EXAMPLES, "-o", "-", "--epochs", "0"],
    ];
    for call in calls {
        let run = clausula(call);
        assert_eq!((run.status, &*run.out), (2, ""), "{call:?}");
    }
}
