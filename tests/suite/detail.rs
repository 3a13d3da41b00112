//! `--per`, `--vocabulary`, `--key` and `--meter`, and what the flagship says beside its chords.

use crate::common;
use crate::common::midi::{Q, Track};
use crate::common::{CHORALE, EXAMPLES, PRELUDE, Scratch, clausula, columns, csv, json};
use clausula::analysis::{Analyzer, Per};
use clausula::chord::ChordModel;
use clausula::decode::Decoder;
use clausula::metre::MetreFinder;
use clausula::score::{Note, Score};
use clausula::theory::{Chord, Pitch, PitchClass};
use proptest::prelude::*;

const MODELS: [&str; 3] = ["auto", "breve-plus", "breve"];

#[test]
fn chords_change_only_where_they_may() {
    for model in MODELS {
        let beats = |per| columns(&csv(&["analyze", EXAMPLES, "--model", model, "--per", per]), &["measure", "beat"]);
        assert!(beats("beat").iter().all(|place| !place.contains('.')), "{model}");
        assert!(beats("beat").iter().any(|place| !place.ends_with(" 1")));
        assert!(beats("bar").iter().all(|place| place.ends_with(" 1") || place == "0 3"), "{model}");
    }
}

#[test]
fn a_bars_chord_is_the_best_for_the_whole_bar_and_not_that_of_its_first_beat() {
    let (c, f, g): (&[u8], &[u8], &[u8]) = (&[48, 55, 64], &[53, 57, 60], &[43, 59, 62]);
    let scratch = Scratch::new();
    let file = scratch.file("a.mid", Track::chords(Q, &[c, c, c, c, c, f, f, f, g, g, g, g, c, c, c, c]).file());
    for model in MODELS {
        let found = csv(&["analyze", &file, "--model", model, "--per", "bar"]);
        let roots: Vec<_> = found.iter().map(|row| &row["chord"][..1]).collect();
        assert_eq!(roots, ["C", "F", "G", "C"], "{model}");
    }
}

#[test]
fn a_vocabulary_is_kept_to_and_every_moment_still_has_a_chord() {
    let allowed = [("majmin", &["maj", "min"][..]), ("sevenths", &["maj", "min", "7", "maj7", "min7"])];
    for (model, (vocabulary, qualities)) in MODELS.into_iter().flat_map(|model| allowed.map(|case| (model, case))) {
        for chord in columns(&csv(&["analyze", EXAMPLES, "--model", model, "--vocabulary", vocabulary]), &["chord"]) {
            assert!(qualities.contains(&chord.split([':', '/']).nth(1).unwrap()), "{model} {vocabulary} {chord}");
        }
    }
    assert!(columns(&csv(&["analyze", PRELUDE]), &["chord"]).iter().any(|chord| chord.contains("dim7")));
}

#[test]
fn a_given_key_decides_the_chords_that_the_notes_leave_open() {
    let fifths: [&[u8]; 4] = [&[45], &[52], &[57], &[64]];
    let scratch = Scratch::new();
    let file = scratch.file("a.mid", Track::chords(Q / 2, &fifths.repeat(4)).file());
    let read_in = |key, vocabulary| {
        columns(&csv(&["analyze", &file, "--key", key, "--vocabulary", vocabulary]), &["chord", "key", "numeral"])
    };
    assert_eq!(read_in("D major", "sevenths"), ["A:maj D major V"]);
    assert_eq!(read_in("E minor", "sevenths"), ["A:min E minor iv"]);
    assert_eq!(read_in("D major", "full"), ["A:5 D major V5"]);
}

#[test]
fn without_a_metre_there_are_no_bars_to_go_by() {
    let rows = csv(&["analyze", CHORALE, "--meter", "none"]);
    assert_eq!(columns(&rows[..1], &["start_quarter", "measure", "beat", "roman"]), ["2   I"]);
    clausula(&["analyze", CHORALE, "--meter", "none", "--per", "bar"]).fails(2, &["--per", "--meter none"]);
}

#[test]
fn runners_up_are_other_chords_in_falling_order_that_leave_room_for_the_first() {
    let analysis = json(&["analyze", PRELUDE]);
    let stretches = analysis["pieces"][0]["stretches"].as_array().unwrap();
    for stretch in stretches {
        let others = stretch["runners_up"].as_array().unwrap();
        let chances: Vec<f64> = others.iter().map(|other| other["confidence"].as_f64().unwrap()).collect();
        assert!(chances.is_sorted_by(|a, b| a >= b) && chances.len() <= 3);
        assert!(stretch["confidence"].as_f64().unwrap() + chances.iter().sum::<f64>() < 1.003);
        assert!(others.iter().all(|other| other["chord"] != stretch["chord"]));
    }
    assert!(stretches.iter().any(|stretch| stretch["runners_up"][0]["chord"].is_string()));
}

#[test]
fn the_key_command_gives_the_keys_of_the_analysis() {
    let mut keys = columns(&csv(&["analyze", EXAMPLES]), &["file", "key"]);
    keys.dedup();
    assert_eq!(columns(&csv(&["key", "--local", EXAMPLES]), &["file", "key"]), keys);
    assert!(csv(&["key", EXAMPLES]).iter().all(|row| (0.5..=1.0).contains(&row["confidence"].parse::<f64>().unwrap())));
}

fn score(spans: &[(u8, u64, u64)], semitones: u8) -> Score {
    let note = |&(key, start, length): &(u8, u64, u64)| {
        Note::new(Pitch::new(key + semitones).unwrap(), 24 * start, 24 * (start + length))
    };
    Score::from_notes(spans.iter().map(note), 96, (3, 4)).unwrap()
}

fn spans() -> impl Strategy<Value = Vec<(u8, u64, u64)>> {
    prop::collection::vec((30..90_u8, 0..160_u64, 1..24_u64), 1..60)
}

proptest! {
    #![proptest_config(common::seeded(100))]

    #[test]
    fn transposed_notes_give_the_transposed_analysis(spans in spans(), semitones in 1..24_u8) {
        let describe = |semitones: u8| {
            let down = |class: PitchClass| PitchClass::new(class.index() as i32 - i32::from(semitones));
            let lowered = |chord: Chord| (down(chord.root()), down(chord.bass()), chord.quality());
            let analysis = Analyzer::default().analyze(&score(&spans, semitones)).unwrap();
            let rows = analysis.stretches().iter().map(|row| {
                (row.start(), row.chord().map(lowered), down(row.key().tonic()), row.numeral().cloned(), row.confidence())
            });
            (down(analysis.key().tonic()), analysis.key().mode(), rows.collect::<Vec<_>>())
        };
        prop_assert_eq!(describe(0), describe(semitones));
    }

    #[test]
    fn both_decoders_keep_any_notes_to_the_bars(spans in spans(), model in prop::sample::select(&MODELS)) {
        let analyzer = Analyzer::new(ChordModel::named(model).unwrap()).with_per(Per::Bar).with_metre(MetreFinder::file());
        let analysis = analyzer.analyze(&score(&spans, 0)).unwrap();
        for stretch in &analysis.stretches()[1..] {
            prop_assert_eq!(stretch.start().beat(), Some(1.0));
            prop_assert!(stretch.start().seconds() < stretch.end().seconds());
        }
        prop_assert_eq!(analyzer.with_decoder(Decoder::CarpeDiem).analyze(&score(&spans, 0)).unwrap(), analysis);
    }
}
