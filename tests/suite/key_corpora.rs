//! Corpora of keys in their publishers' layouts: scoring on them, and learning from them.

#![cfg(feature = "audio")]

use crate::common::sound::{cadence, notes, recording};
use crate::common::{EXAMPLES, PRELUDE, Scratch, clausula, columns, csv, json, read};
use serde_json::Value;

const TONICS: [&str; 12] = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

fn verdicts(corpus: &str) -> Vec<String> {
    columns(&csv(&["eval", "key", corpus]), &["piece", "reference", "found", "group"])
}

/// Twelve seconds in one key, and then four in another.
fn modulating(tonics: [u8; 2]) -> Vec<Vec<u8>> {
    [0, 0, 0, 1].into_iter().flat_map(|part| cadence(tonics[part], false)).collect()
}

#[test]
fn gtzans_numbers_count_from_a_and_unknown_keys_are_left_out() {
    let scratch = Scratch::new();
    for (name, number, tonic, is_minor) in [
        ("pop.00000", "0", 57, false),
        ("pop.00001", "15\n", 48, true),
        ("rock.00012", "3", 55, false),
        ("rock.00013", "-1", 50, false),
    ] {
        let genre = name.split('.').next().unwrap();
        scratch.file(&format!("gtzan_key/genres/{genre}/{name}.lerch.txt"), number);
        scratch.file(&format!("audio/{name}.wav"), recording(&cadence(tonic, is_minor)));
    }
    let expected = [
        "audio/pop.00000 A major A major pop",
        "audio/pop.00001 C minor C minor pop",
        "audio/rock.00012 C major G major rock",
    ];
    assert_eq!(verdicts(&scratch.path("")), expected);
    let scores = json(&["eval", "key", &scratch.path("")]);
    let groups = scores["groups"]
        .as_array()
        .unwrap()
        .iter()
        .map(|group| format!("{} {} {}", group["group"], group["accuracy"], group["weighted_score"]));
    assert_eq!(Vec::from_iter(groups), ["\"pop\" 1.0 1.0", "\"rock\" 0.0 0.5"]);
    let (keys, matrix) = (&scores["confusion"]["keys"], &scores["confusion"]["matrix"]);
    assert!(keys[7] == "G major" && keys[24] == "X" && matrix[0][7] == 1 && matrix[7][0] == 0);
    assert!(
        clausula(&["eval", "key", &scratch.path("")]).err.contains("rock.00013.lerch.txt: its key is given as unknown")
    );
    scratch.file("gtzan_key/genres/pop/pop.00000.lerch.txt", "24");
    clausula(&["eval", "key", &scratch.path(""), "--quiet"]).fails(1, &["pop.00000.lerch.txt, line 1", "-1 to 23"]);
    clausula(&["eval", "key", &scratch.path("gtzan_key")]).fails(1, &["found no recording"]);
}

#[test]
fn giantsteps_has_its_keys_and_genres_in_folders_of_their_own() {
    let scratch = Scratch::new();
    for (id, key, tonic, genre) in [("205597", "G minor", 55, "house"), ("42", "Eb minor\t2\tsure\n", 51, "techno\n")] {
        scratch.file(&format!("annotations/key/{id}.LOFI.key"), key);
        scratch.file(
            &format!("annotations/giantsteps/{id}.LOFI.key"),
            "#@format: key\ttimestamp(float)\tkey(string)\nkey 0 C major\n",
        );
        scratch.file(&format!("annotations/genre/{id}.LOFI.genre"), genre);
        scratch.file(&format!("audio/{id}.LOFI.wav"), recording(&cadence(tonic, true)));
    }
    assert_eq!(
        verdicts(&scratch.path("")),
        ["audio/205597.LOFI G minor G minor house", "audio/42.LOFI Eb minor Eb minor techno"]
    );
    scratch.file("audio/42.LOFI.wav", b"RIFF");
    let run = clausula(&["eval", "key", &scratch.path("")]);
    run.fails(1, &["42.LOFI.wav"]);
    assert!(run.out.contains("(1 of 2 pieces)"));
}

#[test]
fn a_key_labels_every_file_of_its_name() {
    let scratch = Scratch::new();
    scratch.file("a.mid", notes(&cadence(50, false)));
    scratch.file("a.wav", recording(&cadence(50, false)));
    scratch.file("a.key", "D major\n");
    assert_eq!(verdicts(&scratch.path("")), ["a.mid D major D major ", "a.wav D major D major "]);
}

#[test]
fn winterreise_counts_in_seconds_for_recordings_and_in_bars_for_scores() {
    let (scratch, chords) = (Scratch::new(), modulating([50, 54]));
    scratch.file("01_RawData/audio_wav/Schubert_D911-01_HU33.wav", recording(&chords));
    scratch.file("01_RawData/score_midi/Schubert_D911-01.mid", notes(&chords));
    let table = |name: &str, text: &str| scratch.file(&format!("02_Annotations/{name}.csv"), text);
    table(
        "ann_audio_globalkey",
        "WorkID;PerformanceID;key\n\"Schubert_D911-01\";\"AL98\";\"C:min\"\n\"Schubert_D911-01\";\"HU33\";\"D:maj\"\n",
    );
    table("ann_score_globalkey", "WorkID;key\n\"Schubert_D911-01\";\"F#:maj\"\n");
    table("ann_audio_localkey-ann1/Schubert_D911-01_HU33", "start;end;key\n1.0;10.0;\"D:maj\"\n12.0;16.0;\"F#:maj\"\n");
    table("ann_audio_localkey-ann2/Schubert_D911-01_HU33", "start;end;key\n0.0;16.0;\"C:maj\"\n");
    table("ann_score_localkey-ann1/Schubert_D911-01", "start;end;key\n1.000;7.250;\"D:maj\"\n7.250;9.000;\"F#:maj\"\n");
    table("ann_audio_chord/Schubert_D911-01_HU33", "start;end;shorthand\n0;4;\"D:maj\"\n");
    let pieces = csv(&["eval", "key", &scratch.path("")]);
    assert_eq!(
        columns(&pieces, &["piece", "reference", "group"]),
        ["Schubert_D911-01_HU33 D major HU33", "Schubert_D911-01 F# major score"]
    );
    let warning = clausula(&["eval", "key", &scratch.path("")]).err;
    assert!(warning.contains("Schubert_D911-01_AL98: found its keys and not its music"), "{warning}");
    // A bar lasts two seconds, so bar 7.25 is at 12.5.
    let answers = Scratch::new();
    let answers = answers.file(
        "a.csv",
        "file,start_sec,end_sec,key\nSchubert_D911-01.mid,0,16,D major\nSchubert_D911-01_HU33.wav,0,16,D major\n",
    );
    let local = csv(&["eval", "key", &scratch.path(""), "--local", "--predictions", &answers]);
    assert_eq!(columns(&local, &["correct", "total"]), ["9 13", "12.5 16"]);
}

#[test]
fn local_keys_beside_a_recording_are_read_as_they_are_typed_or_saved() {
    let scratch = Scratch::new();
    scratch.file("corpus/a.wav", recording(&modulating([50, 54])));
    let answers = scratch.file("answers.csv", "file,start_sec,end_sec,key\ncorpus/a.wav,0,16,D major\n");
    let forms = [
        ("lab", "0 12 D:maj\n12 16 F#:maj\n"),
        ("lab", "0.000\t12.000\tKey\tD\n12.000\t16.000\tKey\tF#\n"),
        ("txt", "0:00 D major\r\n0:12 Gb major\r\n"),
        ("csv", "\u{feff}Key;Start;End\r\nD major;0;12,0\r\nF# major;12,0;16\r\n"),
    ];
    for (extension, text) in forms {
        let labels = scratch.file(&format!("corpus/a.{extension}"), text);
        for corpus in [scratch.path("corpus"), labels.clone()] {
            let scores = json(&["eval", "key", &corpus, "--local", "--predictions", &answers]);
            assert!(scores["accuracy"] == 0.75 && scores["segmentation"]["under"] == 0.75, "{text}");
        }
        std::fs::remove_file(labels).unwrap();
    }
    scratch.file("corpus/a.lab", "0 12 D:maj\n12 16 G:7\n");
    clausula(&["eval", "key", &scratch.path("corpus")]).fails(1, &["a.lab, line 2", "not a key"]);
    clausula(&["eval", "key", &format!("{EXAMPLES}/keys.csv"), "--local"]).fails(1, &["local keys"]);
}

#[test]
fn what_key_writes_can_be_scored_and_scores_as_the_method_does() {
    let (corpus, answers) = (Scratch::new(), Scratch::new());
    for (name, tonics) in [("a", [50, 54]), ("b", [55, 50])] {
        corpus.file(&format!("{name}.wav"), recording(&modulating(tonics)));
        corpus.file(&format!("{name}.lab"), "0 12 D:maj\n12 16 F#:maj\n");
    }
    corpus.file("c.wav", recording(&vec![Vec::new(); 6]));
    corpus.file("c.lab", "0 6 X\n");
    for scope in ["", " --local"] {
        let (corpus, table) = (corpus.path(""), answers.path("a.csv"));
        clausula(&words(&format!("key {corpus} --modes all -o {table}{scope}"))).ok();
        let [own, stored] = ["--modes all", &format!("--predictions {table}")]
            .map(|how| json(&words(&format!("eval key {corpus} {how}{scope}"))));
        assert!(
            own == stored && own["pieces"][2]["accuracy"].as_f64().or(own["pieces"][2]["score"].as_f64()) == Some(1.0),
            "{own}"
        );
    }
}

/// Cadences in all 24 keys, whose labels lie `shift` semitones too high, with a confidence of 0.9.
fn cadences(scratch: &Scratch, shift: usize, is_sound: bool) -> String {
    let mut list = String::from("file,key,key_confidence\n");
    for index in 0..24 {
        let (name, mode) =
            (format!("{index}.{}", if is_sound { "wav" } else { "mid" }), ["major", "minor"][index / 12]);
        let chords = vec![cadence(48 + (index % 12) as u8, index >= 12); 2].concat();
        scratch.file(&name, if is_sound { recording(&chords) } else { notes(&chords) });
        list += &format!("{name},{} {mode},0.9\n", TONICS[(index + shift) % 12]);
    }
    scratch.file("keys.csv", list)
}

fn trained(corpus: &str, options: &str) -> String {
    clausula(&words(&format!("train key {corpus} -o - {options}"))).ok()
}

#[test]
fn each_method_learns_the_labels_that_it_is_given_the_same_on_any_threads() {
    let methods = [
        "--method learnt",
        "--templates sample",
        "--templates k-means --count 3",
        "--method gaussian",
        "--states 5 --first 6",
        "--method auto --epochs 400",
    ];
    for options in methods {
        let (scratch, is_sound) = (Scratch::new(), options.contains("auto") || options.contains("first"));
        let corpus = cadences(&scratch, 2, is_sound);
        let model = scratch.file("model.json", trained(&corpus, &format!("{options} --jobs 3")));
        assert_eq!(json(&["eval", "key", &corpus, "--model", &model])["correct"], 24, "{options}");
        let brief = options.replace("400", "10");
        assert!(
            trained(&corpus, &format!("{brief} --jobs 1")) == trained(&corpus, &format!("{brief} --jobs 4")),
            "{options}"
        );
        assert!(clausula(&["eval", "key", &corpus, "--model", &model]).err.contains("no fair score"));
    }
}

#[test]
fn a_cards_command_gives_the_same_model_again() {
    let scratch = Scratch::new();
    let corpus = cadences(&scratch, 0, true);
    let options = "--templates sample --count 2 --first 3 --chroma stft --compression 10 --tuning 415 --seed 7";
    let model = trained(&corpus, options);
    let file: Value = serde_json::from_str(&model).unwrap();
    let recorded = file["card"]["command"].as_str().unwrap().strip_prefix("clausula train key keys.csv ").unwrap();
    assert!(trained(&corpus, recorded) == model, "{recorded}");
}

#[test]
fn the_mode_network_learns_from_the_profiles_and_not_from_labels() {
    let (scratch, other) = (Scratch::new(), Scratch::new());
    let model = scratch.file("model.json", trained(&cadences(&other, 2, false), "--method sections"));
    assert_eq!(json(&["eval", "key", &cadences(&scratch, 0, false), "--model", &model])["correct"], 24);
}

#[test]
fn labels_of_little_confidence_are_left_out() {
    let scratch = Scratch::new();
    let corpus = cadences(&scratch, 0, false);
    scratch.file("keys.csv", read(&corpus).replace("minor,0.9", "minor,0.3").replacen("minor,0.3", "minor,", 1));
    let pieces = |options| {
        serde_json::from_str::<Value>(&trained(&corpus, options)).unwrap()["card"]["pieces"].as_array().unwrap().len()
    };
    assert_eq!(
        ["--method gaussian", "--method gaussian --min-confidence 0.5", "--method learnt --training-size 16"]
            .map(pieces),
        [24, 13, 16]
    );
    clausula(&words(&format!("train key {corpus} -o - --method gaussian --min-confidence 0.95")))
        .fails(1, &["major", "both modes"]);
    clausula(&words(&format!("train key {corpus} -o - --method profile"))).fails(2, &["learns nothing"]);
    clausula(&words(&format!("train key {corpus} -o -"))).fails(2, &["recordings", "train chords"]);
}

#[test]
fn a_chord_that_never_changes_leaves_no_covariance_singular() {
    let scratch = Scratch::new();
    scratch.file("a.mid", notes(&vec![vec![60, 64, 67]; 8]));
    scratch.file("b.mid", notes(&[vec![57, 60, 64]]));
    let corpus = scratch.file("keys.csv", "a.mid,C major\nb.mid,A minor\n");
    let model = scratch.file("model.json", trained(&corpus, "--states 4"));
    assert_eq!(json(&["eval", "key", &corpus, "--model", &model])["correct"], 2);
    let scores = json(&["key", PRELUDE, "--model", &model])["pieces"][0]["scores"].clone();
    assert_eq!(scores.as_array().unwrap().iter().filter(|row| row["score"].is_f64()).count(), 24);
}

#[test]
fn cross_validation_keeps_each_piece_from_its_own_model_and_has_the_naive_baseline() {
    let scratch = Scratch::new();
    let corpus = cadences(&scratch, 2, false);
    let scores = json(&words(&format!("eval key {corpus} --method gaussian --folds 4 --given-mode")));
    assert!(scores["correct"] == 24 && scores["baseline"]["correct"] == 0 && scores["baseline"]["total"] == 24);
    // One fold has the true keys, and the other has them shifted. Each is then wrong by the other's model.
    let (shifted, right) = (read(&corpus), read(cadences(&scratch, 0, false)));
    let lines = shifted.lines().zip(right.lines()).enumerate().map(|(index, lines)| [lines.0, lines.1][index % 2]);
    scratch.file("keys.csv", Vec::from_iter(lines).join("\n"));
    scratch.file("folds.csv", (0..24).map(|index| format!("{index}.mid,{}\n", index % 2)).collect::<String>());
    assert_eq!(json(&words(&format!("eval key {corpus} --method learnt --folds folds.csv")))["correct"], 0);
    clausula(&words(&format!("eval key {corpus} --states 3"))).fails(2, &["--folds"]);
}

#[test]
fn key_models_of_version_1_give_their_keys() {
    let scratch = Scratch::new();
    let sound = scratch.file("a.wav", recording(&vec![cadence(53, true); 3].concat()));
    for kind in ["learnt", "gaussian", "sections", "audio"] {
        let path = format!("tests/fixtures/{kind}-v1.json");
        assert_eq!(csv(&["key", &sound, "--model", &path])[0]["key"], "F minor", "{kind}");
        clausula(&["analyze", PRELUDE, "--model", &path]).fails(1, &["it is a key model"]);
    }
}

#[test]
fn a_gaussian_model_that_is_no_distribution_is_refused() {
    let sound: Value = serde_json::from_str(&read("tests/fixtures/gaussian-v1.json")).unwrap();
    for (name, value, cause) in [
        ("minor covariance 2", -1.0, "positive definite"),
        ("major transitions", 0.0, "above 0"),
        ("major means", 1e300, "beyond"),
    ] {
        let (scratch, mut model) = (Scratch::new(), sound.clone());
        model["weights"][name][0][0] = value.into();
        clausula(&["key", PRELUDE, "--model", &scratch.file("m.json", model.to_string())])
            .fails(1, &["m.json", name, cause]);
    }
}
