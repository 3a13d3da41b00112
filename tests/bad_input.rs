//! Files that are not music, or not all of it.

mod common;

use clausula::analysis::Analyzer;
use common::midi::{self, Q, Track};
use common::{CHORALE, PRELUDE, Scratch, clausula, columns};
use proptest::prelude::*;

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
    clausula(&["key", "tests/common"]).fails(1, &["tests/common: no MIDI files"]);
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
fn a_file_past_the_size_limit_is_refused() {
    let error = clausula::read::from_reader(std::io::repeat(0)).unwrap_err();
    assert_eq!(
        (error.kind(), error.to_string()),
        (clausula::ErrorKind::TooLarge, "larger than the limit of 64 MiB".into())
    );
}

#[test]
fn a_note_that_is_held_for_a_million_bars_takes_one_line() {
    let file = midi::file(0, 1, &[Track::new().notes(0, 1 << 22, &[48, 52, 55])]);
    let out = clausula(&["analyze", &Scratch::new().file("long.mid", file)]).ok();
    assert!(out.lines().count() == 6 && out.contains("2-1048576"), "{out}");
}

proptest! {
    #![proptest_config(common::seeded(2000))]

    #[test]
    fn damaged_bytes_give_an_analysis_or_one_line(
        changes in prop::collection::vec((prop_oneof![0..100_usize, 0..2000_usize], any::<u8>()), 1..6),
        kept in 0..4000_usize,
    ) {
        let mut bytes = std::fs::read(CHORALE).unwrap();
        for (place, byte) in changes {
            let place = place % bytes.len();
            bytes[place] = byte;
        }
        bytes.truncate(kept);
        match clausula::read::from_reader(&bytes[..]).and_then(|score| Analyzer::default().analyze(&score)) {
            Ok(analysis) => prop_assert!(!analysis.stretches().is_empty()),
            Err(error) => prop_assert_eq!(error.to_string().lines().count(), 1),
        }
    }
}
