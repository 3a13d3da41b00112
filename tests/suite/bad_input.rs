//! Files that are not music, or not all of it.

use crate::common;
use crate::common::midi::{self, Q, Track};
use crate::common::{CHORALE, PRELUDE, Scratch, clausula, columns, xml};

#[test]
fn a_bad_file_gets_one_line_and_the_rest_of_the_batch_is_written() {
    let chorale = std::fs::read(CHORALE).unwrap();
    let cases = [
        (Vec::new(), "bad.mid, byte 0: the file is empty"),
        (b"Dear Anna Magdalena,".to_vec(), "bad.mid, byte 0: not a MIDI file"),
        (chorale[..11].to_vec(), "bad.mid, byte 11: the MIDI header is cut off"),
        (chorale[..14].to_vec(), "bad.mid, byte 14: no track"),
        (chorale[..30].to_vec(), "bad.mid, track 1: cut off"),
        (midi::file(0, 0, &[Track::new()]), "bad.mid, byte 12: the header gives ticks no length"),
        (Track::new().file(), "bad.mid: no pitched notes"),
        (Track::new().on_channel(10, 0, Q, &[36]).file(), "bad.mid: no pitched notes"),
    ];
    for (bytes, message) in cases {
        let scratch = Scratch::new();
        for job in ["analyze", "key"] {
            let run = clausula(&[job, CHORALE, &scratch.file("bad.mid", &bytes), PRELUDE, "--format", "csv"]);
            run.fails(1, &[message]);
            let mut files = columns(&common::rows(&run.out), &["file"]);
            files.dedup();
            assert_eq!(files, [CHORALE, PRELUDE]);
        }
    }
}

#[test]
fn a_missing_file_and_a_folder_without_music_are_named() {
    clausula(&["key", "absent.mid"]).fails(1, &["absent.mid: no such file"]);
    clausula(&["key", "tests/suite/common"]).fails(1, &["tests/suite/common: no MIDI files"]);
    clausula(&["key", "two\nlines.mid"]).fails(1, &["two\\nlines.mid"]);
}

#[test]
fn a_cut_off_track_keeps_its_first_notes_with_a_warning() {
    let chorale = std::fs::read(CHORALE).unwrap();
    let scratch = Scratch::new();
    let file = scratch.file("cut.mid", &chorale[..chorale.len() - 40]);
    let run = clausula(&["key", &file]);
    assert!(run.err.starts_with("warning: ") && run.err.contains("cut.mid, track 5: cut off at byte"), "{run:?}");
    assert!(run.ok().contains("G major"));
    assert_eq!(clausula(&["key", &file, "--quiet"]).err, "");
}

#[test]
fn a_note_that_is_held_for_a_million_bars_takes_one_line() {
    let file = midi::file(0, 1, &[Track::new().notes(0, 1 << 22, &[48, 52, 55])]);
    let out = clausula(&["analyze", &Scratch::new().file("long.mid", file)]).ok();
    assert!(out.lines().count() == 6 && out.contains("2-1048576"), "{out}");
}

#[test]
fn a_file_cut_off_anywhere_keeps_every_note_that_is_there_and_warns() {
    let chorale = std::fs::read(CHORALE).unwrap();
    let mut notes = 0;
    for length in 0..chorale.len() - 1 {
        let Ok(score) = clausula::read::from_reader(&chorale[..length]) else { continue };
        assert!(
            (notes..=notes + 1).contains(&score.notes().count()) && !common::warning(&score).is_empty(),
            "{length}"
        );
        notes = score.notes().count();
    }
    assert_eq!(notes, common::score(chorale).notes().count());
}

#[test]
fn reading_goes_on_after_bytes_that_are_no_events() {
    let mut events = Track::chords(Q, &[&[60][..], &[62], &[64]].repeat(4)).deltas();
    events.insert(20, (vec![0xff; 11], vec![0xff]));
    events.insert(0, (vec![0], vec![1, 2, 3]));
    let score = common::score([midi::header(0, 1, Q as u16), midi::chunk(&events)].concat());
    assert_eq!(common::heard(&score)[9..], ["9-10 C", "10-11 D", "11-12 E"]);
    assert!(common::warning(&score).starts_with("track 1: damaged at byte 22; skipped 4 bytes and any notes there"));
}

#[test]
fn absurd_deltas_among_other_damage_do_not_cost_the_file() {
    let mut events = Track::chords(Q, &[&[60], &[62]]).deltas();
    events.splice(2..2, vec![(midi::number(0x0fff_ffff), vec![0xb0, 7, 200]); 50]);
    assert_eq!(
        common::heard(&common::score([midi::header(0, 1, Q as u16), midi::chunk(&events)].concat())),
        ["0-1 C", "1-2 D"]
    );
}

#[test]
fn bytes_that_were_blanked_are_warned_of_wherever_they_are() {
    let chorale = std::fs::read(CHORALE).unwrap();
    for start in 100..chorale.len() - 16 {
        let mut blanked = chorale.clone();
        blanked[start..start + 16].fill(0);
        let score = common::score(blanked);
        assert!(score.notes().count() == 225 || !common::warning(&score).is_empty(), "{start}");
    }
}

#[test]
fn a_long_gap_that_is_kept_is_warned_of() {
    let score = common::score(Track::new().notes(0, Q, &[60]).notes(3001 * Q, 3002 * Q, &[62]).file());
    assert!(common::warning(&score).starts_with("track 1: nothing happens for 3000 quarter notes"));
    let tacet = [Track::chords(Q, &[&[60][..]; 5000]), Track::new().notes(4999 * Q, 5000 * Q, &[64])];
    assert_eq!(common::warning(&common::score(midi::file(1, Q as u16, &tacet))), "");
}

#[test]
fn notes_that_are_not_read_are_warned_of() {
    let (chorale, prelude) = (std::fs::read(CHORALE).unwrap(), std::fs::read(PRELUDE).unwrap());
    let joined = common::score([&chorale[..], &prelude].concat());
    assert!(common::warning(&joined).contains("another MIDI file starts here"));
    assert_eq!(joined.notes().count(), common::score(&chorale).notes().count());

    let mut misnamed = chorale.clone();
    misnamed[chorale.windows(4).rposition(|name| name == b"MTrk").unwrap()] = b'N';
    assert_eq!(common::score(&misnamed).notes().count(), joined.notes().count());
    misnamed[chorale.windows(4).rposition(|name| name == b"MTrk").unwrap() + 1] = b'N';
    assert!(common::warning(&common::score(misnamed)).contains("not named MTrk, with any notes"));
}

#[test]
fn in_a_folder_music_is_found_by_any_case_of_extension_or_by_content() {
    let (chorale, scratch) = (std::fs::read(CHORALE).unwrap(), Scratch::new());
    let score = xml::solo(&[xml::time(1, 4) + &xml::note("C4", xml::D, "")]);
    for name in ["A.MID", "b.Kar", "bwv 26.6", "c", "ignored.bak"] {
        scratch.file(name, &chorale);
    }
    scratch.file("d.XML", &score);
    scratch.file("e.mxl", xml::compressed(&score));
    scratch.file("f", xml::compressed(&score));
    scratch.file("README", "About MThd and <score-partwise>");
    scratch.file("playlist.xml", "<playlist/>");
    let found = columns(&common::csv(&["key", &scratch.path("")]), &["file"]);
    assert_eq!(found, ["A.MID", "b.Kar", "bwv 26.6", "c", "d.XML", "e.mxl", "f"].map(|name| scratch.path(name)));
    clausula(&["key", CHORALE, "--format", "csv", "-o", &scratch.path("e.mxl")]).fails(2, &["never overwritten"]);
}

#[test]
fn files_that_are_passed_over_for_their_format_are_counted() {
    let scratch = Scratch::new();
    for name in ["a.sib", "deep/b.SIB", "c.mei", "other.lab", "README.md"] {
        scratch.file(&format!("in/{name}"), "?");
    }
    let note = "passed over 3 files for their format: 2 .sib, 1 .mei";
    clausula(&["key", &scratch.path("in")]).fails(1, &["no MIDI files", note]);
    scratch.file("in/song.mid", std::fs::read(CHORALE).unwrap());
    for call in [&["key"][..], &["stats"], &["analyze", "-o", &scratch.path("out/")]] {
        let run = clausula(&[call, &[&scratch.path("in")]].concat());
        assert!(run.status == 0 && run.err.lines().count() == 1 && run.err.contains(note), "{run:?}");
    }
}
