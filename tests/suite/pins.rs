//! A user's labels hold in an analysis, the model does the rest, and `find` and `stats` count them.

use clausula::analysis::{Analyzer, Constraints};
use clausula::theory::{Chord, Key};
use proptest::prelude::*;

use crate::common::{self, CHORALE, MINOR_CHORALE, Row, Scratch, clausula, columns, csv};

/// The whole of the minor chorale, with readings that the model would not choose.
const WHOLE: &str = "Analyst: A student\nm1 a: i b2 V2 b3 I64\nm2 II b3 Gb: Ger65\nm3 V9 b2 C: V7/V/V b3 #ivo7\nm4 bII6\n\
    m5 I\nm6 IV\nm7 V\nm8 I\nm9 IV\nm10 a: i\n";

fn pinned(rows: &[Row], names: &[&str]) -> Vec<String> {
    columns(&Vec::from_iter(rows.iter().filter(|row| row["pinned"] == "true").cloned()), names)
}

#[test]
fn whole_labels_come_out_as_they_went_in_with_every_model_and_option() {
    let scratch = Scratch::new();
    let labels = scratch.file("a.rntxt", WHOLE);
    let expected = "i V2 I64 II Ger65 V9 V7/V/V #ivo7 bII6 I IV V I IV i";
    for options in [
        "",
        "--model open",
        "--model breve",
        "--model breve-plus --per bar",
        "--key D --vocabulary majmin --decoder carpediem",
    ] {
        let rows = csv(&[&["analyze", MINOR_CHORALE, "--labels", &labels], &common::words(options)[..]].concat());
        assert_eq!(
            (columns(&rows, &["roman"]).join(" "), pinned(&rows, &[]).len()),
            (expected.into(), rows.len()),
            "{options}"
        );
        assert_eq!(columns(&rows, &["key", "degree"])[3..5], ["A minor 2", "Gb major #4"]);
    }
}

#[test]
fn every_format_shows_whole_labels_and_credits_their_analyst() {
    let scratch = Scratch::new();
    let labels = scratch.file("a.rntxt", WHOLE);
    let cases = [
        ("table", "V7/V/V", true),
        ("json", "V7/V/V", true),
        ("html", "V7/V/V", true),
        ("jams", "V7/V/V", true),
        ("rntxt", "V7/V/V", true),
        ("kern", "V7/V/V", true),
        ("musicxml", "V&#8311;/V/V", true),
        ("dcml", "V7/VI", false),
        ("lab", "Db:9", false),
        ("chart", "Db9", false),
    ];
    for (format, label, has_credit) in cases {
        let text = clausula(&["analyze", MINOR_CHORALE, "--labels", &labels, "--format", format]).ok();
        assert!(text.contains(label) || format == "dcml" && text.contains("V7/II"), "{format}: {text}");
        assert!(
            text.contains("A student") == has_credit && !text.to_lowercase().contains("model-labelled by"),
            "{format}"
        );
    }
}

#[test]
fn a_few_labels_hold_for_a_chord_each_and_a_key_until_the_next() {
    let scratch = Scratch::new();
    let labels = scratch.file("a.csv", "bar,beat,chord,key\n3,1,Am7/C,\n6,1,Cb,\n9,1,,E minor\n11,1,,G major\n");
    let rows = csv(&["analyze", CHORALE, "--labels", &labels]);
    assert_eq!(pinned(&rows, &["start_quarter", "end_quarter", "symbol"])[..2], ["9 10 Am7/C", "18 19 Cb"]);
    for row in &rows {
        let bar: i32 = row["measure"].parse().unwrap();
        assert_eq!(row["key"] == "E minor", (9..11).contains(&bar), "{row:?}");
    }
    let [free, around] =
        [csv(&["analyze", CHORALE]), rows].map(|rows| columns(&rows, &["start_quarter", "chord"])[..6].to_vec());
    assert_eq!(free, around);
}

#[test]
fn labels_that_stop_early_leave_the_rest_to_the_model() {
    let rows = csv(&["analyze", CHORALE, "--labels", "docs/homework.txt"]);
    assert_eq!(pinned(&rows, &["measure", "roman"]).last().unwrap(), "7 I");
    assert!(rows.iter().filter(|row| row["pinned"] == "false").count() > 25);
}

#[test]
fn a_pinned_key_carries_over_to_the_chords_around_it() {
    let scratch = Scratch::new();
    let labels = scratch.file("a.csv", "start_quarter,end_quarter,key,roman\n9,10,C,I\n11,12,C,V\n");
    for model in ["auto", "breve"] {
        let rows = csv(&["analyze", CHORALE, "--labels", &labels, "--model", model]);
        let between = rows.iter().find(|row| row["start_quarter"].starts_with("10")).unwrap();
        assert_eq!(
            [&between["key"], &between["pinned"], &rows[rows.len() - 1]["key"]],
            ["C major", "false", "G major"]
        );
    }
}

proptest! {
    #![proptest_config(common::seeded(64))]

    #[test]
    fn any_pins_are_kept_and_the_rows_have_no_gaps(pins in prop::collection::vec((0..30_000_u64, 50..3000_u64, 0..12_usize, 0..24_usize), 1..12)) {
        let score = clausula::read::from_path(CHORALE).unwrap();
        let (posteriors, mut constraints) = (Analyzer::default().infer(&score).unwrap(), Constraints::default());
        let chord = |index: usize| "C F#7 Bbm/F Ddim7 Eaug G7sus4 Ab5 Bm7b5 Cmaj9 Db/Eb Am6 E7#9".split(' ').nth(index)?.parse::<Chord>().ok();
        for &(start, length, index, key) in &pins {
            let [start, end] = [start, start + length].map(|tick| score.moment(tick));
            constraints.pins.set_chord(start, end, chord(index));
            constraints.pins.set_key(start, end, Key::all().nth(key).unwrap());
        }
        let analysis = posteriors.decode(&constraints).unwrap().annotate();
        prop_assert!(analysis.stretches().windows(2).all(|pair| pair[0].end() == pair[1].start()));
        let &(start, length, index, key) = pins.last().unwrap();
        let middle = score.moment(start + length / 2).seconds();
        for stretch in analysis.stretches().iter().filter(|it| (it.start().seconds()..it.end().seconds()).contains(&middle)) {
            prop_assert_eq!((stretch.chord(), Some(stretch.key()), stretch.is_pinned()), (chord(index), Key::all().nth(key), true));
        }
    }
}

/// A folder with both chorales.
fn music(scratch: &Scratch) -> String {
    for (name, file) in [("music/one/a.mid", CHORALE), ("music/two/b.mid", MINOR_CHORALE)] {
        scratch.file(name, std::fs::read(file).unwrap());
    }
    scratch.path("music")
}

#[test]
fn labels_go_with_the_music_of_their_name_and_never_with_another() {
    let scratch = Scratch::new();
    let (music, file) = (music(&scratch), scratch.file("labels/b.labels (1).rntxt", WHOLE));
    for labels in [scratch.path("labels"), file] {
        let run = clausula(&["analyze", &music, "--labels", &labels, "--format", "csv"]);
        assert!(run.err.contains("a.mid: found no labels of its name"), "{run:?}");
        assert!(common::rows(&run.ok()).iter().all(|row| row["file"].ends_with("b.mid") == (row["pinned"] == "true")));
    }
}

#[test]
fn one_of_two_files_of_labels_is_never_taken_in_silence() {
    let scratch = Scratch::new();
    let (music, names) = (music(&scratch), ["b.labels.csv", "b.labels (1).csv"]);
    let [first, _] = names.map(|name| scratch.file(&format!("music/two/{name}"), "start,end,chord\n0,60,Am\n"));
    let piece = scratch.path("music/two/b.mid");
    let run = clausula(&["analyze", &music, "--labels", &music]);
    run.partly_fails(&names);
    assert!(run.out.contains("a.mid"));
    clausula(&["corpus", "check", &music]).fails(1, &names);
    let calls = [
        &["analyze", &piece, "--labels", &first][..],
        &["compare", &piece, &first],
        &["stats", &music],
        &["corpus", "check", &first],
    ];
    for run in calls.map(clausula) {
        assert!(run.status == 0 && names.iter().all(|name| run.err.contains(name)), "{run:?}");
    }
}

#[test]
fn find_and_stats_go_by_the_labels_beside_the_music_and_say_so() {
    let scratch = Scratch::new();
    let music = music(&scratch);
    scratch.file("music/two/b.rntxt", WHOLE);
    let sources = |more: &[&str]| common::json(&[&["stats", &music], more].concat())["labelled_by"].to_string();
    assert_eq!(sources(&[]), r#"[{"pieces":1,"source":"A student"},{"pieces":1,"source":"the model auto"}]"#);
    assert_eq!(sources(&["--ignore-labels"]), r#"[{"pieces":2,"source":"the model auto"}]"#);
    let run = clausula(&["find", "I IV V I", &music, "--format", "csv"]);
    assert!(run.err.contains("A student (1 piece)") && run.out.contains("b.mid,16,32,"), "{run:?}");

    for (by, group) in [("file", "b.mid"), ("folder", "two")] {
        let mut rows = csv(&["stats", &music, "--by", by, "--only", "chords", "--top", "1"]);
        rows.retain(|row| row["group"].ends_with(group));
        assert_eq!(columns(&rows, &["mode", "from", "count", "pieces"]), ["major I 2 1", "minor i 2 1"]);
    }
}

#[test]
fn stats_counts_the_labels_of_dcml_as_its_table_has_them() {
    let Some(corpus) = common::corpus("dcml") else { return };
    let folder = format!("{corpus}/schumann_kinderszenen");
    let mut labelled = 0;
    for table in std::fs::read_dir(format!("{folder}/harmonies")).unwrap() {
        let mut reader = csv::ReaderBuilder::new().delimiter(b'\t').from_path(table.unwrap().path()).unwrap();
        let rows = reader.deserialize::<Row>().map(Result::unwrap).filter(|row| !row["numeral"].is_empty());
        let mut chords =
            columns(&Vec::from_iter(rows), &["numeral", "form", "figbass", "relativeroot", "localkey_is_minor"]);
        chords.dedup();
        labelled += chords.iter().filter(|&chord| chord == "ii  6  0").count();
    }
    let run = clausula(&["stats", &folder, "--only", "chords", "--format", "csv"]);
    assert!(run.err.contains("labelled by dcml (EPFL"), "{}", run.err);
    let counted = columns(&common::rows(&run.ok()), &["mode", "from", "count"]);
    assert!(labelled > 5 && counted.contains(&format!("major ii6 {labelled}")), "{labelled}: {counted:?}");
}

#[test]
fn pinning_every_fourth_label_of_the_lieder_mends_many_of_the_others() {
    let Some(corpus) = common::corpus("when-in-rome") else { return };
    let splits = common::rows(&common::read(format!("{corpus}/splits.csv")));
    for (split, least) in [("validation", 0.09), ("test", 0.07)] {
        let scratch = Scratch::new();
        let songs = splits.iter().filter(|row| row["split"] == split && row["piece"].contains("Lieder"));
        for (index, song) in songs.map(|row| format!("{corpus}/{}", row["piece"])).enumerate() {
            let mut tables = ["start_quarter,end_quarter,chord,key\n"; 2].map(String::from);
            for (row, place) in csv(&["corpus", "check", &song, "--labels", "--quiet"]).iter().zip(0..) {
                let chord = Some(&*row["chord"]).filter(|chord| !chord.is_empty()).unwrap_or("X");
                tables[usize::from(place % 4 > 0)] +=
                    &format!("{},{},\"{chord}\",{}\n", row["start_quarter"], row["end_quarter"], row["key"]);
            }
            scratch.file(&format!("pins/{index}.csv"), &tables[0]);
            scratch.file(&format!("others/{index}.csv"), &tables[1]);
            scratch.file(&format!("others/{index}.mxl"), std::fs::read(format!("{song}/score.mxl")).unwrap());
        }
        let [others, pins, found] = ["others", "pins", "found.csv"].map(|name| scratch.path(name));
        let [free, pinned] = [&[][..], &["--labels", &pins]].map(|labels| {
            clausula(&[&["analyze", &others, "--force", "-o", &found], labels].concat()).ok();
            let scores = common::json(&["eval", "chords", &others, "--predictions", &found]);
            ["key", "chord", "numeral"].map(|name| scores[name].as_f64().unwrap())
        });
        common::tell(&format!("{split} Lieder, key, chord and numeral: {free:.4?} free, {pinned:.4?} pinned"));
        assert!(pinned[2] - free[2] > least);
    }
}
