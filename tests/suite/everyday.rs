//! The music that most people bring: exercises, loops, tunes, blues and jazz, with a musician's answers.

use crate::common::midi::{Q, Track};
use crate::common::{PRELUDE, Row, Scratch, clausula, columns, csv, json};
use clausula::theory::{Chord, PitchClass};

const MODELS: [&str; 2] = ["auto", "open"];

fn from(floor: u8, class: PitchClass) -> u8 {
    (floor..floor + 12).find(|key| usize::from(key % 12) == class.index()).unwrap()
}

/// The bass, and the chord's own notes close together, `up` semitones higher.
fn voiced(symbol: &str, up: u8) -> Vec<u8> {
    let chord: Chord = symbol.parse().unwrap();
    let upper = chord.over(chord.root()).pitch_classes().iter().map(|class| from(57, class));
    let mut keys = Vec::from_iter([from(40, chord.bass())].into_iter().chain(upper).map(|key| key + up));
    keys.sort_unstable();
    keys
}

#[derive(Clone, Copy, Debug)]
enum Texture {
    Held,
    Struck,
    Broken,
}

/// A bar for each chord.
fn played(symbols: &str, texture: Texture, up: u8) -> Track {
    symbols.split(' ').zip(0..).fold(Track::new(), |track, (symbol, bar)| {
        let (keys, start) = (voiced(symbol, up), 4 * Q * bar);
        match texture {
            Texture::Held => track.notes(start, start + 4 * Q, &keys),
            Texture::Struck => (0..4).fold(track, |track, n| track.notes(start + n * Q, start + (n + 1) * Q, &keys)),
            Texture::Broken => (0..8)
                .zip(keys.iter().cycle())
                .fold(track, |track, (n, &key)| track.notes(start + n * Q / 2, start + (n + 1) * Q / 2, &[key])),
        }
    })
}

fn analysed(track: Track, model: &str) -> Vec<Row> {
    csv(&["analyze", &Scratch::new().file("a.mid", track.file()), "--model", model])
}

fn column(rows: &[Row], name: &str) -> String {
    columns(rows, &[name]).join(" ")
}

fn keys(rows: &[Row]) -> Vec<String> {
    let mut keys = columns(rows, &["key", "mode"]);
    keys.dedup();
    keys
}

#[test]
fn a_chromatic_chord_in_an_exercise_is_no_change_of_key() {
    let exercises = [
        ("G C Cm G", "G major major", "I IV iv I"),
        ("D F# Bm G A D", "D major major", "I V/vi vi IV V I"),
        ("F Dm G7 C F", "F major major", "I vi V7/V V I"),
        ("F F7 Bb F", "F major major", "I V7/IV IV I"),
        ("Bb G7 Cm F7 Bb", "Bb major major", "I V7/ii ii V7 I"),
        ("Em F/A B7 Em", "E minor minor", "i N6 V7 i"),
        ("Gm Cm D G", "G minor minor", "i iv V I"),
        ("Am Dm E7 Am", "A minor minor", "i iv V7 i"),
        ("Em7 A7 Dmaj7", "D major major", "ii7 V7 Imaj7"),
    ];
    for (model, (symbols, key, numerals)) in MODELS.into_iter().flat_map(|model| exercises.map(|it| (model, it))) {
        for texture in [Texture::Held, Texture::Struck, Texture::Broken] {
            let rows = analysed(played(symbols, texture, 0), model);
            assert_eq!(
                (keys(&rows), column(&rows, "numeral")),
                (vec![key.into()], numerals.into()),
                "{texture:?} {model}"
            );
        }
    }
}

#[test]
fn a_loop_has_one_key_on_its_own_tonic_and_its_mode() {
    let loops = [
        ("E D A E", "E major mixolydian"),
        ("Gm Bb C Gm", "G minor dorian"),
        ("Bm A G A", "B minor minor"),
        ("F C Dm Bb", "F major major"),
        ("Dm C Bb A", "D minor minor"),
    ];
    for (model, (symbols, key)) in MODELS.into_iter().flat_map(|model| loops.map(|it| (model, it))) {
        for texture in [Texture::Held, Texture::Struck, Texture::Broken] {
            assert_eq!(
                keys(&analysed(played(&[symbols; 3].join(" "), texture, 0), model)),
                [key],
                "{texture:?} {model}"
            );
        }
    }
}

#[test]
fn a_blues_has_its_own_mode_and_sevenths_that_are_applied_to_nothing() {
    let (scratch, blues) = (Scratch::new(), "G7 C7 G7 G7 C7 C7 G7 G7 D7 C7 G7 G7");
    let file = scratch.file("a.mid", played(blues, Texture::Struck, 0).file());
    let rows = csv(&["analyze", &file]);
    assert_eq!((keys(&rows), &*column(&rows, "numeral")), (vec!["G major blues".into()], "I7 IV7 I7 IV7 I7 V7 IV7 I7"));
    assert_eq!(columns(&rows[..2], &["roman"]), ["Id7", "IVd7"]);
    assert_eq!(columns(&csv(&["key", &file]), &["key", "mode"]), ["G major blues"]);
    assert_eq!(json(&["analyze", &file])["pieces"][0]["mode"], "blues");
    assert!(clausula(&["analyze", &file]).ok().contains(": G major (blues)\n"));
    assert_eq!(csv(&["find", "V7 IV7 I7", &file]).len(), 1);
}

#[test]
fn a_stepwise_tune_adds_nothing_to_the_triads_under_it() {
    let tune = [74, 76, 78, 76, 74, 76, 78, 81, 79, 81, 83, 81, 76, 74, 73, 76, 74, 76, 78, 74];
    for (model, texture) in MODELS.into_iter().flat_map(|model| [(model, Texture::Held), (model, Texture::Struck)]) {
        let chords = played("D D G A D", texture, 0);
        let track = tune.iter().zip(0..).fold(chords, |track, (&key, n)| track.notes(n * Q, (n + 1) * Q, &[key]));
        assert_eq!(column(&analysed(track, model), "symbol"), "D G A D", "{texture:?} {model}");
    }
}

#[test]
fn a_bass_on_root_and_fifth_makes_no_new_chord() {
    let jazz: [([u8; 2], &[u8]); 4] = [
        ([43, 38], &[58, 62, 65, 69]),
        ([36, 43], &[58, 62, 64, 69]),
        ([41, 36], &[57, 64, 65, 67]),
        ([41, 36], &[57, 64, 65, 67]),
    ];
    let country: [([u8; 2], &[u8]); 4] =
        [([43, 38], &[55, 59, 62]), ([48, 43], &[55, 60, 64]), ([50, 45], &[54, 57, 62]), ([43, 38], &[55, 59, 62])];
    for (bars, is_held, symbols) in [(jazz, true, "Gm9 C13 Fmaj9 Gm9 C13 Fmaj9"), (country, false, "G C D G C D G")] {
        let halves = bars.iter().cycle().take(8).flat_map(|&(basses, upper)| basses.map(|bass| (bass, upper)));
        let track = halves.zip(0..).fold(Track::new(), |track, ((bass, upper), half)| {
            let start = 2 * Q * half;
            match is_held {
                true => track.notes(start, start + 2 * Q, &[bass]).notes(start, start + 2 * Q, upper),
                false => track.notes(start, start + Q, &[bass]).notes(start + Q, start + 2 * Q, upper),
            }
        });
        assert_eq!(column(&analysed(track, "auto"), "symbol"), symbols);
    }
}

#[test]
fn a_tritone_substitute_is_named_for_the_dominant_that_it_replaces() {
    let rows = analysed(played(&["Gm7 Gb7 Fmaj7 Ab7"; 2].join(" "), Texture::Held, 0).metre(0, 4, 4), "auto");
    assert_eq!(columns(&rows[..4], &["numeral", "degree"]), ["ii7 2", "subV7 b2", "Imaj7 1", "subV7/ii b2/2"]);
}

#[test]
fn an_augmented_sixth_may_stand_on_its_raised_fourth() {
    let rows = analysed(played("Gm Cm Eb7/C# Gm/D D Gm", Texture::Held, 0), "auto");
    assert_eq!(column(&rows, "numeral"), "i iv Ger7 Cad64 V i");
}

#[test]
fn over_a_pedal_point_the_symbol_has_the_bass_that_sounds_and_the_numeral_the_harmony() {
    let rows = analysed(played("D G/D A/D D", Texture::Struck, 0), "auto");
    let expected = ["D D:maj I D", "G/D G:maj/5 IV64 D", "A/D A:maj V D", "D D:maj I D"];
    assert_eq!(columns(&rows, &["symbol", "chord", "numeral", "pedal"]), expected);
}

#[test]
#[cfg(not(feature = "open-only"))]
fn the_prelude_has_its_suspensions_and_its_dominant_pedal() {
    let rows = csv(&["analyze", PRELUDE]);
    let bar = |number: &str| Vec::from_iter(rows.iter().filter(|row| row["measure"] == number).cloned());
    for (number, symbol) in [("26", "G7sus4"), ("28", "F#dim7/G"), ("29", "C/G"), ("30", "G7sus4")] {
        assert_eq!(column(&bar(number), "symbol"), symbol, "bar {number}");
    }
    assert_eq!(column(&bar("8"), "numeral"), "Imaj42");
    assert_eq!(columns(&bar("29"), &["inversion", "pedal"]), ["2 G"]);
}

#[test]
fn a_note_at_the_end_changes_no_distant_chord() {
    let symbols = "C6 Am7 Dm9 G7sus4 Cadd9 F/G Em7 A7b9 Dm7 G13 Cmaj7 F5 Bb C";
    for (model, stray) in MODELS.into_iter().flat_map(|model| [30, 61, 66, 94].map(|stray| (model, stray))) {
        let track = played(symbols, Texture::Held, 0);
        let [before, after] = [track.clone(), track.notes(56 * Q, 57 * Q, &[stray])].map(|it| analysed(it, model));
        let chords =
            |rows: &[Row]| Vec::from_iter(rows[..12].iter().map(|row| row["symbol"].parse::<Chord>().unwrap()));
        assert_eq!(chords(&before), chords(&after), "{stray} {model}");
    }
}

#[test]
fn the_piece_is_in_one_of_its_local_keys_and_each_bass_sounds() {
    let symbols = ["C", "Am", "F#m7b5", "B7", "Eb/G", "Abmaj7", "D5", "Gsus4", "Bbm/Db", "E7#9", "F/G"];
    for seed in 0..24_usize {
        let drawn = Vec::from_iter((0..2 + seed % 9).map(|at| symbols[(seed * seed + at * (at + seed + 3)) % 11]));
        let (texture, up) = ([Texture::Held, Texture::Broken][seed % 2], (seed % 12) as u8);
        let scratch = Scratch::new();
        let file = scratch.file("a.mid", played(&drawn.join(" "), texture, up).file());
        let rows = csv(&["analyze", &file]);
        let home = csv(&["key", &file])[0]["key"].parse::<clausula::theory::Key>().unwrap();
        assert!(rows.iter().any(|row| row["key"].parse().ok() == Some(home)), "{drawn:?}");
        for row in rows.iter().filter(|row| row["symbol"].contains('/')) {
            let [start, end] = ["start_quarter", "end_quarter"].map(|name| row[name].parse::<f64>().unwrap() / 4.0);
            let mut heard = drawn[start as usize..end.ceil() as usize].iter().flat_map(|symbol| voiced(symbol, up));
            let bass = row["symbol"].parse::<Chord>().unwrap().bass();
            assert!(heard.any(|key| usize::from(key % 12) == bass.index()), "{drawn:?}");
        }
    }
}

#[test]
fn find_takes_a_jazz_class_and_a_punk_band_at_their_word() {
    let scratch = Scratch::new();
    let jazz = scratch.file("a.mid", played("Cmaj7 A7#5 Dm7 G7#5 Cmaj7 E7 Am7 Dm7 F/G C69", Texture::Held, 0).file());
    let punk = scratch.file("b.mid", played(&["C5 G5 A5 F5"; 2].join(" "), Texture::Struck, 0).file());
    let found = |pattern: &str, file: &str| column(&csv(&["find", pattern, file, "--key", "C"]), "numerals");
    for pattern in ["ii7 V7 Imaj7", "ii-7 V7 IΔ7", "II-7-V7-IΔ", "iim7 V7b13 IM7"] {
        assert_eq!(found(pattern, &jazz), "ii7 V+7 Imaj7", "{pattern}");
    }
    let expected = ["V+7/ii ii7", "V9sus4 I69", ""];
    assert_eq!(["V7/ii ii7", "V7sus4 Iadd6", "V7b13/vi"].map(|pattern| found(pattern, &jazz)), expected);
    assert_eq!(["IV I V vi", "V VI"].map(|pattern| found(pattern, &punk)), ["IV5 I5 V5 vi5", ""]);
}

#[test]
fn a_shuffle_is_one_chord_whatever_its_upper_note() {
    let roots = [43, 43, 43, 43, 48, 48, 43, 43, 50, 48, 43, 43];
    for (steps, symbols) in [([7, 9, 7, 9], "G C G D C G"), ([7, 9, 10, 9], "G7 C7 G7 D7 C7 G7")] {
        let beats = roots.into_iter().flat_map(|root| steps.map(|step| [root, root + step]));
        let track = beats.zip(0..).fold(Track::new(), |track, (keys, beat)| {
            let [start, swung] = [beat * Q, beat * Q + 2 * Q / 3];
            track.notes(start, swung, &keys).notes(swung, start + Q, &keys)
        });
        let rows = analysed(track, "auto");
        assert_eq!((&*column(&rows, "symbol"), &*rows[0]["key"]), (symbols, "G major"));
    }
}

#[test]
fn a_gospel_turnaround_is_in_no_church_mode() {
    let rows = analysed(played("C C7/E F F#dim7 C/G A7b9 Dm7 F/G C Fm C", Texture::Held, 0), "auto");
    assert_eq!((keys(&rows), &*rows[1]["numeral"]), (vec!["C major major".into()], "V65/IV"));
}

#[test]
fn find_and_stats_see_through_ninths_and_thirteenths() {
    let scratch = Scratch::new();
    let file = scratch.file("a.mid", played("Cmaj7 Am7 Dm9 G13 G7b9 Cmaj9 Dm7 F/G C", Texture::Held, 0).file());
    let found = |pattern: &str| column(&csv(&["find", pattern, &file]), "numerals");
    assert_eq!([found("ii7 V7 I7"), found("ii7 V7 Imaj7"), found("ii9 V13 Imaj9")], ["ii9 V13 Imaj9"; 3]);
    assert_eq!([found("ii7 V9sus4 I"), found("ii9 V9sus4"), found("ii V I")], ["ii7 V9sus4 I", "", ""]);
    let counts = columns(&csv(&["stats", &file, "--only", "chords"]), &["from", "count"]);
    assert_eq!(counts, ["Imaj7 2", "ii7 2", "I 1", "V7 1", "V9sus4 1", "vi7 1"]);
}
