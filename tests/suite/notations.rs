//! Humdrum and MuseScore files, against notes that were worked out from the formats' descriptions, and other formats.

use clausula::score::Score;

use crate::common::{self, CHORALE, Scratch, clausula, columns, csv, score, warning, xml};

const KERN: &str = include_str!("../seeds/score.krn");
const MSCX: &str = include_str!("../seeds/score.mscx");

/// Each analysed note's start and end in quarter notes, and its MIDI number.
fn notes(score: &Score) -> String {
    let time = |tick| (100.0 * score.moment(tick).quarters().unwrap()).round() / 100.0;
    let mut all = Vec::from_iter(score.notes().map(|note| (note.start(), note.pitch().midi(), note.end())));
    all.sort_unstable();
    Vec::from_iter(all.into_iter().map(|(start, key, end)| format!("{}-{}:{key}", time(start), time(end)))).join(" ")
}

fn kern(lines: &str) -> String {
    lines.replace(" | ", "\t").replace("; ", "\n") + "\n"
}

#[test]
fn humdrum_has_its_splits_ties_tuplets_graces_and_pickup_at_sounding_pitch() {
    let read = score(KERN);
    let expected = "0-1:43 0-1:71 0-1:74 1-3:48 1-5:67 1-1.33:76 1.33-1.67:74 1.67-2:72 2-2:74 2-3:76 3-4:47 3-4:74 \
        4-7:50 4-5:71 5-7:66 5-7:69 5-7:72 7-10:43 7-9:67 7-9:71";
    assert_eq!((&*notes(&read), &*warning(&read)), (expected, ""));
    let first = read.moment(0);
    assert_eq!((first.measure(), first.beat()), (Some(0), Some(3.0)));
    assert_eq!(Vec::from_iter(read.parts().iter().map(|part| part.name())), ["Clarinet", "Bass"]);
    assert_eq!(read.moment(read.notes().nth(3).unwrap().start()).seconds(), 60.0 / 90.0);
}

#[test]
fn humdrum_reads_the_same_however_it_is_saved() {
    let utf16: Vec<u8> = format!("\u{feff}{KERN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        KERN.replace('\n', "\r\n"),
        KERN.replace('\n', "\r"),
        KERN.replace('\t', "\t\t"),
        KERN.replace('\n', "\t\n\n"),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        assert_eq!(notes(&score(bytes)), notes(&score(KERN)));
    }
}

#[test]
fn spines_may_be_exchanged_added_and_ended_and_a_note_may_cross_a_barline() {
    let text = "**kern | **kern; *M2/4 | *M2/4; 4C | 3%2e; *x | *x; . | 4D; =2 | =2; *+ | *; * | **kern | *; . | 2g | 4E; \
        * | * | *-; 3f | .; *- | *-";
    assert_eq!(notes(&score(kern(text))), "0-1:48 0-2.67:64 1-2:50 2-3:52 2-4:67 2.67-4:65");
}

#[test]
fn damaged_humdrum_is_refused_or_repaired_with_its_line() {
    let error = |text| clausula::read::from_reader(kern(text).as_bytes()).unwrap_err().to_string();
    assert!(error("**kern | **kern; 4c | 4e; 4d; *- | *-").starts_with("line 3: it has 1 token for 2 spines"));
    assert!(error("**kern  **kern; 4c  4e").starts_with("line 1: it has 1 token"));
    assert!(error("**kern; cc; *-").starts_with("line 2: \"cc\" has no duration"));
    assert!(error("**harm; I; *-").contains("no spine of **kern"));
    let short = score(kern("**kern | **kern; *M2/4 | *M2/4; =1 | =1; 4C | 2e; =2 | =2; 2D | 2f; *- | *-"));
    assert_eq!(notes(&short), "0-1:48 0-2:64 2-4:50 2-4:65");
    assert!(warning(&short).starts_with("line 5: a spine stops short"));
    assert!(warning(&score(kern("**kern; 4c"))).contains("may be cut off"));
}

#[test]
fn a_second_ending_follows_the_bar_before_the_first() {
    let scratch = Scratch::new();
    let file = scratch.file("a.krn", KERN);
    let pairs = columns(&csv(&["stats", &file, "--only", "progressions"]), &["from", "to"]);
    assert!(pairs.contains(&"I6 I".into()) && !pairs.contains(&"V7 I".into()), "{pairs:?}");
}

#[test]
fn a_harm_spine_is_added_and_every_token_stays() {
    let scratch = Scratch::new();
    let plain =
        kern("!! A title; **kern | **kern; *M4/4 | *M4/4; =1 | =1; 1C | 1e 1g; =2 | =2; 1GG | 1d 1b; == | ==; *- | *-");
    let labels = scratch.file("a.csv", "bar,beat,key,roman\n1,1,C,I\n2,1,C,V\n2,4,G,Imaj7\n");
    let file = scratch.file("a.krn", plain.replace('\n', "\r\n"));
    let written = clausula(&["analyze", &file, "--labels", &labels, "--format", "kern"]).ok();
    let expected = "!! A title; **kern | **kern | **harm; *M4/4 | *M4/4 | *; =1 | =1 | =1; * | * | *C:; 1C | 1e 1g | I; =2 | =2 | =2; \
        1GG | 1d 1b | V; . | . | .; . | . | .; * | * | *G:; . | . | I7; == | == | ==; *- | *- | *-";
    assert!(written.starts_with(&kern(expected).replace('\n', "\r\n")), "{written}");
    let again = scratch.file("b.krn", &written);
    let read = csv(&["analyze", &again, "--labels", &again]);
    assert_eq!(columns(&read, &["start_quarter", "key", "numeral"]), ["0 C major I", "4 C major V", "7 G major Imaj7"]);
    // A second spine holds over the first, and its six-four is cadential by the chord after it.
    let labels = scratch.file("b.rntxt", "m1 C: I b3 Cad64\nm2 V");
    let twice = scratch.file("c.krn", clausula(&["analyze", &again, "--labels", &labels, "--format", "kern"]).ok());
    assert_eq!(columns(&csv(&["analyze", &twice, "--labels", &twice]), &["numeral"]), ["I", "Cad64", "V"]);
}

#[test]
fn other_music_becomes_humdrum_that_reads_back_as_its_analysis() {
    let scratch = Scratch::new();
    let file = scratch.file("a.krn", clausula(&["analyze", CHORALE, "--format", "kern"]).ok());
    let [ours, read] = [&["analyze", CHORALE][..], &["analyze", &file, "--labels", &file]].map(csv);
    assert_eq!(
        columns(&read, &["measure", "beat", "key", "roman"]),
        columns(&ours, &["measure", "beat", "key", "roman"])
    );
}

#[test]
fn musescore_has_its_tuplets_ties_ottavas_tremolos_and_repeats() {
    let expected = "0-1:43 0-1:59 0-1:74 1-4:52 1-4:55 1-1.33:76 1.33-2:72 2-2:69 2-5:71 4-7:50 4-7:57 5-6:81 6-7:66 7-10:50 7-10:57";
    let container = b"<container><rootfiles><rootfile full-path=\"score_style.mss\"/><rootfile full-path=\"a.mscx\"/></rootfiles></container>";
    let files = [
        ("score_style.mss", &b"<museScore/>"[..]),
        ("Excerpts/b/b.mscx", b""),
        ("a.mscx", MSCX.as_bytes()),
        ("META-INF/container.xml", container),
    ];
    for bytes in [MSCX.into(), xml::zipped(&files), xml::zipped(&files[..3])] {
        let read = score(bytes);
        assert_eq!((&*notes(&read), &*warning(&read)), (expected, ""));
        assert_eq!((read.moment(0).measure(), read.moment(0).beat()), (Some(0), Some(3.0)));
    }
}

#[test]
fn musescore_has_the_parts_that_musicxml_would_and_its_symbols_are_labels_at_concert_pitch() {
    let scratch = Scratch::new();
    let file = scratch.file("a.mscx", MSCX);
    let parts = columns(&csv(&["info", &file]), &["name", "reason"]);
    assert_eq!(
        parts,
        ["Clarinet ", "Clarinet cue notes", "Piano ", "Kit unpitched", "Chord symbols symbols over written harmony"]
    );
    let in_version_4 = MSCX
        .replace("<Harmony>", "<Harmony><harmonyInfo>")
        .replace("</Harmony>", "</harmonyInfo></Harmony>")
        .replace("base>", "bass>");
    for file in [file, scratch.file("b.mscx", in_version_4)] {
        assert_eq!(
            columns(&csv(&["analyze", &file, "--labels", &file]), &["symbol", "pinned"])[..2],
            ["G true", "Cmaj7/E true"]
        );
    }
}

#[test]
fn a_handout_has_the_notes_of_a_score_in_either_format() {
    let scratch = Scratch::new();
    for (name, text) in [("a.krn", KERN), ("a.mscx", MSCX)] {
        let handout = score(clausula(&["analyze", &scratch.file(name, text), "--format", "musicxml"]).ok());
        assert_eq!((notes(&handout), warning(&handout)), (notes(&score(text)), String::new()));
    }
}

#[test]
fn another_format_is_named_with_a_way_to_convert_it() {
    let cases: [(&[u8], [&str; 2]); 8] = [
        (b"<?xml version=\"1.0\"?><mei xmlns=\"http://www.music-encoding.org/ns/mei\"/>", ["MEI", "MuseScore"]),
        (b"X:1\nT:A reel\nM:4/4\nK:D\nDFAd|", ["ABC", "abc2xml"]),
        (b"\x18FICHIER GUITAR PRO v5.00\0\0", ["Guitar Pro", "MuseScore"]),
        (b"BCFZ\0\0\0\0", ["Guitar Pro", "MuseScore"]),
        (&xml::zipped(&[("Content/score.gpif", b"<GPIF/>")]), ["Guitar Pro", "MuseScore"]),
        (b"\x0fSIBELIUS\0\0", ["Sibelius", "MusicXML"]),
        (b"%PDF-1.7\n", ["PDF", "Audiveris"]),
        (b"<museScore version=\"2.06\"><Score/></museScore>", ["2.06", "save it again"]),
    ];
    let scratch = Scratch::new();
    for (bytes, parts) in cases {
        for command in ["analyze", "key"] {
            clausula(&[command, &scratch.file("a.score", bytes)]).fails(1, &parts);
        }
    }
}

#[test]
fn tavern_is_checked_and_learnt_from() {
    let Some(corpus) = common::corpus("tavern") else { return };
    let checked = csv(&["corpus", "check", &corpus, "--quiet"]);
    assert_eq!(columns(&checked, &["pieces_with_chords", "errors"]), ["1110 0"]);
    let scratch = Scratch::new();
    let model = scratch.path("model.json");
    clausula(&["train", "chords", &corpus, "--model", "breve-plus", "--epochs", "1", "--quiet", "-o", &model]).ok();
    let scores = common::json(&["eval", "chords", &corpus, "--split", "test", "--model", &model, "--quiet"]);
    assert_eq!(scores["pieces"].as_array().unwrap().len(), 127);
    assert!(scores["root"].as_f64().unwrap() > 0.75, "{}", scores["root"]);
}
