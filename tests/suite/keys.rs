//! Finding keys, and scoring them.

use crate::common::midi::{Q, Track};
use crate::common::{CHORALE, EXAMPLES, PRELUDE, Scratch, clausula, columns, csv, json};

/// I IV V I, three times over, on each tonic in turn.
fn cadences(tonics: &[u8]) -> Track {
    let phrase = |tonic: u8| {
        [[0, 4, 7, 12], [5, 9, 12, 17], [7, 11, 14, 19], [0, 4, 7, 12]].map(|chord| chord.map(|n| n + tonic))
    };
    let chords: Vec<[u8; 4]> = tonics.iter().flat_map(|&tonic| phrase(tonic).repeat(3)).collect();
    Track::chords(Q, &chords.iter().map(|chord| &chord[..]).collect::<Vec<_>>())
}

#[test]
fn both_methods_find_the_composers_keys() {
    for method in ["auto", "hmm"] {
        assert_eq!(columns(&csv(&["key", EXAMPLES, "--method", method]), &["key"]), ["A minor", "G major", "C major"]);
    }
}

#[test]
fn a_modulation_starts_a_region_that_is_spelt_near_the_home_key() {
    let scratch = Scratch::new();
    let file = scratch.file("a.mid", cadences(&[49, 54, 49]).file());
    assert_eq!(columns(&csv(&["key", "--local", &file]), &["key"]), ["Db major", "Gb major", "Db major"]);
    let regions = csv(&["key", "--local", "--method", "hmm", &scratch.file("b.mid", cadences(&[48, 51]).file())]);
    assert_eq!(regions[0]["key"], "C major");
    assert_eq!(columns(&regions, &["start_quarter", "end_quarter", "key"]).last().unwrap(), "12 24 Eb major");
}

#[test]
fn a_wrong_name_and_key_signature_change_nothing() {
    let track = cadences(&[50]).event(0, &[0xff, 0x59, 2, 0xfd, 1]).event(0, b"\xff\x06\x07C minor");
    assert_eq!(csv(&["key", &Scratch::new().file("C minor.mid", track.file())])[0]["key"], "D major");
}

#[test]
fn a_users_profile_is_read_as_it_is_typed_or_saved() {
    // Under this profile the tonic is a whole tone above the true one.
    let forms = [
        "major,2,0,3,2,0,4,0,2,0,1,5,0\nminor,1,1,1,1,1,1,1,1,1,1,1,1\n",
        "\u{feff}My profiles\r\n\r\nmode;0;1;2;3;4;5;6;7;8;9;10;11\r\nMinor;1;1;1;1;1;1;1;1;1;1;1;1\r\nMajor;0,2;0;0,3;0,2;0;0,4;0;0,2;0;0,1;0,5;0\r\n",
        "major: 2 0 3 2 0 4 0 2 0 1 5 0\nminor: 1 1 1 1 1 1 1 1 1 1 1 1",
    ];
    let scratch = Scratch::new();
    let music = scratch.file("a.mid", cadences(&[48]).file());
    for form in forms {
        assert_eq!(csv(&["key", &music, "--profile", &scratch.file("p.csv", form)])[0]["key"], "D major", "{form}");
    }
}

#[test]
fn a_malformed_profile_is_refused_with_its_line() {
    let cases = [
        ("major,1,2,3\n", "line 1: a profile has 12 weights, not 3"),
        ("\nmajor,1,0,1,0,1,1,0,x,0,1,0,1\n", "line 2: \"x\" is not a number"),
        ("major,1,0,1,0,1,1,0,-1,0,1,0,1\n", "line 1: a profile's weights must be zero or more"),
        ("major,n/a,0,1,0,1,1,0,1,0,1,0,1\n", "line 1: \"n/a\" is not a number"),
        ("minor,1,0,1,1,0,1,0,1,1,0,1,0\n", "no major profile"),
        ("1,0,1,0,1,1,0,1,0,1,0,1\n1,0,1,1,0,1,0,1,1,0,1,0\n", "line 2: a second major profile"),
    ];
    for (text, cause) in cases {
        clausula(&["key", PRELUDE, "--major-profile", &Scratch::new().file("p.csv", text)]).fails(1, &["p.csv", cause]);
    }
}

#[test]
fn options_that_cannot_be_used_are_wrong_calls() {
    clausula(&["key", PRELUDE, "--alpha", "0"]).fails(2, &["alpha"]);
    clausula(&["key", PRELUDE, "--alpha", "NaN"]).fails(2, &["alpha"]);
    clausula(&["key", PRELUDE, "--profile", "nobody"]).fails(2, &["nobody", "temperley"]);
    clausula(&["key", PRELUDE, "--method", "auto", "--alpha", "3"]).fails(2, &["--method hmm"]);
}

#[test]
fn near_misses_earn_part_of_the_weighted_score() {
    let scratch = Scratch::new();
    let mut list = String::from("file,key\n");
    for (number, key) in ["G major", "C major", "E minor", "G minor", "D major"].iter().enumerate() {
        scratch.file(&format!("{number}.mid"), std::fs::read(CHORALE).unwrap());
        list += &format!("{number}.mid,{key}\n");
    }
    let list = scratch.file("keys.csv", list);
    assert_eq!(columns(&csv(&["eval", "key", &list]), &["score"]), ["1", "0.5", "0.3", "0.2", "0"]);
    let scores = json(&["eval", "key", &list]);
    assert_eq!((&scores["accuracy"], &scores["weighted_score"]), (&0.2.into(), &0.4.into()));
}

#[test]
fn a_file_that_cannot_be_read_counts_as_wrong() {
    let scratch = Scratch::new();
    scratch.file("here.mid", std::fs::read(CHORALE).unwrap());
    let run = clausula(&["eval", "key", &scratch.file("keys.csv", "here.mid,G major\ngone.mid,G major\n")]);
    run.fails(1, &["gone.mid", "no such file"]);
    assert!(run.out.contains("(1 of 2 pieces)"), "{}", run.out);
}
