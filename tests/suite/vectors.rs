//! The vector instructions give what the plain reference path gives.

use crate::common::sound::{cadence, recording};
use crate::common::{EXAMPLES, KEY_METHODS, Scratch, command, read, run};

/// The CSV with the widest instructions, and with none.
fn both(args: &[&str]) -> [String; 2] {
    ["widest", "off"].map(|choice| run(command(args).args(["--format", "csv"]).env("CLAUSULA_SIMD", choice)).ok())
}

/// A fused multiplication and addition rounds once and not twice, so a number may differ in its last places.
#[track_caller]
fn assert_agree(args: &[&str], tolerance: f64) {
    let [vectors, plain] = both(args);
    assert!(vectors.lines().count() > 1 && vectors.lines().count() == plain.lines().count(), "{args:?}");
    for (a, b) in vectors.split([',', '\n']).zip(plain.split([',', '\n'])) {
        let is_near = matches!((a.parse::<f64>(), b.parse::<f64>()), (Ok(a), Ok(b)) if (a - b).abs() <= tolerance);
        assert!(a == b || is_near, "{args:?}: {a} and {b}");
    }
}

#[test]
fn chords_and_beats_agree() {
    for model in ["auto", "open", "breve-plus", "breve"] {
        for decoder in ["viterbi", "carpediem"] {
            assert_agree(&["analyze", EXAMPLES, "--model", model, "--decoder", decoder], 0.011);
        }
    }
    assert_agree(&["beats", EXAMPLES, "--meter", "estimate"], 0.0011);
}

#[cfg(feature = "audio")]
#[test]
fn keys_and_chroma_agree() {
    let scratch = Scratch::new();
    let sound = scratch.file("cadences.wav", recording(&[cadence(50, false), cadence(57, true)].concat()));
    for method in KEY_METHODS {
        assert_agree(&["key", EXAMPLES, &sound, "--method", method, "--local"], 0.011);
    }
    for kind in ["stft", "cqt", "cens"] {
        assert_agree(&["chroma", &sound, "--chroma", kind], 0.002);
    }
}

#[test]
fn the_perceptrons_learn_the_same_weights() {
    let scratch = Scratch::new();
    for model in ["breve", "breve-plus"] {
        let [vectors, plain] = ["widest", "off"].map(|choice| {
            let file = scratch.path(&format!("{choice}.json"));
            run(command(&["train", "chords", EXAMPLES, "--model", model, "-o", &file]).env("CLAUSULA_SIMD", choice))
                .ok();
            read(file)
        });
        assert_eq!(vectors, plain);
    }
}
