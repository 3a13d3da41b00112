//! Fitting the grid judge: pieces whose beats are known are put under grids that are right, or wrong in the usual ways.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng as Rng;
use rayon::prelude::*;

use super::example::Example;
use super::{gig, policy};
use crate::metre::candidates::{Author, Case, Verdict};
use crate::metre::clues::{Clues, Judge};
use crate::metre::evidence::{FEW_BARS, Hearing};
use crate::metre::judge::PERIODS;
use crate::neural::Network;
use crate::score::{Beat, TimeSignature, Warp};
use crate::train::accompanist::Choices;
use crate::train::augment::{Mark, Piece, expression};
use crate::train::f_measure::f_measure;

/// With fewer pieces than this, no judge is fitted. Each gives so many trials.
const FEWEST_PIECES: usize = 100;
const TRIALS: usize = 20;
/// What the tracker is expected to make of a piece, as a mean of the two F-measures. Another verdict must do better
/// than the file's grid by the second figure.
const TRACKED: f64 = 0.45;
const WORTHWHILE: f64 = 0.1;
/// How much oftener a player who starts when ready misses the barline than a sequencer does.
const PLAYED_IN: f64 = 12.0;

/// What a file's grid is.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    None,
    /// The music starts on another beat of the bar.
    Barlines,
    /// It is a few bars long, and its upbeat is on the first barline.
    Pickup,
    /// It is late by a part of a beat.
    Offset,
    /// Its quarter notes, or now and then dotted ones or triplets, are under a sequencer's 4/4.
    Signature,
    /// The user names its signature, and the bars start anywhere.
    Restated,
    /// Its tempo is nearly that of the grid.
    Drift,
    /// It was recorded without regard to the grid.
    Unrelated,
}

/// How often each is drawn, and how many files a trial of it stands for. Most files' grids are right.
const FAULTS: [(f64, (Fault, f64)); 7] = [
    (8.0, (Fault::None, 17.0)),
    (3.0, (Fault::Barlines, 1.0)),
    (2.0, (Fault::Offset, 1.0)),
    (5.0, (Fault::Signature, 1.0)),
    (1.0, (Fault::Restated, 1.0)),
    (1.5, (Fault::Drift, 1.0)),
    (4.5, (Fault::Unrelated, 6.0)),
];

/// Each piece that has an upbeat gives one more trial, since exercises are often typed in so.
const PICKUP: (Fault, f64) = (Fault::Pickup, 30.0);

/// The clues of each candidate, which of them is right, and the weight of the trial.
struct Trial {
    clues: Vec<Clues>,
    right: usize,
    weight: f64,
}

/// `examples` should be new to `network`, which is too sure of those that it learnt from.
pub(super) fn fit(examples: &[&Example], network: &Network) -> Option<Judge> {
    let trial = |number: usize| {
        let mut rng = Rng::seed_from_u64(number as u64);
        let extra = number.checked_sub(TRIALS * examples.len());
        let (fault, weight) = if extra.is_some() { PICKUP } else { rng.by_weight(&FAULTS) };
        let piece = performed(examples[extra.unwrap_or(number / TRIALS)], fault, &mut rng)?;
        let (case, marks) = case(piece, fault, &mut rng)?;
        let candidates = case.candidates(&Hearing::new(&case.performance, case.period, network), network);
        let merits = Vec::from_iter(candidates.iter().map(|(verdict, _)| merit(verdict, &case, &marks, fault)));
        let right = (0..merits.len()).rev().max_by(|&a, &b| merits[a].total_cmp(&merits[b]))?;
        let weight = weight
            * if case.is_played_in() && matches!(fault, Fault::Barlines | Fault::Offset) { PLAYED_IN } else { 1.0 };
        Some(Trial { clues: candidates.into_iter().map(|(_, clues)| clues).collect(), right, weight })
    };
    (examples.len() >= FEWEST_PIECES)
        .then(|| most_likely(&(0..(TRIALS + 1) * examples.len()).into_par_iter().filter_map(trial).collect::<Vec<_>>()))
}

/// An opening of any length, sequenced or played. Under an unrelated grid, it may have no beat at all.
fn performed(example: &Example, fault: Fault, rng: &mut Rng) -> Option<Piece> {
    let bars = if fault == Fault::Pickup { FEW_BARS / 2 } else { rng.one_of(&[2, 4, 4, 8, 16, 32, 32, 64, 64, 96]) };
    let mut piece = match &example.chart {
        Some(chart) => gig::played(chart, bars, rng).0,
        None => {
            let Example { piece, is_played, .. } = example;
            let end = piece.marks.iter().filter(|mark| mark.is_downbeat()).nth(bars).map_or(f64::MAX, |mark| mark.time);
            let mut piece = piece.excerpt(0..piece.notes.partition_point(|note| note.start < end - 0.05).max(4));
            let is_plain = !is_played && rng.random_bool(if fault == Fault::Unrelated { 0.15 } else { 0.8 });
            match is_plain {
                true => policy::sequence(&mut piece, rng),
                false if !is_played => policy::play(&mut piece, rng),
                false => {}
            }
            piece
        }
    };
    if rng.random_bool(if fault == Fault::Unrelated { 0.45 } else { 0.15 }) && piece.notes.len() > 4 {
        piece = piece.excerpt(0..rng.random_range(4..piece.notes.len().min(32)));
    }
    if fault == Fault::Unrelated && !piece.notes.is_empty() && rng.random_bool(0.4) {
        expression::scramble(&mut piece, rng);
    }
    (piece.notes.len() >= 4 && piece.marks.len() >= 4).then_some(piece)
}

/// The piece under a grid with this fault, and its true beats in that grid's steady time.
fn case(mut piece: Piece, fault: Fault, rng: &mut Rng) -> Option<(Case, Vec<Mark>)> {
    let (first, beats) = (piece.marks[0], Warp::of_beats(piece.marks.iter().map(|mark| mark.time))?);
    let (place, own) = (first.place?, first.signature.unwrap_or(TimeSignature::COMMON));
    let own = own.with_beats(place.count)?;
    let is_default = matches!(fault, Fault::Signature | Fault::Unrelated);
    let true_period = (piece.marks[piece.marks.len() - 1].time - first.time) / (piece.marks.len() - 1) as f64;
    let (period, pace) = match fault {
        Fault::Unrelated => (0.5, 1.0),
        Fault::Signature => {
            let pace = own.beat_quarters() * rng.by_weight(&[(12.0, 1.0), (1.0, 1.5), (1.0, 0.75), (1.0, 4.0 / 3.0)]);
            (true_period / pace, pace)
        }
        Fault::Drift => (true_period, 1.0 + rng.one_of(&[-1.0, 1.0]) * rng.random_range(0.004..0.03)),
        _ => (true_period, 1.0),
    };
    // The file's beats from a barline to the first true beat.
    let delay = match fault {
        Fault::None | Fault::Drift => f64::from(place.place),
        Fault::Pickup => (place.place + 1 == place.count).then_some(0.0)?,
        Fault::Signature => f64::from(place.place) * pace,
        Fault::Barlines => f64::from(place.place) + f64::from(rng.random_range(1..place.count.max(2))),
        Fault::Restated => f64::from(rng.random_range(0..2 * place.count)) / 2.0,
        Fault::Offset | Fault::Unrelated => f64::from(place.place) + rng.random_range(0.1..f64::from(place.count)),
    };
    let period = period.clamp(PERIODS[0], PERIODS[1]);
    let count =
        |time: f64| if fault == Fault::Unrelated { (time - first.time) / period } else { pace * beats.steady(time) };
    piece.retime(&|time| period * (delay + count(time)));
    piece.sort();

    let (signature, last) = (if is_default { TimeSignature::COMMON } else { own }, piece.notes.last()?.start / period);
    let even =
        |count: u32| Beat { time: period * f64::from(count), place: count % u32::from(signature.beats()), signature };
    let mut written = Vec::from_iter((0..=last as u32 + 1).map(even));
    if fault == Fault::None {
        for (beat, mark) in written.iter_mut().skip(place.place.into()).zip(&piece.marks) {
            *beat = mark.place.map_or(*beat, |place| place.beat(beat.time, mark.signature.unwrap_or(own)));
        }
    }
    let author = match fault {
        Fault::Restated => Author::User,
        Fault::Unrelated | Fault::Drift if rng.random_bool(0.25) => Author::User,
        _ if written.iter().all(|beat| beat.signature == TimeSignature::COMMON) => Author::Default,
        _ => Author::File,
    };
    Some((Case { performance: piece.performance(), written, period, author }, piece.marks))
}

/// How well a verdict would find the true `marks`, less what it must gain to be worth the change.
fn merit(verdict: &Verdict, case: &Case, marks: &[Mark], fault: Fault) -> f64 {
    let onsets = &case.performance.onsets;
    let sounds = |time: &f64| (onsets[0].start - 0.1..onsets[onsets.len() - 1].start + 0.1).contains(time);
    let measure = |beats: &[Beat], only_downbeats: bool| {
        let known = marks.iter().filter(|mark| !only_downbeats || mark.is_downbeat()).map(|mark| mark.time);
        let found = beats.iter().filter(|beat| !only_downbeats || beat.place == 0).map(|beat| beat.time);
        f_measure(&Vec::from_iter(known.filter(sounds)), &Vec::from_iter(found.filter(sounds)))
    };
    let of = |beats: &[Beat]| measure(beats, false).midpoint(measure(beats, true));
    match (verdict, fault) {
        (Verdict::Meaningless, Fault::Unrelated) => 1.0,
        (Verdict::Drifting, Fault::Drift) => 0.85,
        (Verdict::Meaningless | Verdict::Drifting, _) => TRACKED - WORTHWHILE,
        (Verdict::Right, _) => of(&case.written),
        (Verdict::Mended(_, beats), _) => of(beats) - WORTHWHILE,
    }
}

/// The weights under which the right candidates are likeliest, by gradient ascent with momentum and a small ridge.
fn most_likely(trials: &[Trial]) -> Judge {
    const STEPS: usize = 4000;
    const RIDGE: f64 = 2e-6;
    let total: f64 = trials.iter().map(|trial| trial.weight).sum();
    let (mut judge, mut velocity) = (Judge([0.0; Clues::COUNT]), [0.0; Clues::COUNT]);
    for _ in 0..STEPS {
        let mut slopes = judge.0.map(|weight| -RIDGE * f64::from(weight));
        for Trial { clues, right, weight } in trials {
            let mut shares = Vec::from_iter(clues.iter().map(|clues| judge.score(clues) as f32));
            crate::neural::softmax(&mut shares);
            for (at, (clues, share)) in clues.iter().zip(shares).enumerate() {
                let error = weight / total * (f64::from(at == *right) - f64::from(share));
                slopes.iter_mut().zip(clues.0).for_each(|(slope, clue)| *slope += error * clue);
            }
        }
        for ((weight, velocity), slope) in judge.0.iter_mut().zip(&mut velocity).zip(slopes) {
            *velocity = 0.99 * *velocity + slope;
            *weight += *velocity as f32;
        }
    }
    Judge(judge.0.map(|weight| half::f16::from_f32(weight).to_f32()))
}
