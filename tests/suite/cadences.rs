//! Cadences, the ends of phrases and pivot chords: textbook cases, what must hold of any music, and the corpora.

use clausula::analysis::{Analysis, Analyzer, CadenceModel, Models};
use clausula::score::{Note, Score};
use clausula::theory::{Cadence, Pitch};
use clausula::write::{Document, Format, Show};
use proptest::prelude::*;

use crate::common::piece::chorales;
use crate::common::voices::blocks;
use crate::common::{CHORALE, PRELUDE, Scratch, clausula, columns, corpus, csv, json, read, score, seeded, xml};

fn analysis(bytes: &[u8]) -> Analysis {
    Analyzer::default().analyze(&score(bytes)).unwrap()
}

/// Each end of a phrase, with its quarter note.
fn ends(analysis: &Analysis) -> String {
    let ends = analysis.phrase_ends().iter().map(|end| {
        format!("{} {}", end.start.quarters().unwrap(), end.cadence.map_or("-".into(), |kind| kind.to_string()))
    });
    Vec::from_iter(ends).join(", ")
}

#[test]
fn textbook_cadences_are_named_in_all_keys() {
    let cases = [
        ("I IV V7 I", "6 PAC"),
        ("i iv V7 i", "6 PAC"),
        ("I I6 ii6 Cad64:1 V7:1 I:4", "8 PAC"),
        ("I IV V' I'", "6 IAC"),
        ("I vi IV V", "6 HC"),
        ("I IV V7 vi", "6 DC"),
        ("I V I IV I:4", "8 PC"),
        ("I V6 I vi IV ii6 V:4 I V6 I vi IV V7 I:4", "12 HC, 28 PAC"),
    ];
    for ((chords, expected), shift) in cases.iter().flat_map(|case| (-6..6).map(move |shift| (case, shift))) {
        assert_eq!(ends(&analysis(&blocks(chords, shift))), *expected, "{chords}, moved by {shift}");
    }
}

/// The fermatas of Bach's score, with the cadences that its chords make.
#[test]
fn a_chorale_in_plain_midi_has_its_phrases_with_either_model() {
    for model in ["auto", "open"] {
        let mut shown = columns(&csv(&["cadences", CHORALE, "--model", model]), &["measure", "beat", "cadence", "key"]);
        // Its fourth phrase ends on the subdominant, which may be heard as a key.
        assert!(["14 1  G major", "14 1 IAC C major"].contains(&&*shown.remove(3)), "{model}");
        let expected = ["4 1 HC", "7 1 PAC", "10 1 HC", "18 1 HC", "21 1 PAC"].map(|end| format!("{end} G major"));
        assert_eq!(shown, expected, "{model}");
    }
    let header = clausula(&["cadences", CHORALE, "--format", "csv"]).ok();
    assert!(header.starts_with("file,start_quarter,start_sec,measure,beat,cadence,key,confidence\n"));
}

#[test]
fn a_fermata_is_evidence_for_the_end_of_a_phrase() {
    let chords = [
        "C3 G3 E4 C5",
        "F3 A3 F4 C5",
        "G3 B3 D4 B4",
        "A2 A3 E4 C5",
        "F3 A3 F4 A4",
        "C3 G3 E4 G4",
        "E3 G3 E4 C5",
        "F3 A3 F4 C5",
    ];
    let piece = |fermata: &str| {
        let chord = |at: usize| {
            let held = if at % 8 == 5 { fermata } else { "" };
            xml::chord(chords[at % 8], 1).replace("</note>", &format!("{held}</note>"))
        };
        xml::solo(&Vec::from_iter((0..8).map(|bar| String::from_iter((4 * bar..4 * bar + 4).map(chord)))))
    };
    let found = |text: String| {
        let analysis = analysis(text.as_bytes());
        let at_fermatas = analysis.phrase_ends().iter().filter(|end| end.start.quarters().unwrap() % 8.0 == 5.0);
        at_fermatas.count()
    };
    assert_eq!(found(piece("<notations><fermata/></notations>")), 4);
    assert!(found(piece("")) < 4);
}

#[test]
fn a_pivot_chord_is_shown_in_both_keys() {
    let scratch = Scratch::new();
    let path = scratch.file("modulation.mid", blocks("I:1 V:1 I:1 IV:1 I6:1 V6:1 I:1 Am:1 G/D D7 G:4", 0));
    let rows = csv(&["analyze", &path]);
    let pivots = Vec::from_iter(rows.iter().filter(|row| !row["pivot"].is_empty()).cloned());
    let shown = columns(&pivots, &["key", "numeral", "pivot"]).join(";");
    let (old, new) = match &*shown {
        "G major ii C major: vi" => ("vi", "ii"),
        "G major IV C major: I" => ("I", "IV"),
        other => panic!("{other}"),
    };
    assert!(clausula(&["analyze", &path]).ok().contains(&format!("{old}={new}")));
    assert!(clausula(&["analyze", &path, "--format", "rntxt"]).ok().contains(&format!(" {old} G: {new}")));
    assert!(clausula(&["analyze", &path, "--format", "musicxml"]).ok().contains(&format!(">{old} = G: {new}<")));
    assert!(clausula(&["analyze", &path, "--format", "jams"]).ok().contains(&format!("\"C: {old}\"")));
}

/// By the printed numerals alone, and so apart from the code that chooses the kinds.
fn check_agreement(analysis: &Analysis) {
    let stretches = analysis.stretches();
    let parts = |at: usize| stretches[at].numeral().map(|it| (it.degree(), it.inversion())).unwrap_or_default();
    for (at, stretch) in stretches.iter().enumerate() {
        if let Some(pivot) = stretch.pivot() {
            assert!(pivot.key == stretches[at - 1].key() && pivot.key != stretch.key());
        }
        let Some(kind) = stretch.cadence() else { continue };
        let root = |at: usize| stretches[at].chord().map(|chord| chord.root().index());
        let before = (0..at).rev().find(|&other| root(other) != root(at));
        let approach = before.and_then(root).map(|root| (root + 12 - stretch.key().tonic().index()) % 12);
        let (degree, inversion) = parts(at);
        assert!(kind == Cadence::Half || before.is_some_and(|it| stretches[it].key().tonic() == stretch.key().tonic()));
        let is_sound = match kind {
            Cadence::PerfectAuthentic => {
                let dominant = before.and_then(|before| stretches[before].chord());
                (&*degree, inversion, approach) == ("1", Some(0), Some(7))
                    && dominant.is_some_and(|it| it.bass() == it.root())
            }
            Cadence::ImperfectAuthentic => degree == "1" && matches!(approach, Some(7 | 11)),
            Cadence::Half => (&*degree, inversion) == ("5", Some(0)),
            Cadence::Plagal => degree == "1" && matches!(approach, Some(2 | 5)),
            _ => approach == Some(7),
        };
        assert!(is_sound, "{kind} on {:?} at {:?}", stretch.numeral(), stretch.start());
    }
    let named = Vec::from_iter(analysis.phrase_ends().iter().filter_map(|end| Some((end.cadence?, end.key))));
    assert_eq!(named, Vec::from_iter(stretches.iter().filter_map(|it| Some((it.cadence()?, it.key())))));
    assert!(analysis.phrase_ends().iter().all(|end| (0.0..=1.0).contains(&end.confidence)));
    assert!(analysis.phrase_ends().iter().map(|end| end.start.seconds()).is_sorted());
}

#[test]
fn every_cadence_agrees_with_its_numerals_and_a_perfect_one_with_its_soprano() {
    let mut count = 0;
    for chorale in chorales() {
        let analysis = analysis(&chorale.file());
        check_agreement(&analysis);
        for stretch in analysis.stretches().iter().filter(|it| it.cadence() == Some(Cadence::PerfectAuthentic)) {
            let [start, end] = [stretch.start(), stretch.end()].map(|it| (it.quarters().unwrap() * 480.0) as u32);
            let mut tops = (start..end).step_by(60).filter_map(|tick| {
                chorale.notes().filter(|note| (note.start..note.end).contains(&tick)).map(|note| note.pitch).max()
            });
            assert!(tops.any(|top| usize::from(top % 12) == stretch.key().tonic().index()), "{}", chorale.name);
            count += 1;
        }
    }
    assert!(count >= chorales().len());
    let Some(dcml) = corpus("dcml") else { return };
    let pieces = clausula::corpus::Corpus::open(dcml).unwrap().split("validation").unwrap();
    pieces
        .ids_with_chords()
        .for_each(|id| check_agreement(&Analyzer::default().analyze(&pieces.score(id).unwrap()).unwrap()));
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn the_same_holds_of_any_chords_with_any_model(
        chords in prop::collection::vec((0_usize..8, 0_u8..3, 1_u64..5), 1..24),
        model in prop::sample::select(&["auto", "open", "breve"][..]),
    ) {
        let shapes = [[0, 4, 7], [7, 11, 2], [7, 11, 5], [5, 9, 0], [2, 5, 9], [9, 0, 4], [2, 6, 9], [0, 3, 7]];
        let (mut notes, mut start) = (Vec::new(), 0);
        for (shape, inversion, length) in chords {
            let pitches = shapes[shape].map(|class| 60 + class).into_iter().chain([36 + shapes[shape][usize::from(inversion / 2)]]);
            notes.extend(pitches.map(|pitch| Note::new(Pitch::new(pitch).unwrap(), start, start + length)));
            start += length;
        }
        let analyzer = Analyzer::new(clausula::chord::ChordModel::named(model).unwrap());
        check_agreement(&analyzer.analyze(&Score::from_notes(notes, 1, (4, 4)).unwrap()).unwrap());
    }
}

#[test]
fn the_formats_have_the_cadences() {
    let written = |format| clausula(&["analyze", CHORALE, "--format", format]).ok();
    assert!(written("table").contains("V HC") && written("table").contains("IV ||"));
    assert!(written("rntxt").contains("\nm7 I ||\nNote: PAC at m7\n"));
    assert_eq!(written("musicxml").matches("<text>PAC</text>").count(), 2);
    let table = written("dcml");
    let cells = Vec::from_iter(table.lines().map(|line| Vec::from_iter(line.split('\t'))));
    let marked = cells.iter().skip(1).filter(|row| !row[20].is_empty()).map(|row| [row[9], row[19], row[20]].join(" "));
    assert_eq!(Vec::from_iter(marked.take(4)), ["G.I{  {", "V|HC} HC }", "I{  {", "I|PAC} PAC }"]);
    let jams: serde_json::Value = serde_json::from_str(&written("jams")).unwrap();
    assert_eq!(jams["annotations"][4]["data"][1]["value"], "G: PAC");
    assert_eq!(
        json(&["analyze", CHORALE])["pieces"][0]["cadences"],
        json(&["cadences", CHORALE])["pieces"][0]["cadences"]
    );
}

#[test]
fn a_reduction_has_the_tonic_on_top_only_where_a_cadence_is_perfect() {
    for (shift, (chords, is_perfect)) in (0..12).flat_map(|it| [(it, ("I IV V7 I", true)), (it, ("I IV V' I'", false))])
    {
        let handout =
            Document::new("", &analysis(&blocks(chords, shift))).showing(Show::Numerals).render(Format::MusicXml);
        let top = score(handout.unwrap()).notes().map(|note| (note.start(), note.pitch())).max().unwrap().1;
        assert_eq!(top.class().index() == shift as usize, is_perfect, "{chords}, moved by {shift}");
    }
}

#[test]
fn cadences_are_found_and_counted() {
    let bars = |pattern| columns(&csv(&["find", pattern, CHORALE]), &["measure"]);
    assert_eq!(bars("ii65 V7 I PAC"), ["6", "20"]);
    assert_eq!(bars("HC"), ["4", "10", "18"]);
    assert_eq!((bars("V7 I IAC").len(), bars("V7 I").len() > 2), (0, true));
    let counts = columns(&csv(&["stats", CHORALE, "--only", "cadences"]), &["kind", "mode", "from", "to", "count"]);
    assert_eq!(counts, ["cadence major HC I 3", "cadence major PAC I 2"]);
    assert!(clausula(&["stats", CHORALE]).ok().contains("PAC in I"));
    assert!(csv(&["stats", CHORALE]).iter().all(|row| row["kind"] != "cadence"));
}

#[test]
fn only_a_non_commercial_chord_model_brings_the_non_commercial_cadences() {
    for model in ["open", "breve"] {
        assert_eq!(json(&["cadences", PRELUDE, "--model", model])["cadence_model"]["name"], "cadences-open");
    }
    assert_eq!(Models::auto().cadences, CadenceModel::auto());
    clausula(&["cadences", PRELUDE, "--cadence-model", "models/breve.json"]).fails(1, &["a cadence model is needed"]);
}

#[test]
fn a_model_learns_the_cadences_of_a_user_s_labels_and_is_the_same_at_any_number_of_threads() {
    let scratch = Scratch::new();
    // These labels end a phrase at each IV, as no built-in model would.
    for shift in 0..3 {
        scratch.file(&format!("corpus/{shift}.mid"), blocks("I V I IV I V6 I IV I vi IV V7 I:4", 0));
        let labels = "m1 C: I b3 V\nm2 I b3 IV ||\nm3 I b3 V6\nm4 I b3 IV ||\nm5 I b3 vi\nm6 IV b3 V7\nm7 I PAC ||\n";
        scratch.file(&format!("corpus/{shift}.rntxt"), labels);
    }
    let folder = scratch.path("corpus");
    let [one, two] = ["1", "2"].map(|jobs| {
        let path = scratch.path(&format!("model{jobs}.json"));
        clausula(&["train", "cadences", &folder, "--epochs", "4000", "-j", jobs, "-o", &path]).ok();
        path
    });
    assert_eq!(read(&one), read(two));
    let figure = |model: &str| {
        let scores = json(&["eval", "cadences", &folder, "--cadence-model", model]);
        let figures = scores["figures"].as_array().unwrap();
        figures.iter().find(|it| it["what"] == "phrase end").unwrap()["f_measure"].as_f64().unwrap()
    };
    assert!(figure(&one) == 1.0 && figure("cadences-open") < 0.7, "{} {}", figure(&one), figure("cadences-open"));
    clausula(&["train", "cadences", "corpora/examples", "-o", &scratch.path("none.json")])
        .partly_fails(&["cadences or phrases"]);
}

#[test]
fn eval_matches_one_to_one_within_a_quarter_note() {
    let scratch = Scratch::new();
    scratch.file("corpus/a.mid", blocks("I:1 V:1 I:1 V:1 I:1 V:1 I:1 V:1 I:1 V:1 I:2", 0));
    let table = |kinds: [&str; 11]| {
        let rows = kinds.iter().enumerate().map(|(at, kind)| format!("{at},{},C major,{kind}\n", ["C", "G"][at % 2]));
        "start_quarter,chord,key,cadence\n".to_owned() + &String::from_iter(rows)
    };
    scratch.file("corpus/a.csv", table(["", "", "PAC", "", "", "", "", "HC", "", "", "PAC"]));
    scratch.file("answers/a.csv", table(["", "HC", "", "HC", "", "HC", "", "", "", "", "PAC"]));
    let rows = csv(&["eval", "cadences", &scratch.path("corpus"), "--predictions", &scratch.path("answers")]);
    let shown = columns(&rows, &["what", "labelled", "found", "correct"]);
    assert_eq!(shown, ["cadence 3 4 2", "PAC 2 1 1", "HC 1 3 0"]);
}

/// The figures are those of docs/results.md, less a little for other processors' rounding.
#[test]
#[cfg(not(feature = "open-only"))]
fn the_models_keep_their_figures_on_the_test_splits() {
    type Floors<'a> = &'a [(&'a str, f64)];
    let floors: [(&str, &str, Floors<'_>); 4] = [
        (
            "dcml",
            "auto",
            &[
                ("cadence", 0.70),
                ("PAC", 0.795),
                ("IAC", 0.35),
                ("HC", 0.56),
                ("phrase end", 0.635),
                ("suspension", 0.62),
            ],
        ),
        ("when-in-rome", "auto", &[("fermata", 0.92), ("near pivot", 0.46)]),
        ("dcml", "open", &[("cadence", 0.57), ("PAC", 0.69)]),
        ("when-in-rome", "open", &[("fermata", 0.92)]),
    ];
    for (name, model, floors) in floors {
        let Some(folder) = corpus(name) else { continue };
        let run = clausula(&["eval", "cadences", &folder, "--split", "test", "--model", model, "--format", "json"]);
        assert!(!run.err.contains("no fair score"), "{}", run.err);
        let scores: serde_json::Value = serde_json::from_str(&run.ok()).unwrap();
        for (what, floor) in floors {
            let figure = scores["figures"].as_array().unwrap().iter().find(|it| it["what"] == *what).unwrap();
            assert!(figure["f_measure"].as_f64().unwrap() >= *floor, "{name}, {model}: {figure}");
        }
        assert!((name, model) != ("dcml", "auto") || scores["calibration_error"].as_f64().unwrap() < 0.085);
    }
}
