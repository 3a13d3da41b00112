//! The formats of other programs, and folders of results. `tests/peers` opens each in the program that it is for.

use std::fs;

use clausula::ErrorKind;
use clausula::options::{AnalysisOptions, KeyOptions, PartOptions};
use clausula::write::{Document, Format};

use crate::common;
use crate::common::midi::{Q, Track};
use crate::common::xml::{self, D};
use crate::common::{CHORALE, EXAMPLES, MINOR_CHORALE, Scratch, clausula, columns, command, csv, read};

const FORMATS: [(&str, &str); 12] = [
    ("table", "txt"),
    ("csv", "csv"),
    ("json", "json"),
    ("html", "html"),
    ("chart", "chart"),
    ("lab", "lab"),
    ("jams", "jams"),
    ("rntxt", "rntxt"),
    ("dcml", "tsv"),
    ("midi", "mid"),
    ("musicxml", "musicxml"),
    ("mxl", "mxl"),
];

fn bytes(args: &[&str]) -> Vec<u8> {
    let output = command(args).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn score() -> String {
    let bars = ["C3 G3 E4 C5", "F3 A3 F4 C5", "G2 F3 D4 B4", "C3 G3 E4 C5"].map(|pitches| xml::chord(pitches, 4 * D));
    xml::solo(&[&[xml::time(4, 4) + &bars[0]], &bars[1..]].concat())
}

#[test]
fn an_extension_chooses_the_format() {
    let scratch = Scratch::new();
    for (format, extension) in FORMATS {
        let path = scratch.path(&format!("out.{}", extension.to_uppercase()));
        clausula(&["analyze", CHORALE, "-o", &path]).ok();
        assert_eq!(fs::read(path).unwrap(), bytes(&["analyze", CHORALE, "--format", format]), "{format}");
    }
    clausula(&["analyze", CHORALE, "-o", &scratch.path("out.pdf")]).fails(2, &["out.pdf", ".rntxt", "--format"]);
    clausula(&["analyze", CHORALE, "--chord-track"]).fails(2, &["--format midi"]);
}

#[test]
fn a_chart_has_lead_sheet_symbols_on_their_beats() {
    let scratch = Scratch::new();
    let track = Track::new().metre(0, 4, 4).notes(0, 4 * Q, &[40, 55, 59, 64]).notes(4 * Q, 6 * Q, &[42, 57, 60, 64]);
    let track = track.notes(6 * Q, 8 * Q, &[39, 57, 59, 66]).notes(8 * Q, 16 * Q, &[40, 55, 59, 64]);
    let text =
        clausula(&["analyze", &scratch.file("Song.mid", track.file()), "--format", "chart", "--meter", "file"]).ok();
    assert_eq!(
        Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" "))),
        ["Song", "E minor, 4/4", "", "1 | Em . . . | F#m7b5 . B7/D# . | Em . . . | Em . . . |"]
    );
    let chorale = clausula(&["analyze", MINOR_CHORALE, "--format", "chart", "--per", "change"]).ok();
    assert!(chorale.contains("| Bm7b5/D E~E7 A . "));
}

#[test]
fn a_chord_track_is_not_heard_again() {
    let scratch = Scratch::new();
    let path = scratch.path("with.mid");
    clausula(&["analyze", CHORALE, "--chord-track", "-o", &path]).ok();
    let found = |path| columns(&csv(&["analyze", path]), &["start_quarter", "chord", "confidence"]);
    assert_eq!(found(&path), found(CHORALE));
}

#[test]
fn a_folder_of_results_mirrors_the_inputs() {
    let scratch = Scratch::new();
    let chorale = fs::read(CHORALE).unwrap();
    for name in ["in/a/BWV 26.6.mid", "in/b/x.mid", "in/x.mid"] {
        scratch.file(name, &chorale);
    }
    scratch.file("in/x.musicxml", score());
    scratch.file("in/bad.mid", "MThd");
    for _ in 0..2 {
        let run = clausula(&["analyze", &scratch.path("in"), "--format", "midi", "-o", &scratch.path("in/out/")]);
        run.partly_fails(&["bad.mid", "4 written, 1 failed"]);
        let files = walkdir::WalkDir::new(scratch.path("in/out")).sort_by_file_name().into_iter().flatten();
        let files = files.filter(|entry| entry.path().is_file()).map(|entry| entry.path().display().to_string());
        let wanted = [
            ".clausula-checksums.jsonl",
            ".clausula-run.json",
            "a/BWV 26.6.mid",
            "b/x.mid",
            "clausula-log.jsonl",
            "x.mid.mid",
            "x.musicxml.mid",
        ];
        assert_eq!(Vec::from_iter(files), wanted.map(|name| scratch.path(&format!("in/out/{name}"))));
    }
}

#[test]
fn a_format_for_one_piece_takes_no_more() {
    for format in ["html", "lab", "jams", "rntxt", "dcml", "midi", "musicxml"] {
        clausula(&["analyze", EXAMPLES, "--format", format]).fails(2, &["-o"]);
    }
}

#[test]
fn music_is_replaced_only_if_it_is_an_earlier_result() {
    let scratch = Scratch::new();
    let originals = [scratch.file("a.mid", fs::read(CHORALE).unwrap()), scratch.file("a.musicxml", score())];
    for original in &originals {
        let before = fs::read(original).unwrap();
        clausula(&["analyze", original, "-o", original]).fails(2, &["this is an input"]);
        clausula(&["analyze", MINOR_CHORALE, "-o", original]).fails(2, &["never overwritten"]);
        assert_eq!(fs::read(original).unwrap(), before);

        let result = original.replace("a.m", "b.m");
        clausula(&["analyze", original, "-o", &result]).ok();
        let first = fs::read(&result).unwrap();
        clausula(&["analyze", &result, "-o", &result]).fails(2, &["this is an input"]);
        clausula(&["analyze", MINOR_CHORALE, "-o", &result]).ok();
        assert_ne!(fs::read(&result).unwrap(), first);
    }
    let alone = scratch.file("alone.mid", fs::read(CHORALE).unwrap());
    let run = clausula(&["analyze", &alone, "--format", "midi", "-o", &scratch.path("")]);
    assert!(run.status > 0 && run.err.contains("this is an input"), "{run:?}");
}

#[test]
fn what_is_written_as_music_gets_the_same_analysis() {
    let scratch = Scratch::new();
    let analysis = |path: &str| columns(&csv(&["analyze", path]), &["start_quarter", "measure", "chord", "key"]);
    let score = scratch.file("score.musicxml", score());
    for (music, name) in [(CHORALE, "a.mid"), (&score, "b.mid"), (&score, "c.musicxml"), (&score, "d.mxl")] {
        clausula(&["analyze", music, "-o", &scratch.path(name)]).ok();
        assert_eq!(analysis(&scratch.path(name)), analysis(music), "{name}");
    }
    // The markers are there already.
    assert_eq!(
        bytes(&["analyze", &scratch.path("a.mid"), "--format", "midi"]),
        fs::read(scratch.path("a.mid")).unwrap()
    );
}

#[test]
fn a_score_keeps_its_encoding_and_its_line_ends() {
    let scratch = Scratch::new();
    let text = score().replace("Voice 1", "Flûte").replace('\n', "\r\n");
    let plain = clausula(&["analyze", &scratch.file("a.musicxml", &text), "--format", "musicxml"]).ok();
    assert_eq!(plain.matches("<harmony").count(), 4);
    assert_eq!(plain.matches('\n').count(), plain.matches("\r\n").count());

    let wide = |text: &str| {
        Vec::from_iter(format!("\u{feff}{}", text.replace("UTF-8", "UTF-16")).encode_utf16().flat_map(u16::to_le_bytes))
    };
    let narrow = |text: &str| Vec::from_iter(text.replace("UTF-8", "ISO-8859-1").chars().map(|c| c as u8));
    for encode in [&wide as &dyn Fn(&str) -> Vec<u8>, &narrow] {
        let music = scratch.file("b.musicxml", encode(&text));
        assert_eq!(bytes(&["analyze", &music, "--format", "musicxml"]), encode(&plain));
    }
}

#[test]
fn formats_that_count_in_bars_say_so_when_there_are_none() {
    for format in ["chart", "rntxt", "dcml", "musicxml"] {
        clausula(&["analyze", CHORALE, "--meter", "none", "--format", format]).fails(1, &["bwv269.mid", "bars"]);
    }
    for format in ["html", "lab", "jams", "midi"] {
        assert!(bytes(&["analyze", CHORALE, "--meter", "none", "--format", format]).len() > 1000);
    }
}

#[test]
fn too_many_bars_are_refused() {
    let scratch = Scratch::new();
    // With notes enough for its beats.
    let track = Track::chords(4 * Q, &vec![&[48, 60, 64, 67, 72][..]; 65_000]).metre(0, 1, 16).tempo(0, 400);
    let path = scratch.file("a.mid", track.file());
    let run = clausula(&["analyze", &path, "--meter", "file", "--model", "breve", "--format", "chart"]);
    run.fails(1, &["a.mid", "limit of 1000000 bars"]);
}

#[cfg(unix)]
#[test]
fn names_stay_text() {
    let (scratch, name) = (Scratch::new(), "=<script>alert(\"x\"),'y'&\nm9 V");
    let file = format!("{name}.mid");
    scratch.file(&file, Track::chords(4 * Q, &[&[48, 64, 67], &[43, 62, 71], &[48, 64, 67]]).name(name).file());
    let written = |args: &[&str]| common::run(command(args).arg(&file).current_dir(scratch.path(""))).ok();

    for call in [&["analyze"][..], &["find", "V I"], &["info"]] {
        assert_eq!(common::rows(&written(&[call, &["--format", "csv"]].concat()))[0]["file"], format!("./{file}"));
    }
    assert!(common::rows(&written(&["info", "--format", "csv"]))[0]["name"].starts_with("'=<script>"));
    for format in ["html", "musicxml"] {
        let text = written(&["analyze", "--format", format]);
        assert!(!text.contains("<script>alert") && text.contains("=&lt;script&gt;alert(&quot;x&quot;)"), "{format}");
    }
    assert!(!written(&["analyze", "--format", "rntxt"]).contains("\nm9"));
    assert!(!written(&["stats", "--format", "dot"]).contains("script"));
    let jams: serde_json::Value = serde_json::from_str(&written(&["analyze", "--format", "jams"])).unwrap();
    assert_eq!(jams["file_metadata"]["title"], name.replace('\n', " "));
}

#[test]
fn json_names_the_model_by_the_checksum_of_its_file() {
    use sha2::Digest;
    let checksum: String =
        sha2::Sha256::digest(read("models/breve.json")).iter().map(|byte| format!("{byte:02x}")).collect();
    for model in ["breve", "models/breve.json"] {
        let found = &common::json(&["analyze", CHORALE, "--model", model])["model"];
        assert_eq!((&found["kind"], &found["sha256"]), (&"breve".into(), &checksum.as_str().into()));
    }
}

#[test]
fn a_stored_analysis_still_opens() {
    let rows = csv(&["compare", CHORALE, "tests/fixtures/analysis-v1.json"]);
    assert_eq!(
        columns(&rows, &["start_quarter", "label", "label_key"]),
        ["2 I G major", "4 IV6 G major", "5 V6 G major"]
    );
}

#[test]
fn numerals_stand_under_the_lowest_staff_that_has_notes() {
    let on = |staff: u32, pitches: &str| {
        xml::chord(pitches, 4 * D).replace("</note>", &format!("<voice>{staff}</voice><staff>{staff}</staff></note>"))
    };
    let both = on(1, "G3 E4 C5") + &xml::step("backup", 4 * D) + &on(2, "C3");
    let bars = [xml::time(4, 4) + &both, on(1, "G3 F4 B4 D5"), both];
    let written =
        clausula(&["analyze", &Scratch::new().file("a.musicxml", xml::solo(&bars)), "--format", "musicxml"]).ok();
    let numerals = written.lines().filter(|line| line.contains("<lyric "));
    let staves = numerals.map(|line| line.split_once("<staff>").map(|(_, rest)| &rest[..1]));
    assert_eq!(Vec::from_iter(staves), [Some("2"), Some("1"), Some("2")]);
}

#[test]
fn the_library_writes_each_format_as_the_command_does() {
    let options = r#"{"model": "breve", "per": "bar", "key": "Em", "meter": "FILE"}"#;
    let analyzer = serde_json::from_str::<AnalysisOptions>(options).unwrap().analyzer().unwrap();
    let analysis = analyzer.analyze(&clausula::read::from_path(CHORALE).unwrap()).unwrap();
    let source = fs::read(CHORALE).unwrap();
    let document = Document::new(CHORALE, &analysis).with_source(&source);
    let call = ["analyze", CHORALE, "--model=breve", "--per=bar", "--key=Em", "--meter=file", "--format"];
    for (name, extension) in FORMATS {
        let format = Format::named(name).unwrap();
        assert_eq!(format.extension(), extension);
        assert!(document.render(format).unwrap() == bytes(&[&call[..], &[name]].concat()), "{name}");
    }
    assert_eq!(document.render(Format::Dot).unwrap_err().kind(), ErrorKind::InvalidOption);
}

#[test]
fn options_refuse_a_field_or_a_value_that_the_command_would() {
    assert!(serde_json::from_str::<AnalysisOptions>(r#"{"pre": "bar"}"#).is_err());
    assert!(serde_json::from_str::<AnalysisOptions>(r#"{"time_signature": "3"}"#).is_err());
    assert!(serde_json::from_str::<KeyOptions>(r#"{"chroma": "cqt", "per": "bar"}"#).is_err());
    assert!(serde_json::from_str::<PartOptions>(r#"{"channels": [17]}"#).is_err());
    let parts: PartOptions = serde_json::from_str(r#"{"tracks": "2,4-5", "channels": [1, 3]}"#).unwrap();
    assert_eq!((parts.selection().tracks, parts.selection().channels), (vec![2, 4, 5], vec![1, 3]));
}
