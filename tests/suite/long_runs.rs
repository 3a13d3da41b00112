//! A folder of results: its log, `--resume`, and runs that are cut short.

use std::fs;
use std::process::Stdio;
use std::time::{Duration, SystemTime};

use crate::common;
use crate::common::{CHORALE, MINOR_CHORALE, Run, Scratch, command, read};
use serde_json::{Value, json};

/// Two chorales of one name, one that is cut off, and a file that is no music.
fn collection() -> Scratch {
    let (scratch, chorale) = (Scratch::new(), fs::read(CHORALE).unwrap());
    scratch.file("in/a/x.mid", &chorale);
    scratch.file("in/b/x.mid", fs::read(MINOR_CHORALE).unwrap());
    scratch.file("in/bad.mid", "MThd");
    scratch.file("in/cut.mid", &chorale[..chorale.len() - 40]);
    scratch
}

fn run(scratch: &Scratch, line: &str) -> Run {
    common::run(command(&common::words(line)).current_dir(scratch.path("")))
}

fn log(scratch: &Scratch, folder: &str) -> Vec<Value> {
    let text = read(scratch.path(&format!("{folder}/clausula-log.jsonl")));
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Each file's name and bytes, hidden ones too.
fn contents(scratch: &Scratch, folder: &str) -> Vec<(String, Vec<u8>)> {
    let root = scratch.path(folder);
    let entries = walkdir::WalkDir::new(&root).sort_by_file_name().into_iter().flatten();
    let files = entries.map(walkdir::DirEntry::into_path).filter(|path| path.is_file());
    files.map(|path| (path.strip_prefix(&root).unwrap().display().to_string(), fs::read(path).unwrap())).collect()
}

#[test]
fn the_log_has_a_line_for_each_file() {
    let scratch = collection();
    run(&scratch, "analyze in --format csv -o out/").partly_fails(&["bad.mid", "4 files: 3 written, 1 failed"]);
    let lines = log(&scratch, "out");
    let fields = |line: &Value| json!(["file", "status", "output", "model", "grid_trusted"].map(|name| &line[name]));
    let expected = [
        json!(["in/a/x.mid", "ok", "a/x.csv", "auto", true]),
        json!(["in/b/x.mid", "ok", "b/x.csv", "auto", true]),
        json!(["in/bad.mid", "failed", null, "auto", null]),
        json!(["in/cut.mid", "ok", "cut.csv", "auto", true]),
    ];
    assert_eq!(Vec::from_iter(lines.iter().map(fields)), expected);
    assert!(lines[2]["error"].as_str().unwrap().contains("bad.mid"));
    assert!(lines[3]["warnings"][0].as_str().unwrap().contains("cut off"));
    assert_eq!(read(scratch.path("out/b/x.csv")), run(&scratch, "analyze in/b/x.mid --format csv").ok());

    let stored: Value = serde_json::from_str(&read("tests/fixtures/log-v1.jsonl")).unwrap();
    for (name, value) in stored.as_object().unwrap().iter().filter(|(name, _)| *name != "output_bytes") {
        assert_eq!(&lines[0][name], value, "{name}");
    }
    run(&scratch, "beats in/a --meter estimate -o beats/").ok();
    assert_eq!(fields(&log(&scratch, "beats")[0]), json!(["in/a/x.mid", "ok", "x.txt", "beats", false]));
}

#[test]
fn resuming_does_only_what_is_new_changed_failed_or_lost() {
    let (scratch, job) = (collection(), "key in --method hmm -o out/ --resume");
    run(&scratch, job).partly_fails(&["4 files: 3 written, 1 failed, 0 finished before"]);
    run(&scratch, job).partly_fails(&["4 files: 0 written, 1 failed, 3 finished before"]);

    scratch.file("in/bad.mid", fs::read(CHORALE).unwrap());
    scratch.file("in/new.mid", fs::read(CHORALE).unwrap());
    scratch.file("in/b/x.mid", fs::read(CHORALE).unwrap());
    scratch.file("out/cut.txt", "");
    let cut_line = read(scratch.path("out/clausula-log.jsonl")) + "{\"version\":1,\"fi";
    scratch.file("out/clausula-log.jsonl", cut_line);
    let resumed = run(&scratch, &format!("{job} --jobs 1"));
    assert!(resumed.status == 0 && resumed.err.contains("4 written, 0 failed, 1 finished before"), "{resumed:?}");
    run(&scratch, "key in --method hmm -o fresh/").ok();
    assert_eq!(contents(&scratch, "out"), contents(&scratch, "fresh"));
}

#[test]
fn resuming_keeps_corrections_and_knows_a_folder_by_any_spelling() {
    let scratch = collection();
    run(&scratch, "analyze in --format lab -o out/").partly_fails(&["3 written"]);
    scratch.file("out/a/x.lab", read(scratch.path("out/a/x.lab")) + "99 100 N\n");
    let shorter = fs::File::options().write(true).open(scratch.file("out/b/x.lab", "0 1 A:min\n")).unwrap();
    shorter.set_modified(SystemTime::now() + Duration::from_secs(1)).unwrap();
    let before = contents(&scratch, "out");
    for input in ["./in", "in/a/../", &scratch.path("in")] {
        let job = ["analyze", input, "--format", "lab", "-o", "out/", "--resume"];
        common::run(command(&job).current_dir(scratch.path("")))
            .partly_fails(&["0 written, 1 failed, 3 finished before"]);
        assert_eq!(log(&scratch, "out").len(), 4);
    }
    let results =
        |files: Vec<(String, Vec<u8>)>| Vec::from_iter(files.into_iter().filter(|file| file.0.ends_with(".lab")));
    assert_eq!(results(contents(&scratch, "out")), results(before));

    scratch.file("in/a/x.midi", fs::read(CHORALE).unwrap());
    run(&scratch, "analyze in --format lab -o out/ --resume").partly_fails(&["2 written, 1 failed, 2 finished before"]);
    assert_eq!(log(&scratch, "out").len(), 5);
}

#[test]
fn resuming_is_refused_if_the_options_have_changed() {
    let scratch = collection();
    let model = scratch.file("mine.json", read("models/breve.json"));
    run(&scratch, "analyze in/a --model mine.json --format lab -o out/").ok();
    let before = contents(&scratch, "out");
    for (job, change) in [
        ("analyze in/a --format lab", "--model was mine.json, and is now auto"),
        ("analyze in/a --model mine.json --format csv", "the format was lab, and is now csv"),
        ("analyze in/a --model mine.json --format lab --per bar", "--per was not given, and is now bar"),
        ("analyze in/b --model mine.json --format lab", "the inputs' folder was ./in/a, and is now ./in/b"),
        ("key in/a", "the command was analyze, and is now key"),
    ] {
        run(&scratch, &format!("{job} -o out/ --resume")).fails(2, &[change]);
    }
    fs::write(&model, read(&model).replacen("46.", "47.", 1) + " ").unwrap();
    run(&scratch, "analyze in/a --model mine.json --format lab -o out/ --resume").fails(2, &["checksum of mine.json"]);
    assert_eq!(contents(&scratch, "out"), before);
    run(&scratch, "analyze in -o out.csv --resume").fails(2, &["needs a folder"]);
}

#[test]
fn names_that_differ_in_case_or_extension_get_results_of_their_own() {
    let scratch = Scratch::new();
    let names = ["x.mid", "x.MID", "x.midi", "x.mid.mid", "X.kar", "y.mid"];
    names.iter().for_each(|name| _ = scratch.file(&format!("in/{name}"), fs::read(CHORALE).unwrap()));
    run(&scratch, "key in --method hmm -o out/").ok();
    let lines = log(&scratch, "out");
    let outputs =
        std::collections::BTreeSet::from_iter(lines.iter().map(|line| line["output"].to_string().to_lowercase()));
    assert!(outputs.len() == lines.len() && outputs.contains("\"y.txt\""), "{outputs:?}");
}

#[test]
fn a_killed_run_leaves_whole_files_and_resumes_to_the_same_bytes() {
    let scratch = Scratch::new();
    (0..150)
        .for_each(|number| _ = scratch.file(&format!("in/{}/{number}.mid", number % 7), fs::read(CHORALE).unwrap()));
    run(&scratch, "analyze in --format html -o fresh/ --jobs 3").ok();
    let fresh = contents(&scratch, "fresh");

    let mut job = command(&["analyze", "in", "--format", "html", "-o", "out/"]);
    let mut child = job.current_dir(scratch.path("")).stderr(Stdio::null()).spawn().unwrap();
    while !fs::exists(scratch.path("out/1")).unwrap() && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    for file in contents(&scratch, "out").iter().filter(|(name, _)| !name.ends_with(".jsonl")) {
        assert!(fresh.contains(file) || file.0.contains(".clausula"), "{}", file.0);
    }
    run(&scratch, "analyze in --format html -o out/ --resume --jobs 1").ok();
    // A draft of the run's own records may stay, but none of a result's.
    let in_subfolders = |files: &[(String, Vec<u8>)]| files.iter().filter(|file| !file.0.starts_with('.')).count();
    let resumed = contents(&scratch, "out");
    assert!(fresh.iter().all(|file| resumed.contains(file)) && in_subfolders(&resumed) == in_subfolders(&fresh));
}

/// A limit on the size of files stands in for a full disk.
#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_no_part_of_a_file() {
    let scratch = collection();
    let script = "trap '' XFSZ; ulimit -f 8; exec \"$0\" analyze in --format html -o out/";
    let mut limited = std::process::Command::new("sh");
    limited.args(["-c", script, env!("CARGO_BIN_EXE_clausula")]).current_dir(scratch.path(""));
    common::run(&mut limited).partly_fails(&["x.html: cannot write"]);
    let names = Vec::from_iter(contents(&scratch, "out").into_iter().map(|(name, _)| name));
    assert_eq!(names, [".clausula-run.json", "clausula-log.jsonl"]);
    assert!(log(&scratch, "out").iter().all(|line| line["status"] == "failed"));
}

#[cfg(unix)]
#[test]
fn two_runs_cannot_share_a_folder() {
    let scratch = collection();
    let folder = fs::create_dir(scratch.path("out")).and_then(|()| fs::File::open(scratch.path("out"))).unwrap();
    folder.lock().unwrap();
    run(&scratch, "key in/a -o out/").fails(1, &["another run is writing"]);
}
