//! Suspensions: preparation, dissonance and resolution, and the figures that name them.

use std::fmt;

use super::line::Lines;
use super::role::is_stable;
use crate::score::Moment;
use crate::theory::{Chord, NoteName};

/// A suspension may have this many notes of ornament before its resolution, and wait for it through this many chords.
const LONGEST_ORNAMENT: usize = 2;
const LONGEST_WAIT: usize = 2;
/// It lasts at least this share of a beat, or of a quarter note.
const SHORTEST: f64 = 0.4;
/// In played music, its preparation may be let go early by this share of its length.
const DETACHMENT: f64 = 0.3;

/// It prints as its figures: `4-3`, `9-8`, `7-6`, or `2-3` in the bass.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Suspension {
    /// When the chord changes under the note.
    pub start: Moment,
    /// The dissonance and its resolution.
    pub figures: [u8; 2],
}

impl Suspension {
    /// `bass` is none if the suspension is the bass itself. If the bass moves at the resolution, the figures stay.
    fn new(start: Moment, note: NoteName, bass: Option<NoteName>, rises: bool) -> Self {
        let interval = bass.map(|bass| (note.letter() - bass.letter()).rem_euclid(7) as u8 + 1);
        let figures = match (interval, rises) {
            (None, false) => [2, 3],
            (None, true) => [2, 1],
            (Some(low @ (1 | 2)), false) => [low + 7, low + 6],
            (Some(2), true) => [9, 10],
            (Some(interval), false) => [interval, interval - 1],
            (Some(interval), true) => [interval, interval + 1],
        };
        Self { start, figures }
    }
}

impl fmt::Display for Suspension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.figures[0], self.figures[1])
    }
}

/// The suspension that the note makes at the start of the stretch `at`, if it makes one. The root changes there, another
/// voice moves, and it is no weaker in the bar than its resolution.
pub(super) fn of(lines: &Lines<'_>, note: usize, at: usize) -> Option<Suspension> {
    let (stretch, change, class) = (&lines.stretches[at], lines.changes[at], lines.class(note));
    let (chord, before) = (stretch.chord()?, lines.stretches[at.checked_sub(1)?].chord()?);
    let is_alone = || lines.struck_by(change, lines.slack).all(|other| other == note);
    if is_stable(stretch, class) || before.root() == chord.root() || !is_prepared(lines, note, at) || is_alone() {
        return None;
    }
    let resolution = resolution(lines, note, at, chord)?;
    let release = lines.tones[resolution].start;
    let [(dissonance, beat), (consonance, _)] = [change, release].map(|time| lines.in_beats(time));
    let is_on_beat = |beats: f64| (beats - beats.round()).abs() < 0.1;
    if is_on_beat(consonance) && !is_on_beat(dissonance) || release - change < SHORTEST * beat.min(1.0) {
        return None;
    }
    let lowest = lines.lowest(change).filter(|&lowest| lowest < lines.tones[note].pitch);
    let bass = lowest.map(|lowest| if chord.has(lowest.class()) { chord.bass() } else { lowest.class() });
    let rises = lines.rise(note, resolution) > 0;
    Some(Suspension::new(stretch.start(), stretch.name(class), bass.map(|bass| stretch.name(bass)), rises))
}

/// Whether the note is held into the stretch `at`, or struck again as that starts.
fn is_prepared(lines: &Lines<'_>, note: usize, at: usize) -> bool {
    let (own, change) = (lines.tones[note], lines.changes[at]);
    let repeats = |last: usize| {
        let last = lines.tones[last];
        let gap = if lines.is_played { lines.slack.max(DETACHMENT * (last.end - last.start)) } else { lines.slack };
        (last.pitch, last.strand.0) == (own.pitch, own.strand.0)
            && last.start < own.start
            && last.end + gap >= own.start
    };
    let is_on_change = (own.start - change).abs() <= lines.slack && own.end > own.start;
    lines.span(note)[0] < at || is_on_change && lines.struck_by(change, f64::MAX).any(repeats)
}

/// The note of `chord`, which is that of the stretch `at`, to which it resolves.
fn resolution(lines: &Lines<'_>, note: usize, at: usize, chord: Chord) -> Option<usize> {
    let resolves = |&next: &usize| {
        let (under, goal) = (lines.span(next)[0], lines.class(next));
        let (number, is_own) = (chord.number_of(goal), is_stable(&lines.stretches[at], goal));
        let is_goal = is_own && number != 7 || chord.triad().is_none() && number == 3;
        // One that rises is a leading note, or the second below the third.
        let is_step = matches!((lines.rise(note, next), number), (-2 | -1 | 1, _) | (2, 3));
        is_step && is_goal && under <= at + LONGEST_WAIT && is_stable(&lines.stretches[under], goal)
    };
    let onward = std::iter::successors(lines.neighbours(note)[1], |&note| lines.neighbours(note)[1]);
    onward.take(1 + LONGEST_ORNAMENT).find(resolves)
}
