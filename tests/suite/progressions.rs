//! `clausula find` and `clausula stats`.

use std::collections::BTreeMap;

use crate::common;
use crate::common::midi::{Q, Track};
use crate::common::xml::{self, D};
use crate::common::{EXAMPLES, Row, Scratch, clausula, columns, csv};

const TONIC: &[u8] = &[48, 55, 64, 72];
const SUBDOMINANT: &[u8] = &[53, 57, 65, 72];
const TWO_SIX_FIVE: &[u8] = &[53, 57, 62, 72];
const DOMINANT: &[u8] = &[43, 55, 62, 71];
const SEVENTH: &[u8] = &[43, 53, 62, 71];

fn file(scratch: &Scratch, name: &str, semitones: u8, chords: &[&[u8]]) -> String {
    let moved: Vec<Vec<u8>> = chords.iter().map(|chord| chord.iter().map(|key| key + semitones).collect()).collect();
    scratch.file(name, Track::chords(4 * Q, &Vec::from_iter(moved.iter().map(Vec::as_slice))).metre(0, 4, 4).file())
}

fn found(args: &[&str]) -> Vec<String> {
    columns(&csv(&[&["find"], args, &["--meter", "file"]].concat()), &["measure", "key", "romans"])
}

#[test]
fn a_progression_is_found_in_every_key() {
    let scratch = Scratch::new();
    for semitones in 0..12 {
        let chords = [TONIC, SUBDOMINANT, DOMINANT, TONIC, TWO_SIX_FIVE, SEVENTH, TONIC];
        file(&scratch, &format!("{semitones:02}.mid"), semitones, &chords);
    }
    let rows = csv(&["find", "ii65 V7 I", &scratch.path(""), "--meter", "file"]);
    let tonics = rows.iter().map(|row| row["key"].parse::<clausula::theory::Key>().unwrap().tonic().index());
    assert_eq!(Vec::from_iter(tonics), Vec::from_iter(0..12));
    assert_eq!(columns(&rows, &["measure", "start_quarter", "end_quarter", "romans"]), ["5 16 28 ii65 V7 I"; 12]);
}

#[test]
fn a_progression_may_be_typed_in_many_ways() {
    let scratch = Scratch::new();
    let music = file(&scratch, "a.mid", 0, &[TONIC, TWO_SIX_FIVE, SEVENTH, TONIC]);
    for text in
        ["ii65 V7 I", " ii6/5  V7 I ", "ii65-V7-I", "ii65, V7, I", "ii65 – V7 – I", "ii65 -> V7 -> I", "ii65 * I"]
    {
        assert_eq!(found(&[text, &music]), ["2 C major ii65 V7 I"], "{text}");
    }
    assert_eq!(found(&["ii7 V7 I", &music]), [""; 0]);
    assert_eq!(found(&["ii7 V65 I", &music, "--any-inversion"]), ["2 C major ii65 V7 I"]);
    clausula(&["find", "Dm7 G7 C", &music]).fails(2, &["Dm7"]);
    clausula(&["find", "* *", &music]).fails(2, &["1 to 64 Roman numerals"]);
}

#[test]
fn a_seventh_may_come_late_unless_the_search_is_exact() {
    let scratch = Scratch::new();
    let music = file(&scratch, "a.mid", 0, &[TONIC, TWO_SIX_FIVE, DOMINANT, SEVENTH, TONIC]);
    assert_eq!(found(&["ii65 V7 I", &music]), ["2 C major ii65 V V7 I"]);
    assert_eq!(found(&["ii65 V7 I", &music, "--exact"]), [""; 0]);
}

#[test]
fn a_first_ending_never_leads_to_the_second() {
    let ending = |number, kind| format!("<barline><ending number=\"{number}\" type=\"{kind}\"/></barline>");
    let bar = |pitches| xml::chord(pitches, 4 * D);
    let score = |has_endings: bool| {
        let mark = |number, kind| if has_endings { ending(number, kind) } else { String::new() };
        xml::solo(&[
            xml::time(4, 4) + &bar("C3 G3 E4 C5"),
            bar("F3 A3 F4 C5"),
            mark(1, "start") + &bar("F3 A3 D4 C5"),
            bar("G2 F3 D4 B4") + &mark(1, "stop"),
            mark(2, "start") + &bar("C3 G3 E4 C5") + &mark(2, "discontinue"),
            bar("G2 G3 D4 B4"),
            bar("C3 G3 E4 C5"),
        ])
    };
    let scratch = Scratch::new();
    let [straight, repeated] = [false, true].map(|is| scratch.file(&format!("{is}.musicxml"), score(is)));
    assert_eq!(found(&["ii65 V7 I", &straight]), ["3 C major ii65 V7 I"]);
    assert_eq!(found(&["IV I V", &straight]), [""; 0]);
    assert_eq!(found(&["ii65 V7 I", &repeated]), [""; 0]);
    assert_eq!(found(&["IV ii65 V7", &repeated]), ["2 C major IV ii65 V7"]);
    assert_eq!(found(&["IV I V", &repeated]), ["2 C major IV I V"]);

    let mut pairs = columns(&csv(&["stats", &repeated, "--only", "progressions"]), &["from", "to"]);
    pairs.sort();
    assert_eq!(pairs, ["I IV", "I V", "IV I", "IV ii65", "V I", "ii65 V7"]);
}

#[test]
fn a_long_rest_parts_two_chords() {
    let scratch = Scratch::new();
    let track = Track::chords(4 * Q, &[TONIC, SUBDOMINANT, SEVENTH]).notes(20 * Q, 24 * Q, TONIC).metre(0, 4, 4);
    let music = scratch.file("a.mid", track.file());
    assert_eq!((found(&["IV V7", &music]).len(), found(&["V7 I", &music]).len()), (1, 0));
}

fn tally(items: impl Iterator<Item = String>) -> BTreeMap<String, usize> {
    items.fold(BTreeMap::new(), |mut counts, item| {
        *counts.entry(item).or_default() += 1;
        counts
    })
}

#[test]
fn the_counts_are_those_of_the_rows_of_analyze() {
    // In one key each row is one chord, so the rows can be counted as they stand.
    let rows = csv(&["analyze", EXAMPLES, "--key", "C"]);
    let counts = csv(&["stats", EXAMPLES, "--key", "C"]);
    let listed = |kind: &str| -> BTreeMap<String, usize> {
        let own = counts.iter().filter(|row| row["kind"] == kind);
        own.map(|row| (format!("{} {}", row["from"], row["to"]), row["count"].parse().unwrap())).collect()
    };
    assert_eq!(listed("chord"), tally(rows.iter().map(|row| format!("{} ", row["numeral"]))));
    let pairs = rows.windows(2).filter(|pair| pair[0]["file"] == pair[1]["file"]);
    let pairs = tally(pairs.map(|pair| format!("{} {}", pair[0]["numeral"], pair[1]["numeral"])));
    assert_eq!(listed("progression"), pairs);
    // One chord may have two numerals, as `II7` and `V7/V` are, and either finds both.
    let successions = Vec::from_iter(rows.windows(2).filter(|pair| pair[0]["file"] == pair[1]["file"]));
    for pair in pairs.iter().filter(|&(_, &count)| count > 2).map(|(pair, _)| pair) {
        let first = successions.iter().find(|it| columns(it, &["numeral"]).join(" ") == *pair).unwrap();
        let count = successions.iter().filter(|it| columns(it, &["chord"]) == columns(first, &["chord"])).count();
        assert_eq!(csv(&["find", pair, EXAMPLES, "--key", "C", "--exact"]).len(), count, "{pair}");
    }
    let shares = counts.iter().filter(|row| row["kind"] == "chord").map(|row| row["share"].parse::<f64>().unwrap());
    assert!((shares.sum::<f64>() - 1.0).abs() < 0.01);
}

#[test]
fn modulations_are_counted_from_the_key_of_the_piece() {
    let rows = csv(&["analyze", common::MINOR_CHORALE]);
    let degree = |row: &Row| match &*row["key"] {
        "A minor" => "i",
        "C major" => "III",
        "D minor" => "iv",
        "E minor" => "v",
        "G major" => "VII",
        other => panic!("{other}"),
    };
    let changes = rows.windows(2).filter(|pair| pair[0]["key"] != pair[1]["key"]);
    let wanted = tally(changes.map(|pair| format!("minor {} {}", degree(&pair[0]), degree(&pair[1]))));
    let counts = csv(&["stats", common::MINOR_CHORALE, "--only", "modulations"]);
    let listed = columns(&counts, &["mode", "from", "to"]).into_iter().zip(&counts);
    assert!(wanted.len() >= 2);
    assert_eq!(BTreeMap::from_iter(listed.map(|(name, row)| (name, row["count"].parse().unwrap()))), wanted);
}

#[test]
fn a_bad_file_loses_no_counts_and_threads_change_none() {
    let scratch = Scratch::new();
    let bad = scratch.file("bad.mid", "MThd");
    for call in [&["stats", "--format", "dot"][..], &["stats", "--format", "json"], &["find", "V I", "--format", "csv"]]
    {
        let run = clausula(&[call, &[&bad, EXAMPLES, "--jobs", "4"]].concat());
        run.fails(1, &["bad.mid"]);
        assert_eq!(run.out, clausula(&[call, &[EXAMPLES, "--jobs", "1"]].concat()).ok());
    }
}
