//! The built-in models and the readers, on the public corpora.

use std::collections::HashMap;

use crate::common::{clausula, corpus, csv, json, read, rows};
use clausula::analysis::CadenceModel;
use clausula::chord::ChordModel;
use clausula::key::KeyModel;
use clausula::metre::BeatModel;
use clausula::model::Card;

/// Key, root, chord, full and numeral, in percent.
fn figures(scores: &serde_json::Value) -> [f64; 5] {
    ["key", "root", "chord", "full", "numeral"].map(|name| 100.0 * scores[name].as_f64().unwrap_or(0.0))
}

/// The figures are those of docs/results.md, less a little for other processors' rounding.
#[test]
#[cfg(not(feature = "open-only"))]
fn the_flagship_keeps_its_figures_and_its_calibration_on_the_test_splits() {
    let floors = [
        ("dcml", [86.3, 86.5, 82.7, 74.3, 65.0], 0.05),
        ("dcml-more", [91.5, 86.2, 81.1, 75.7, 70.3], 0.05),
        ("when-in-rome", [83.5, 92.3, 87.8, 84.0, 71.0], 0.05),
        ("textbooks", [81.5, 98.8, 98.0, 96.3, 78.5], 0.05),
        ("pop909-cl", [91.3, 96.8, 88.2, 87.1, 80.1], 0.05),
        ("rwc-pop", [0.0, 87.8, 72.1, 69.9, 0.0], 0.056),
        ("charts-played/rock", [0.0, 93.1, 90.7, 87.6, 0.0], 0.05),
        ("charts-played/jazz", [0.0, 89.8, 86.8, 85.3, 0.0], 0.05),
    ];
    for (name, floors, calibration) in floors {
        let Some(folder) = corpus(name) else { continue };
        let run = clausula(&["eval", "chords", &folder, "--split", "test", "--format", "json"]);
        assert!(!run.err.contains("no fair score"), "{}", run.err);
        let scores = serde_json::from_str(&run.ok()).unwrap();
        assert!(
            figures(&scores).iter().zip(floors).all(|(&found, floor)| found >= floor),
            "{name}: {:?}",
            figures(&scores)
        );
        assert!(scores["calibration_error"].as_f64().unwrap() <= calibration, "{name}");
    }
}

#[test]
fn the_keys_of_most_loops_and_songs_are_found() {
    for (name, floor) in [("loops", 41), ("rock", 46), ("jazz", 101)] {
        let Some(folder) = corpus(&format!("charts-played/{name}")) else { continue };
        assert!(json(&["eval", "key", &folder, "--split", "test"])["correct"].as_u64().unwrap() >= floor, "{name}");
    }
}

/// The same holds of these.
#[test]
#[cfg(not(feature = "open-only"))]
fn the_tracker_keeps_its_figures_on_the_test_splits() {
    let floors: [(&str, &[(&str, f64)]); 3] = [
        (
            "asap",
            &[("beats", 0.785), ("downbeats", 0.645), ("same_key", 0.925), ("same_root", 0.895), ("replaced", 23.0)],
        ),
        ("rwc-pop", &[("beats", 0.915), ("downbeats", 0.92)]),
        ("pop909-cl", &[("changes_on_downbeat", 0.94)]),
    ];
    for (name, floors) in floors {
        let Some(folder) = corpus(name) else { continue };
        let scores = &json(&["eval", "beats", &folder, "--split", "test"])["corpora"][0];
        assert!(floors.iter().all(|&(figure, floor)| scores[figure].as_f64().unwrap() >= floor), "{scores}");
    }
}

/// An independent count finds that they do in 57% of its songs.
#[test]
fn pop909s_chords_change_on_its_written_downbeats_as_often_as_is_known() {
    let Some(folder) = corpus("pop909-cl") else { return };
    let share = json(&["eval", "beats", &folder, "--meter", "file"])["accuracy"].as_f64().unwrap();
    assert!((0.56..0.58).contains(&share), "{share}");
}

/// Shostakovich's is a sarabande. The file of Chopin's starts its pickup on a downbeat.
#[test]
#[cfg(not(feature = "open-only"))]
fn a_stressed_second_beat_moves_the_barlines_only_where_it_is_the_first() {
    let Some(preludes) = corpus("preludes-24-keys") else { return };
    let grid = |name: &str| csv(&["info", &format!("{preludes}/midi/{name}.mid")])[0]["grid"].clone();
    assert_eq!([grid("op87_01a_C"), grid("op28_07_A")], ["kept", "shifted"]);
}

#[test]
fn no_built_in_model_learnt_from_a_piece_outside_a_training_split() {
    let splits = "asap dcml dcml-more when-in-rome textbooks pop909-cl rwc-pop billboard jazz-treebank tavern"
        .split(' ')
        .flat_map(|name| {
            let listed = rows(&read(format!("corpora/public/{name}/splits.csv")));
            // Each of tavern's files has a name of its own, which is then its id.
            let id =
                move |piece: &str| piece.rsplit('/').next().filter(|_| name == "tavern").unwrap_or(piece).to_owned();
            listed.into_iter().map(move |row| (format!("{name}/{}", id(&row["piece"])), row["split"].clone()))
        });
    let splits: HashMap<String, String> = splits.collect();
    let cards = ["auto", "open"].map(|name| {
        [
            ChordModel::named(name).unwrap().card().clone(),
            BeatModel::named(name).unwrap().card().clone(),
            CadenceModel::named(name).unwrap().card().clone(),
        ]
    });
    let of_keys = Vec::from_iter(KeyModel::names().map(|name| KeyModel::named(name).unwrap().card().clone()));
    for Card { pieces, .. } in cards.iter().flatten().chain(&of_keys) {
        assert!(pieces.len() > 900 && pieces.iter().all(|piece| splits[piece] == "train"));
    }
}

#[test]
fn auto_finds_the_keys_of_120_preludes_or_more() {
    let Some(preludes) = corpus("preludes-24-keys") else { return };
    assert!(json(&["eval", "key", &preludes])["correct"].as_u64().unwrap() >= 120);
}

#[test]
fn profile_and_gaussian_find_the_keys_of_90_preludes_or_more() {
    let Some(preludes) = corpus("preludes-24-keys") else { return };
    for method in ["profile", "gaussian"] {
        assert!(json(&["eval", "key", &preludes, "--method", method])["correct"].as_u64().unwrap() >= 90, "{method}");
    }
}

#[test]
fn local_keys_score_the_same_in_eval_key_as_in_eval_chords() {
    let Some(corpus) = corpus("when-in-rome") else { return };
    let of_keys = json(&["eval", "key", &corpus, "--split", "validation", "--local"]);
    let of_chords = json(&["eval", "chords", &corpus, "--split", "validation"]);
    assert!((of_keys["accuracy"].as_f64().unwrap() - of_chords["key"].as_f64().unwrap()).abs() < 1e-4);
}

#[test]
fn breve_plus_gets_87_percent_over_the_ten_folds() {
    let Some(chorales) = corpus("bach-choral-harmony") else { return };
    let scores = json(&["eval", "chords", &chorales, "--model", "breve-plus", "--folds", "folds.csv"]);
    assert!(scores["accuracy"].as_f64().unwrap() >= 0.87, "{}", scores["accuracy"]);
}

#[test]
fn a_score_on_chorales_that_a_model_knows_from_another_corpus_is_called_unfair() {
    let Some(chorales) = corpus("bach-choral-harmony") else { return };
    assert!(clausula(&["eval", "chords", &chorales]).err.contains("when-in-rome, which has many of these chorales"));
}

#[test]
fn check_finds_the_two_dcml_pieces_whose_labels_are_misplaced() {
    let Some(folder) = corpus("dcml") else { return };
    let run = clausula(&["corpus", "check", &folder]);
    let suspects: Vec<&str> = run.err.lines().filter(|line| line.contains("of the notes belong")).collect();
    assert!(matches!(suspects[..], [one, other] if one.contains("07-1") && other.contains("op68n06")), "{suspects:?}");
    assert!(run.ok().contains(" 776 "));
}

#[test]
fn all_analyses_of_when_in_rome_but_one_are_placed_where_their_notes_fit() {
    let Some(folder) = corpus("when-in-rome") else { return };
    let run = clausula(&["corpus", "check", &folder, "--labels", "--format", "csv"]);
    let mut sums: HashMap<String, [f64; 2]> = HashMap::new();
    for row in rows(&run.out) {
        let Ok(fit) = row["fit"].parse::<f64>() else { continue };
        let sum = sums.entry(row["piece"].clone()).or_default();
        *sum = [sum[0] + fit, sum[1] + 1.0];
    }
    // An analysis that is a bar out has about half. The score of chorale 272 has bars of odd lengths.
    let unfit: Vec<_> = sums.iter().filter(|(_, [fit, labels])| fit / labels < 0.7).map(|(piece, _)| piece).collect();
    assert!(sums.len() == 471 && matches!(unfit[..], [only] if only.ends_with("Chorales/272")), "{unfit:?}");
    assert!(run.err.contains("272/analysis.txt: labels that do not fit"));
}

#[test]
fn every_piece_of_pop909_and_rwc_is_read() {
    for (name, pieces) in [("pop909-cl", "814"), ("rwc-pop", "79")] {
        let Some(folder) = corpus(name) else { continue };
        assert_eq!(csv(&["corpus", "check", &folder])[0]["pieces_with_chords"], pieces);
    }
}
