//! Labels over time: reading them as people write them, checking them, and scoring by them.

use crate::common;
use crate::common::midi::{Q, Track, file};
use crate::common::{CHORALE, Scratch, clausula, columns, csv, json};

/// A bar each of C, Am7/C, G7 and C, which take two seconds each.
fn music() -> Vec<u8> {
    Track::chords(4 * Q, &[&[48, 64, 67], &[48, 57, 64, 67], &[43, 59, 62, 65], &[48, 64, 67]]).file()
}

fn corpus(name: &str, labels: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new();
    scratch.file("song.mid", music());
    scratch.file(name, labels);
    scratch
}

fn as_read(scratch: &Scratch, names: &[&str]) -> Vec<String> {
    columns(&csv(&["corpus", "check", &scratch.path(""), "--labels"]), names)
}

#[test]
fn every_way_to_write_the_labels_reads_the_same() {
    let cases = [
        ("song.lab", "0.0 2.0 C:maj\n2.0 4.0 A:min7/b3\n4.0 6.0 G:7\n6.0 8.0 C\n"),
        ("song.lab", "0\t2\tC\r\n2\t4\tA:min7/C\r\n\r\n4\t6\tG7\r\n6\t8\tC"),
        ("labels/song.chords.txt", "0 C\n2 Am7/C\n4 G7\n0:06 C\n"),
        ("song.csv", "start,end,chord\n0,2,C\n2,4,Am7/C\n4,6,G7\n6,8,C\n"),
        ("SONG.CSV", "\u{feff}My song;;\n;;\nSTART;End;Chord\n0,0;2,0;C\n2,0;4,0;Am7/C\n;;\n4,0;6,0;G7\n6,0;8,0;C\n"),
        (
            "song.csv",
            "bar, beat, key, roman\n1, 1, C major, I\n2, 1, C major, vi65\n3, 1, C major, V7\n4, 1, C major, I\n",
        ),
        ("song.csv", "onset,duration,chord\n0,2,c\n2,2,am7/c\n4,2,g7\n6,2,c\n"),
        ("song.txt", "0\t0\tC\n2\t2\tAmi7/C\n4\t4\tG7\n6\t6\tCma\n"),
        ("song.rntxt", "m.1 C: I\nm 2 vi65\nM3 V7\nm4 I\n"),
        ("song.csv", "Chord,Bar,Beat\nC,1,1\nAm7/C,2,1\nG7,3,1\nC,4,1\n"),
        ("song.csv", "start_quarter,key,roman\n0,C major,I\n4,,vi65\n8,,V7\n12,,I\n"),
        ("all.csv", "file,start,chord\nsong.mid,0,C\nsong.mid,2,Am7/C\nsong.mid,4,G7\nsong.mid,6,C\n"),
        ("song.rntxt", "Time Signature: 4/4\nm1 C: I\nm2 vi6/5\nm2var1 I\nm3 b1 V7\nm4 = m1\n"),
        ("analysis.txt", "Composer: Anon.\n\nm1 b1 C: I\nm2 vi65\nNote: a comment\nm3 V7 ||\nm4 I\n"),
    ];
    for (name, labels) in cases {
        let found = as_read(&corpus(name, labels), &["start_quarter", "end_quarter", "chord", "fit"]);
        assert_eq!(found, ["0 4 C:maj 1", "4 8 A:min7/b3 1", "8 12 G:7 1", "12 16 C:maj 1"], "{labels}");
    }
}

#[test]
fn flats_and_sharps_may_be_the_true_signs() {
    let [plain, signs] = ["0 Bbm7b5\n2 F#:7(#9)/A#\n", "0 B♭m7♭5\n2 F♯:7(♯9)/A♯\n"].map(|labels| {
        let scratch = corpus("song.lab", labels);
        common::rows(&clausula(&["corpus", "check", &scratch.path(""), "--labels", "--format", "csv"]).ok())
    });
    assert_eq!(columns(&signs, &["chord"]), columns(&plain, &["chord"]));
    assert_eq!(columns(&plain, &["chord"]), ["A#:hdim7", "F#:7(#9)/3"]);
}

#[test]
fn check_names_labels_that_cannot_be_read_or_do_not_fit() {
    let check = |labels: &str| clausula(&["corpus", "check", &corpus("song.lab", labels).path("")]);
    check("0 2 C\n2 4 H7\n4 6 G7\n6 8 C\n").fails(1, &["song.lab, line 2", "H7"]);
    check("0 2 C\n4 2 Am\n").fails(1, &["song.lab, line 2", "ends before it starts"]);
    check("0,2,C\n#REF!,4,Am\n").fails(1, &["song.lab, line 2", "#REF!"]);
    let unfit = check("0 2 C\n2 4 Am7\n4 6 F#\n6 8 C\n9 10 G\n");
    assert!(unfit.err.contains("do not fit their notes: \"F#\" on line 3"), "{}", unfit.err);
    assert!(unfit.err.contains("after the last note: \"G\" on line 5"));
    assert!(check("0 2 Db\n2 4 Bbm7\n4 6 Ab7\n6 8 Db\n").err.contains("check the labels' times and transposition"));
    assert_eq!(check("0 2 C\n2 4 Am7/C\n4 6 G7\n6 8 C\n").err, "");
}

#[test]
fn no_label_is_lost_or_moved_in_silence() {
    let cases = [
        ("song.rntxt", "m1 C: I\nm2 I vi65\nm3 V7\nm4 I\n", "line 2: \"I\" and \"vi65\" are on one beat"),
        ("song.rntxt", "m1 C: I\n2 vi65\nm3 V7\nm4 I\n", "line 2: a bar's line starts like m12"),
        (
            "song.csv",
            "bar,beat,chord\n1,1,C\n2,1,C\n2,1,Am7\n3,1,G7\n4,1,C\n",
            "line 3: \"C\" starts with the label after",
        ),
        ("song.csv", "bar,beat,chord\n1,1,C\n1,5,Am7\n", "line 3: bar 1 has no beat 5"),
        ("song.lab", "0 C\n2 vi65\n4 G7\n6 C\n", "line 2: \"vi65\" is not a chord; Roman numerals need"),
        ("song.lab", "0 C\n2 a7\n4 G7\n6 C\n", "line 2: \"a7\" is not a chord"),
    ];
    for (name, labels, cause) in cases {
        let run = clausula(&["corpus", "check", &corpus(name, labels).path("")]);
        assert!(run.err.contains(&format!("{name}, {cause}")), "{}", run.err);
    }
    assert!(
        clausula(&["corpus", "check", &corpus("song.lab", "0 C\n2 Am7\n4 G\n").path("")])
            .err
            .contains("the last label lasts")
    );
    assert!(
        clausula(&["eval", "chords", &corpus("song.lab", "0 Db\n").path("")]).err.contains("check the labels' times")
    );
}

#[test]
fn symbols_are_read_as_players_write_them() {
    let cases = [
        ("C7/9", "C:9"),
        ("C6/9", "C:maj6(9)"),
        ("C7+", "C:aug(b7)"),
        ("Fma7", "F:maj7"),
        ("Cmadd9", "C:min(9)"),
        ("G7alt", "G:(1,3,#5,b7,#9)"),
    ];
    for (symbol, harte) in cases {
        assert_eq!(symbol.parse::<clausula::theory::Chord>().unwrap(), harte.parse().unwrap(), "{symbol}");
    }
}

#[test]
fn an_analysts_endings_may_be_consecutive_bars() {
    let found = as_read(&corpus("song.rntxt", "m1 C: I\nm2a vi65\nm2b V7\nm3 I\n"), &["start_quarter", "chord"]);
    assert_eq!(found, ["0 C:maj", "4 A:min7/b3", "8 G:7", "12 C:maj"]);
}

fn scored(reference: &str, answer: &str) -> serde_json::Value {
    let (scratch, answers) = (corpus("song.csv", reference), Scratch::new());
    answers.file("song.csv", answer);
    json(&["eval", "chords", &scratch.path(""), "--predictions", &answers.path("")])
}

fn figures(scores: &serde_json::Value) -> [f64; 5] {
    ["key", "root", "chord", "full", "numeral"].map(|name| scores[name].as_f64().unwrap())
}

#[test]
fn each_figure_is_the_share_of_time_that_is_right_by_its_rule() {
    const HEADER: &str = "start_quarter,end_quarter,chord,key\n";
    let reference = format!("{HEADER}0,4,C,C major\n4,8,Am7/C,C major\n8,12,G7,C major\n12,16,C,C major\n");
    // Right for two quarters; then a wrong key, bass, quality and root, a ninth, a power chord, and no answer.
    let answer = "0,2,C6,C major\n2,4,C,G major\n4,6,Am7,C major\n6,8,Am/C,C major\n8,10,Bdim,C major\n\
                  10,12,G9,C major\n12,14,C5,C major\n";
    let scores = scored(&reference, &format!("{HEADER}{answer}"));
    assert_eq!(figures(&scores), [12.0, 12.0, 8.0, 6.0, 4.0].map(|quarters| quarters / 16.0));
    assert_eq!([&scores["accuracy"], &scores["correct"], &scores["total"]], [0.5, 8.0, 16.0]);
    let of =
        |name: &str| scores["qualities"].as_array().unwrap().iter().find(|row| row["quality"] == name).unwrap().clone();
    assert_eq!([&of("maj")["precision"], &of("maj")["recall"], &of("min")["precision"]], [1.0, 0.5, 0.0]);
}

#[test]
fn time_for_which_the_reference_has_no_answer_is_left_out() {
    let reference = "start_quarter,chord,key,roman\n0,N,C major,\n4,C6,,\n8,,,Ger65\n12,,,Cad64\n14,,,V\n";
    let scores = scored(reference, "start_quarter,key,roman\n0,C major,I\n8,,Ger65\n12,,I\n14,,V\n");
    assert_eq!(figures(&scores), [1.0, 1.0, 1.0, 0.5, 0.5]);
    assert_eq!(scores["total"], 4.0);
    let recalls = scores["qualities"].as_array().unwrap().iter().filter(|row| row["time"] != 0.0);
    assert_eq!(
        recalls.map(|row| format!("{} {}", row["quality"], row["recall"])).collect::<Vec<_>>(),
        ["\"maj\" 1.0", "\"Ger\" 1.0", "\"Cad64\" 0.0"]
    );
}

#[test]
fn our_own_output_scores_as_predictions_just_as_the_model_does() {
    let (scratch, answers) = (Scratch::new(), Scratch::new());
    let music = scratch.file("chorale.mid", std::fs::read(CHORALE).unwrap());
    clausula(&["analyze", &music, "--model", "breve", "-o", &scratch.path("chorale.csv")]).ok();
    clausula(&["analyze", &music, "-o", &answers.path("all.csv")]).ok();
    let direct = json(&["eval", "chords", &scratch.path("")]);
    let stored = json(&["eval", "chords", &scratch.path(""), "--predictions", &answers.path("all.csv")]);
    assert_eq!((figures(&stored), &stored["segmentation"]), (figures(&direct), &direct["segmentation"]));
    assert!(figures(&direct)[4] < 1.0);
}

#[test]
fn a_piece_with_no_prediction_is_an_error_and_counts_as_wrong() {
    let (scratch, answers) = (corpus("song.lab", "0 8 C\n"), Scratch::new());
    scratch.file("other.mid", music());
    scratch.file("other.lab", "0 8 C\n");
    answers.file("song.lab", "0 8 C\n");
    let run = clausula(&["eval", "chords", &scratch.path(""), "--predictions", &answers.path(""), "--format", "json"]);
    run.fails(1, &["\"other\"", "counts as wrong"]);
    assert!(run.out.contains("\"accuracy\": 0.5"));
}

#[test]
fn another_systems_keys_are_scored_from_a_list() {
    let answers = Scratch::new();
    let list = answers.file("keys.csv", "file,key\nx/bwv269.mid,D major\nx/bwv26-6.mid,A minor\nx/bwv846.mid,C\n");
    let scores = json(&["eval", "key", common::EXAMPLES, "--predictions", &list]);
    assert_eq!([&scores["correct"], &scores["total"]], [2, 3]);
}

#[test]
fn a_split_is_chosen_by_name() {
    let scratch = corpus("song.lab", "0 8 C\n");
    scratch.file("other.mid", music());
    scratch.file("other.lab", "0 8 C\n");
    clausula(&["eval", "chords", &scratch.path(""), "--split", "test"]).fails(2, &["no splits.csv"]);
    scratch.file("splits.csv", "Piece;Split\nsong.mid;Train\nother;TEST\n");
    assert_eq!(columns(&csv(&["eval", "chords", &scratch.path(""), "--split", "test"]), &["piece"]), ["other"]);
    clausula(&["eval", "chords", &scratch.path(""), "--split", "dev"]).fails(2, &["use test, train"]);
    scratch.file("splits.csv", "song,trian\nother,test\n");
    assert!(clausula(&["corpus", "check", &scratch.path("")]).err.contains("line 1: \"trian\" is not train"));
}

#[test]
fn a_model_sees_neither_the_chord_track_nor_the_key_signatures_of_pop909() {
    let turn: [&[u8]; 4] = [&[48, 64, 67], &[53, 57, 60], &[43, 59, 62], &[48, 64, 67]];
    let song = |shift: u8, sharps: u8| {
        let blocks: Vec<Vec<u8>> =
            turn.repeat(4).iter().map(|chord| chord.iter().map(|key| key + shift).collect()).collect();
        let chords = Track::chords(4 * Q, &blocks.iter().map(Vec::as_slice).collect::<Vec<_>>()).name("chords");
        let scratch = Scratch::new();
        let signature = Track::new().event(0, &[0xff, 0x59, 2, sharps, 0]);
        scratch.file(
            "001.mid",
            file(1, Q as u16, &[signature, Track::chords(4 * Q, &turn.repeat(4)).name("piano"), chords]),
        );
        figures(&json(&["eval", "chords", &scratch.path("")]))
    };
    assert_eq!(song(0, 0), [1.0; 5]);
    // The piano is still in C, so answers that follow the labels could only have come from them.
    assert_eq!(song(6, 6), [0.0; 5]);
    assert_eq!(song(6, 0), [1.0, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn dcml_is_placed_by_bars_in_written_order_and_its_changes_are_ignored() {
    let scratch = Scratch::new();
    let tabbed = |text: &str| text.replace('|', "\t");
    scratch.file(
        "measures/a.measures.tsv",
        tabbed("mc|mn|act_dur|timesig|mc_offset\n1|0|1/4|3/4|1/2\n2|1|3/4|3/4|0\n3|1|3/4|3/4|0\n"),
    );
    let notes = "mc|mc_onset|duration|midi|tied\n1|0|1/4|62|1\n2|0|3/4|62|-1\n2|0|0|70|\n2|0|3/4|50|\n3|0|3/4|55|\n";
    scratch.file("notes/a.notes.tsv", tabbed(notes));
    let harmonies = "mc|mc_onset|globalkey|localkey|chord|numeral|figbass|chord_type|root|bass_note|chord_tones\n\
                     1|0|C|V|@none|@none||m|||\n2|0|C|V|V(64)|V||M|1|1|1, 0, 4\n2|1/4|C|V|V65(4)|V|65|Mm7|1|0|0, 2, -1, 1\n\
                     3|0|C|v|Ger|vii|65|Ger|6|-4|-4, 0, -3, 6\n";
    scratch.file("harmonies/a.harmonies.tsv", tabbed(harmonies));
    let expected = ["0  G major", "1 G:maj/5 G major", "2 D:7/3 G major", "4 Eb:(1,3,5,#6) G minor"];
    assert_eq!(as_read(&scratch, &["start_quarter", "chord", "key"]), expected);
}

#[test]
fn a_short_file_in_a_windows_encoding_keeps_its_signs() {
    for text in [
        "m1 C: I\nm2 viiø7\nm3 vii°6\n",
        "m1 C: I\r\nm2 viiø7\r\nm3 viio6\r\nNote: iiø7 iiø65\r\n",
        "Title: Étude\nm1 C: I\nm2 viiø7\nm3 viio6\n",
        "m1 C: I\nm2 vii/o7\nm3 vii°6",
    ] {
        let utf_16 = Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes));
        for bytes in [&*encoding_rs::WINDOWS_1252.encode(text).0, &utf_16] {
            assert_eq!(as_read(&corpus("song.rntxt", bytes), &["chord"]), ["C:maj", "B:hdim7", "B:dim/b3"], "{text}");
        }
        let scratch = corpus("song.rntxt", &utf_16[2..]);
        let run = clausula(&["compare", &scratch.path("song.mid"), &scratch.path("song.rntxt")]);
        run.fails(1, &["song.rntxt", "UTF-16 without a byte-order mark"]);
    }
}

#[test]
fn romantext_is_read_in_each_of_music21s_forms() {
    let cases = [
        ((3, 8), "Time Signature: 3/8\nm1 C: I b1.33 IV b1.67 V\nm2 I", "0 C:maj, 0.5 F:maj, 1 G:maj, 1.5 C:maj"),
        ((3, 8), "Time Signature: 3/8\nm1 C: I b2 IV b3 V", "0 C:maj, 0.5 F:maj, 1 G:maj"),
        ((3, 8), "Time Signature: slow 3/8\nm1 C: I b1.5 IV", "0 C:maj, 0.25 F:maj"),
        ((6, 8), "Time Signature: 6/8\nm1 C: I b1.66 IV b2 V", "0 C:maj, 1 F:maj, 1.5 G:maj"),
        ((5, 8), "Time Signature: 2/8+3/8\nm1 C: I b2 V b2.33 I", "0 C:maj, 1 G:maj, 1.5 C:maj"),
        ((4, 4), "m1 C: I b1.5.5 IV b2.5.25 V", "0 C:maj, 0.75 F:maj, 1.625 G:maj"),
        ((4, 4), "m1 KS1 G: I b3 V", "0 G:maj, 2 D:maj"),
        ((4, 4), "m1 G;: I b3 V", "0 G:maj, 2 D:maj"),
        ((4, 4), "m1 C: I b3 V ?(G: I\nm2 I ?)G: b3 V", "0 C:maj, 2 G:maj, 4 C:maj, 6 G:maj"),
        ((4, 4), "Sixth Minor: flat\nSeventh Minor: flat\nm1 a: vi b3 vii\nm2 #viio", "0 F:min, 2 G:min, 4 G#:dim"),
    ];
    for ((count, unit), labels, expected) in cases {
        let scratch = corpus("song.rntxt", labels);
        scratch.file("song.mid", Track::chords(Q / 2, &[&[48, 64, 67][..]; 24]).metre(0, count, unit).file());
        assert_eq!(as_read(&scratch, &["start_quarter", "chord"]).join(", "), expected, "{labels}");
    }
}

#[test]
fn romantext_that_may_be_misplaced_is_warned_of() {
    for (labels, cause) in [
        ("m1 C: I b5 vi65\nm3 V7", "line 1: bar 1 has no beat 5"),
        ("m1 C: I\nbar 2 vi65\nm3 V7", "line 2: a bar's line starts like m12"),
    ] {
        let scratch = corpus("song.rntxt", labels);
        let run = clausula(&["compare", &scratch.path("song.mid"), &scratch.path("song.rntxt")]);
        assert!(run.err.contains(cause), "{run:?}");
    }
}

#[test]
fn a_correction_in_any_one_of_our_four_columns_holds_and_its_line_is_named() {
    let table = |cells: [&str; 4]| {
        let first = "start_quarter,key,chord,symbol,roman,numeral\n0,C major,C:maj,C,I,I";
        format!("{first}\n8,C major,{}\n12,C major,C:maj,C,I,I\n", cells.join(","))
    };
    let (ours, corrected) = (["G:maj", "G", "V", "V"], ["G:7", "G7", "V7", "V7"]);
    for column in 0..4 {
        let mut cells = ours;
        cells[column] = corrected[column];
        let scratch = corpus("song.csv", table(cells));
        assert_eq!(as_read(&scratch, &["chord"]), ["C:maj", "G:7", "C:maj"]);
        let warnings = clausula(&["corpus", "check", &scratch.path("")]).err;
        assert!(warnings.contains("line 3") && warnings.contains(&format!("took \"{}\"", cells[column])), "{warnings}");
    }
    let scratch = corpus("song.csv", table(["G:7", "G7", "V", "V"]));
    assert_eq!(as_read(&scratch, &["chord"])[1], "G:7");
    assert!(clausula(&["corpus", "check", &scratch.path("")]).err.contains("line 3"));
    assert_eq!(clausula(&["corpus", "check", &corpus("song.csv", table(corrected)).path("")]).err, "");
}

#[test]
fn our_own_table_never_disagrees_with_itself() {
    for music in [common::PRELUDE, CHORALE, common::MINOR_CHORALE] {
        let scratch = Scratch::new();
        let copy = scratch.file("song.mid", std::fs::read(music).unwrap());
        for labels in ["song.csv", "song.json"].map(|name| scratch.path(name)) {
            clausula(&["analyze", &copy, "-o", &labels]).ok();
            assert_eq!(clausula(&["compare", &copy, &labels]).err, "", "{music}");
        }
    }
}

#[test]
fn a_bare_seventh_is_the_keys_in_romantext_and_minor_in_a_readable_numeral() {
    for (headings, chord) in [("numeral", "F:maj7"), ("numeral,degree", "F:7"), ("roman", "F:maj7")] {
        let scratch = corpus("song.csv", format!("start_quarter,key,{headings}\n0,C major,IV7\n"));
        assert_eq!(as_read(&scratch, &["chord"]), [chord], "{headings}");
    }
}

#[test]
fn over_a_marked_pedal_point_the_figures_are_given_with_either_bass_too() {
    let scratch = corpus("song.csv", "start_quarter,key,chord,pedal\n0,C major,C,\n4,,A:min7,C\n8,,G7,C\n12,,C,\n");
    let answers = Scratch::new();
    answers.file("song.csv", "start_quarter,key,chord\n0,C major,C\n4,,Am7/C\n8,,G7/C\n12,G major,C\n");
    let scores = json(&["eval", "chords", &scratch.path(""), "--predictions", &answers.path("")]);
    let names = ["full", "full_either_bass", "numeral", "numeral_either_bass", "key_changes", "reference_key_changes"];
    assert_eq!(names.map(|name| scores[name].as_f64().unwrap()), [0.5, 0.75, 0.25, 0.5, 1.0, 0.0]);
}
