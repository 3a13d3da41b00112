//! A quick, seeded fuzzer: sound files with random damage, through everything that follows reading.

use crate::common;
use crate::common::exercise::exercise;
use crate::common::midi::{self, Q, Track};
use crate::common::{Scratch, clausula, xml};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng as Rng;
use rayon::prelude::*;

const SCORE: &str = include_str!("../seeds/score.musicxml");
const KERN: &str = include_str!("../seeds/score.krn");
const MSCX: &str = include_str!("../seeds/score.mscx");
const NUMBERS: [&str; 12] = ["0", "1", "2", "3", "7", "-1", "0.001", "64", "255", "99999", "1e9", "NaN"];

/// Random events of every kind that is read.
fn random_midi(rng: &mut Rng) -> Vec<u8> {
    let tracks: Vec<Track> = (0..rng.random_range(1..4))
        .map(|_| {
            (0..rng.random_range(0..60)).fold(Track::new(), |track, _| {
                let (tick, channel) = (rng.random_range(0..8 * Q), *[0, 0, 1, 9].choose(rng).unwrap());
                let [a, b]: [u8; 2] = std::array::from_fn(|_| rng.random_range(0..128));
                match rng.random_range(0..12) {
                    0 => track.event(
                        tick,
                        &[0xb0 + channel, *[0, 6, 64, 66, 100, 101, 120, 121, 123].choose(rng).unwrap(), a % 3 * 63],
                    ),
                    1 => track.event(tick, &[0xe0 + channel, a, b]).event(tick, &[0xc0 + channel, a]),
                    2 => track.event(tick, &[0xff, 0x51, 3, a % 2 * b, a % 3 * 60, b]),
                    3 => track.event(tick, &[0xff, 0x58, 4, a, b % 8, 24, 8]),
                    4 => track.exclusive(tick, &[0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x15 + a % 2, b, 0]),
                    5 => track.event(tick, &[0x80 + a % 2 * 16 + channel, 60 + b % 4, 64]),
                    _ => track.on_channel(
                        channel + 1,
                        tick,
                        tick + u32::from(a % 12).pow(3),
                        &[if a < 9 { b } else { 60 + b % 8 }],
                    ),
                }
            })
        })
        .collect();
    midi::file(rng.random_range(0..3), *[1, 7, 96, 480, 480, 32_767, 0xe728, 0x8001].choose(rng).unwrap(), &tracks)
}

/// A seed score with some lines dropped, doubled or moved, and some numbers changed.
fn random_score(seed: &str, rng: &mut Rng) -> String {
    let mut lines: Vec<String> = seed.lines().map(str::to_owned).collect();
    for _ in 0..rng.random_range(1..5) {
        let [a, b] = std::array::from_fn(|_| rng.random_range(0..lines.len()));
        let digits: Vec<usize> = lines[a].match_indices(|c: char| c.is_ascii_digit()).map(|found| found.0).collect();
        match (rng.random_range(0..5), digits.choose(rng)) {
            (0, _) => drop(lines.remove(a)),
            (1, _) => lines.insert(b, lines[a].clone()),
            (_, Some(&at)) => lines[a].replace_range(at..=at, NUMBERS.choose(rng).unwrap()),
            _ => {}
        }
    }
    lines.join("\n")
}

fn damaged(mut bytes: Vec<u8>, rng: &mut Rng) -> Vec<u8> {
    for _ in 0..rng.random_range(1..6) {
        let at = rng.random_range(0..bytes.len());
        let end = bytes.len().min(at + rng.random_range(1..12));
        match rng.random_range(0..12) {
            0 => bytes.truncate(at + 1),
            1 if at > 0 => drop(bytes.drain(at..end)),
            2 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
            3 => bytes[at..end].fill(0xff),
            _ => bytes[at] = rng.random(),
        }
    }
    bytes
}

fn input(seed: u64) -> Vec<u8> {
    let rng = &mut Rng::seed_from_u64(seed);
    match seed % 8 {
        0 | 1 => random_midi(rng),
        2 | 3 => damaged(random_midi(rng), rng),
        4 => damaged(std::fs::read(common::MINOR_CHORALE).unwrap(), rng),
        5 | 6 => random_score(SCORE, rng).into(),
        _ if seed % 16 < 8 => damaged(SCORE.into(), rng),
        _ => damaged(xml::compressed(SCORE), rng),
    }
}

#[test]
fn any_bytes_give_an_analysis_or_one_line() {
    let cases = std::env::var("CLAUSULA_FUZZ_CASES").map_or(20_000, |count| count.parse().unwrap());
    let run =
        |&seed: &u64| std::panic::catch_unwind(|| exercise(&input(seed))).unwrap_or_else(|_| panic!("seed {seed}"));
    let analysed = (0..cases).into_par_iter().filter(run).count() as u64;
    assert!(2 * analysed > cases, "only {analysed} inputs got past the readers");
}

/// Humdrum with some of its tokens changed for others of its own, or for signs that are rare.
fn random_tokens(rng: &mut Rng) -> String {
    let mut tokens = Vec::from_iter(KERN.split_inclusive(['\t', '\n']).map(String::from));
    for _ in 0..rng.random_range(1..5) {
        let [a, b] = std::array::from_fn(|_| rng.random_range(0..tokens.len()));
        let rare =
            ["*x", "*+", "*-", "**kern", ".", "00r", "7%3c", "qc", "[64CCC--", "4ccccccccc", "=", "*M0/4", "*>B2"];
        let new = if rng.random() { tokens[b].trim_end() } else { rare.choose(rng).unwrap() };
        tokens[a] = format!("{new}{}", &tokens[a][tokens[a].len() - 1..]);
    }
    tokens.concat()
}

fn notation(seed: u64) -> Vec<u8> {
    let rng = &mut Rng::seed_from_u64(seed);
    match seed % 8 {
        0..=2 => random_tokens(rng).into(),
        3 => random_score(KERN, rng).into(),
        4 => damaged(KERN.into(), rng),
        5 | 6 => random_score(MSCX, rng).into(),
        _ if seed % 16 < 8 => damaged(MSCX.into(), rng),
        _ => damaged(xml::zipped(&[("a.mscx", MSCX.as_bytes())]), rng),
    }
}

#[test]
fn any_humdrum_or_musescore_gives_an_analysis_or_one_line() {
    let cases = std::env::var("CLAUSULA_FUZZ_CASES").map_or(20_000, |count| count.parse().unwrap());
    let run =
        |&seed: &u64| std::panic::catch_unwind(|| exercise(&notation(seed))).unwrap_or_else(|_| panic!("seed {seed}"));
    let analysed = (0..cases).into_par_iter().filter(run).count() as u64;
    assert!(4 * analysed > cases, "only {analysed} inputs got past the readers");
}

#[test]
fn any_labels_in_those_or_in_plain_lines_are_pinned_or_refused_in_good_order() {
    let scratch = Scratch::new();
    let lines = "G: I | IV6 . V6 | I~V vi = D: ii (HC)\n7 | Ger+6 V64-53 | Cad 6/4 V7 of V | Am7/C %";
    for seed in 0..1500 {
        scratch.file(&format!("{seed}.krn"), if seed % 2 == 0 { notation(seed / 2) } else { KERN.into() });
        if seed % 2 == 1 {
            scratch.file(&format!("{seed}.txt"), damaged(lines.into(), &mut Rng::seed_from_u64(seed)));
        }
    }
    let (folder, results) = (scratch.path(""), Scratch::new());
    for format in ["rntxt", "kern", "musicxml", "dcml"] {
        let run = clausula(&[
            "analyze",
            &folder,
            "--labels",
            &folder,
            "--format",
            format,
            "--force",
            "--quiet",
            "-o",
            &results.path("out/"),
        ]);
        assert!(
            run.err.lines().all(|line| line.starts_with("error: ") && !line.contains("has a fault")),
            "{}",
            run.err
        );
        assert!(run.err.lines().count() < 750);
    }
}

#[test]
fn every_command_writes_them_or_fails_in_good_order() {
    let scratch = Scratch::new();
    for seed in 0..1000 {
        scratch.file(&format!("{seed}.mid"), input(seed));
    }
    for job in [&["analyze"][..], &["analyze", "--format", "json"], &["key", "--local"], &["events"], &["info"]] {
        let run = clausula(&[job, &[&scratch.path(""), "--quiet"]].concat());
        assert_eq!(run.status, 1, "{}", run.err);
        assert!(run.err.lines().all(|line| line.starts_with("error: ")) && run.out.matches(".mid").count() > 500);
    }
}
