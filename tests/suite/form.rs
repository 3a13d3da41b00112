//! The chart that a player reads: its harmonic rhythm, its form, and its names for chords.

use clausula::theory::Key;
use proptest::prelude::*;

use crate::common::midi::{Q, Track};
use crate::common::{CHORALE, EXAMPLES, MINOR_CHORALE, Scratch, clausula, columns, corpus, csv, json, seeded};

const VERSE: &str = "C Am F G C Em Dm G";
const CHORUS: &str = "F G Em Am Bb F G7 C";
/// The changes of a made-up standard, in the form AABA.
const STANDARD: &str = "Cmaj7 Am7 Dm7 G7 Em7 A7 Dm7 G7  Cmaj7 Am7 Dm7 G7 Em7 A7 Dm7,G7 Cmaj7  \
    Gm7 C7 Fmaj7 Fmaj7 Am7 D7 Dm7 G7  Cmaj7 Am7 Dm7 G7 Em7 A7 Dm7,G7 Cmaj7";

/// The bass and the notes above it, so many semitones higher.
fn pitches(symbol: &str, shift: i8) -> Vec<u8> {
    let letter = "C D EF G A B".find(&symbol[..1]).unwrap() as i8;
    let (root, quality) = match symbol[1..].split_at_checked(1) {
        Some(("b", quality)) => (letter - 1, quality),
        Some(("#", quality)) => (letter + 1, quality),
        _ => (letter, &symbol[1..]),
    };
    let steps: &[i8] = match quality {
        "" => &[0, 4, 7],
        "m" => &[0, 3, 7],
        "7" => &[0, 4, 7, 10],
        "m7" => &[0, 3, 7, 10],
        "maj7" => &[0, 4, 7, 11],
        _ => panic!("{symbol}"),
    };
    let above = steps.iter().map(|step| 60 + (root + step) % 12);
    [36 + root].into_iter().chain(above).map(|pitch| (pitch + shift) as u8).collect()
}

/// Bars of 4/4, whose chords are parted by commas and struck on each beat, or oftener. One with a `<` comes half a beat early.
fn song(bars: &str, shift: i8) -> Vec<u8> {
    let mut strokes = Vec::new();
    for (bar, chords) in (0..).zip(bars.split_whitespace().map(|bar| Vec::from_iter(bar.split(',')))) {
        let count = chords.len().max(4);
        for step in 0..count {
            let (chord, tick) = (chords[step * chords.len() / count], 4 * Q * bar + 4 * Q * step as u32 / count as u32);
            let is_pushed = chord.starts_with('<') && step == 0;
            strokes.push((tick - if is_pushed { Q / 2 } else { 0 }, pitches(chord.trim_start_matches('<'), shift)));
        }
    }
    strokes.push((strokes[strokes.len() - 1].0 + Q, Vec::new()));
    let track = Track::new().metre(0, 4, 4);
    strokes.windows(2).fold(track, |track, pair| track.notes(pair[0].0, pair[1].0, &pair[0].1)).file()
}

/// Its lines after the title, without empty ones or padding.
fn lines(file: &str, options: &[&str]) -> Vec<String> {
    let text = clausula(&[&["analyze", file, "--format", "chart"], options].concat()).ok();
    let lines = text.lines().skip(1).filter(|line| !line.is_empty());
    lines.map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect()
}

fn chart(bars: &str, shift: i8, options: &[&str]) -> Vec<String> {
    lines(&Scratch::new().file("song.mid", song(bars, shift)), options)
}

/// The heading of a short piece's chart, and its chords.
fn named(bars: &str, shift: i8, options: &[&str]) -> [String; 2] {
    let lines = chart(bars, shift, options);
    let words = lines[1..].iter().flat_map(|line| line.split(' ').skip(1)).filter(|word| !["|", "."].contains(word));
    [lines[0].replace(", 4/4", ""), Vec::from_iter(words).join(" ")]
}

#[test]
fn each_section_is_printed_once_under_the_order_of_playing() {
    assert_eq!(
        chart(&[VERSE, CHORUS, VERSE, CHORUS, "Ab Eb Ab Eb Fm Fm G G", CHORUS].join(" "), 0, &[]),
        [
            "C major, 4/4, 120 bpm",
            "Form: (A B) x2 C B",
            "[A]",
            "1 | C . . . | Am . . . | F . . . | G . . . |",
            "5 | C . . . | Em . . . | Dm . . . | G . . . |",
            "[B]",
            "9 | F . . . | G . . . | Em . . . | Am . . . |",
            "13 | Bb . . . | F . . . | G7 . . . | C . . . |",
            "[C]",
            "33 | Ab . . . | Eb . . . | Ab . . . | Eb . . . |",
            "37 | Fm . . . | Fm . . . | G . . . | G . . . |",
        ]
    );
}

#[test]
fn a_section_that_ends_in_two_ways_gets_repeat_signs_and_endings() {
    let both = [VERSE, "C Am F G C Em G7 C", CHORUS].join(" ");
    assert_eq!(
        chart(&format!("{both} {both}"), 0, &[])[1..6],
        [
            "Form: (A B) x2",
            "[A]",
            "1 |: C . . . | Am . . . | F . . . | G . . . |",
            "5 | C . . . | Em . . . |1. Dm . . . | G . . . :|",
            "15 |2. G7 . . . | C . . . |",
        ]
    );
}

#[test]
fn five_choruses_become_one_and_outvote_a_players_liberties() {
    let mut bars = Vec::from_iter(STANDARD.split_whitespace()).repeat(5);
    let strict = chart(&bars.join(" "), 0, &[]);
    assert_eq!(strict[1], "Form: (A1 A2 B A2) x5");
    for (bar, other) in [(1, "A7"), (35, "Db7"), (52, "Fm7"), (69, "Eb7"), (114, "Fmaj7,F7"), (130, "D7")] {
        bars[bar] = other;
    }
    assert_eq!(chart(&bars.join(" "), 0, &[]), strict);
    assert!(chart(&bars.join(" "), 0, &["--per", "change"]).concat().contains("Db7"));
}

#[test]
fn a_users_chord_is_never_outvoted() {
    let scratch = Scratch::new();
    let file = scratch.file("song.mid", song(&[VERSE, CHORUS].repeat(3).join(" "), 0));
    let labels = scratch.file("mine.txt", "18: A7 |\n");
    assert!(lines(&file, &["--labels", &labels]).concat().contains("| A7 . . . |"));
}

#[test]
fn pushes_go_to_their_barline_and_passing_chords_go() {
    let bars = "C <F G <C Am <Dm G C C,C,C,C,C,Db7,C,C F G";
    assert_eq!(named(bars, 0, &[])[1], "C F G C Am Dm G C C F G");
    assert!(chart(bars, 0, &["--per", "change"]).concat().contains(".~Db7"));
    // The flagship itself hears most pushes on their barline, and BREVE does not.
    assert!(chart(bars, 0, &["--per", "change", "--model", "breve"]).concat().contains(".~F"));
    assert!(named(bars, 0, &["--model", "breve"])[1].starts_with("C F G C Am Dm G C "));
}

#[test]
fn per_change_leaves_the_analysis_of_every_model_as_it_is() {
    for model in ["auto", "breve", "breve-plus"] {
        let rows = |options: &[&str]| csv(&[&["analyze", MINOR_CHORALE, "--model", model], options].concat());
        assert_eq!(rows(&["--per", "change"]), rows(&[]), "{model}");
    }
}

#[test]
fn a_chorale_keeps_a_chord_to_each_beat() {
    assert!(lines(MINOR_CHORALE, &[])[1].starts_with("1 | Am E/G# Am . | Am G C . |"));
}

#[test]
fn a_folded_chart_reads_back_as_every_bar_that_is_played() {
    let (scratch, bars) = (Scratch::new(), format!("{STANDARD} {STANDARD} {VERSE} {VERSE} {VERSE} F C"));
    let (file, folded) = (scratch.file("song.mid", song(&bars, 0)), scratch.path("mine.chart"));
    clausula(&["analyze", &file, "-o", &folded]).ok();
    let text = crate::common::read(&folded);
    assert!(text.lines().count() < 25, "{text}");
    let rows = csv(&["analyze", &file, "--labels", &folded]);
    assert!(rows.iter().all(|row| row["pinned"] == "true"));
    let [mut ours, mut played] = [columns(&rows, &["symbol"]), bars.split([' ', ',']).map(String::from).collect()];
    played.retain(|symbol| !symbol.is_empty());
    ours.dedup();
    played.dedup();
    assert_eq!(ours, played);

    let wrong = scratch.file("wrong.chart", text.replace("Form: ", "Form: Z "));
    clausula(&["analyze", &file, "--labels", &wrong]).fails(1, &["wrong.chart", "line 3", "no section \"Z\""]);
    let endless = scratch.file("endless.chart", text.replace("Form: ", "Form: B x999999999 "));
    clausula(&["analyze", &file, "--labels", &endless]).fails(1, &["endless.chart", "line 3", "limit"]);
    for option in [["--transpose", "2"], ["--capo", "2"], ["--notation", "german"], ["--notation", "nashville"]] {
        clausula(&[&["analyze", &file, "-o", &folded, "--force"][..], &option].concat()).ok();
        clausula(&["analyze", &file, "--labels", &folded]).fails(1, &["line 2", "not the chords that sound"]);
    }
}

#[test]
fn a_bar_with_no_chord_or_a_mistyped_one_keeps_its_place() {
    let scratch = Scratch::new();
    let file = scratch.file("song.mid", song(&[VERSE, CHORUS, VERSE, CHORUS].join(" "), 0));
    let text = clausula(&["analyze", &file, "--format", "chart"]).ok();
    for word in ["N.C.", "Bbmm", "Hm"] {
        let labels = scratch.file("mine.chart", text.replace("Bb .", &format!("{word} .")));
        let run = clausula(&["analyze", &file, "--labels", &labels, "--format", "csv"]);
        assert!(
            !run.err.contains("slipped")
                && run.err.matches(word).count() == usize::from(word != "N.C.")
                && !run.err.contains("numeral"),
            "{}",
            run.err
        );
        let rows = columns(&crate::common::rows(&run.ok()), &["measure", "symbol", "pinned"]);
        assert!(["15 G7 true", "31 G7 true"].iter().all(|&row| rows.iter().any(|own| own == row)), "{rows:?}");
    }
}

#[test]
fn a_section_in_another_key_says_so() {
    let higher = "E C#m A B E G#m F#m B";
    let lines = chart(&[VERSE, VERSE, CHORUS, VERSE, higher, higher, VERSE].join(" "), 0, &[]);
    assert_eq!(Vec::from_iter(lines.iter().filter(|line| line.starts_with('['))), ["[A]", "[B]", "[C] in E major"]);
}

const TURNAROUND: &str = "C E7 Am Bb F Fm G7 C";

#[test]
fn a_transposed_chart_is_spelt_for_its_new_key() {
    for (by, key, chords) in [
        ("3", "Eb major, transposed by +3 from C major", "Eb G7 Cm Db Ab Abm Bb7 Eb"),
        ("-8", "E major, transposed by -8 from C major", "E G#7 C#m D A Am B7 E"),
        ("1", "Db major, transposed by +1 from C major", "Db F7 Bbm B Gb Gbm Ab7 Db"),
    ] {
        assert_eq!(named(TURNAROUND, 0, &["--transpose", by]), [key, chords]);
    }
}

#[test]
fn a_capo_changes_the_shapes_and_not_the_key() {
    assert_eq!(
        named(TURNAROUND, -2, &["--capo", "3"]),
        ["Bb major, capo 3 (shapes in G major)", "G B7 Em F C Cm D7 G"]
    );
    assert_eq!(
        named(TURNAROUND, 0, &["--transpose", "4", "--capo", "2"]),
        ["E major, transposed by +4 from C major, capo 2 (shapes in D major)", "D F#7 Bm C G Gm A7 D"]
    );
}

#[test]
fn chords_have_numbers_numerals_and_german_names() {
    for (shift, notation, key, chords) in [
        (0, "nashville", "C major, Nashville numbers", "1 3(7) 6m b7 4 4m 5(7) 1"),
        (4, "nashville", "E major, Nashville numbers", "1 3(7) 6m b7 4 4m 5(7) 1"),
        (0, "roman", "C major", "I V7/vi vi bVII IV iv V7 I"),
        (3, "german", "Es-Dur, German names", "Es G7 Cm Des As Asm B7 Es"),
        (2, "german", "D-Dur, German names", "D Fis7 Hm C G Gm A7 D"),
    ] {
        assert_eq!(named(TURNAROUND, shift, &["--notation", notation]), [key, chords]);
    }
}

#[test]
fn the_charts_options_are_checked() {
    let call = |options: &[&str]| clausula(&[&["analyze", CHORALE], options].concat());
    call(&["--transpose", "2"]).fails(2, &["--format chart"]);
    call(&["--format", "chart", "--capo", "-1"]).fails(2, &["from 0 to 12"]);
    call(&["--format", "html", "--transpose", "2147483647"]).fails(2, &["from -24 to 24"]);
    assert!(call(&["--format", "chart", "--transpose", "Eb"]).err.contains("a number of semitones"));
    assert!(call(&["--format", "chart", "--notation", "tab"]).err.contains("nashville"));
}

#[test]
fn keys_have_their_places_on_the_camelot_wheel() {
    let wheel = [("B", "B F# Db Ab Eb Bb F C G D A E"), ("A", "G#m Ebm Bbm Fm Cm Gm Dm Am Em Bm F#m C#m")];
    for (letter, keys) in wheel {
        for (key, hour) in keys.split(' ').zip(1..) {
            assert_eq!(key.parse::<Key>().unwrap().camelot(), format!("{hour}{letter}"));
        }
    }
    assert_eq!(columns(&csv(&["key", EXAMPLES]), &["camelot"]), ["8A", "9B", "8B"]);
    assert_eq!(columns(&csv(&["key", MINOR_CHORALE, "--local"]), &["camelot"])[..2], ["8A", "8B"]);
    assert_eq!(json(&["key", CHORALE])["pieces"][0]["camelot"], "9B");
}

/// The figures are those of docs/results.md, less a little.
#[test]
#[cfg(not(feature = "open-only"))]
fn charts_keep_their_figures_on_the_test_splits() {
    let figures = |name: &str| {
        let rows = csv(&["eval", "charts", &corpus(name)?, "--split", "test"]);
        Some(move |figure: &str| {
            rows.iter().find(|row| row["figure"] == figure).unwrap()["value"].parse::<f64>().unwrap()
        })
    };
    if let Some(of) = figures("rwc-pop") {
        assert!(of("bars with a chord off the beat") <= 0.03 && of("charts on one page") > 0.89);
        assert!(of("chord, in the chart") > of("chord, in the full analysis") - 0.015);
    }
    if let Some(of) = figures("billboard") {
        assert!(of("sections, at the bar (F)") > 0.42 && of("every eighth bar, at the bar (F)") < 0.3);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_transposed_chart_is_that_of_the_transposed_music(from in -5..=6_i8, by in -6..=6_i8) {
        let bars = [VERSE, CHORUS, VERSE, CHORUS, TURNAROUND].join(" ");
        let (moved, played) = (chart(&bars, from, &["--transpose", &by.to_string()]), chart(&bars, from + by, &[]));
        prop_assert_eq!(&moved[1..], &played[1..]);
        prop_assert!(!moved.concat().contains("##") && !moved.concat().contains("bb"));
    }

    #[test]
    fn any_order_of_sections_unfolds_to_the_bars_that_were_played(order in prop::collection::vec(0..4_usize, 2..9)) {
        let bars = Vec::from_iter(order.iter().map(|&it| [VERSE, CHORUS, "Am E Am Dm", "C D7 G G Dm G"][it])).join(" ");
        let scratch = Scratch::new();
        let (file, folded) = (scratch.file("song.mid", song(&bars, 0)), scratch.path("mine.chart"));
        clausula(&["analyze", &file, "-o", &folded]).ok();
        let [mut ours, mut played] = [
            columns(&csv(&["analyze", &file, "--labels", &folded]), &["symbol"]),
            bars.split(' ').map(String::from).collect(),
        ];
        ours.dedup();
        played.dedup();
        prop_assert_eq!(ours, played);
    }
}
