//! Marking labels as students hand them in. The chorale starts `G: I | IV6 V6 | I V vi | IV viio6 I | V I |`.

use crate::common::{self, CHORALE, Scratch, clausula, columns, csv, xml};

const RIGHT: &str = "G: I | IV6 V6 | I V vi | IV viio6 I | V I | V6 vi6 viio6 | I6 ii65 V7 | I |";

fn compared(text: &str, more: &[&str]) -> serde_json::Value {
    let scratch = Scratch::new();
    common::json(&[&["compare", CHORALE, &scratch.file("a.txt", text)], more].concat())["comparisons"][0].take()
}

/// The labels of a file, as `analyze` holds them.
fn read(music: &str, labels: &str, names: &[&str]) -> String {
    let mut rows = csv(&["analyze", music, "--labels", labels]);
    rows.retain(|row| row["pinned"] == "true");
    columns(&rows, names).join(", ")
}

#[test]
fn plain_lines_are_placed_by_the_notes_however_they_are_laid_out() {
    let scratch = Scratch::new();
    let texts = [
        "G: I | IV6 V6 | I V vi | IV |",
        "Ann Smith, harmony 2\r\nKey: G major\r\n\r\n| I | IV6, V6 |\r\n| I V vi (DC) | IV ||",
        "0 G:I |\nBar 1: IV⁶ V 6 |\nm. 2 | I V vi deceptive cadence | IV",
        "G major: I | . IVb Vb | I V vi | IV - - |",
        "I | IV6 V6 | I V vi | IV |",
        "G major\npickup: I\nm1: IV6, V6\nm2: I, V, vi\nm3: IV",
        "0. G: I\n1. IV6 V6\n2. I-V-VIm\n3. IV",
        "(G) I |: IV6 (passing tone) V6 |1. I V vi :| 2nd ending: IV [PAC] |",
        "G I | IV6 V6 | I V vi | IV |",
    ];
    for text in texts {
        let found = read(CHORALE, &scratch.file("a.txt", text), &["measure", "beat", "symbol"]);
        assert_eq!(found, "0 3 G, 1 2 C/E, 1 3 D/F#, 2 1 G, 2 2 D, 2 3 Em, 3 1 C", "{text}");
    }
    let without_pickup = read(CHORALE, &scratch.file("a.txt", "G: I IV6 V6 | I V vi | IV"), &["measure", "beat"]);
    assert_eq!(without_pickup, "1 1, 1 2, 1 3, 2 1, 2 2, 2 3, 3 1");
    clausula(&["compare", CHORALE, &scratch.file("a.txt", "G: I IV6 V6 I")]).fails(1, &["a.txt", "no barlines"]);
}

#[test]
fn the_usual_spellings_are_read() {
    let scratch = Scratch::new();
    let cases = "II7 D7; Imaj7 Cmaj7; IM7 Cmaj7; Ger+6 Ab7; It+6 Ab7; Fr+6 Ab7; V9 G9; bVII Bb; ♭VI Ab; vii°7 Bdim7; viidim7 Bdim7; \
        iiø7 Dm7b5; ii%7 Dm7b5; V6/5 G7/B; V7d G7/F; K64 C/G; cad6/4 C/G; N6 Db/F; V7_of_V D7; I(PAC) C; Vsus4 Gsus4; vi_=_G:_ii Am; \
        E_flat_major:_IIm65 Fm7/Ab; ii_°6 Ddim/F; V6-4 G/D; V7[add9] G9";
    for (numeral, symbol) in cases.split("; ").filter_map(|case| case.split_once(' ')) {
        let labels = scratch.file("a.txt", format!("2 | C: {} . . |", numeral.replace('_', " ")));
        let found = read(CHORALE, &labels, &["symbol"]);
        assert!(found == symbol || numeral.ends_with("+6") && found.starts_with(symbol), "{numeral}: {found}");
    }
}

/// I IV V7 I in D, with these elements before each chord, and these in its bass note.
fn score(before: [&str; 4], inside: [&str; 4]) -> String {
    let chords = [("D3", "F#4 A4"), ("G3", "B4 D5"), ("A3", "G4 C#5 E5"), ("D3", "F#4 D5")]
        .into_iter()
        .zip(before.into_iter().zip(inside));
    let chord = |((bass, upper), (before, inside)): ((&str, &str), (&str, &str))| {
        format!(
            "{before}{}{}{}",
            xml::note(bass, xml::D, inside),
            xml::step("backup", xml::D),
            xml::chord(upper, xml::D)
        )
    };
    xml::solo(&[xml::time(4, 4) + &String::from_iter(chords.map(chord))])
}

#[test]
fn numerals_in_a_score_are_read_as_lyrics_functions_numerals_or_text() {
    let (scratch, typed) = (Scratch::new(), ["D: I", "IV", "V7", "I PAC"]);
    let wrapped = |before: &str, after: &str| typed.map(|text| format!("{before}{text}{after}"));
    let numeral = |(degree, kind)| {
        let key = "<numeral-key><numeral-fifths>2</numeral-fifths><numeral-mode>major</numeral-mode></numeral-key>";
        format!("<harmony><numeral><numeral-root>{degree}</numeral-root>{key}</numeral><kind>{kind}</kind></harmony>")
    };
    let song = "<lyric number=\"1\"><text>la</text></lyric><lyric number=\"2\"><text>";
    let scores = [
        score([""; 4], wrapped(song, "</text></lyric>").each_ref().map(String::as_str)),
        score(
            wrapped("<harmony><function>", "</function><kind>none</kind></harmony>").each_ref().map(String::as_str),
            [""; 4],
        ),
        score(
            wrapped("<direction><direction-type><words>", "</words></direction-type></direction>")
                .each_ref()
                .map(String::as_str),
            [""; 4],
        ),
        score(
            [(1, "major"), (4, "major"), (5, "dominant"), (1, "major")].map(numeral).each_ref().map(String::as_str),
            [""; 4],
        ),
    ];
    let bare = scratch.file("bare.musicxml", score([""; 4], [""; 4]));
    let midi = scratch.path("bare.mid");
    clausula(&["analyze", &bare, "-o", &midi]).ok();
    for text in scores {
        let file = scratch.file("a.musicxml", &text);
        for music in [&file, &bare, &midi] {
            assert_eq!(read(music, &file, &["beat", "roman", "symbol"]), "1 I D, 2 IV G, 3 V7 A7, 4 I D", "{text}");
        }
        let points = 4 + usize::from(text.contains("PAC"));
        assert!(clausula(&["compare", &file]).ok().ends_with(&format!("mark: 100% ({points} of {points})\n")));
        // No answer comes from them unless they are asked for.
        assert_eq!(
            columns(&csv(&["analyze", &file]), &["chord", "confidence"]),
            columns(&csv(&["analyze", &bare]), &["chord", "confidence"])
        );
    }
    let sung = ["I", "love", "you", "so"].map(|word| format!("<lyric><text>{word}</text></lyric>"));
    let song = scratch.file("song.musicxml", score([""; 4], sung.each_ref().map(String::as_str)));
    clausula(&["compare", &song]).fails(1, &["song.musicxml", "no Roman numerals"]);
}

#[test]
fn our_own_handout_and_chart_read_back_as_labels() {
    let scratch = Scratch::new();
    let ours = csv(&["analyze", CHORALE]);
    for (name, show, column) in
        [("a.musicxml", "numerals", "numeral"), ("b.musicxml", "symbols", "symbol"), ("a.chart", "", "symbol")]
    {
        let file = scratch.path(name);
        let option = if show.is_empty() { ["--per", "change"] } else { ["--show", show] };
        clausula(&[&["analyze", CHORALE, "-o", &file][..], &option].concat()).ok();
        let text = common::read(&file);
        assert_eq!([text.contains("<lyric"), text.contains("<harmony")], [show == "numerals", show == "symbols"]);
        assert_eq!(
            read(CHORALE, &file, &["measure", "beat", column]),
            columns(&ours, &["measure", "beat", column]).join(", "),
            "{name}"
        );
    }
}

#[test]
fn a_handout_that_is_corrected_and_made_again_has_one_row_of_each_kind() {
    let scratch = Scratch::new();
    let first = clausula(&["analyze", CHORALE, "--format", "musicxml"]).ok();
    let counts = |text: &str| ["<lyric", "<harmony"].map(|tag| text.matches(tag).count());
    let corrected =
        first.replacen("<text>vi</text>", "<text>IV6</text>", 1).replacen("<text>ii6</text>", "<text>V</text>", 1);
    for text in [corrected.clone(), corrected.replace(" name=\"numerals\"", "").replace(" placement=\"above\"", "")] {
        let file = scratch.file("a.musicxml", text);
        let again = scratch.file(
            "b.musicxml",
            clausula(&["analyze", &file, "--labels", &file, "--format", "musicxml", "--quiet"]).ok(),
        );
        let labels = read(&again, &again, &["measure", "numeral"]);
        assert!(labels.contains("2 V, 2 IV6, ") && labels.contains("6 I6, 6 V, 6 V7"), "{labels}");
        assert!(
            counts(&common::read(&again)).into_iter().zip(counts(&first)).all(|(new, old)| new <= old && new + 4 > old)
        );
    }
}

#[test]
fn a_numeral_without_a_key_is_in_the_models() {
    let scratch = Scratch::new();
    for (name, text) in
        [("a.txt", "4: V |"), ("a.txt", "4: V"), ("a.csv", "bar,beat,chord\n4,1,V"), ("a.csv", "bar,beat,roman\n4,1,V")]
    {
        assert_eq!(read(CHORALE, &scratch.file(name, text), &["measure", "symbol", "key"]), "4 D G major", "{text}");
    }
}

#[test]
fn a_key_that_the_music_does_not_support_is_flagged_and_costs_the_mark() {
    let in_c = "C: V | I6 II6 | V II iii | I #ivo6 V | II V | II6 iii6 #ivo6 | V6 vi65 II7 | V |";
    let in_e = "e: III | VI6 VII6 | III VII i | VI iio6 III | VII III | VII6 i6 iio6 | III6 iv65 VII7 | III |";
    for (text, reason) in [(in_c, "keeps to F#"), (in_e, "no dominant")] {
        let found = compared(text, &[]);
        assert_eq!(
            (&found["against"], &found["keys_against"], &found["mark"]),
            (&0.into(), &18.into(), &0.0.into()),
            "{found}"
        );
        assert!(found["places"][0]["key_reason"].as_str().unwrap().contains(reason));
    }
    let visiting = compared(&RIGHT.replace("| V I |", "| D: I G: I |"), &[]);
    assert_eq!((&visiting["keys_against"], &visiting["mark"]), (&0.into(), &1.0.into()));
}

#[test]
fn a_skipped_or_doubled_bar_is_told_as_a_slip() {
    assert_eq!(compared(RIGHT, &[])["slips"], serde_json::json!([]));
    for (bar, way) in [("", "one bar later"), ("IV viio6 I | IV viio6 I |", "one bar earlier")] {
        let slips = compared(&RIGHT.replace("IV viio6 I |", bar), &[])["slips"].to_string();
        assert!(slips.contains(way) && slips.matches("slipped").count() == 1, "{slips}");
    }
}

#[test]
fn an_answer_takes_the_place_of_the_model_and_what_is_left_out_costs_points() {
    let scratch = Scratch::new();
    let answer = scratch.file("answer.rntxt", "m0 b3 G: I\nm1 b2 vi b3 V6\nm2 I b2 V b3 vi\nm3 IV b2 X\n");
    let marked = |text: &str| compared(text, &["--answer", &answer]);
    let right = marked("m0 b3 G: I\nm1 b2 vi b3 V6\nm2 I b2 V b3 vi\nm3 IV b2 X\n");
    assert_eq!((&right["same"], &right["mark"], &right["answer"]), (&7.into(), &1.0.into(), &"answer.rntxt".into()));
    // Two are the same, one is plausible, one is wrong, and three are missing.
    let poor = marked("m0 b3 G: I\nm1 b2 IV6 b3 V6\nm2 bVI b2 X\n");
    assert_eq!((&poor["missing"], &poor["mark"]), (&3.into(), &0.357.into()), "{poor}");
}
