//! The stages of an analysis, and the bundle of models that it runs on.

use clausula::analysis::{Analyzer, Constraints, Models, Per, Vocabulary};
use clausula::chord::ChordModel;
use clausula::key::KeyModel;
use clausula::metre::{BeatModel, MetreFinder};
use clausula::read;
use clausula::score::{Cut, Note, Score};
use clausula::theory::Pitch;
use serde_json::Value;

use crate::common::tune::Tune;
use crate::common::{CHORALE, clausula, columns, csv, json, score};

#[test]
fn one_inference_serves_any_constraints_in_any_order() {
    let chorale = read::from_path(CHORALE).unwrap();
    for name in ChordModel::names() {
        let analyzer = || Analyzer::new(ChordModel::named(name).unwrap());
        let posteriors = analyzer().infer(&chorale).unwrap();
        let [mut in_key, mut plain, free] = <[Constraints; 3]>::default();
        (in_key.key, plain.per, plain.vocabulary) = ("E minor".parse().ok(), Some(Per::Bar), Vocabulary::MajMin);
        let afresh = [
            analyzer().with_key(in_key.key.unwrap()),
            analyzer().with_per(Per::Bar).with_vocabulary(Vocabulary::MajMin),
            analyzer(),
        ];
        let again = [in_key, plain, free].map(|constraints| posteriors.decode(&constraints).unwrap().annotate());
        assert_eq!(again, afresh.map(|analyzer| analyzer.analyze(&chorale).unwrap()), "{name}");
        assert_eq!(again.map(|analysis| analysis.key().to_string()), ["E minor", "G major", "G major"]);
    }
}

#[test]
fn posteriors_are_distributions_whose_modes_are_the_chorales_first_chord_and_key() {
    fn mode<T: Copy>(list: &[(T, f32)]) -> T {
        assert!((list.iter().map(|each| each.1).sum::<f32>() - 1.0).abs() < 1e-4);
        list.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
    }
    let chorale = read::from_path(CHORALE).unwrap();
    let frames = Analyzer::default().infer(&chorale).unwrap().frames();
    let modes = Vec::from_iter(frames.iter().map(|frame| (mode(&frame.chords), Some(mode(&frame.keys)))));
    assert_eq!(modes[0], ("G:maj".parse().ok(), "G major".parse().ok()));
    assert!(frames.is_sorted_by_key(|frame| frame.start.seconds()));
    // A frame starts wherever an event does, since the chorale's voices never rest.
    let starts = Vec::from_iter(frames.iter().map(|frame| frame.start.quarters()));
    assert!(chorale.events(Cut::Raw).iter().all(|event| starts.contains(&event.start().quarters())));
}

#[test]
fn a_piece_too_long_to_store_its_posteriors_is_analysed_as_its_opening_is() {
    let arpeggios = |count: u64| {
        let pitch = |step: u64| [48, 55, 64, 67, 53, 57, 65, 72, 55, 59, 62, 67, 48, 55, 60, 64][step as usize % 16];
        let notes = (0..count).map(|step| Note::new(Pitch::new(pitch(step)).unwrap(), step, step + 1));
        let analyzer = Analyzer::default().with_metre(MetreFinder::file());
        let analysis = analyzer.analyze(&Score::from_notes(notes, 1, (4, 4)).unwrap()).unwrap();
        assert_eq!(analysis.stretches().len() as u64, count / 4 - count / 16 + 1);
        Vec::from_iter(analysis.stretches()[..4].iter().map(|stretch| stretch.symbol()))
    };
    assert_eq!([arpeggios(64), arpeggios(33_600)], [["C", "F", "G", "C"]; 2]);
}

#[test]
fn open_brings_the_open_models_however_it_is_asked_for() {
    let (open, copy) = (ChordModel::named("open").unwrap(), ChordModel::from_path("models/open.json").unwrap());
    let bundle = Models::open();
    let names = [bundle.chords.name(), bundle.beats.name(), bundle.audio.name()];
    assert_eq!(names, ["open", "beats-open", "audio-open"].map(Some));
    assert_eq!([Models::from(copy), KeyModel::named("audio-open").unwrap().into()], [Models::open(), bundle]);

    let played = score(Tune::default().waltz(24).played(0.45).file());
    let beats = |score: &Score| Vec::from_iter(score.beats().unwrap().iter().map(|beat| beat.seconds()));
    let expected = MetreFinder::auto().with_model(BeatModel::named("beats-open").unwrap()).find(played.clone());
    for analyzer in [Analyzer::new(open.clone()), Analyzer::new(open).with_metre(MetreFinder::estimate())] {
        let analysis = analyzer.analyze(&played).unwrap();
        assert_eq!(analysis.beat_model().unwrap().name(), Some("beats-open"));
        assert_eq!(beats(analysis.score()), beats(&expected));
    }
}

#[test]
fn a_model_adapted_from_open_stays_open_unless_it_learns_from_non_commercial_data() {
    let beat_model = |edit: &dyn Fn(&mut Vec<Value>)| {
        let mut file: Value = serde_json::from_str(&crate::common::read("models/open.json")).unwrap();
        file["card"]["continued"] = true.into();
        edit(file["card"]["licences"].as_array_mut().unwrap());
        Models::from(ChordModel::from_reader(file.to_string().as_bytes()).unwrap()).beats.name().unwrap()
    };
    assert_eq!(beat_model(&|_| ()), "beats-open");
    assert_eq!(beat_model(&|licences| licences.push("CC BY-NC 4.0".into())), "beats");
    assert_eq!(beat_model(&Vec::clear), "beats");
}

#[test]
fn keys_and_beats_name_all_the_weights_that_they_may_use() {
    let weights = |call: &str| {
        let json = json(&Vec::from_iter(call.split(' ').chain([CHORALE])));
        let models = ["key_model", "audio_model", "beat_model"].into_iter().filter_map(|field| json.get(field));
        let text = |model: &Value| ["name", "licence"].map(|field| model[field].as_str().unwrap()).join(": ");
        Vec::from_iter(models.map(text))
    };
    let [auto, audio, beats] = ["auto", "audio", "beats"].map(|name| format!("{name}: CC BY-NC-SA 4.0"));
    let open = |name| format!("{name}: CC BY-SA 4.0");
    assert_eq!(weights("key"), [auto, audio, beats.clone()]);
    assert_eq!(weights("key --model open"), ["open", "audio-open", "beats-open"].map(open));
    assert_eq!(weights("key --local --method learnt"), [open("learnt"), open("learnt-audio"), beats.clone()]);
    assert_eq!([weights("beats"), weights("events --beat-model beats-open")], [[beats], [open("beats-open")]]);
    assert!(weights("key --method hmm").is_empty() && weights("info --meter file").is_empty());
}

#[test]
fn the_json_and_the_list_state_the_licence_of_the_weights() {
    let licences = |options: &[&str]| {
        let json = json(&[&["analyze", CHORALE], options].concat());
        ["model", "beat_model"].map(|model| json[model]["licence"].as_str().map(String::from))
    };
    let [free, shared, restricted] = ["CC BY 4.0", "CC BY-SA 4.0", "CC BY-NC-SA 4.0"].map(|it| Some(it.to_owned()));
    assert_eq!(licences(&["--model", "open"]), [shared.clone(), shared]);
    assert_eq!(licences(&["--model", "breve"]), [free.clone(), restricted.clone()]);
    assert_eq!(licences(&["--meter", "file"]), [restricted, None]);
    assert_eq!(licences(&["--model", "models/breve.json"])[0], free);

    let documented = crate::common::read("models/README.md");
    for row in columns(&csv(&["model", "list"]), &["name", "licence"]) {
        let (name, licence) = row.split_once(' ').unwrap();
        let line = documented
            .lines()
            .find(|line| line.split(" | ").next().unwrap().contains(&format!("`{name}`")) && line.starts_with('|'));
        assert!(line.unwrap().contains(&format!("| {licence}")), "{row}");
    }
    assert!(clausula(&["model", "show", "auto"]).ok().contains("CC BY-NC-SA 4.0"));
}
