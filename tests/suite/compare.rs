//! `clausula compare`: labels held against the analysis.

use crate::common;
use crate::common::midi::{Q, Track};
use crate::common::{CHORALE, MINOR_CHORALE, Row, Scratch, clausula, columns, csv, json};

const HOMEWORK: &str = "docs/homework.rntxt";

/// I, IV, V7/V, V, I6, ii6, Cad64, V7 and I in C major, two to a bar.
fn cadence(scratch: &Scratch) -> String {
    let chords: [&[u8]; 10] = [
        &[48, 55, 64, 72],
        &[53, 57, 65, 72],
        &[50, 57, 66, 72],
        &[55, 59, 62, 71],
        &[52, 55, 67, 72],
        &[53, 57, 62, 74],
        &[55, 60, 64, 72],
        &[43, 62, 65, 71],
        &[48, 55, 64, 72],
        &[48, 55, 64, 72],
    ];
    scratch.file("cadence.mid", Track::chords(2 * Q, &chords).metre(0, 4, 4).file())
}

const RIGHT: &str = "m1 C: I b3 IV\nm2 V7/V b3 V\nm3 I6 b3 ii6\nm4 Cad64 b3 V7\nm5 I\n";

/// The places that are not the same, after `from` has become `to` in the right answer.
fn differences(from: &str, to: &str) -> Vec<String> {
    let scratch = Scratch::new();
    let labels = scratch.file("labels.rntxt", RIGHT.replace(from, to));
    let mut rows = csv(&["compare", &cadence(&scratch), &labels, "--key", "C", "--meter", "file"]);
    assert_eq!(rows.len(), 9);
    rows.retain(|row| row["verdict"] != "same");
    columns(&rows, &["measure", "label", "verdict", "reason"])
}

#[test]
fn other_spellings_of_a_numeral_are_the_same() {
    for (from, to) in [("I6", "I6"), ("I6 ", "I6/3 "), ("V7\n", "V7/5/3\n"), ("m5 I", "m5 I53")] {
        assert_eq!(differences(from, to), [""; 0], "{to}");
    }
    let typed = [("I6 ", "I⁶ "), ("ii6", "ii 6"), ("I6 ", "I36 "), ("Cad64", "cad6/4"), ("Cad64", "V(64)")];
    for (from, to) in typed.into_iter().chain([("C:", "C major:"), ("m5 I", "m5 I (PAC)")]) {
        assert_eq!(differences(from, to), [""; 0], "{to}");
    }
    assert_eq!(differences("Cad64", "I46"), ["4 I46 equivalent two names for the cadential six-four"]);
}

/// The table, and the warnings.
fn compared(music: &str, name: &str, labels: &str) -> (String, String) {
    let scratch = Scratch::new();
    let run = clausula(&["compare", music, &scratch.file(name, labels)]);
    let warnings = run.err.clone();
    (run.ok(), warnings)
}

#[test]
fn a_label_that_is_not_understood_is_counted() {
    let (table, warnings) = compared(CHORALE, "a.rntxt", "m1 G: I b2 IV6 b3 V6\nm2 I b2 V4-3 b3 vi\n");
    assert!(table.contains("0 against the notes; 1 label not understood"), "{table}");
    assert!(warnings.contains("line 2: \"V4-3\" is not a Roman numeral"), "{warnings}");
}

#[test]
fn skipped_bars_are_no_mistakes() {
    let (table, warnings) = compared(CHORALE, "a.rntxt", "m1 G: I b2 IV6 b3 V6\nm6 I6 b2 ii65 b3 V7\nm7 I\n");
    assert!(table.contains(" 0 against the notes"), "{table}");
    assert!(warnings.contains("line 1: the next bar has other chords, and no label"), "{warnings}");
}

#[test]
fn bars_that_are_numbered_from_the_pickup_are_told() {
    let (table, warnings) = compared(CHORALE, "a.rntxt", "m1 b3 G: I\nm2 b2 IV6 b3 V6\nm3 I b2 V b3 vi\n");
    assert!(table.contains(" 0 against the notes"), "{table}");
    assert!(warnings.contains("read bar 1 as the music's 0"), "{warnings}");
}

#[test]
fn a_table_need_name_each_bar_only_once() {
    let (table, _) = compared(CHORALE, "a.csv", "Bar,Beat,Key,RN\n1,1,G,I\n,2,,IV6\n,3,,V6\n2,1,,I\n,2,,V\n");
    assert!(table.contains("5 places; 5 the same"), "{table}");
}

#[test]
fn other_names_for_the_same_notes_are_equivalent() {
    assert_eq!(
        differences("V7/V b3 V\nm3 I6", "G: V7 b3 I\nm3 C: I6"),
        ["2 V7 equivalent the same chord in another key", "2 I equivalent the same chord in another key"]
    );
    assert_eq!(differences("Cad64", "I64"), ["4 I64 equivalent two names for the cadential six-four"]);
    assert_eq!(differences("Cad64", "V64"), ["4 V64 equivalent two names for the cadential six-four"]);
    assert_eq!(differences("V7/V", "II7"), ["2 II7 equivalent two names for one chord"]);
}

#[test]
fn what_the_notes_rule_out_is_against_them() {
    assert_eq!(differences("IV", "iii"), ["1 iii against no E or G sounds"]);
    assert_eq!(differences("IV", "iv"), ["1 iv against no Ab sounds"]);
    assert_eq!(differences("I6 ", "I "), ["3 I against the bass is E, not C"]);
}

#[test]
fn a_label_answers_for_quick_chords_that_fill_its_first_beat() {
    let (scratch, [c, d, g, a]) = (Scratch::new(), [[48, 64, 67], [50, 65, 69], [43, 62, 71], [45, 64, 72]]);
    let bars = [&[&c[..]; 8][..], &[&d, &g, &d, &g], &[&a[..]; 4], &[&g[..]; 8], &[&c[..]; 8]].concat();
    let music = scratch.file("a.mid", Track::chords(Q / 2, &bars).metre(0, 4, 4).file());
    let mut rows =
        csv(&["compare", &music, &scratch.file("a.rntxt", "m1 C: I\nm2 vi\nm3 V\nm4 I\n"), "--meter", "file"]);
    rows.retain(|row| row["verdict"] != "same");
    assert_eq!(columns(&rows, &["measure", "beat", "label", "verdict"]), ["2 1 vi against"]);
}

#[test]
fn homework_in_another_format_is_counted() {
    let scratch = Scratch::new();
    scratch.file("class/a.rntxt", RIGHT);
    scratch.file("class/b.docx", "PK");
    let run = clausula(&["compare", &cadence(&scratch), &scratch.path("class")]);
    assert!(run.status == 0 && run.err.contains("passed over 1 file for its format: 1 .docx"), "{run:?}");
}

#[test]
fn a_runner_up_is_plausible() {
    let (scratch, analysis) = (Scratch::new(), json(&["analyze", CHORALE]));
    let stretches = analysis["pieces"][0]["stretches"].as_array().unwrap();
    // As symbols without a bass, since a runner-up has none.
    let second = |row: &serde_json::Value| {
        let chord = row["runners_up"][0]["chord"].as_str().unwrap_or("X");
        format!("{} {} {chord}\n", row["start_sec"], row["end_sec"])
    };
    let labels = scratch.file("second.lab", stretches.iter().map(second).collect::<String>());
    let rows = csv(&["compare", CHORALE, &labels, "--quiet"]);
    let is_runner_up = |row: &&Row| row["verdict"] == "plausible" && row["reason"].starts_with("a runner-up");
    assert!(rows.len() > 15 && 10 * rows.iter().filter(is_runner_up).count() >= 9 * rows.len(), "{rows:?}");
    assert!(rows.iter().all(|row| row["verdict"] != "same" && row["verdict"] != "against"));
}

#[test]
fn every_form_that_we_write_reads_back_as_the_same() {
    let scratch = Scratch::new();
    for music in [CHORALE, MINOR_CHORALE, common::PRELUDE] {
        let count = csv(&["analyze", music]).len();
        for name in ["a.csv", "a.json", "a.lab", "a.jams", "a.rntxt", "a.tsv"] {
            clausula(&["analyze", music, "-o", &scratch.path(name)]).ok();
            let run = clausula(&["compare", music, &scratch.path(name), "--format", "csv"]);
            assert_eq!(run.err, "", "{music} {name}");
            let rows = common::rows(&run.ok());
            let others: Vec<_> = rows.iter().filter(|row| row["verdict"] != "same").collect();
            assert!(others.is_empty() && rows.len() >= count, "{music} {name}: {others:?}");
        }
    }
}

#[test]
fn an_exercise_may_stop_early_and_its_mistakes_are_found() {
    let run = clausula(&["compare", CHORALE, HOMEWORK, "--format", "csv"]);
    assert!(run.err.contains("homework.rntxt, line 12: the labels stop before the music does"), "{}", run.err);
    let mut rows = common::rows(&run.ok());
    assert_eq!(rows.last().unwrap()["measure"], "7");
    rows.retain(|row| row["verdict"] == "against");
    assert_eq!(columns(&rows, &["line", "measure", "label"]), ["8 3 ii", "10 5 I6"]);
}

#[test]
fn one_bad_file_of_labels_does_not_lose_the_others() {
    let scratch = Scratch::new();
    let music = cadence(&scratch);
    scratch.file("class/=a, \"b\".rntxt", RIGHT);
    scratch.file("class/empty.rntxt", "");
    scratch.file("class/z.lab", "0 1 C\n1 2 F\n2 5 X\n");
    let mut command = common::command(&["compare", &music, "class", "--format", "csv"]);
    let run = common::run(command.current_dir(scratch.path("")));
    run.fails(1, &["class/empty.rntxt"]);
    let mut names = columns(&common::rows(&run.out), &["labels"]);
    names.dedup();
    assert_eq!(names, ["class/=a, \"b\".rntxt", "class/z.lab"]);

    let mut command = common::command(&["compare", &music, "=a, \"b\".rntxt", "--format", "csv"]);
    let rows = common::rows(&common::run(command.current_dir(scratch.path("class"))).ok());
    assert_eq!(rows[0]["labels"], "./=a, \"b\".rntxt");
}

#[test]
fn wrong_calls_are_told() {
    let scratch = Scratch::new();
    clausula(&["compare", HOMEWORK, CHORALE]).fails(2, &["give one file of music, and then its labels"]);
    let late = scratch.file("late.lab", "900 901 C\n");
    clausula(&["compare", CHORALE, &late, "--quiet"]).fails(1, &["late.lab", "no label falls on the music"]);
    let labels = scratch.file("mine.csv", "start,end,chord\n2,3,G\n");
    clausula(&["compare", CHORALE, &labels, "-o", &labels]).fails(2, &["this is an input"]);
}

/// How many places are against the notes, and how many there are.
fn against(music: &str, labels: &str) -> [usize; 5] {
    let found = &common::json(&["compare", music, labels, "--quiet"])["comparisons"][0];
    let (count, length) =
        (|name: &str| found[name].as_u64().unwrap() as usize, |name: &str| found[name].as_array().unwrap().len());
    [
        count("against"),
        length("places"),
        count("keys_against"),
        length("slips"),
        (1000.0 * found["mark"].as_f64().unwrap()) as usize,
    ]
}

#[test]
fn analysts_are_seldom_against_the_notes_and_labels_in_a_wrong_key_mostly_are() {
    let Some(corpus) = common::corpus("when-in-rome") else { return };
    let (scratch, mut sums) = (Scratch::new(), [[0; 5]; 2]);
    let splits = common::rows(&common::read(format!("{corpus}/splits.csv")));
    for piece in splits.iter().filter(|row| row["split"] == "validation").map(|row| &row["piece"]) {
        let [music, labels] = ["score.mxl", "analysis.txt"].map(|name| format!("{corpus}/{piece}/{name}"));
        // Every key's letter moves up by one.
        let moved = |word: &str| match word.as_bytes() {
            [letter @ (b'A'..=b'G' | b'a'..=b'g'), .., b':'] if word.len() <= 3 => {
                format!("{}{}", char::from(if letter & 7 == 7 { letter - 6 } else { letter + 1 }), &word[1..])
            }
            _ => word.to_owned(),
        };
        let wrong: String = common::read(&labels)
            .lines()
            .map(|line| Vec::from_iter(line.split(' ').map(moved)).join(" ") + "\n")
            .collect();
        for (sum, labels) in sums.iter_mut().zip([labels, scratch.file("wrong.rntxt", wrong)]) {
            let found = against(&music, &labels);
            *sum = std::array::from_fn(|index| sum[index] + found[index]);
        }
    }
    common::tell(&format!(
        "against the notes, places, against the key, slips, and thousandths of a mark: {:?} as published, {:?} a step higher",
        sums[0], sums[1]
    ));
    let [right, wrong] = sums.map(|[against, all, ..]| against as f64 / all as f64);
    assert!(sums[0][1] > 1000 && right < 0.06 && wrong > 0.85, "{sums:?}");
    let [right, wrong] = sums.map(|[_, all, keys, ..]| keys as f64 / all as f64);
    assert!(right < 0.02 && wrong > 0.85 && sums[0][3] < 2, "{sums:?}");
}
