//! What the command says of itself: examples, completions and the manual page.

use std::fs;

use crate::common;
use crate::common::{CHORALE, Scratch, clausula, command, words};

/// The commands that `clausula WORDS --help` lists.
fn commands(words: &[&str]) -> Vec<String> {
    let help = clausula(&[words, &["--help"]].concat()).ok();
    let lines = help.split_once("Commands:\n").map_or("", |(_, rest)| rest).lines().take_while(|line| !line.is_empty());
    let names = lines.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.filter(|name| !["", "help"].contains(name)).map(str::to_owned).collect()
}

/// Every command that runs, such as `train chords`.
fn all() -> Vec<String> {
    let whole = |name: String| match &commands(&[&name])[..] {
        [] => vec![name],
        inner => inner.iter().map(|inner| format!("{name} {inner}")).collect(),
    };
    commands(&[]).into_iter().flat_map(whole).collect()
}

#[test]
fn every_command_has_examples_that_run() {
    let scratch = Scratch::new();
    for name in ["bwv269.mid", "bwv26-6.mid", "bwv846.mid"] {
        for folder in ["music", "corpus"] {
            scratch.file(&format!("{folder}/{name}"), fs::read(format!("corpora/examples/{name}")).unwrap());
        }
        let music = scratch.path(&format!("corpus/{name}"));
        clausula(&["analyze", &music, "-o", &music.replace(".mid", ".csv")]).ok();
        clausula(&["beats", &music, "--format", "csv", "-o", &music.replace(".mid", ".beats")]).ok();
    }
    scratch.file("song.mid", fs::read(CHORALE).unwrap());
    scratch.file("homework.rntxt", common::read("docs/homework.rntxt"));
    scratch.file("score.musicxml", clausula(&["analyze", CHORALE, "--format", "musicxml"]).ok());

    assert!(all().len() > 20);
    for name in all() {
        let help = clausula(&Vec::from_iter(name.split(' ').chain(["--help"]))).ok();
        let examples =
            help.split_once("Examples:").unwrap().1.lines().filter_map(|line| line.strip_prefix("  clausula "));
        let examples: Vec<&str> = examples.map(|line| line.split(" > ").next().unwrap()).collect();
        assert!(!examples.is_empty(), "{name}");
        // A download has tests of its own.
        for example in examples.into_iter().filter(|_| name != "corpus fetch") {
            let run = common::run(command(&words(example)).current_dir(scratch.path("")));
            assert_eq!(run.status, 0, "{example}: {}", run.err);
        }
    }
}

#[test]
fn the_manual_page_and_the_completions_know_every_command() {
    let page = clausula(&["man"]).ok();
    for name in all() {
        assert!(page.contains(&format!(".SH \"CLAUSULA {}\"", name.to_uppercase())), "{name}");
    }
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = clausula(&["completions", shell]).ok();
        assert!(commands(&[]).iter().all(|name| script.contains(name)) && script.contains("any-inversion"), "{shell}");
    }
}
