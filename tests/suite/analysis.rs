//! Chords, inversions, keys and numerals, against the textbook.

use crate::common;
use crate::common::midi::{Q, Track};
use crate::common::{CHORALE, EXAMPLES, MINOR_CHORALE, Scratch, clausula, columns, csv};
use clausula::analysis::Analyzer;
use clausula::score::{Note, Score};
use clausula::theory::{Chord, Key, Numeral, Pitch};
use proptest::prelude::*;

const C: &[u8] = &[48, 55, 64, 72];
const G: &[u8] = &[43, 55, 62, 71];
const G7: &[u8] = &[43, 53, 62, 71];

fn analysed_by(model: &str, track: &Track, key: &str, names: &[&str]) -> Vec<String> {
    columns(
        &csv(&["analyze", &Scratch::new().file("a.mid", track.clone().file()), "--key", key, "--model", model]),
        names,
    )
}

/// What the flagship and BREVE agree on.
#[track_caller]
fn analysed(track: Track, key: &str, names: &[&str]) -> Vec<String> {
    let [flagship, breve] = ["auto", "breve"].map(|model| analysed_by(model, &track, key, names));
    assert_eq!(flagship, breve);
    flagship
}

fn struck_twice(chords: &[&[u8]]) -> Track {
    Track::chords(Q, &chords.iter().flat_map(|&chord| [chord, chord]).collect::<Vec<_>>())
}

#[track_caller]
fn progression(chords: &[&[u8]], key: &str) -> Vec<String> {
    analysed(struck_twice(chords), key, &["chord", "roman"])
}

#[test]
fn a_passing_six_four_is_not_cadential() {
    let found = progression(
        &[C, &[50, 55, 62, 71], &[52, 55, 60, 72], &[53, 57, 60, 72], &[55, 55, 64, 72], &[57, 57, 65, 72], G, C],
        "C major",
    );
    assert_eq!(found[1..6], ["G:maj/5 V64", "C:maj/3 I6", "F:maj IV", "C:maj/5 I64", "F:maj/3 IV6"]);
}

#[test]
fn the_flagship_hears_the_three_augmented_sixths_and_mixture() {
    let sixths: [(&[u8], &str); 3] = [
        (&[44, 60, 66, 72], "Ab:(1,3,#6) It6"),
        (&[44, 62, 66, 72], "Ab:(1,3,#4,#6) Fr43"),
        (&[44, 63, 66, 72], "Ab:(1,3,5,#6) Ger65"),
    ];
    let minor: &[u8] = &[48, 63, 67, 72];
    for (sixth, name) in sixths {
        let track = struck_twice(&[
            minor,
            &[47, 62, 67, 74],
            minor,
            &[44, 60, 65, 72],
            sixth,
            &[43, 63, 67, 72],
            &[43, 62, 67, 71],
            minor,
        ]);
        let found = columns(&csv(&["analyze", &Scratch::new().file("a.mid", track.file())]), &["chord", "roman"]);
        assert_eq!(found[4..], [name, "C:min/5 Cad64", "G:maj V", "C:min i"]);
    }
    let track = struck_twice(&[C, &[53, 57, 65, 72], &[53, 56, 65, 72], C, &[44, 56, 63, 72], G7, C]);
    let found = columns(&csv(&["analyze", &Scratch::new().file("a.mid", track.file())]), &["roman"]);
    assert_eq!(found, ["I", "IV", "iv", "I", "bVI", "V7", "I"]);
}

#[test]
fn a_cadence_has_its_inversions_and_its_cadential_six_four() {
    let found = progression(&[C, &[52, 55, 60, 72], &[53, 57, 62, 74], &[43, 55, 64, 72], G7, C], "C major");
    assert_eq!(found, ["C:maj I", "C:maj/3 I6", "D:min/b3 ii6", "C:maj/5 Cad64", "G:7 V7", "C:maj I"]);
}

#[test]
fn c_minor_is_spelt_with_flats_and_c_sharp_minor_with_sharps() {
    let chords: [&[u8]; 4] = [&[48, 55, 63], &[51, 58, 67], &[44, 60, 63], &[53, 56, 61]];
    assert_eq!(progression(&chords, "C minor"), ["C:min i", "Eb:maj III", "Ab:maj VI", "Db:maj/3 N6"]);
    assert_eq!(progression(&chords[1..3], "C# minor"), ["D#:maj V/V", "G#:maj V"]);
}

#[test]
fn a_diminished_seventh_is_rooted_on_the_note_that_leads_to_the_next_chord() {
    let seventh: &[u8] = &[48, 54, 57, 63];
    let before = |next: &[u8], model| {
        analysed_by(model, &struck_twice(&[seventh, next]), "C major", &["chord", "roman"]).remove(0)
    };
    assert_eq!(before(&[47, 55, 62], "breve"), "F#:dim7/b5 viio43/V");
    assert_eq!(before(&[47, 55, 64], "breve"), "D#:dim7/bb7 viio42/iii");
    // The flagship may root the symbol on its bass, as a lead sheet does.
    assert!(["F#:dim7/b5 viio43/V", "C:dim7 viio43/V"].contains(&&*before(&[47, 55, 62], "auto")));
}

#[test]
fn numerals_are_the_textbooks() {
    let cases = [
        ("D:maj", "C major", "V/V"),
        ("E:7/3", "C major", "V65/vi"),
        ("A:7(b9)", "C major", "V7[add9]/ii"),
        ("B:hdim7", "C major", "viiø7"),
        ("F:maj6", "C major", "ii65"),
        ("G:maj/b7", "C major", "V42"),
        ("B:dim/b7", "A minor", "iiø42"),
        ("Ab:maj", "C major", "bVI"),
        ("G#:dim/b3", "A minor", "viio6"),
        ("G:maj", "A minor", "VII"),
        ("E:7/b7", "A minor", "V42"),
    ];
    for (chord, key, numeral) in cases {
        assert_eq!(Numeral::new(chord.parse::<Chord>().unwrap(), key.parse().unwrap()).to_string(), numeral);
    }
}

#[test]
fn keys_are_read_as_people_type_them() {
    for text in ["F# minor", "f#", "F#m", "F♯ MINOR", "F-sharp minor", "F#:min", " Gb minor "] {
        assert_eq!(text.parse::<Key>().unwrap().to_string(), "F# minor", "{text}");
    }
    assert!("H major".parse::<Key>().is_err());
}

#[test]
fn a_passing_note_in_the_bass_is_no_inversion() {
    let bass = Track::chords(Q / 2, &[&[48], &[50], &[52], &[50]]).notes(0, 2 * Q, &[64, 67, 72]);
    assert_eq!(analysed_by("breve", &bass, "C major", &["beat", "chord"]), ["1 C:maj", "2 C:maj/3"]);
}

#[test]
fn a_bass_from_outside_the_chord_is_still_the_bass() {
    let found =
        analysed_by("breve", &Track::chords(Q, &[C, &[43, 53, 57, 60], &[41, 53, 57, 60]]), "C major", &["chord"]);
    assert_eq!(found, ["C:maj", "F:maj"], "a bass that steps to a chord note is a suspension");
    let found = analysed(Track::chords(Q, &[C, &[43, 53, 57, 60], C]), "C major", &["chord"]);
    assert_eq!(found, ["C:maj", "F:maj/2", "C:maj"]);
}

#[test]
fn a_waltz_keeps_the_bass_of_its_first_beat() {
    let waltz = Track::chords(Q, &[&[36], &[55, 60, 64], &[55, 60, 64]]).metre(0, 3, 4);
    assert_eq!(analysed(waltz, "C major", &["chord"]), ["C:maj"]);
}

#[test]
fn a_chord_lasts_through_a_short_rest_and_a_bar_of_rest_has_none() {
    let track = Track::new().notes(0, Q, C).notes(2 * Q, 4 * Q, G).notes(8 * Q, 12 * Q, C);
    let found = analysed(track, "C major", &["start_quarter", "end_quarter", "chord", "roman"]);
    assert_eq!(found, ["0 2 C:maj I", "2 4 G:maj V", "4 8 N ", "8 12 C:maj I"]);
}

#[test]
fn the_chorale_ends_with_its_cadence() {
    let found = columns(&csv(&["analyze", CHORALE]), &["measure", "beat", "key", "roman"]);
    assert_eq!(found[0], "0 3 G major I");
    assert_eq!(found[found.len() - 3..], ["20 3 G major V", "20 3.5 G major V7", "21 1 G major I"]);
}

#[test]
fn a_picardy_third_is_no_change_of_key() {
    let found = columns(&csv(&["analyze", MINOR_CHORALE]), &["chord", "key", "roman"]);
    assert_eq!(found.last().unwrap(), "A:maj A minor I");
}

#[test]
fn the_decoders_write_the_same_bytes() {
    let with = |decoder| clausula(&["analyze", EXAMPLES, "--format", "json", "--decoder", decoder]).ok();
    assert_eq!(with("viterbi"), with("carpediem"));
}

#[test]
fn the_chart_has_beats_across_and_brackets_around_held_chords() {
    let track = Track::new().metre(0, 3, 4).notes(0, Q, C).notes(Q, 10 * Q, G).notes(10 * Q, 12 * Q, C);
    let out = clausula(&["analyze", &Scratch::new().file("a.mid", track.file()), "--key", "C"]).ok();
    let expected = [
        "bar  key      1     2",
        "  1  C major  C     G",
        "              I     V",
        "2-3           (G)",
        "              (V)",
        "  4           (G)   C",
        "              (V)   I PAC",
    ];
    assert_eq!(out.lines().skip(1).collect::<Vec<_>>(), expected);
}

proptest! {
    #![proptest_config(common::seeded(300))]

    #[test]
    fn stretches_cover_any_notes_without_gaps_or_repeats(
        spans in prop::collection::vec((30..90_u8, 0..4000_u64, 1..900_u64), 1..40),
        metre in prop::sample::select(vec![(4, 4), (3, 8), (6, 8), (5, 4)]),
    ) {
        let notes = spans.iter().map(|&(midi, start, length)| Note::new(Pitch::new(midi).unwrap(), start, start + length));
        let analysis = Analyzer::default().analyze(&Score::from_notes(notes, 96, metre).unwrap()).unwrap();
        for stretch in analysis.stretches() {
            prop_assert!(stretch.start().seconds() < stretch.end().seconds());
            prop_assert_eq!(stretch.chord().is_some(), stretch.numeral().is_some());
            if let Some(chord) = stretch.chord() {
                prop_assert_eq!(chord.harte(stretch.key()).parse::<Chord>().unwrap(), chord);
            }
        }
        for pair in analysis.stretches().windows(2) {
            prop_assert_eq!(pair[0].end(), pair[1].start());
            let [before, after] = [0, 1].map(|at| (pair[at].chord(), pair[at].symbol(), pair[at].key()));
            prop_assert_ne!(before, after);
        }
    }
}
