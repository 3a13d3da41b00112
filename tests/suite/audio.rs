//! Reading recordings and tables of chroma.

#![cfg(feature = "audio")]

use std::io::Write;
use std::process::Stdio;

use crate::common;
use crate::common::sound::{RATE, cadence, noise, play, recording, wave};
use crate::common::{KEY_METHODS, Scratch, clausula, columns, command, csv, json, rows};
use clausula::chroma::{ChromaOptions, Chromagram};
use clausula::key::KeyFinder;
use clausula::read::Music;
use rand::{RngExt, SeedableRng};

const CODECS: [&str; 5] = ["flac", "mp3", "ogg", "m4a", "aac"];

/// Six seconds in D major.
fn encoded(extension: &str) -> Vec<u8> {
    std::fs::read(format!("tests/seeds/audio/cadence.{extension}")).unwrap()
}

fn in_d(rate: u32, tuning: f64) -> Vec<f32> {
    play(&cadence(50, false), 1.5, rate, tuning)
}

/// The only region's key and its end in whole seconds, and the warnings.
fn heard(name: &str, bytes: &[u8]) -> (String, String) {
    let run = clausula(&["key", "--local", "--format", "csv", &Scratch::new().file(name, bytes)]);
    let (warnings, regions) = (run.err.clone(), rows(&run.ok()));
    assert_eq!(columns(&regions, &["start_quarter", "start_sec"]), [" 0"], "{name}");
    (format!("{} {:.0}", regions[0]["key"], regions[0]["end_sec"].parse::<f64>().unwrap()), warnings)
}

fn whole(seconds: u32) -> (String, String) {
    (format!("D major {seconds}"), String::new())
}

#[test]
fn every_codec_is_known_by_its_content_in_a_file_or_a_pipe() {
    for codec in CODECS {
        assert_eq!(heard("F minor.wav", &encoded(codec)), whole(6), "{codec}");
        let mut child = command(&["key", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(&encoded(codec)).unwrap();
        assert_eq!(child.wait_with_output().unwrap().stdout, b"-: D major\n", "{codec}");
    }
}

#[test]
fn the_rate_and_the_channels_change_nothing() {
    for (rate, channels) in [(4000, 1), (8000, 32), (11_025, 6), (44_100, 2), (44_101, 1), (96_000, 1)] {
        assert_eq!(heard("a.wav", &wave(&vec![in_d(rate, 440.0); channels], rate)), whole(6), "{rate} {channels}");
    }
    let sound = in_d(RATE, 440.0);
    for other in [-1.0, 0.0] {
        let channels = [sound.iter().map(|sample| other * sample).collect(), sound.clone()];
        assert_eq!(heard("a.wav", &wave(&channels, RATE)), whole(6), "{other}");
    }
}

#[test]
fn files_as_recorders_and_shells_leave_them_are_read_whole() {
    for length in [0, 0x7fff_f000, u32::MAX] {
        let mut bytes = wave(&[in_d(RATE, 440.0)], RATE);
        bytes[40..44].copy_from_slice(&length.to_le_bytes());
        assert_eq!(heard("a.wav", &bytes), whole(6), "{length}");
    }
    for codec in ["mp3", "ogg", "aac"] {
        assert_eq!(heard("joined", &encoded(codec).repeat(2)).0, "D major 12", "{codec}");
    }
    let scratch = Scratch::new();
    scratch.file("a.mp4", encoded("m4a"));
    assert_eq!(columns(&csv(&["key", &scratch.path("")]), &["key"]), ["D major"]);
    clausula(&["key", &scratch.file("a.mp3", "<html>Not found</html>")]).fails(1, &["no known format of audio"]);
    assert_eq!(heard("padded.mp3", &[vec![0; 700], encoded("mp3")].concat()), whole(6));
}

#[test]
fn joined_files_may_differ_in_rate_and_channels() {
    for (codec, kind) in ["mp3", "aac"].into_iter().flat_map(|codec| [(codec, "22k"), (codec, "32k")]) {
        let (mono, stereo) =
            (encoded(codec), std::fs::read(format!("tests/seeds/audio/stereo-{kind}.{codec}")).unwrap());
        assert_eq!(heard("joined", &[&mono[..], &stereo].concat()), whole(12), "{codec} {kind}");
        assert_eq!(heard("joined", &[&stereo[..], &mono, &stereo].concat()), whole(18), "{codec} {kind}");
    }
}

#[test]
fn a_cut_off_file_is_read_as_far_as_it_goes_with_a_warning() {
    for bytes in CODECS.map(encoded).into_iter().chain([wave(&[in_d(RATE, 440.0)], RATE)]) {
        let (found, warning) = heard("cut", &bytes[..bytes.len() * 9 / 10 - 1]);
        assert!(["D major 5", "D major 6"].contains(&&*found), "{found}");
        assert!(
            warning.lines().count() == 1 && warning.contains("cut, 5.") && warning.contains("cut off"),
            "{warning}"
        );
    }
}

#[test]
fn an_unsupported_codec_is_named_and_costs_no_other_result() {
    let (scratch, mut in_wave, mut not_lc) = (Scratch::new(), recording(&cadence(50, false)), encoded("m4a"));
    in_wave[20] = 0x31;
    let settings = not_lc.windows(7).position(|bytes| bytes[..4] == [5, 0x80, 0x80, 0x80]).unwrap() + 5;
    not_lc[settings] = not_lc[settings] & 7 | 1 << 3;
    for (bytes, name) in [(encoded("opus"), "Opus"), (in_wave, "GSM"), (not_lc, "HE-AAC")] {
        let run = clausula(&["key", &scratch.file("bad.ogg", bytes), &scratch.file("good.mp3", encoded("mp3"))]);
        run.fails(1, &["bad.ogg", name, "not supported"]);
        assert!(run.out.ends_with("good.mp3: D major\n"));
    }
}

#[test]
fn junk_under_a_recordings_name_is_called_no_recording() {
    let scratch = Scratch::new();
    clausula(&["key", &scratch.file("take.wav", "Not Found")]).fails(1, &["take.wav", "not a recording"]);
    clausula(&["key", &scratch.file("notes.wav", std::fs::read(common::CHORALE).unwrap())]).ok();
}

#[test]
fn frames_alone_are_the_same_frames_and_still_have_a_key() {
    let sound = in_d(RATE, 440.0);
    for kind in ["stft", "cqt", "cens"] {
        let [whole, alone] = [false, true].map(|frames_only| {
            let mut options = ChromaOptions::default();
            (options.kind, options.frames_only) = (kind.parse().unwrap(), frames_only);
            Chromagram::from_samples(&sound, RATE, &options).unwrap()
        });
        assert!(whole.frames().eq(alone.frames()), "{kind}");
        for finder in [KeyFinder::auto(), KeyFinder::profile(None, None)] {
            assert_eq!(finder.find_in_chroma(&alone).global().unwrap().to_string(), "D major", "{kind}");
        }
    }
}

#[test]
fn damage_anywhere_ends_in_an_answer_or_an_error() {
    let (mut random, mut answers) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), 0);
    let sources = Vec::from_iter(CODECS.map(encoded).into_iter().chain([wave(&[in_d(4000, 440.0)], 4000)]));
    for mut bytes in sources.iter().cycle().take(240).cloned() {
        for _ in 0..random.random_range(1..6) {
            let reach = if random.random() { 200 } else { bytes.len() };
            bytes[random.random_range(0..reach)] = random.random();
        }
        for (_, music) in Music::all_from_reader(&bytes[..], &ChromaOptions::default()).unwrap_or_default() {
            let Music::Sound(chromagram) = music else { panic!("audio was read as notes") };
            assert!(chromagram.frames().flat_map(|(_, frame)| frame).all(|strength| (0.0..=1.0).contains(&strength)));
            answers += 1;
        }
    }
    assert!((100..240).contains(&answers), "{answers}");
}

#[test]
fn silence_noise_and_short_clips_have_no_key_by_any_method() {
    const HUM: f32 = std::f32::consts::TAU * 50.0 / RATE as f32;
    let scratch = Scratch::new();
    let clips = [
        ("empty", Vec::new()),
        ("silence", vec![0.0; 10 * RATE as usize]),
        ("white", noise(20, 0.0, 1)),
        ("pinkish", noise(4, 0.9, 2)),
        ("brown", noise(20, 0.995, 3)),
        ("short", play(&cadence(50, false), 0.25, RATE, 440.0)),
        ("short in silence", [play(&cadence(50, false), 0.2, RATE, 440.0), vec![0.0; 10 * RATE as usize]].concat()),
        (
            "hum",
            (0..5 * RATE).map(|at| (1..9).map(|k| 0.2 / k as f32 * (k as f32 * at as f32 * HUM).sin()).sum()).collect(),
        ),
        ("one tone", (0..5 * RATE).map(|at| 0.5 * (at as f32 * 0.125_38).sin()).collect()),
    ];
    clips.iter().for_each(|(name, samples)| {
        drop(scratch.file(&format!("{name}.wav"), wave(std::slice::from_ref(samples), RATE)))
    });
    for (method, scope) in KEY_METHODS.into_iter().zip([&[][..], &["--local"]].into_iter().cycle()) {
        let run = clausula(&[&["key", &scratch.path(""), "--method", method, "--format", "csv"], scope].concat());
        assert_eq!(run.err.matches("no key: ").count(), clips.len(), "{}", run.err);
        assert_eq!(columns(&rows(&run.ok()), &["key", "confidence"]), ["X "; 9], "{method}");
    }
    // Chroma has no loudness, so it cannot show where the ringing after a short clip ends. The STFT smears a hum.
    for name in ["short in silence.wav", "hum.wav"] {
        std::fs::remove_file(scratch.path(name)).unwrap();
    }
    for kind in ["stft", "cqt", "cens"] {
        let table = Scratch::new();
        let table = table.file("a.csv", clausula(&["chroma", &scratch.path(""), "--chroma", kind]).ok());
        assert_eq!(columns(&csv(&["key", &table]), &["key"]), ["X"; 7], "{kind}");
    }
}

#[test]
fn music_is_heard_through_noise_and_when_it_is_faint_and_a_long_pause_has_no_key() {
    let music = in_d(RATE, 440.0);
    let noisy: Vec<f32> = music.iter().zip(noise(6, 0.5, 4)).map(|(sample, noise)| 0.5 * sample + noise).collect();
    assert_eq!(heard("noisy.wav", &wave(&[noisy], RATE)), whole(6));
    assert_eq!(heard("faint.wav", &wave(&[music.iter().map(|sample| sample / 300.0).collect()], RATE)), whole(6));
    let broken = [music, noise(12, 0.0, 5), play(&cadence(53, true), 1.5, RATE, 440.0)].concat();
    let regions = csv(&["key", "--local", &Scratch::new().file("a.wav", wave(&[broken], RATE))]);
    assert_eq!(columns(&regions, &["key"]), ["D major", "X", "F minor"]);
}

#[test]
fn people_are_told_when_a_key_is_in_doubt() {
    let keys = [48, 52, 56, 50, 54, 58].map(|tonic| cadence(tonic, false));
    let file = Scratch::new();
    let file = file.file("a.wav", recording(&keys.concat()));
    let chance: f64 = csv(&["key", &file])[0]["confidence"].parse().unwrap();
    assert!(chance < 0.5 && clausula(&["key", &file]).ok().ends_with("% sure)\n"), "{chance}");
}

#[test]
fn samples_that_are_no_numbers_are_silence() {
    let mut samples = in_d(RATE, 440.0);
    (samples[1000], samples[50_000], samples[90_000]) = (f32::NAN, f32::INFINITY, -1e30);
    let chromagram = Chromagram::from_samples(&samples, RATE, &ChromaOptions::default()).unwrap();
    assert_eq!(KeyFinder::auto().find_in_chroma(&chromagram).global(), "D major".parse().ok());
}

#[test]
fn the_tuning_is_estimated_or_taken_as_given() {
    let scratch = Scratch::new();
    let at = |tuning: f64| scratch.file("a.wav", wave(&[in_d(RATE, tuning)], RATE));
    for tuning in [429.0, 435.0, 440.0, 443.0, 451.0] {
        let piece = &json(&["key", &at(tuning)])["pieces"][0];
        assert!((piece["tuning"].as_f64().unwrap() - tuning).abs() < 0.6 && piece["key"] == "D major", "{piece}");
    }
    for (tuning, unaided) in [("415", "Db major"), ("466", "Eb major")] {
        let file = at(tuning.parse().unwrap());
        assert_eq!(csv(&["key", &file])[0]["key"], unaided);
        assert_eq!(csv(&["key", &file, "--tuning", tuning])[0]["key"], "D major");
    }
    for (own, given, is_far) in
        [(421.0, "415", true), (409.0, "415", true), (440.0, "432", true), (417.0, "415", false)]
    {
        let warnings = clausula(&["key", &at(own), "--tuning", given]).err;
        assert_eq!(
            warnings.contains(&format!("tuned to A = {own} Hz, and not to the {given} Hz")),
            is_far,
            "{warnings}"
        );
    }
    let table = scratch.file("a.csv", clausula(&["chroma", &at(415.0)]).ok());
    assert!(clausula(&["key", &table, "--tuning", "415"]).err.contains("a tuning cannot change a table"));
    clausula(&["key", &at(440.0), "--tuning", "400"]).fails(2, &["415 to 466"]);
}

#[test]
fn only_key_and_chroma_take_audio_and_neither_overwrites_it() {
    let scratch = Scratch::new();
    let file = scratch.file("a.mp3", encoded("mp3"));
    for command in ["analyze", "events", "beats"] {
        clausula(&[command, &file]).fails(1, &["a.mp3", "audio", "only `key` takes"]);
    }
    clausula(&["analyze", &scratch.path("")]).fails(1, &["audio", "only `key` takes"]);
    clausula(&["chroma", common::PRELUDE, "--format", "csv", "-o", &file]).fails(2, &["never overwritten"]);
}

#[test]
fn a_table_of_chroma_gives_the_keys_of_its_recordings() {
    let (music, tables) = (Scratch::new(), Scratch::new());
    music.file("=a, b.wav", recording(&[cadence(50, false), cadence(50, false)].concat()));
    music.file("c.wav", recording(&[cadence(53, true), cadence(53, true)].concat()));
    let table = tables.file("all.csv", clausula(&["chroma", &music.path("")]).ok());
    assert!(common::read(&table).starts_with("file,time_sec,C,C#,D,D#,E,F,F#,G,G#,A,A#,B\n"));
    for method in KEY_METHODS {
        let [direct, stored] = [music.path(""), table.clone()].map(|input| csv(&["key", &input, "--method", method]));
        assert_eq!(columns(&direct, &["file", "key"]), columns(&stored, &["file", "key"]), "{method}");
    }
    assert_eq!(columns(&csv(&["key", &tables.path("")]), &["key"]), ["D major", "F minor"]);
}

#[test]
fn a_table_of_chroma_is_read_by_its_headings_or_refused_with_its_line() {
    let table = |header: &str, row: &str| {
        (0..8).fold(format!("{header}\n"), |text, time| text + &row.replace('@', &time.to_string()) + "\n")
    };
    let usual = "time_sec,C,C#,D,D#,E,F,F#,G,G#,A,A#,B";
    let key = |text: String| clausula(&["key", "--method", "profile", &Scratch::new().file("t.csv", text)]);
    for text in [
        table(usual, "@,0,0.3,1,0,0.4,0,0.7,0.4,0,0.9,0,0.3"),
        table("\u{feff}A;B♭;B;C;Db;D;Eb;E;F;F#/Gb;G;Ab;Time\r", "0,9;0;0,3;0;0,3;1;0;0,4;0;0,7;0,4;0;@\r"),
    ] {
        assert!(key(text).ok().ends_with("t.csv: D major\n"));
    }
    key(table(usual, "@,0,0,1,0,0,0,x,0,0,1,0,0")).fails(1, &["t.csv, line 2", "\"x\" is not a strength"]);
    key(table(usual, "@,0,0,1,0,0,0,-1,0,0,1,0,0")).fails(1, &["line 2", "0 or more"]);
    key(table(usual, "@,0,0,1")).fails(1, &["line 2", "missing"]);
    key(table(usual, "@,0,0,1,0,0,0,1,0,0,1,0,0") + "3,0,0,1,0,0,0,1,0,0,1,0,0").fails(1, &["line 10", "earlier"]);
    key(table(usual, "@e9,0,0,1,0,0,0,1,0,0,1,0,0")).fails(1, &["24 hours"]);
    key(table(&usual[9..], "0,0,1,0,0,0,1,0,0,1,0,@")).fails(1, &["line 2", "time_sec"]);
    key(table("", "@,0,0,1,0,0,0,1,0,0,1,0,0")).fails(1, &[usual]);
}
