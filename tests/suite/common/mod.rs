//! What the tests share: running the command, finding the corpora, and making MIDI files and scores.

#![allow(unreachable_pub, reason = "a test program exports nothing")]

pub mod exercise;
pub mod midi;
pub mod piece;
pub mod sound;
pub mod tune;
pub mod voices;
pub mod xml;

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use clausula::score::{Cut, Event, Score};
use proptest::test_runner::{Config, RngSeed};

pub const CHORALE: &str = "corpora/examples/bwv269.mid";
pub const MINOR_CHORALE: &str = "corpora/examples/bwv26-6.mid";
pub const PRELUDE: &str = "corpora/examples/bwv846.mid";
pub const EXAMPLES: &str = "corpora/examples";
pub const KEY_METHODS: [&str; 8] = ["auto", "hmm", "binary", "profile", "harmonic", "learnt", "gaussian", "sections"];

pub type Row = HashMap<String, String>;

/// A finished run of the command.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn command(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_clausula"));
    command.args(args).stdin(Stdio::null());
    command
}

/// A command line as a shell splits it, with double quotes.
pub fn words(line: &str) -> Vec<&str> {
    let words = line.split('"').enumerate().flat_map(|(index, part)| part.split(move |c| index % 2 == 0 && c == ' '));
    words.filter(|word| !word.is_empty()).collect()
}

pub fn run(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

pub fn clausula(args: &[&str]) -> Run {
    run(&mut command(args))
}

/// Runs with `--format csv`, which must succeed.
pub fn csv(args: &[&str]) -> Vec<Row> {
    rows(&clausula(&[args, &["--format", "csv"]].concat()).ok())
}

/// Runs with `--format json`, which must succeed.
pub fn json(args: &[&str]) -> serde_json::Value {
    serde_json::from_str(&clausula(&[args, &["--format", "json"]].concat()).ok()).unwrap()
}

pub fn rows(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().collect::<Result<_, _>>().unwrap()
}

/// The named cells of each row, joined by spaces.
pub fn columns(rows: &[Row], names: &[&str]) -> Vec<String> {
    rows.iter().map(|row| names.iter().map(|&name| &*row[name]).collect::<Vec<_>>().join(" ")).collect()
}

impl Run {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}", self.err);
        self.out
    }

    /// Checks for this status, and one line of error that has all of `parts`.
    #[track_caller]
    pub fn fails(&self, status: i32, parts: &[&str]) {
        assert_eq!((self.status, self.err.lines().count()), (status, 1), "{self:?}");
        assert!(self.err.starts_with("error: "), "{}", self.err);
        for part in parts {
            assert!(self.err.contains(part), "no {part:?} in {}", self.err);
        }
    }

    /// Asserts that some file of a batch failed, and that the messages hold all of `parts`.
    #[track_caller]
    pub fn partly_fails(&self, parts: &[&str]) {
        assert!(self.status == 1 && parts.iter().all(|part| self.err.contains(part)), "{self:?}");
    }
}

/// The score of a file's bytes, which must be readable.
#[track_caller]
pub fn score(bytes: impl AsRef<[u8]>) -> Score {
    clausula::read::from_reader(bytes.as_ref()).unwrap()
}

/// Each event's start and end in quarter notes, and its notes from the bass up: `0-1 E G C`.
pub fn heard(score: &Score) -> Vec<String> {
    let describe = |event: &Event| {
        let mut names = event.names("C major".parse().unwrap());
        let bass = names.iter().position(|name| name.class() == event.bass()).unwrap();
        names.rotate_left(bass);
        let [start, end] = [event.start(), event.end()].map(|moment| (moment.quarters().unwrap() * 1e3).round() / 1e3);
        format!("{start}-{end} {}", names.iter().map(ToString::to_string).collect::<Vec<_>>().join(" "))
    };
    score.events(Cut::Tidy).iter().map(describe).collect()
}

/// The file's one warning, or nothing.
#[track_caller]
pub fn warning(score: &Score) -> String {
    assert!(score.warnings().len() <= 1, "{:?}", score.warnings());
    score.warnings().first().map(ToString::to_string).unwrap_or_default()
}

/// A temporary folder.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    pub fn file(&self, name: &str, bytes: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        std::fs::create_dir_all(Path::new(&path).parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

pub fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap()
}

/// The folder of a public corpus. Without it the test says that it is skipped or, under
/// `CLAUSULA_REQUIRE_CORPORA`, fails.
pub fn corpus(name: &str) -> Option<String> {
    let folder: Option<PathBuf> = clausula::corpus::cache_folder().ok().map(|cache| cache.join(name));
    let found = folder.filter(|folder| folder.is_dir()).map(|folder| folder.to_str().unwrap().to_owned());
    if found.is_none() {
        assert!(std::env::var_os("CLAUSULA_REQUIRE_CORPORA").is_none(), "the corpus {name} is required");
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        tell(&format!("skipped {test}: it needs `clausula corpus fetch {name}`"));
    }
    found
}

/// Prints past the test harness, which hides what a passing test says.
pub fn tell(line: &str) {
    std::io::stderr().write_all(format!("{line}\n").as_bytes()).unwrap();
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
