//! Tables of labels, as people save them and as they break.

use crate::common;
use crate::common::{CHORALE, EXAMPLES, Scratch, clausula, columns, csv, json, read};

const TABLE: &str = "corpora/examples/chords.csv";

fn each_line(text: &str, change: impl Fn(&str) -> String) -> String {
    text.lines().map(|line| change(line) + "\n").collect()
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let clean = read(TABLE);
    let (header, body) = clean.split_once('\n').unwrap();
    let mut sorted: Vec<&str> = body.lines().collect();
    sorted.sort_unstable();
    let forms = [
        body.to_owned(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")),
        format!("Two chorales;;\n\n{}\n;;;\n", clean.replace(',', ";")),
        clean.replace(',', "\t").replace("YES", "True").replace("NO", "False"),
        clean.replace(',', ", ").replace('#', "♯").replace("Bb", "B♭"),
        each_line(&clean, |line| format!("\"{}\"", line.replace(',', "\",\""))),
        each_line(&clean, |line| line.rsplit(',').collect::<Vec<_>>().join(",")),
        format!("{}\n{}", header.to_lowercase(), sorted.join("\n")),
    ];
    let expected = json(&["eval", "chords", TABLE]);
    for form in forms {
        assert_eq!(json(&["eval", "chords", &Scratch::new().file("t.csv", &form)]), expected, "{}", &form[..200]);
    }
}

#[test]
fn a_malformed_row_is_refused_with_its_line_and_cause() {
    let good = "a,1,YES,NO,NO,NO,YES,NO,NO,YES,NO,NO,NO,NO,C,5,C_M";
    let second = good.replace("a,1", "a,2");
    let cases = [
        (second.replace("C_M", "H7"), "\"H7\" is not a chord"),
        (second.replace("C_M", "c_m"), "\"c_m\" is not a chord"),
        (second.replace(",C,", ",X,"), "\"X\" is not a note"),
        (second.replace(",5,", ",9,"), "\"9\" is not a metrical weight"),
        (second.replacen("YES", "MAYBE", 1), "\"MAYBE\" is not YES or NO"),
        (second.replace("YES", "NO"), "no pitch class"),
        (second.replacen("NO,", "", 1), "16 cells"),
        (second.replace("a,2", ",2"), "id is missing"),
        ("a,2,YES".into(), "3 cells"),
    ];
    let scratch = Scratch::new();
    for (row, cause) in cases {
        for (text, line) in [(format!("{good}\n\n{row}\n"), "line 3"), (format!("{row}\n{good}\n"), "line 1")] {
            let run = clausula(&["train", "chords", &scratch.file("t.csv", text), "-o", &scratch.path("m.json")]);
            run.fails(1, &[&format!("t.csv, {line}: "), cause]);
        }
    }
    clausula(&["eval", "chords", &scratch.file("t.csv", format!("{good}\n{good}"))])
        .fails(1, &["line 2", "also on line 1"]);
    assert_eq!(scratch.names(), ["t.csv"]);
}

#[test]
fn a_lost_row_is_warned_of() {
    let table = each_line(&read(TABLE), |line| if line.starts_with("bwv269,5,") { String::new() } else { line.into() });
    let run = clausula(&["corpus", "check", &Scratch::new().file("t.csv", table)]);
    assert!(run.status == 0 && run.err.contains("jump from 4 to 6"), "{run:?}");
}

#[test]
fn a_list_of_keys_reads_the_same_however_it_was_saved() {
    let scratch = Scratch::new();
    scratch.file("midi/a.mid", std::fs::read(CHORALE).unwrap());
    for list in [
        "midi/a.mid,G major",
        "Keys\r\n\r\nKey;File\r\nG MAJOR;midi\\a.mid\r\n",
        "file\tkey\tnote\nmidi/a.mid\tG\tsure",
    ] {
        let scores = csv(&["eval", "key", &scratch.file("keys.txt", list)]);
        assert_eq!(columns(&scores, &["piece", "reference", "score"]), ["midi/a.mid G major 1"]);
    }
    clausula(&["eval", "key", &scratch.file("keys.txt", "file,key\nmidi/a.mid,H moll")])
        .fails(1, &["line 2", "not a key"]);
}

#[test]
fn a_mode_in_its_own_column_belongs_to_the_key() {
    let scratch = Scratch::new();
    scratch.file("a.mid", std::fs::read(CHORALE).unwrap());
    for list in ["file,key,mode\na.mid,E,minor", "a.mid,E,Minor", "mode,tonic,file\nmin,E minor,a.mid"] {
        assert_eq!(csv(&["eval", "key", &scratch.file("k.csv", list)])[0]["reference"], "E minor", "{list}");
    }
    for (row, cause) in [("a.mid,E,0", "not major or minor"), ("a.mid,E major,minor", "but the mode is minor")] {
        clausula(&["eval", "key", &scratch.file("k.csv", format!("file,key,mode\n{row}"))])
            .fails(1, &["line 2", cause]);
    }
}

#[test]
fn a_first_row_with_a_wrong_name_is_no_title() {
    let scratch = Scratch::new();
    scratch.file("a.mid", std::fs::read(CHORALE).unwrap());
    let run = clausula(&["eval", "key", &scratch.file("k.csv", "first,C major\na.mid,G major")]);
    run.fails(1, &["first: no such file"]);
    assert!(run.out.contains("1 of 2"), "{}", run.out);
}

#[test]
fn our_own_results_in_a_folder_are_no_reference() {
    let scratch = Scratch::new();
    let (music, folder) = (scratch.file("a.mid", std::fs::read(CHORALE).unwrap()), scratch.path(""));
    clausula(&["key", &music, "-o", &scratch.path("found.csv")]).ok();
    clausula(&["eval", "key", &folder]).fails(1, &["found.csv", "own output, so it is passed over"]);
    scratch.file("keys.csv", "a.mid,D major");
    clausula(&["eval", "key", &folder, "-o", &scratch.path("scores.csv")]).ok();
    assert_eq!(columns(&csv(&["eval", "key", &folder]), &["reference", "found"]), ["D major G major"]);
}

#[test]
fn what_is_no_corpus_for_the_job_is_refused() {
    clausula(&["eval", "chords", CHORALE]).fails(1, &[CHORALE, "not a corpus"]);
    clausula(&["eval", "chords", "tests/suite/common"]).fails(1, &["tests/suite/common", "holds no corpus"]);
    clausula(&["eval", "chords", &Scratch::new().file("t.xlsx", b"PK\x03\x04")]).fails(1, &["save the table as CSV"]);
    clausula(&["eval", "chords", "bach-chorale-harmony"]).fails(2, &["use bach-choral-harmony"]);
    clausula(&["eval", "key", TABLE]).fails(1, &[TABLE, "no piece is labelled with keys"]);
    clausula(&["eval", "chords", TABLE, EXAMPLES]).fails(1, &["is also in"]);
}

#[test]
fn check_counts_the_pieces_and_goes_on_after_a_bad_corpus() {
    let run = clausula(&["corpus", "check", "absent.csv", EXAMPLES, "--format", "csv"]);
    run.fails(1, &["absent.csv"]);
    assert_eq!(columns(&common::rows(&run.out), &["pieces_with_chords", "pieces_with_keys", "errors"]), ["2 3 0"]);
}
