//! Inputs past a limit are refused, and those that only claim to be large cost nothing.

use std::io::Read;

use crate::common;
use crate::common::midi::{self, Q, Track};
use crate::common::xml::{self, D, note, solo, time};
use crate::common::{Scratch, clausula};
use clausula::{ErrorKind, read};

#[track_caller]
fn refused(input: impl Read, words: &str) {
    let error = read::from_reader(input).map(drop).unwrap_err();
    assert!(error.kind() == ErrorKind::TooLarge && error.to_string().contains(words), "{error}");
}

fn one_note() -> String {
    solo(&[time(1, 4) + &note("C4", D, "")])
}

#[test]
fn a_file_past_its_size_is_refused() {
    refused(std::io::repeat(0), "larger than the limit of 64 MiB");
    let scratch = Scratch::new();
    let path = scratch.file("a.xml", one_note());
    std::fs::File::options().write(true).open(&path).unwrap().set_len(1 << 32).unwrap();
    clausula(&["key", &path]).fails(1, &["a.xml: larger than the limit of 512 MiB"]);
}

#[test]
fn an_archive_is_refused_for_what_it_would_unpack_to() {
    let claiming = |size: u32| {
        let mut archive = xml::zipped(&[("a.xml", one_note().as_bytes())]);
        let directory = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
        archive[directory + 24..directory + 28].copy_from_slice(&size.to_le_bytes());
        archive
    };
    refused(&claiming(4_000_000_000)[..], "once unpacked: larger than the limit of 512 MiB");
    refused(&claiming(400_000_000)[..], "700 times its size");
    assert_eq!(read::from_reader(&claiming(10)[..]).unwrap_err().kind(), ErrorKind::Malformed);
}

#[test]
fn deep_nesting_is_refused_and_entities_are_not_expanded() {
    refused(
        one_note().replace("<note>", &"<a>".repeat(100_000)).as_bytes(),
        "line 8: more than the limit of 64 nested",
    );
    let entities: String = (1..40).map(|n| format!("<!ENTITY e{n} \"&e{0};&e{0};\">", n - 1)).collect();
    let bomb =
        one_note().replace(".dtd\">", &format!(".dtd\" [<!ENTITY e0 \"ha\">{entities}]>")).replace("Voice 1", "&e39;");
    assert_eq!(common::score(bomb).parts()[0].name(), "&e39;");
}

#[test]
fn a_name_in_a_million_pieces_is_cut_short() {
    let name = " ".repeat(1_000_000) + "a" + &"&amp;".repeat(1_000_000);
    assert!(common::score(one_note().replace("Voice 1", &name)).parts()[0].name().len() <= 100);
}

#[test]
fn too_many_notes_or_tracks_are_refused() {
    let notes = [(vec![0], vec![0x90, 60, 80]), (Vec::new(), [1, 60, 80].repeat(5_000_000))];
    refused(&[midi::header(0, 1, 96), midi::chunk(&notes)].concat()[..], "limit of 5000000 notes");
    refused(one_note().replace("<note>", &"<note></note>".repeat(5_000_001)).as_bytes(), "limit of 5000000 notes");
    refused(&[midi::header(1, 1, 96), Track::new().chunk().repeat(70_000)].concat()[..], "limit of 65535 tracks");
}

#[test]
fn a_tiny_file_that_claims_years_is_refused() {
    refused(&midi::file(0, 1, &[Track::chords(1 << 27, &[&[60][..]; 8])])[..], "limit of 1000 hours");
    let in_no_time = Track::chords(1 << 27, &[&[60][..]; 8]).tempo(0, 60_000_000);
    refused(&midi::file(0, 1, &[in_no_time])[..], "limit of 10000000 quarter notes");
    refused(one_note().replace("<duration>12", "<duration>1e300").as_bytes(), "line 8: longer than the limit");
}

#[test]
fn a_long_piece_is_analysed_whole() {
    let (c, g): (&[u8], &[u8]) = (&[48, 64, 67, 72], &[43, 62, 67, 71]);
    let score = common::score(Track::chords(Q, &[c, g].repeat(25_000)).file());
    assert_eq!(clausula::analysis::Analyzer::default().analyze(&score).unwrap().stretches().len(), 50_000);
}
