//! Plain input gets the plain answer.

use crate::common;
use crate::common::midi::{Q, Track};
use crate::common::{CHORALE, PRELUDE, Scratch, columns, csv};
use clausula::analysis::{Analysis, Analyzer, Stretch};
use clausula::chord::ChordModel;
use clausula::score::{Note, Score};
use clausula::theory::{Chord, NoteName, Pitch, PitchClass};

/// `A1 C2 E2`, with middle C as C4.
fn keys(names: &str) -> Vec<u8> {
    let key = |name: &str| {
        let (letter, octave) = name.split_at(name.len() - 1);
        letter.parse::<NoteName>().unwrap().class().index() as u8 + 12 * (octave.parse::<u8>().unwrap() + 1)
    };
    names.split(' ').map(key).collect()
}

fn blocks(model: &str, chords: &[Vec<u8>], ticks: u64) -> Analysis {
    let notes = chords.iter().zip(0..).flat_map(|(chord, place)| {
        chord.iter().map(move |&key| Note::new(Pitch::new(key).unwrap(), place * ticks, (place + 1) * ticks))
    });
    Analyzer::new(ChordModel::named(model).unwrap()).analyze(&Score::from_notes(notes, Q, (4, 4)).unwrap()).unwrap()
}

fn raised(chord: &[u8], semitones: u8) -> Vec<u8> {
    chord.iter().map(|key| key + semitones).collect()
}

const ALONE: [(&str, &str); 23] = [
    ("C4 E4 G4", "C"),
    ("A3 C4 E4", "Am"),
    ("E3 G3 C4", "C/E"),
    ("G3 C4 E4", "C/G"),
    ("A1 C2 E2 G2", "Am7"),
    ("D4 F4 C5", "Dm7"),
    ("A2 E3 A3", "A5"),
    ("G2 F3 A3 C4", "F/G"),
    ("Bb2 C4 E4 D5", "C9/Bb"),
    ("C3 E3 G3 A3", "C6"),
    ("D3 F3 A3 B3", "Dm6"),
    ("G2 C3 D3 F3", "G7sus4"),
    ("D3 G3 A3", "Dsus4"),
    ("D3 E3 A3", "Dsus2"),
    ("F3 A3 C4 E4", "Fmaj7"),
    ("B2 D3 F3", "Bdim"),
    ("B2 D3 F3 A3", "Bm7b5"),
    ("B2 D3 F3 Ab3", "Bdim7"),
    ("C3 E3 G#3", "Caug"),
    ("G2 B2 D3 F3 Ab3", "G7b9"),
    ("E2 G#3 D4 G4", "E7#9"),
    ("G2 F3 B3 D#4", "G7#5"),
    ("G2 F3 B3 E4", "G7(add13)"),
];

#[test]
fn one_chord_alone_is_named_exactly_in_any_key_and_at_any_length() {
    for (model, (notes, symbol)) in ["auto", "open"].into_iter().flat_map(|model| ALONE.map(|case| (model, case))) {
        let analysis = blocks(model, &[keys(notes)], 4 * u64::from(Q));
        assert_eq!(analysis.stretches().iter().map(Stretch::symbol).collect::<Vec<_>>(), [symbol], "{notes}");
        let chord = analysis.stretches()[0].chord().unwrap();
        for (semitones, ticks) in (1..12).zip([240, 480, 960, 7680].into_iter().cycle()) {
            let higher = blocks(model, &[raised(&keys(notes), semitones)], ticks);
            let [stretch] = higher.stretches() else { panic!("{notes}") };
            let found = stretch.chord().unwrap();
            let lowered = |class: PitchClass| PitchClass::new(class.index() as i32 - i32::from(semitones));
            assert_eq!(
                (lowered(found.root()), lowered(found.bass()), found.quality()),
                (chord.root(), chord.bass(), chord.quality())
            );
            assert_eq!(stretch.key(), higher.key());
        }
    }
}

#[test]
fn a_triad_alone_is_its_own_tonic() {
    for (notes, key, numeral) in
        [("C4 E4 G4", "C major", "I"), ("F#3 A3 C#4", "F# minor", "i"), ("G2 B2 D3 F3", "C major", "V7")]
    {
        let analysis = blocks("auto", &[keys(notes)], 1920);
        assert_eq!(
            (&*analysis.key().to_string(), &*analysis.stretches()[0].numeral().unwrap().to_string()),
            (key, numeral)
        );
    }
}

#[test]
fn a_loop_of_block_chords_is_named_exactly_in_one_key_at_any_pitch_and_pace() {
    let loops: [(&[&str], &str); 7] = [
        (&["C3 E4 G4 C5", "G2 D4 G4 B4", "A2 E4 A4 C5", "F2 F4 A4 C5"], "I V vi IV"),
        (&["C4 E4 G4", "F4 A4 C5", "G4 B4 D5", "C4 E4 G4"], "I IV V I"),
        (&["C3 E3 G3", "A2 C3 E3", "F2 A2 C3", "G2 B2 D3"], "I vi IV V"),
        (&["D3 F3 A3 C4", "G2 F3 B3 D4", "C3 E3 G3 B3"], "ii7 V7 I7"),
        (&["A2 C4 E4 A4", "D3 D4 F4 A4", "E3 B3 E4 G#4"], "i iv V"),
        (&["A3 C4 E4", "G3 B3 D4", "F3 A3 C4", "E3 G#3 B3"], "i VII VI V"),
        (&["C3 E4 G4", "A2 C#4 G4", "D3 F4 A4", "G2 B3 F4"], "I V7[no5]/ii ii V7[no5]"),
    ];
    for (chords, numerals) in loops {
        for (semitones, ticks) in (0..12).zip([240, 480, 960, 1920, 3840].into_iter().cycle()) {
            let turn: Vec<Vec<u8>> = chords.iter().map(|chord| raised(&keys(chord), semitones)).collect();
            let analysis = blocks("auto", &[&turn[..]; 4].concat(), ticks);
            let found: Vec<String> =
                analysis.stretches().iter().map(|stretch| stretch.numeral().unwrap().to_string()).collect();
            let mut expected =
                [numerals; 4].join(" ").replace("[no5]", "").split(' ').map(str::to_owned).collect::<Vec<_>>();
            expected.dedup();
            assert_eq!(found, expected, "{ticks} ticks");
            assert!(analysis.stretches().iter().all(|stretch| stretch.key() == analysis.key()));
        }
    }
}

#[test]
fn a_blues_is_in_the_key_of_its_first_chord() {
    let [a, d, e] = ["A2 G3 C#4 E4", "D3 F#3 C4 A4", "E3 G#3 D4 B4"].map(keys);
    let bars = [&a, &a, &a, &a, &d, &d, &a, &a, &e, &d, &a, &e].map(Vec::clone);
    assert_eq!(blocks("auto", &bars, 1920).key().to_string(), "A major");
}

#[test]
fn an_upstroke_on_the_top_strings_is_no_new_chord() {
    let bar = |notes| [0, 0, 1, 1, 0, 1, 0, 1].map(|skipped| keys(notes)[skipped..].to_vec());
    let analysis = blocks("auto", &[bar("A2 G3 C4 E4"), bar("D3 F#3 A3 C4")].concat(), 240);
    assert_eq!(analysis.stretches().iter().map(Stretch::symbol).collect::<Vec<_>>(), ["Am7", "D7"]);
}

#[test]
fn a_chord_that_is_held_under_a_tune_keeps_its_seventh() {
    let held = [keys("A2 C4 E4 G4"), keys("D3 F3 A3 C4"), keys("G2 F3 B3 D4"), keys("C3 E3 G3 B3")];
    let tune = keys("E5 D5 C5 B4 A4 B4 C5 D5 D5 C5 B4 A4 G4 A4 B4 C5");
    let chords = Track::chords(4 * Q, &held.each_ref().map(Vec::as_slice));
    let track = tune.iter().zip(0..).fold(chords, |track, (&key, beat)| track.notes(beat * Q, (beat + 1) * Q, &[key]));
    let found = columns(&csv(&["analyze", &Scratch::new().file("a.mid", track.file())]), &["chord"]);
    let reduced: Vec<_> = found.iter().map(|chord| chord.parse::<Chord>().unwrap()).collect();
    assert_eq!(reduced, ["A:min7", "D:min7", "G:7", "C:maj7"].map(|chord| chord.parse().unwrap()));
}

#[test]
fn an_arpeggio_is_one_chord() {
    let found = columns(&csv(&["analyze", PRELUDE]), &["measure", "beat", "roman"]);
    assert_eq!(found[..4], ["1 1 I", "2 1 ii42", "3 1 V65", "4 1 I"]);
}

#[test]
fn a_melody_or_a_bass_line_alone_gets_its_key_and_less_confidence_than_all_the_voices() {
    let confidence = |tracks: &str| {
        let rows = csv(&["analyze", CHORALE, "--tracks", tracks]);
        let number = |row: &common::Row, name: &str| row[name].parse::<f64>().unwrap();
        let length = |row: &common::Row| number(row, "end_quarter") - number(row, "start_quarter");
        assert!(rows.iter().all(|row| row["chord"] != "N"));
        assert_eq!(csv(&["key", CHORALE, "--tracks", tracks])[0]["key"], "G major");
        rows.iter().map(|row| number(row, "confidence") * length(row)).sum::<f64>()
            / rows.iter().map(length).sum::<f64>()
    };
    let (all, soprano, bass) = (confidence("2-5"), confidence("2"), confidence("5"));
    assert!(all > 0.85 && soprano < 0.65 && bass < 0.65, "{all} {soprano} {bass}");
}
