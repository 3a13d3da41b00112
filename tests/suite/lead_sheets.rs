//! Over one line or slashes, a score's chord symbols are its harmony.

use crate::common;
use crate::common::xml::{D, chord, line, note, solo, time};
use crate::common::{Scratch, clausula, columns, csv, heard, score};

fn symbol(root: &str, kind: &str, more: &str) -> String {
    let alter = root.matches('#').count() as i32 - root.matches('b').count() as i32;
    let root = format!("<root><root-step>{}</root-step><root-alter>{alter}</root-alter></root>", &root[..1]);
    format!("<harmony>{root}<kind>{kind}</kind>{more}</harmony>")
}

/// C, Am, Dm7, G7 and C, a bar each, over these bars.
fn sheet(bars: [String; 5]) -> String {
    let symbols = [("C", "major"), ("A", "minor"), ("D", "minor-seventh"), ("G", "dominant"), ("C", "major")];
    let bars = symbols.iter().zip(bars).map(|((root, kind), music)| time(4, 4) + &symbol(root, kind, "") + &music);
    solo(&Vec::from_iter(bars))
}

fn tune() -> [String; 5] {
    ["E4 F4 G4 E4", "E4 D4 C4 E4", "F4 G4 A4 F4", "F4 E4 D4 F4", "E4 D4 C4 C4"].map(|notes| line(notes, D))
}

const CHORDS: [&str; 5] = ["C:maj", "A:min", "D:min7", "G:7", "C:maj"];

fn chords(path: &str, options: &[&str]) -> Vec<String> {
    columns(&csv(&[&["analyze", path], options].concat()), &["chord"])
}

fn parts(path: &str) -> Vec<String> {
    columns(&csv(&["info", path]), &["track", "name", "heard", "reason"])
}

#[test]
fn symbols_over_a_tune_are_a_part_that_can_be_left_out() {
    let scratch = Scratch::new();
    let path = scratch.file("a.musicxml", sheet(tune()));
    assert_eq!(chords(&path, &[]), CHORDS);
    assert_eq!(parts(&path), ["1 Voice 1 true ", "2 Chord symbols true "]);
    let bare = scratch.file("b.musicxml", solo(&tune().map(|music| time(4, 4) + &music)));
    assert_eq!(chords(&path, &["--tracks", "1"]), chords(&bare, &[]));
}

#[test]
fn symbols_over_slashes_are_all_that_is_heard() {
    let slashes = [(); 5].map(|()| note("B4", D, "<notehead>slash</notehead>").repeat(4));
    assert_eq!(chords(&Scratch::new().file("a.musicxml", sheet(slashes)), &[]), CHORDS);
}

#[test]
fn symbols_over_written_harmony_decide_nothing() {
    let scratch = Scratch::new();
    let path = scratch.file("a.musicxml", sheet([(); 5].map(|()| chord("Eb3 G3 Bb3", 4 * D))));
    assert_eq!(chords(&path, &[]), ["Eb:maj"]);
    assert_eq!(parts(&path)[1], "2 Chord symbols false symbols over written harmony");
}

#[test]
fn our_own_symbols_do_not_count_and_leave_a_sheets_own_alone() {
    let scratch = Scratch::new();
    for text in [solo(&tune().map(|music| time(4, 4) + &music)), sheet(tune())] {
        let (path, labelled) = (scratch.file("a.musicxml", text), scratch.path("b.musicxml"));
        clausula(&["analyze", &path, "-o", &labelled, "--force"]).ok();
        assert!(common::read(&labelled).contains("<harmony"));
        assert_eq!((parts(&labelled), chords(&labelled, &[])), (parts(&path), chords(&path, &[])));
    }
}

#[test]
fn a_symbol_sounds_as_a_player_would_read_it() {
    let degree = |value: u8, alter: i8, how: &str| {
        let numbers = format!("<degree-value>{value}</degree-value><degree-alter>{alter}</degree-alter>");
        format!("<degree>{numbers}<degree-type>{how}</degree-type></degree>")
    };
    let in_b_flat = "<attributes><transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose></attributes>";
    for (written, notes) in [
        (symbol("F#", "half-diminished", ""), "F# A C E"),
        (symbol("Bb", "major-seventh", ""), "Bb D F A"),
        (symbol("C", "major", "<bass><bass-step>E</bass-step></bass>"), "E G C"),
        (symbol("C", "major", "<inversion>2</inversion>"), "G C E"),
        (symbol("G", "dominant", &degree(9, -1, "add")), "G Ab B D F"),
        (symbol("G", "dominant", &degree(5, 1, "alter")), "G B D# F"),
        (symbol("G", "suspended-fourth", &degree(7, 0, "add")), "G C D F"),
        (symbol("C", "major", &degree(3, 0, "subtract")), "C G"),
        (in_b_flat.to_owned() + &symbol("D", "minor", ""), "C Eb G"),
    ] {
        let text = solo(&[time(4, 4) + &written + &note("B4", 4 * D, "<notehead>slash</notehead>")]);
        assert_eq!(heard(&score(text)), [format!("0-4 {notes}")], "{written}");
    }
}

#[test]
fn a_symbol_holds_from_its_offset_until_the_next_or_no_chord() {
    let slash = note("B4", 4 * D, "<notehead>slash</notehead>");
    let late = symbol("G", "major", &format!("<offset>{}</offset>", 2 * D));
    let bars =
        [time(4, 4) + &symbol("C", "major", "") + &late + &slash, slash.clone(), symbol("C", "none", "") + &slash];
    assert_eq!(heard(&score(solo(&bars))), ["0-2 C E G", "2-8 G B D"]);
}

#[test]
fn the_tune_changes_no_symbol_and_has_no_chord_in_a_pickup_or_a_break() {
    let seventh =
        "<degree><degree-value>7</degree-value><degree-alter>0</degree-alter><degree-type>add</degree-type></degree>";
    let bars = [
        time(4, 4) + &line("F4 Ab4", D),
        symbol("Eb", "major-sixth", "") + &line("G4 G4 Bb4 G4", D),
        symbol("C", "none", "") + &line("Eb4 G4 Bb4 G4", D),
        symbol("B", "dominant", "") + &line("A4 A4 F#4 A4", D),
        symbol("Bb", "suspended-fourth", seventh) + &line("F4 D4 F4 D4", D),
        symbol("Eb", "major", "") + &line("Eb4", 4 * D),
    ];
    let analysis = common::json(&["analyze", &Scratch::new().file("a.musicxml", solo(&bars))]);
    let symbols =
        analysis["pieces"][0]["stretches"].as_array().unwrap().iter().map(|row| row["symbol"].as_str().unwrap());
    assert_eq!(Vec::from_iter(symbols), ["Eb6", "N.C.", "B7", "Bb7sus4", "Eb"]);
}

#[test]
fn where_the_symbols_stop_the_tune_is_heard() {
    let opening =
        [symbol("C", "major", "") + &line("E4 G4", 2 * D), symbol("G", "dominant", "") + &line("F4 D4", 2 * D)];
    let bars = [&opening[..], &vec![line("C4 E4 G4 E4", D); 12], &opening, &vec![line("C4 E4 G4 E4", D); 2]].concat();
    let path = Scratch::new();
    let rows =
        csv(&["analyze", &path.file("a.musicxml", solo(&Vec::from_iter(bars.iter().map(|bar| time(4, 4) + bar))))]);
    assert_eq!(columns(&rows, &["measure", "chord"]), ["1 C:maj", "2 G:7", "3 C:maj", "16 G:7", "17 C:maj"]);
}

#[test]
fn symbols_are_heard_after_a_written_introduction() {
    let mut bars = tune();
    bars[..3].fill(chord("C3 E3 G3", 4 * D));
    assert_eq!(chords(&Scratch::new().file("a.musicxml", sheet(bars)), &[]), ["C:maj", "G:7", "C:maj"]);
}

#[test]
fn the_last_symbol_holds_through_a_tied_last_note() {
    let tied = |kind: &str| note("E4", 4 * D, &format!("<tie type=\"{kind}\"/>"));
    let bars = [
        time(4, 4) + &symbol("G", "dominant", "") + &line("F4 D4", 2 * D),
        symbol("C", "major", "") + &tied("start"),
        tied("stop"),
    ];
    let rows = csv(&["analyze", &Scratch::new().file("a.musicxml", solo(&bars))]);
    assert_eq!(columns(&rows, &["chord", "end_quarter"]), ["G:7 4", "C:maj 12"]);
}
