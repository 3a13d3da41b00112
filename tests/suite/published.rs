//! The papers' figures, on the papers' corpora.

use std::collections::BTreeMap;

use crate::common;
use crate::common::{Scratch, clausula, corpus, csv, json, read, tell};
use clausula::chord::{ChordModel, ModelKind, TrainOptions};
use clausula::corpus::Corpus;
use clausula::eval::{self, ChordEvalOptions};
use clausula::theory::NoteName;
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

const PRELUDES: &str = "preludes-24-keys";
const CHORALES: &str = "bach-choral-harmony";

fn right_keys(preludes: &str, options: &[&str]) -> u64 {
    let scores = json(&[&["eval", "key", preludes, "--method", "hmm"], options].concat());
    assert_eq!(scores["total"], 124);
    scores["correct"].as_u64().unwrap()
}

fn cross_validated(chorales: &str, options: &[&str]) -> f64 {
    let scores = json(&[&["eval", "chords", chorales, "--model", "breve", "--folds", "folds.csv"], options].concat());
    assert_eq!(scores["total"], 5665);
    scores["accuracy"].as_f64().unwrap()
}

#[test]
fn the_key_hmm_finds_103_keys_with_all_48_of_bach() {
    let Some(preludes) = corpus(PRELUDES) else { return };
    let found = csv(&["key", "--method", "hmm", &preludes]);
    let key = |row: &common::Row| row["key"].parse::<clausula::theory::Key>().unwrap();
    let reference = common::rows(&read(format!("{preludes}/keys.csv")));
    let right = reference.iter().filter(|listed| {
        found.iter().any(|row| row["file"].replace('\\', "/").ends_with(&listed["file"]) && key(row) == key(listed))
    });
    assert_eq!((found.len(), right.clone().count()), (124, 103));
    assert_eq!(right.filter(|listed| listed["file"].contains("wtc")).count(), 48);
    assert_eq!(right_keys(&preludes, &[]), 103);
}

#[test]
fn the_key_hmm_finds_49_with_alpha_2_and_the_first_profiles() {
    let Some(preludes) = corpus(PRELUDES) else { return };
    let options = ["--alpha", "2", "--major-profile", "krumhansl-kessler", "--minor-profile", "aarden-essen"];
    assert_eq!(right_keys(&preludes, &options), 49);
}

#[test]
fn each_authors_pair_of_profiles_finds_its_known_count() {
    let Some(preludes) = corpus(PRELUDES) else { return };
    let counts =
        [("sapp", 97), ("temperley", 98), ("aarden-essen", 93), ("bellman-budge", 96), ("albrecht-shanahan", 96)];
    for (profile, count) in counts {
        assert_eq!(right_keys(&preludes, &["--profile", profile]), count, "{profile}");
    }
}

#[test]
fn the_most_frequent_key_is_right_111_times_or_more() {
    let Some(preludes) = corpus(PRELUDES) else { return };
    assert!(right_keys(&preludes, &["--summary", "frequent"]) >= 111);
}

#[test]
fn breve_gets_80_5_percent_over_the_ten_folds() {
    let Some(chorales) = corpus(CHORALES) else { return };
    let accuracy = cross_validated(&chorales, &[]);
    assert!(accuracy >= 0.805, "{accuracy}");
}

#[test]
fn breve_gets_78_percent_from_the_midi_files() {
    let Some(chorales) = corpus(CHORALES) else { return };
    let accuracy = cross_validated(&chorales, &["--events", "midi"]);
    assert!(accuracy >= 0.78, "{accuracy}");
}

#[test]
fn the_weights_of_table_two_get_77_4_percent() {
    let Some(chorales) = corpus(CHORALES) else { return };
    #[rustfmt::skip]
    let printed = [
        2.6, 12.0, -3.2, 45.4, -70.6, -23.4, 22.8, 52.0, 19.2, 17.4, 13.4, 0.2, -0.6,
        -9.6, -95.2, -23.6, -1.8, -84.6, -552.2, -10.8, -82.2,
        20.0, 8.2, 21.6, 18.6, 4.0, -2.4, 6.8, 0.4, 13.8, -13.2, 8.2, 7.8, 18.8, -3.6, 1.2, 6.8, 1.4,
        -36.6, -17.4, 15.6, -13.0, 0.4,
    ];
    let mut model: serde_json::Value = serde_json::from_str(&read("models/breve.json")).unwrap();
    for (weight, value) in ChordModel::named("breve").unwrap().weights().iter().zip(printed) {
        model["weights"][&weight.feature] = value.into();
    }
    let scores = json(&["eval", "chords", &chorales, "--model", &Scratch::new().file("m.json", model.to_string())]);
    // The figure is an independent implementation's, which may break ties otherwise.
    let accuracy = scores["accuracy"].as_f64().unwrap();
    assert!((accuracy - 0.774).abs() < 0.005, "{accuracy}");
}

#[test]
fn two_chorales_teach_breve_nearly_what_they_did_in_the_paper() {
    let Some(chorales) = corpus(CHORALES) else { return };
    let keys = csv(&["key", &format!("{chorales}/midi")]);
    let in_mode = |mode: &str| -> Vec<&str> {
        keys.iter().filter(|row| row["key"].ends_with(mode)).map(|row| id(&row["file"])).collect()
    };
    let (major, minor) = (in_mode("major"), in_mode("minor"));
    let all = Corpus::open(&chorales).unwrap();
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut options = TrainOptions::default();
    options.kind = Some(ModelKind::Breve);
    let draws = [(); 10].map(|()| {
        let pair = [&major, &minor].map(|ids| *ids.choose(&mut random).unwrap());
        let model = ChordModel::train(&all.subset(|id| pair.contains(&id)), &options).unwrap();
        let report = eval::chords(&model, &all.subset(|id| !pair.contains(&id)), &ChordEvalOptions::default()).unwrap();
        assert_eq!((model.card().pieces.len(), report.pieces.len()), (2, 58));
        100.0 * report.tally.accuracy()
    });
    let mean = draws.iter().sum::<f64>() / 10.0;
    tell(&format!("trained on two chorales: {mean:.2}% (the paper: 75.55%); the draws: {draws:.1?}"));
    assert!(mean > 72.0, "{mean}");
}

#[test]
fn raw_events_hold_97_percent_of_the_corpus() {
    let Some(chorales) = corpus(CHORALES) else { return };
    type Pieces = BTreeMap<String, Vec<(Vec<usize>, usize)>>;
    let class = |name: &str| name.parse::<NoteName>().unwrap().class().index();
    let (mut theirs, mut ours) = (Pieces::new(), Pieces::new());
    for line in read(format!("{chorales}/jsbach_chorals_harmony.data")).lines().skip(1) {
        let cells: Vec<&str> = line.split(',').map(str::trim).collect();
        let notes = (0..12).filter(|n| cells[2 + n] == "YES").collect();
        theirs.entry(cells[0].into()).or_default().push((notes, class(cells[14])));
    }
    for row in csv(&["events", "--raw", &format!("{chorales}/midi")]) {
        let notes = row["pitch_classes"].split(' ').map(class).collect();
        ours.entry(id(&row["file"]).into()).or_default().push((notes, class(&row["bass"])));
    }
    let matched: usize = theirs.iter().map(|(id, events)| longest_common_subsequence(events, &ours[id])).sum();
    tell(&format!("raw events: {matched} of the corpus's 5665"));
    assert_eq!(theirs.values().map(Vec::len).sum::<usize>(), 5665);
    assert!(matched as f64 >= 0.97 * 5665.0);
}

#[test]
fn both_decoders_find_the_same_paths_in_all_184_files() {
    let (Some(chorales), Some(preludes)) = (corpus(CHORALES), corpus(PRELUDES)) else { return };
    for job in [&["analyze", "--model", "breve"][..], &["key", "--local", "--method", "hmm"]] {
        let [viterbi, carpe_diem] = ["viterbi", "carpediem"].map(|decoder| {
            json(&[job, &[&chorales, &preludes, "--decoder", decoder]].concat())["pieces"].as_array().unwrap().clone()
        });
        assert_eq!((viterbi.len(), carpe_diem.len()), (184, 184));
        for (one, other) in viterbi.iter().zip(&carpe_diem) {
            assert_eq!(one["path_score"].is_number(), job[0] == "analyze");
            assert!(one == other, "{}", one["file"]);
        }
    }
}

#[test]
fn both_decoders_give_the_corpus_the_same_labels_and_carpe_diem_works_less() {
    let Some(chorales) = corpus(CHORALES) else { return };
    let [viterbi, carpe_diem] = ["viterbi", "carpediem"]
        .map(|decoder| json(&["eval", "chords", &chorales, "--model", "breve", "--decoder", decoder]));
    assert_eq!((&viterbi["pieces"], &viterbi["confusions"]), (&carpe_diem["pieces"], &carpe_diem["confusions"]));
    let efforts = [&carpe_diem["effort_when_right"], &carpe_diem["effort_when_wrong"], &viterbi["effort_when_right"]];
    let [right, wrong, full] = efforts.map(|effort| effort.as_f64().unwrap());
    assert!(right < wrong && wrong < full && full == 1.0, "{efforts:?}");
}

#[test]
fn the_built_in_perceptrons_are_what_training_on_the_60_chorales_writes() {
    let Some(_) = corpus(CHORALES) else { return };
    for kind in ["breve", "breve-plus"] {
        assert!(
            clausula(&["train", "chords", CHORALES, "--model", kind, "-o", "-"]).ok()
                == read(format!("models/{kind}.json"))
        );
    }
}

fn id(file: &str) -> &str {
    std::path::Path::new(file).file_stem().unwrap().to_str().unwrap()
}

fn longest_common_subsequence<T: PartialEq>(a: &[T], b: &[T]) -> usize {
    let mut lengths = vec![vec![0; b.len() + 1]; a.len() + 1];
    for (i, x) in a.iter().enumerate() {
        for (j, y) in b.iter().enumerate() {
            lengths[i + 1][j + 1] = if x == y { lengths[i][j] + 1 } else { lengths[i][j + 1].max(lengths[i + 1][j]) };
        }
    }
    lengths[a.len()][b.len()]
}
