//! Chord charts without notes, as corpora.

use crate::common::{CHORALE, Scratch, clausula, columns, corpus, csv};

fn as_read(name: &str, text: impl AsRef<[u8]>, names: &[&str]) -> Vec<String> {
    let scratch = Scratch::new();
    scratch.file(name, text);
    columns(&csv(&["corpus", "check", &scratch.path(""), "--labels"]), names)
}

#[test]
fn every_way_to_type_a_chart_reads_the_same() {
    let charts = [
        "# key: A minor\n| Am | F G | Am | F G |\n",
        "My song\r\nKey: Am\r\n\r\nVerse: Am | F G\r\nAm | F G\r\n",
        "\u{feff}key: a minor\n[Verse] |: Am | F . G . :| x2\n",
        "Time after time\nKey of A minor\nIntro |Am///|F/ (G)/| x2\n",
        "Key: A dorian   Time: 4/4, Tempo: 90\nKey to the door\n| Am | F G | x2\n",
        "KEY: Am\n|Am / / /|F / G /| (2x)\n",
        "# tonic: A\n# metre: 4/4\n\n0.0\tsilence\n1.5\tA, intro, | A:min | F:maj G:maj | x2, (guitar)\n9.1\tend\n",
        "Song\nA minor, 4/4\n\n1 | Am . . . | F . G . |\n3 | Am . . . | F . G . |\n",
    ];
    for chart in charts {
        let expected = ["0 4 A:min", "4 6 F:maj", "6 8 G:maj", "8 12 A:min", "12 14 F:maj", "14 16 G:maj"];
        let found = as_read("song.txt", chart, &["start_quarter", "end_quarter", "chord", "key"]);
        assert_eq!(found, expected.map(|label| format!("{label} A minor")), "{chart}");
    }
}

#[test]
fn an_odd_bar_is_one_bar_and_a_repeat_sign_repeats_the_whole_bar() {
    let found = as_read("song.txt", "# metre: 3/4\n| C | (2/4) F G | % | C |\n", &["start_quarter", "chord"]);
    assert_eq!(found, ["0 C:maj", "3 F:maj", "4 G:maj", "5 F:maj", "6.5 G:maj", "8 C:maj"]);
}

#[test]
fn every_way_to_give_a_metre_holds_for_the_bars_after_it() {
    for heading in
        ["Time: 3/4\n", "3/4\n", "3/4 ", "| 3/4 ", "Key: G  Meter: 3/4\n", "G major, 3/4\n", "# metre : 3/4\n"]
    {
        let found = as_read("song.txt", format!("{heading}| G | C . D |\n| G |\n"), &["start_quarter", "chord"]);
        assert_eq!(found, ["0 G:maj", "3 C:maj", "5 D:maj", "6 G:maj"], "{heading}");
    }
}

#[test]
fn a_line_that_may_mean_something_else_is_named() {
    for (line, cause) in
        [("Outro: C G D G", "no barlines"), ("A | F | G |", "A: for a section"), ("| C F G |", "equally")]
    {
        let run = clausula(&["corpus", "check", &Scratch::new().file("song.txt", format!("| C | F | G |\n{line}\n"))]);
        assert!(run.err.contains("song.txt, line 2") && run.err.contains(cause), "{}", run.err);
    }
}

#[test]
fn a_tonic_has_a_mode_only_where_four_fifths_of_its_chords_agree() {
    let text = "# tonic: E\n| E | E7 | E5 | E | E | Em |\n# tonic: G\n| G | Gm |\n";
    let keys = as_read("0001/salami_chords.txt", text, &["piece", "key"]);
    assert_eq!(keys, [&["0001 E major"; 6][..], &["0001 "; 2]].concat());
}

#[test]
fn a_slip_in_a_chart_names_its_line_and_endless_repeats_are_refused() {
    for (text, parts) in [
        ("| C | F |\n| G | Hm | x3\n", ["line 2", "\"Hm\" is not a chord"]),
        ("| C | F |\n# key: H\n", ["line 2", "is not a key"]),
        ("| C | F | x99999999999\n", ["line 1", "limit"]),
    ] {
        let scratch = Scratch::new();
        let file = scratch.file("song.txt", text);
        let run = clausula(&["corpus", "check", &file]);
        run.partly_fails(&parts);
        assert_eq!(run.err.matches("song.txt").count(), 1, "{}", run.err);
    }
}

#[test]
fn the_treebank_is_read_with_its_own_signs_and_its_long_bars() {
    let text = r#"[{"title": "One", "measures": [1, 1, 2, 2, 3], "beats": [1, 3, 1, 5, 1], "key": "E-",
        "chords": ["F%7", "Bbsus", "Eb^7", "Cm^7", "Ab^"], "meter": {"numerator": 4, "denominator": 4}}]"#;
    let found = as_read("treebank.json", text, &["piece", "end_quarter", "label"]);
    assert_eq!(found, ["0000 2 F%7", "0000 4 Bbsus", "0000 8 Eb^7", "0000 12 Cm^7", "0000 16 Ab^"]);
    let chords = as_read("treebank.json", text, &["chord"]).into_iter().map(|chord| chord.parse().unwrap());
    let expected = ["Fm7b5", "Bb7sus4", "Ebmaj7", "CmMaj7", "Ab"].map(|chord| chord.parse().unwrap());
    assert_eq!(Vec::<clausula::theory::Chord>::from_iter(chords), expected);
}

#[test]
fn a_model_learns_its_chords_from_charts_alone() {
    let scratch = Scratch::new();
    let lines = ["| C | F | G | C |", "| C | Am | Dm G | C |", "| C G | Am | F | G |", "| C | Em | F G7 | C |"];
    for (number, line) in lines.iter().enumerate() {
        scratch.file(&format!("charts/{number}.txt"), format!("# key: C major\n{line} x8\n"));
    }
    let (charts, model) = (scratch.path("charts"), scratch.path("model.json"));
    clausula(&["train", "chords", &charts, "--epochs", "240", "-o", &model]).ok();
    let rows = csv(&["analyze", CHORALE, "--model", &model, "--per", "bar"]);
    assert_eq!(columns(&[rows[rows.len() - 1].clone()], &["symbol", "key"]), ["G G major"]);
    assert!(clausula(&["eval", "chords", &charts]).err.contains("a chart has no notes"));
}

#[test]
fn every_listed_piece_of_the_new_corpora_is_read_without_an_error() {
    for (name, pieces) in [("billboard", "652"), ("jazz-treebank", "1170"), ("textbooks", "153"), ("dcml-more", "219")]
    {
        let Some(folder) = corpus(name) else { continue };
        assert_eq!(
            columns(&csv(&["corpus", "check", &folder]), &["pieces_with_chords", "errors"]),
            [format!("{pieces} 0")]
        );
    }
}
