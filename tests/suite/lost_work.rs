//! What a person made or changed is never lost without `--force`.

use std::fs;

use crate::common;
use crate::common::midi::{Q, Track};
use crate::common::{CHORALE, MINOR_CHORALE, Run, Scratch, command, read};

const MINE: &str = "0 1 G:maj\n";
const JOB: &str = "analyze in --format lab -o out/";

fn music() -> Scratch {
    let scratch = Scratch::new();
    scratch.file("in/a.mid", fs::read(CHORALE).unwrap());
    scratch.file("in/b.mid", fs::read(MINOR_CHORALE).unwrap());
    scratch
}

#[track_caller]
fn run(scratch: &Scratch, line: &str) -> Run {
    let run = common::run(command(&common::words(line)).current_dir(scratch.path("")));
    assert!(!run.err.contains("panicked"), "{run:?}");
    run
}

/// The messages of a run that must succeed.
#[track_caller]
fn said(scratch: &Scratch, line: &str) -> String {
    let run = run(scratch, line);
    assert_eq!(run.status, 0, "{run:?}");
    run.err
}

fn kept(scratch: &Scratch) -> Vec<String> {
    let paths = walkdir::WalkDir::new(scratch.path("")).sort_by_file_name().into_iter().flatten();
    paths
        .filter(|entry| entry.path().extension().is_some_and(|end| end == "bak"))
        .map(|entry| read(entry.path()))
        .collect()
}

/// I, V and I in the key of `tonic`. Every such file has one size.
fn tune(tonic: u8) -> Vec<u8> {
    let [home, away] = [tonic, tonic + 7].map(|root| [root, root + 4, root + 7]);
    Track::chords(4 * Q, &[&home, &away, &home]).file()
}

#[test]
fn a_file_in_the_way_is_kept_and_named_unless_it_is_forced_out() {
    for (call, name) in [
        ("analyze in/a.mid -o in/a.rntxt", "in/a.rntxt"),
        ("analyze in/a.mid -o mine.json", "mine.json"),
        ("key in -o in/keys.csv", "in/keys.csv"),
        ("analyze in --format lab -o labels/", "labels/a.lab"),
        ("analyze in --format lab -o in/", "in/a.lab"),
        ("stats in -o counts.csv", "counts.csv"),
        ("train chords corpus --model breve -o mine.json", "mine.json"),
        ("train chords corpus --model breve -o marks.csv", "marks.csv"),
    ] {
        let scratch = music();
        scratch.file("corpus/chords.csv", read("corpora/examples/chords.csv"));
        let path = scratch.file(name, MINE);
        assert!(said(&scratch, call).contains(&format!("kept the file that was there as {name}.1.bak")), "{call}");
        assert!(kept(&scratch) == [MINE] && read(&path) != MINE, "{call}");

        assert!(!said(&scratch, call).contains("kept the"), "{call}");
        scratch.file(name, "second thoughts");
        said(&scratch, &format!("{call} --quiet"));
        assert_eq!(kept(&scratch), [MINE, "second thoughts"], "{call}");

        scratch.file(name, "scrap");
        said(&scratch, &format!("{call} --force"));
        assert!(kept(&scratch).len() == 2 && read(&path) != "scrap", "{call}");
    }
}

#[cfg(unix)]
#[test]
fn labels_beside_the_targets_of_linked_inputs_are_kept() {
    let scratch = music();
    fs::create_dir(scratch.path("links")).unwrap();
    std::os::unix::fs::symlink(scratch.path("in/a.mid"), scratch.path("links/a.mid")).unwrap();
    scratch.file("in/a.lab", MINE);
    said(&scratch, "analyze links --format lab -o in/");
    assert_eq!(kept(&scratch), [MINE]);
}

#[test]
fn music_is_refused_though_its_sections_are_named_like_chords() {
    let marker = |track: Track, (bar, letter): (u32, &u8)| track.event(4 * Q * bar, &[0xff, 6, 1, *letter]);
    for (tonic, letters) in [(48, b"ABA"), (50, b"ABA"), (57, b"ABC"), (48, b"ABC")] {
        let [home, away] = [tonic, tonic + 5].map(|root: u8| [root, root + 4, root + 7]);
        let song = (0..).zip(letters).fold(Track::chords(2 * Q, &[&home[..], &away].repeat(3)), marker).file();
        let scratch = music();
        let path = scratch.file("song.mid", &song);
        for call in ["analyze in/a.mid -o song.mid", "key in --format csv -o song.mid"] {
            run(&scratch, call).fails(2, &["song.mid", "never overwritten without --force"]);
        }
        run(&scratch, "analyze song.mid -o song.mid --force").fails(2, &["this is an input"]);
        assert_eq!(fs::read(&path).unwrap(), song);
        said(&scratch, "analyze in/a.mid -o song.mid --force");
        assert_ne!(fs::read(&path).unwrap(), song);
    }
}

#[test]
fn music_that_we_wrote_may_be_written_again_and_is_kept_if_it_differs() {
    for name in ["a.mid", "a.musicxml", "a.mxl"] {
        let scratch = music();
        for _ in 0..2 {
            assert_eq!(said(&scratch, &format!("analyze in/a.mid -o {name}")), "");
        }
        let first = fs::read(scratch.path(name)).unwrap();
        said(&scratch, &format!("analyze in/a.mid -o {name} --per bar"));
        assert_eq!(fs::read(scratch.path(&format!("{name}.1.bak"))).unwrap(), first);
    }
}

#[test]
fn a_read_only_file_is_refused() {
    for (call, name, status) in [
        ("analyze in/a.mid -o a.csv", "a.csv", 2),
        ("train key corpus --method gaussian -o a.json", "a.json", 2),
        (JOB, "out/a.lab", 1),
    ] {
        let scratch = music();
        scratch.file("corpus/keys.csv", "../in/a.mid,G major\n../in/b.mid,A minor\n");
        let path = scratch.file(name, MINE);
        let mut permissions = fs::metadata(&path).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions).unwrap();
        let refused = run(&scratch, call);
        assert!(refused.status == status && refused.err.contains("is read-only"), "{refused:?}");
        assert_eq!(read(&path), MINE);
        said(&scratch, &format!("{call} --force"));
        assert_ne!(read(&path), MINE);
    }
}

#[test]
fn a_second_run_replaces_its_own_results_and_keeps_corrections() {
    let scratch = music();
    said(&scratch, JOB);
    // Of the same length, which a size would not show.
    let corrected = read(scratch.path("out/a.lab")).replacen("G:maj", "G:min", 1);
    scratch.file("out/a.lab", &corrected);
    said(&scratch, "key in -o out/");
    let warnings = said(&scratch, &format!("{JOB} --per bar"));
    assert!(warnings.lines().count() == 1 && warnings.contains("out/a.lab.1.bak"), "{warnings}");
    assert_eq!(kept(&scratch), [corrected]);
    assert_eq!(read(scratch.path("out/b.lab")), run(&scratch, "analyze in/b.mid --format lab --per bar").ok());
}

#[test]
fn a_log_with_remarks_in_it_is_kept() {
    let scratch = music();
    said(&scratch, JOB);
    let remarked = read(scratch.path("out/clausula-log.jsonl")) + "Checked a.lab on Monday";
    scratch.file("out/clausula-log.jsonl", &remarked);
    assert!(said(&scratch, JOB).contains("clausula-log.jsonl.1.bak"));
    assert_eq!(kept(&scratch), [remarked]);
}

#[test]
fn resuming_leaves_a_correction_whatever_has_happened_to_times_and_logs() {
    let events: [fn(&Scratch); 6] = [
        |_| {},
        |scratch| fs::remove_file(scratch.path("out/.clausula-run.json")).unwrap(),
        |scratch| _ = scratch.file("in/a.mid", fs::read(CHORALE).unwrap()),
        |scratch| _ = said(scratch, "analyze in/b.mid --format lab -o out/"),
        |scratch| fs::remove_file(scratch.path("out/clausula-log.jsonl")).unwrap(),
        |scratch| fs::remove_file(scratch.path("out/.clausula-checksums.jsonl")).unwrap(),
    ];
    for (number, event) in events.into_iter().enumerate() {
        let scratch = music();
        said(&scratch, JOB);
        scratch.file("out/a.lab", MINE);
        event(&scratch);
        for _ in 0..2 {
            said(&scratch, &format!("{JOB} --resume"));
            assert!(read(scratch.path("out/a.lab")) == MINE && kept(&scratch).is_empty(), "{number}");
        }
        said(&scratch, JOB);
        assert_eq!(kept(&scratch), [MINE], "{number}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn resuming_tells_apart_names_that_are_not_utf_8() {
    use std::os::unix::ffi::OsStrExt;
    let scratch = music();
    let path = |name: &[u8]| std::path::Path::new(&scratch.path("")).join(std::ffi::OsStr::from_bytes(name));
    fs::write(path(b"in/\xe9.mid"), tune(48)).unwrap();
    fs::write(path(b"in/\xe8.mid"), tune(50)).unwrap();
    said(&scratch, JOB);
    fs::write(path(b"out/\xe9.mid_.lab"), MINE).unwrap();
    assert!(said(&scratch, &format!("{JOB} --resume")).contains("0 written, 0 failed, 4 finished before"));
    assert!(read(path(b"out/\xe9.mid_.lab")) == MINE && read(path(b"out/\xe8.mid.lab")).contains("D:maj"));
}

#[test]
fn resuming_sees_an_older_file_of_the_same_size_and_keeps_the_correction_of_the_one_before() {
    let scratch = Scratch::new();
    for name in ["a", "b"] {
        scratch.file(&format!("older-{name}.mid"), tune(50));
        scratch.file(&format!("in/{name}.mid"), tune(48));
    }
    said(&scratch, JOB);
    scratch.file("out/b.lab", MINE);
    for name in ["a", "b"] {
        fs::rename(scratch.path(&format!("older-{name}.mid")), scratch.path(&format!("in/{name}.mid"))).unwrap();
    }
    assert!(said(&scratch, &format!("{JOB} --resume")).contains("2 written"));
    assert!(["out/a.lab", "out/b.lab"].iter().all(|name| read(scratch.path(name)).contains("D:maj")));
    assert_eq!(kept(&scratch), [MINE]);
}

/// The stored folders hold the results of [`tune`] in C, D and E. Being copies, their times say nothing.
#[test]
fn a_stored_folder_is_resumed() {
    for stored in ["results-v1", "results-v1-checksums"] {
        let scratch = Scratch::new();
        for entry in fs::read_dir(format!("tests/fixtures/{stored}")).unwrap().map(Result::unwrap) {
            scratch.file(&format!("out/{}", entry.file_name().display()), fs::read(entry.path()).unwrap());
        }
        for (name, tonic) in [("c", 48), ("d", 50), ("e", 52)] {
            scratch.file(&format!("in/{name}.mid"), tune(tonic));
        }
        scratch.file("out/d.lab", MINE);
        fs::remove_file(scratch.path("out/e.lab")).unwrap();
        let messages = said(&scratch, &format!("{JOB} --resume"));
        assert!(messages.contains("1 written, 0 failed, 2 finished before"), "{messages}");
        assert!(read(scratch.path("out/d.lab")) == MINE && read(scratch.path("out/e.lab")).contains("E:maj"));
        assert!(kept(&scratch).is_empty());
    }
}
