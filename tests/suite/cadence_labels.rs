//! Cadences and pivot chords in a user's labels: pinned, read back from what we write, and marked.

use crate::common::voices::blocks;
use crate::common::{CHORALE, MINOR_CHORALE, Scratch, clausula, columns, corpus, csv};

const HOMEWORK: &str = "G: I | I IV6 V6 | I V vi | IV viio6 I | V {4} I | V6 vi65 viio6 | I6 ii65 V7 | I {7} |";

fn homework(fourth: &str, seventh: &str) -> String {
    HOMEWORK.replace("{4}", fourth).replace("{7}", seventh)
}

#[test]
fn a_student_s_cadences_are_marked_however_they_are_typed() {
    let scratch = Scratch::new();
    let cases = [
        ("HC", "PAC", "same same"),
        ("(half cadence)", "(P.A.C.)", "same same"),
        ("imperfect cadence", "perfect cadence", "same same"),
        ("[HC]", "perfect authentic cadence", "same same"),
        ("PAC", "IAC", "against against"),
        ("plagal", "HC", "against against"),
    ];
    for (fourth, seventh, expected) in cases {
        let rows = csv(&["compare", CHORALE, &scratch.file("homework.txt", homework(fourth, seventh))]);
        assert!(rows.iter().all(|row| row["verdict"] != "against"));
        let verdicts = columns(&rows, &["cadence_verdict"]).into_iter().filter(|verdict| !verdict.is_empty());
        assert_eq!(Vec::from_iter(verdicts).join(" "), expected, "{fourth}, {seventh}");
    }
}

#[test]
fn cadences_may_stand_under_their_bars_or_in_a_list() {
    let (scratch, chords) = (Scratch::new(), homework("", ""));
    let under = |bar: usize| chords.match_indices('|').nth(bar - 1).unwrap().0 + 2;
    let texts = [
        format!(
            "{chords}\n{:>first$}{:>second$}\n",
            "HC",
            "PAC",
            first = under(4) + 2,
            second = under(7) - under(4) + 1
        ),
        format!("{chords}\n | | | | half cadence | | | PAC |\n"),
        format!("{chords}\nm. 4: HC\nbar 7 - perfect authentic cadence\n"),
        format!("{chords}\n4: HC\nPAC\n"),
        "m0 b3 G: I\nm4 V b3 I\nm5 V6\nm6 I6 b3 V7\nm7 I\nm4 HC\nm7 PAC\n".into(),
    ];
    for text in texts {
        let mut rows = csv(&["compare", CHORALE, &scratch.file("homework.txt", &text)]);
        rows.retain(|row| !row["label_cadence"].is_empty());
        assert_eq!(
            columns(&rows, &["measure", "beat", "label_cadence", "cadence_verdict"]),
            ["4 1 HC same", "7 1 PAC same"],
            "{text}"
        );
    }
    clausula(&["compare", CHORALE, &scratch.file("alone.txt", "m4 HC\nm7 PAC\n")])
        .fails(1, &["a cadence needs", "chords"]);
}

#[test]
fn a_wrong_cadence_costs_a_point_and_says_why_and_a_missing_one_counts_only_beside_an_answer() {
    let scratch = Scratch::new();
    let answer = scratch.file("answer.txt", homework("HC", "PAC"));
    let marked = |fourth, seventh, more: &[&str]| {
        clausula(&[&["compare", CHORALE, &scratch.file("homework.txt", homework(fourth, seventh))], more].concat()).ok()
    };
    let lost = |text: &str| {
        let words = Vec::from_iter(text.rsplit('(').next().unwrap().split([' ', ',', ')']));
        words[2].parse::<f64>().unwrap() - words[0].parse::<f64>().unwrap()
    };
    let wrong = marked("HC", "IAC", &[]);
    assert!(
        wrong.contains("cadence: bar 7, IAC for PAC is against the notes: both chords are in root position"),
        "{wrong}"
    );
    assert!(marked("", "PAC", &[]).contains("cadence: bar 4, HC has no label"));
    assert_eq!([wrong, marked("", "PAC", &[])].map(|text| lost(&text)), [1.0, 0.0]);
    let by_answer = [("HC", "PAC"), ("", "PAC"), ("", "")].map(|(a, b)| lost(&marked(a, b, &["--answer", &answer])));
    assert_eq!(by_answer, [0.0, 1.0, 0.0]);
}

#[test]
fn pinned_cadences_and_pivots_come_out_as_they_went_in() {
    let scratch = Scratch::new();
    let music = scratch.file("a.mid", blocks("I V I IV I6 V6 I Am G/D D7 G:4", 0));
    let labels = scratch.file("a.txt", "C: I V | I (PAC) IV | I6 V6 | I vi = G: ii | Cad64 V7 | I |");
    let rows = csv(&["analyze", &music, "--labels", &labels]);
    let marked = columns(&rows, &["numeral", "cadence", "pivot"]).into_iter().filter(|text| !text.ends_with("  "));
    assert_eq!(Vec::from_iter(marked), ["I PAC ", "ii  C major: vi"]);
    let ends = columns(&csv(&["cadences", &music, "--labels", &labels]), &["start_quarter", "cadence", "confidence"]);
    assert_eq!(ends[0], "4 PAC 1");
    let wrong = scratch.file("b.txt", "C: I V | I IV | I6 V6 | I IV = G: ii | Cad64 V7 | I |");
    assert!(clausula(&["compare", &music, &wrong]).err.contains("the two readings of this pivot"));
}

#[test]
fn what_we_write_reads_back_with_its_cadences_and_pivots() {
    let scratch = Scratch::new();
    let marks = |more: &[&str]| {
        let rows = csv(&[&["analyze", MINOR_CHORALE], more].concat());
        let all = columns(&rows, &["measure", "cadence", "pivot"]).into_iter().filter(|text| !text.ends_with("  "));
        Vec::from_iter(all)
    };
    assert!(marks(&[]).len() > 4);
    for extension in ["csv", "json", "rntxt", "tsv", "musicxml"] {
        let path = scratch.path(&format!("labels.{extension}"));
        clausula(&["analyze", MINOR_CHORALE, "-o", &path]).ok();
        assert_eq!(marks(&["--labels", &path]), marks(&[]), "{extension}");
        let ends = csv(&["cadences", MINOR_CHORALE, "--labels", &path]);
        assert!(ends.iter().all(|end| end["cadence"].is_empty() || end["confidence"] == "1"), "{extension}");
    }
}

#[test]
fn a_cadence_that_a_correction_leaves_behind_goes_with_a_warning() {
    let scratch = Scratch::new();
    let labels =
        scratch.file("a.csv", "bar,beat,chord,key,cadence\n6,3,D7,G major,\n7,1,Em/G,G major,PAC\n10,1,D,,nice\n");
    let run = clausula(&["analyze", CHORALE, "--labels", &labels, "--format", "csv"]);
    assert!(run.err.contains("a.csv, line 3") && run.err.contains("make no PAC"), "{}", run.err);
    assert!(run.err.contains("line 4") && run.err.contains("is not a cadence"), "{}", run.err);
    assert!(crate::common::rows(&run.ok()).iter().all(|row| row["measure"] != "7" || row["cadence"] != "PAC"));
}

/// The counts are those of the column `cadence` in the corpus's own tables.
#[test]
fn stats_counts_the_analysts_cadences_and_says_where_they_are_the_model_s() {
    let Some(dcml) = corpus("dcml") else { return };
    let folder = format!("{dcml}/schumann_kinderszenen");
    let tables = std::fs::read_dir(format!("{folder}/harmonies")).unwrap();
    let labelled: usize = tables.map(|it| crate::common::read(it.unwrap().path()).matches("\tPAC\t").count()).sum();
    let run = clausula(&["stats", &folder, "--only", "cadences", "--format", "csv"]);
    assert!(!run.err.contains("model-labelled"), "{}", run.err);
    let counts = crate::common::rows(&run.ok()).into_iter().filter(|row| row["from"] == "PAC");
    assert_eq!(counts.map(|row| row["count"].parse::<usize>().unwrap()).sum::<usize>(), labelled);
    let unlabelled = clausula(&["stats", &format!("{dcml}/schumann_liederkreis"), "--only", "cadences"]);
    assert!(unlabelled.err.contains("model-labelled"), "{}", unlabelled.err);
}
