//! The harmonic rhythm that a player would write: pushes go to their beat, and passing chords go.
//!
//! Each bar is cut into steps of half a beat, or a third of a compound one, and Viterbi gives each step one of the
//! bar's own chords. A chord gains by the time for which it sounds, or one like it does. A change costs the more, the
//! less often this piece has one at that place in the bar. So a chorale keeps a chord to each beat, and a song does not.

use std::collections::HashMap;

use super::bar::ChartBar;
use super::chord::ChartChord;
use super::likeness::chord_likeness;
use crate::decode::best_path;

/// A bar with more steps or chords than this, such as a cadenza, is left as it is.
const MOST: usize = 64;
/// In beats of the right chord: what any change costs, what more between two beats, and what more for each nat of surprise.
const ANY_CHANGE: f64 = 0.05;
const OFF_THE_BEAT: f64 = 0.05;
const BY_SURPRISE: f64 = 0.2;
/// How much more the first step of a bar counts.
const DOWNBEAT: f64 = 1.3;

fn step(bar: &ChartBar<'_>) -> i64 {
    bar.beat / if bar.signature.is_compound() { 3 } else { 2 }
}

pub(super) fn simplify(bars: &mut Vec<ChartBar<'_>>) {
    square_pickup(bars);
    // Whether a push goes over the barline depends on the bar after, so that goes first.
    for at in (0..bars.len()).rev() {
        let (bar, later) = bars[at..].split_at_mut(1);
        if !bar[0].is_pinned() {
            unpush(&mut bar[0], later.first());
        }
    }
    let (mut changes, mut counts) = (HashMap::<_, f64>::new(), HashMap::<_, f64>::new());
    for bar in bars.iter() {
        *counts.entry(bar.signature).or_default() += 1.0;
        let is_change = |[a, b]: &&[(i64, ChartChord<'_>); 2]| a.1.root() != b.1.root();
        for [_, (time, _)] in bar.chords.array_windows().filter(is_change) {
            *changes.entry((bar.signature, *time)).or_default() += 1.0;
        }
    }
    for bar in bars.iter_mut().filter(|bar| !bar.is_pinned()) {
        let (signature, beat) = (bar.signature, bar.beat);
        let cost = |time: i64| {
            let share = (changes.get(&(signature, time)).unwrap_or(&0.0) + 0.5) / (counts[&signature] + 0.5);
            ANY_CHANGE - BY_SURPRISE * share.ln() + if time % beat > 0 { OFF_THE_BEAT } else { 0.0 }
        };
        if bar.chords.len() <= MOST && (bar.end - bar.start) / step(bar) <= MOST as i64 && !bar.chords.is_empty() {
            bar.chords = plainest(bar, cost);
        }
    }
}

/// A pickup starts on a beat. One that is only a push into the first bar goes.
fn square_pickup(bars: &mut Vec<ChartBar<'_>>) {
    let [pickup, next, ..] = &mut bars[..] else { return };
    let roots = |bar: &ChartBar<'_>| Vec::from_iter(bar.chords.iter().map(|(_, chord)| chord.root()));
    if pickup.is_pinned() || pickup.chords.is_empty() {
        return;
    }
    if pickup.end - pickup.chords[0].0 <= step(pickup) && roots(next).starts_with(&roots(pickup)) {
        bars.remove(0);
    } else if pickup.start > 0 {
        pickup.start -= pickup.start % pickup.beat;
        pickup.chords[0].0 -= pickup.chords[0].0 % pickup.beat;
    }
}

/// A chord that comes up to a step before a beat, and is held over it, starts on that beat.
fn unpush(bar: &mut ChartBar<'_>, next: Option<&ChartBar<'_>>) {
    let goes_on =
        |chord: ChartChord<'_>| next.and_then(|next| next.chords.first()).is_some_and(|it| it.1.root() == chord.root());
    let moved = bar.spans().map(|(start, end, heard)| {
        let beat = (start + bar.beat - 1) / bar.beat * bar.beat;
        let is_held = end >= beat + step(bar) || end == bar.end && goes_on(heard);
        (if start > bar.start && beat - start <= step(bar) && is_held { beat } else { start }, heard)
    });
    let mut chords = Vec::from_iter(moved);
    chords.retain(|&(start, _)| start < bar.end);
    if !chords.is_empty() {
        bar.chords = chords;
    }
}

/// `cost` is that of a change at a time in the bar, in beats of the right chord.
fn plainest<'a>(bar: &ChartBar<'a>, cost: impl Fn(i64) -> f64) -> Vec<(i64, ChartChord<'a>)> {
    let (step, first) = (step(bar), bar.chords[0].0);
    // The piece's first chord may come late in its bar.
    let first = (first / bar.beat * bar.beat).max(bar.start);
    let starts = Vec::from_iter(
        [first].into_iter().chain((first / step + 1..).map(|at| at * step).take_while(|&at| at < bar.end)),
    );
    let gain = |at: usize, chord: usize| {
        let (from, to, own) = (starts[at], starts.get(at + 1).copied().unwrap_or(bar.end), bar.chords[chord].1);
        let gains = bar.spans().map(|(start, end, heard)| {
            let beats = (end.min(to) - start.max(from)).max(0) as f64 / bar.beat as f64;
            let weight = heard.confidence().midpoint(1.0) * if from == 0 { DOWNBEAT } else { 1.0 };
            beats * weight * chord_likeness(own.sounding(), heard.sounding())
        });
        gains.sum::<f64>()
    };
    let edge = |at: usize, from: usize, to: usize| if from == to { 0.0 } else { -cost(starts[at]) };
    let path = best_path([starts.len(), bar.chords.len()], gain, edge);
    let mut chords =
        Vec::from_iter(starts.iter().zip(path).map(|(&start, chord)| (start, bar.chords[chord].1.legible())));
    chords.dedup_by_key(|(_, heard)| heard.sounding());
    chords
}
