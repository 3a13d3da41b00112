//! Templates, Gaussian models and sections, on notes and on sound.

#![cfg(feature = "audio")]

use crate::common;
use crate::common::sound::{cadence, notes, play, recording};
use crate::common::{KEY_METHODS, PRELUDE, Scratch, clausula, columns, csv, json, read, score};
use clausula::chroma::{ChromaOptions, Chromagram};
use clausula::key::{KeyFinder, KeyModelKind, Keys};
use clausula::theory::{Key, Mode, PitchClass};

/// A scale up and down between two cadences.
fn study(tonic: u8, is_minor: bool) -> Vec<Vec<u8>> {
    let scale = if is_minor { [0, 2, 3, 5, 7, 8, 10, 12] } else { [0, 2, 4, 5, 7, 9, 11, 12] };
    let run = scale.into_iter().chain(scale.into_iter().rev()).map(|step| vec![tonic + 12 + step]);
    cadence(tonic, is_minor).into_iter().chain(run).chain(cadence(tonic, is_minor)).collect()
}

/// A table of chroma that holds these strengths, from C up, for ten seconds.
fn steady(scratch: &Scratch, strengths: &str) -> String {
    let rows = (0..10).map(|time| format!("{time},{strengths}\n"));
    scratch.file("steady.csv", "time,C,C#,D,D#,E,F,F#,G,G#,A,A#,B\n".to_owned() + &rows.collect::<String>())
}

fn key(input: &str, options: &str) -> String {
    csv(&[&["key", input], &Vec::from_iter(options.split(' '))[..]].concat())[0]["key"].clone()
}

#[test]
fn every_method_finds_plain_keys_in_notes_and_in_sound_on_any_tonic() {
    let (scratch, mut expected) = (Scratch::new(), Vec::new());
    for (tonic, mode) in [(48, Mode::Major), (51, Mode::Major), (54, Mode::Minor), (57, Mode::Minor), (59, Mode::Major)]
    {
        let chords = study(tonic, mode == Mode::Minor);
        scratch.file(&format!("{tonic}.mid"), notes(&chords));
        scratch.file(&format!("{tonic}.wav"), recording(&chords));
        expected.extend(vec![Key::new(PitchClass::new(tonic.into()), mode).to_string(); 2]);
    }
    for method in KEY_METHODS {
        assert_eq!(columns(&csv(&["key", &scratch.path(""), "--method", method]), &["key"]), expected, "{method}");
    }
}

#[test]
fn every_method_follows_a_change_of_key() {
    let (scratch, chords) =
        (Scratch::new(), [study(48, false), study(48, false), study(52, false), study(52, false)].concat());
    for (file, method) in [scratch.file("a.mid", notes(&chords)), scratch.file("a.wav", recording(&chords))]
        .iter()
        .flat_map(|file| KEY_METHODS.map(|method| (file, method)))
    {
        let regions = csv(&["key", "--local", file, "--method", method]);
        let time = |row: &common::Row, name: &str| row[name].parse::<f64>().unwrap();
        let at = |seconds: f64| &regions.iter().find(|row| time(row, "end_sec") > seconds).unwrap()["key"];
        assert_eq!(
            [at(2.0), at(26.0), at(74.0), at(94.0)],
            ["C major", "C major", "E major", "E major"],
            "{method} {file}"
        );
        assert!(regions.windows(2).all(|pair| pair[0]["end_sec"] == pair[1]["start_sec"]));
        assert_eq!([time(&regions[0], "start_sec"), time(regions.last().unwrap(), "end_sec")], [0.0, 96.0]);
    }
}

#[test]
fn a_short_window_hears_a_passing_key_and_the_first_seconds_decide_the_piece() {
    let scratch = Scratch::new();
    let file = scratch.file("a.mid", notes(&[study(48, false), cadence(54, false), study(48, false)].concat()));
    let keys = |window| columns(&csv(&["key", &file, "--local", "--method", "profile", "--window", window]), &["key"]);
    assert!(keys("4").contains(&"F# major".into()) && keys("60") == ["C major"]);
    let file = scratch
        .file("b.mid", notes(&[study(48, false), study(51, false), study(51, false), study(51, false)].concat()));
    for method in ["binary", "profile", "harmonic", "learnt", "gaussian"] {
        assert_eq!(
            [format!("--method {method}"), format!("--method {method} --first 20")].map(|options| key(&file, &options)),
            ["Eb major", "C major"]
        );
    }
}

#[test]
fn the_two_binary_rules_differ_where_the_fifth_is_strongest() {
    let scratch = Scratch::new();
    let table = steady(&scratch, "5,0,3,0,3,3,0,6,0,3,0,3");
    assert_eq!([key(&table, "--rule scale"), key(&table, "--rule tonic")], ["C major", "G major"]);
    assert_eq!(
        [key(&table, "--rule scale --mode minor"), key(&table, "--rule tonic --mode minor")],
        ["A minor", "G minor"]
    );
    assert_eq!(key(&steady(&scratch, "5,0,3,0,3,3,0,4,0,6,0,3"), "--method binary"), "A minor");
}

#[test]
fn a_harmonic_template_is_the_sum_of_its_scales_partials() {
    for alpha in [0.0, 0.6, 0.9_f64] {
        let power = |exponent: i32| alpha.powi(exponent);
        let note = [
            1.0 + alpha + power(3) + power(7),
            0.0,
            0.0,
            0.0,
            power(4),
            0.0,
            0.0,
            power(2) + power(5),
            0.0,
            0.0,
            power(6),
            0.0,
        ];
        let strength =
            |class: usize| [0, 2, 4, 5, 7, 9, 11].iter().map(|degree| note[(12 + class - degree) % 12]).sum::<f64>();
        let (scratch, strengths) = (Scratch::new(), Vec::from_iter((0..12).map(|class| strength(class).to_string())));
        let found = json(&[
            "key",
            &steady(&scratch, &strengths.join(",")),
            "--method",
            "harmonic",
            "--alpha",
            &alpha.to_string(),
        ]);
        let scores = found["pieces"][0]["scores"].as_array().unwrap();
        let perfect =
            scores.iter().filter(|row| row["score"].as_f64().unwrap() > 0.9999).map(|row| row["key"].as_str().unwrap());
        assert_eq!(Vec::from_iter(perfect), ["C major", "A minor"], "{alpha}");
    }
}

#[test]
fn sections_are_found_where_the_music_changes_or_taken_from_a_file() {
    let chromatic =
        Vec::from_iter((0..24).map(|step| vec![48 + step % 12, 60 + (5 * step) % 12, 72 + (7 * step + 3) % 12]));
    let whole_tones = Vec::from_iter((0..24).map(|step| vec![48 + 2 * (step % 6), 64 + 2 * (step % 6)]));
    let scratch = Scratch::new();
    let file = scratch.file("a.mid", notes(&[study(48, false), study(54, true)].concat()));
    let found = csv(&["key", &file, "--local", "--method", "sections"]);
    assert_eq!(columns(&found, &["key", "mode"]), ["C major major", "F# minor minor"]);
    assert!((found[1]["start_sec"].parse::<f64>().unwrap() - 24.0).abs() <= 1.0);

    let both = [
        cadence(48, false),
        vec![vec![45, 60, 64, 69], vec![50, 62, 65, 69], vec![52, 59, 64, 67], vec![45, 60, 64, 69]],
    ]
    .concat();
    let file = scratch.file(
        "b.mid",
        notes(
            &[
                study(48, false),
                study(48, false),
                chromatic,
                whole_tones,
                both.iter().cycle().take(24).cloned().collect(),
            ]
            .concat(),
        ),
    );
    let forms = [
        "0 24 A\n24 48 A\n48 72 B\n72 96 C\n96 120 D\n",
        "\u{feff}My sections\r\nName;Start\r\nA;0:00\r\nA;0:24\r\nB;0:48\r\nC;1:12\r\nD;1:36,0\r\n",
        "24,1\n48,2\n72,3\n96,4",
    ];
    for form in forms {
        let given = csv(&["key", &file, "--local", "--sections", &scratch.file("s.txt", form)]);
        assert_eq!(
            columns(&given, &["start_sec", "mode"]),
            ["0 major", "24 major", "48 other or nontonal", "72 other or nontonal", "96 ambiguous"],
            "{form}"
        );
        assert_eq!(columns(&given, &["key"])[..4], ["C major", "C major", "X", "X"]);
    }
    clausula(&["key", &file, "--sections", &scratch.file("s.csv", "start,name\n0,A\nsoon,B\n")])
        .fails(1, &["s.csv, line 3", "soon"]);
    clausula(&["key", &file, "--sections", &scratch.file("s.csv", "bar,name\n1,A\n9,B\n")])
        .fails(1, &["line 1", "seconds"]);
    let run = clausula(&["key", &file, "--sections", &scratch.file("s.txt", "0\n24000\n")]);
    assert!(run.err.contains("the music ends at 120.0 s, but its sections go on to 24000.0 s"), "{}", run.err);
}

#[test]
fn the_key_of_a_piece_that_is_mostly_nontonal_is_ambiguous() {
    let clusters = vec![Vec::from_iter(60..72); 48];
    let scratch = Scratch::new();
    let file = scratch.file("a.mid", notes(&[study(48, false), clusters].concat()));
    let found = csv(&["key", &file, "--sections", &scratch.file("s.txt", "0\n24\n")]);
    assert_eq!(columns(&found, &["key", "mode"]), ["C major ambiguous"]);
}

/// The beats of a line of `modes.txt`, `rise` semitones higher.
fn modal(kind: &str, words: &[&str], rise: u8) -> Vec<Vec<u8>> {
    let beats = words.iter().flat_map(|word| {
        let letter = word.chars().next().unwrap();
        let class =
            "C D EF G A B".find(letter.to_ascii_uppercase()).unwrap() as u8 + u8::from(word.contains('#')) + rise;
        match (kind, word.chars().last().unwrap()) {
            ("loop", last) => vec![vec![36 + class, 60 + class, 64 + class - u8::from(last == 'm'), 67 + class]; 4],
            (_, last) => {
                vec![vec![60 + class + 12 * u8::from(letter.is_lowercase())]; last.to_digit(10).unwrap_or(1) as usize]
            }
        }
    });
    let beats = Vec::from_iter(beats);
    beats.iter().cycle().take(if kind == "loop" { 64 } else { 2 * beats.len() }).cloned().collect()
}

#[test]
fn church_modes_are_told_from_major_and_minor_in_all_twelve_keys() {
    let (finder, text) = (KeyFinder::built_in(KeyModelKind::Sections).with_all_modes(), read("tests/seeds/modes.txt"));
    let mut wrong = Vec::new();
    for (number, line) in text.lines().filter(|line| !line.starts_with('#')).enumerate() {
        let [tonic, mode, kind, words @ ..] = &Vec::from_iter(line.split_whitespace())[..] else { panic!("{line}") };
        let mut check = |keys: Keys, rise: u8, medium: &str| {
            let wanted = PitchClass::new(tonic.parse::<Key>().unwrap().tonic().index() as i32 + i32::from(rise));
            let found = (keys.global().map(Key::tonic), keys.modality().unwrap().to_string());
            wrong.extend(
                (found != (Some(wanted), mode.to_string())).then(|| format!("{medium}, {rise} up: {line}: {found:?}")),
            );
        };
        for rise in 0..12 {
            let beats = modal(kind, words, rise);
            let track = common::midi::Track::chords(common::midi::Q, &Vec::from_iter(beats.iter().map(Vec::as_slice)));
            check(finder.find(&score(track.file())).unwrap(), rise, "notes");
        }
        // Each is heard in one key, and they go round all twelve.
        let (rise, rate) = ((5 * number % 12) as u8, 11_025);
        let sound = Chromagram::from_samples(
            &play(&modal(kind, words, rise), 0.5, rate, 440.0),
            rate,
            &ChromaOptions::default(),
        );
        check(finder.find_in_chroma(&sound.unwrap()), rise, "sound");
    }
    // The sound of i and IV in turn may be taken for v and I.
    assert!(wrong.iter().all(|case| case.starts_with("sound") && case.contains("loop  Dm G:")), "{wrong:#?}");
}

#[test]
fn a_church_mode_has_its_own_column_and_only_when_asked_for() {
    let scratch = Scratch::new();
    let file = scratch.file("a.mid", notes(&modal("loop", &["Dm", "C", "G", "Dm"], 0)[..32]));
    assert_eq!(columns(&csv(&["key", &file, "--modes", "all"]), &["key", "mode"]), ["D minor dorian"]);
    assert!(clausula(&["key", &file, "--modes", "all"]).ok().ends_with(": D minor (dorian)\n"));
    assert_ne!(csv(&["key", &file, "--method", "sections"])[0]["mode"], "dorian");
}

#[test]
fn an_option_that_the_method_has_no_use_for_is_a_wrong_call() {
    let cases = [
        ("--method profile --alpha 2", "hmm or harmonic"),
        ("--method harmonic --alpha 2", "from 0 to 1"),
        ("--method hmm --window 5", "--window"),
        ("--method profile --window 0", "more than 0"),
        ("--method gaussian --first -3", "more than 0"),
        ("--chroma stft", "no use to the method auto"),
        ("--method profile --compression 0", "compression"),
        ("--mode minor", "--mode"),
        ("--method profile --modes all", "--method sections"),
        ("--method profile --model gaussian", "not of profile"),
        ("--model breve", "knows no keys"),
    ];
    for (options, cause) in cases {
        clausula(&[&["key", PRELUDE], &Vec::from_iter(options.split(' '))[..]].concat()).fails(2, &[cause]);
    }
}
