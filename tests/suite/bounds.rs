//! Small files that stand for huge work, under a cap on memory and on the processor's time.

#![cfg(target_os = "linux")]

use std::process::Command;

use crate::common;
use crate::common::midi::{self, Q, Track};
use crate::common::xml::{D, chord, note, rest, solo, time};
use crate::common::{CHORALE, Run, Scratch};

const FORMATS: [&str; 13] =
    ["table", "csv", "json", "html", "chart", "lab", "jams", "rntxt", "dcml", "midi", "musicxml", "mxl", "kern"];

/// With 400 MB, 20 s of the processor, and files of 20 MB. The system kills a run that takes more.
#[track_caller]
fn capped(args: &[&str]) -> Run {
    let script = "ulimit -d 400000; ulimit -t 20; ulimit -f 40000; exec \"$0\" \"$@\" --jobs 1";
    let run = common::run(Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_clausula")]).args(args));
    assert!(run.out.len() < 20_000_000 && (run.status == 0 || run.err.contains("limit")), "{args:?}: {}", run.err);
    run
}

/// One chord for `quarters`, at a tempo that keeps it within the limit on hours.
fn endless(quarters: u32, numerator: u8, denominator: u8) -> Vec<u8> {
    midi::file(0, 1, &[Track::new().tempo(0, 6000).metre(0, numerator, denominator).notes(0, quarters, &[48, 52, 55])])
}

#[test]
fn an_endless_chord_is_answered_or_refused_in_every_format() {
    let scratch = Scratch::new();
    let long_bar = solo(&[time(4, 4) + &chord("C4 E4 G4", 900_000 * D)]);
    let files = [endless(9_000_000, 4, 4), endless(900_000, 1, 64), endless(19_000, 1, 4), long_bar.into_bytes()];
    let labels = [scratch.file("a.rntxt", "m1 C: I\n"), scratch.file("a.csv", "bar,beat,chord\n1,1,C\n")];
    for (number, bytes) in files.iter().enumerate() {
        let path = scratch.file(&format!("{number}.mid"), bytes);
        for meter in ["auto", "file"] {
            for format in FORMATS {
                capped(&[
                    "analyze",
                    &path,
                    "--meter",
                    meter,
                    "--format",
                    format,
                    "--force",
                    "-o",
                    &scratch.path("out"),
                ]);
            }
            capped(&["beats", &path, "--meter", meter]);
            labels
                .iter()
                .for_each(|labels| _ = capped(&["compare", &path, labels, "--meter", meter, "--format", "html"]));
        }
        for command in ["events", "info", "stats", "key"] {
            capped(&[command, &path]);
        }
    }
}

#[test]
fn a_batch_goes_on_after_an_endless_chord() {
    let scratch = Scratch::new();
    scratch.file("in/a.mid", endless(9_000_000, 4, 4));
    scratch.file("in/b.mid", std::fs::read(CHORALE).unwrap());
    for format in ["html", "jams", "musicxml"] {
        let run = capped(&["analyze", &scratch.path("in"), "--format", format, "-o", &scratch.path("out/")]);
        run.partly_fails(&["a.mid", "2 files: 1 written, 1 failed"]);
        assert!(common::read(scratch.path(&format!("out/b.{format}"))).len() > 1000);
    }
}

#[test]
fn repeats_of_repeats_are_refused() {
    let scratch = Scratch::new();
    let doublings = (0..30).map(|power| format!("m{}-{} = m1-{}\n", (1 << power) + 1, 2 << power, 1 << power));
    let labels = scratch.file("a.rntxt", "m1 G: I b2 IV b3 V\n".to_owned() + &String::from_iter(doublings));
    capped(&["compare", CHORALE, &labels]).fails(1, &["a.rntxt, line", "its repeats stand for more than the limit"]);

    let sign =
        "<attributes><measure-style><measure-repeat type=\"start\">1</measure-repeat></measure-style></attributes>";
    let crowded = time(4, 4) + &note("C4", 4 * D, "").replace("<note>", "<note><chord/>").repeat(3000);
    let bars = [vec![crowded, sign.to_owned() + &rest(4 * D)], vec![rest(4 * D); 3000]].concat();
    capped(&["info", &scratch.file("a.musicxml", solo(&bars))])
        .fails(1, &["its repeats stand for more than the limit"]);
}

#[test]
fn long_romantext_is_compared_whole() {
    const BARS: usize = 60_000;
    let (scratch, chords): (_, [&[u8]; 2]) = (Scratch::new(), [&[48, 64, 67, 72], &[43, 62, 67, 71]]);
    let music = scratch.file("a.mid", Track::chords(Q, &chords.repeat(BARS / 2)).metre(0, 1, 4).file());
    let lines = String::from_iter((1..=BARS).map(|bar| format!("m{bar} C: {}\n", ["V", "I"][bar % 2])));
    let labels = scratch.file("a.rntxt", lines);
    let table = capped(&["compare", &music, &labels, "--meter", "file", "--model", "breve", "--key", "C"]).ok();
    assert!(table.contains(&format!("{BARS} places; {BARS} the same")), "{}", &table[..200]);
}
