//! A piece with known beats, as training takes it.

use std::ops::Range;

use crate::corpus::{Beaten, Truth};
use crate::metre::bars::{self, Costs, Place};
use crate::metre::performance::Performance;
use crate::score::{Score, TimeSignature};

/// A known beat.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub(super) time: f64,
    /// `None` in a bar whose start is not known.
    pub(super) place: Option<Place>,
    pub(super) signature: Option<TimeSignature>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Example {
    pub(super) performance: Performance,
    /// Their times rise. There are none if the music has no beat.
    pub(super) marks: Vec<Mark>,
    /// Whether its times are seconds of a performance. If not, they are halves of the quarter notes of a score.
    pub(super) is_played: bool,
    /// Whether its bars are only inferred from its chords.
    pub(super) is_inferred: bool,
}

impl Example {
    /// `None` if it has too few notes or beats to learn from.
    pub(super) fn new(piece: &Beaten) -> Option<Self> {
        let score = &piece.score;
        let quarter = score.ticks_per_quarter().unwrap_or(1.0);
        let written = |tick: f64| 0.5 * tick / quarter;
        let (marks, is_played) = match &piece.truth {
            Truth::Annotated(beats) => {
                (marks(beats.iter().map(|beat| (beat.seconds, beat.is_downbeat, beat.signature))), true)
            }
            Truth::Written => {
                let beats = score.beats_in_ticks(crate::limit::BEATS);
                (marks(beats.iter().map(|beat| (written(beat.time), beat.place == 0, Some(beat.signature)))), false)
            }
            Truth::ChordChanges(ticks) => {
                let beats = from_chord_changes(score, ticks).into_iter();
                (
                    marks(beats.map(|(tick, is_downbeat)| (written(tick), is_downbeat, Some(TimeSignature::COMMON)))),
                    false,
                )
            }
        };
        let performance =
            Performance::new(score, |tick| if is_played { score.seconds(tick) } else { written(tick as f64) });
        (marks.len() >= 4 && performance.onsets.len() >= 4).then_some(Self {
            performance,
            marks,
            is_played,
            is_inferred: matches!(piece.truth, Truth::ChordChanges(_)),
        })
    }

    /// Whether most of its beats are in threes, or divided in three.
    pub(super) fn is_ternary(&self) -> bool {
        let is_ternary = |mark: &&Mark| {
            mark.place.is_some_and(|place| place.count == 3) || mark.signature.is_some_and(TimeSignature::is_compound)
        };
        2 * self.marks.iter().filter(is_ternary).count() > self.marks.len()
    }

    /// These onsets, with the pedal and the beats around them.
    pub(super) fn excerpt(&self, onsets: Range<usize>) -> Self {
        let onsets = self.performance.onsets[onsets].to_vec();
        let (from, to) = (onsets[0].start, onsets[onsets.len() - 1].start);
        let around = |[first, after]: [usize; 2], count: usize| first.saturating_sub(3)..count.min(after + 3);
        let marks =
            around([from, to].map(|time| self.marks.partition_point(|mark| mark.time < time)), self.marks.len());
        let pedal = &self.performance.pedal;
        let spans = around([from, to].map(|time| pedal.partition_point(|span| span[0] < time)), pedal.len());
        let performance = Performance { onsets, pedal: pedal[spans].to_vec() };
        Self { performance, marks: self.marks[marks].to_vec(), ..*self }
    }

    /// Moves every time. `moved` must keep them in order.
    pub(super) fn retime(&mut self, moved: impl Fn(f64) -> f64) {
        let onsets = self.performance.onsets.iter_mut().flat_map(|onset| [&mut onset.start, &mut onset.end]);
        let marks = self.marks.iter_mut().map(|mark| &mut mark.time);
        onsets.chain(marks).chain(self.performance.pedal.iter_mut().flatten()).for_each(|time| *time = moved(*time));
    }

    /// The beat that holds `time`, and how far through it that is.
    pub(super) fn beat_at(&self, time: f64) -> Option<(usize, f64)> {
        let next = self.marks.partition_point(|mark| mark.time <= time);
        let (from, to) = (self.marks.get(next.checked_sub(1)?)?.time, self.marks.get(next)?.time);
        Some((next - 1, (time - from) / (to - from)))
    }

    pub(super) fn sort(&mut self) {
        self.performance.onsets.sort_by(|a, b| a.start.total_cmp(&b.start));
    }
}

/// Each of `beats` is a time, whether it is a downbeat, and its signature.
fn marks(beats: impl Iterator<Item = (f64, bool, Option<TimeSignature>)>) -> Vec<Mark> {
    let mut beats: Vec<_> = beats.collect();
    beats.dedup_by(|later, earlier| later.0 < earlier.0 + 1e-3);
    let bars: Vec<_> = beats.chunk_by(|_, next| !next.1).collect();
    let mut marks = Vec::with_capacity(beats.len());
    for (index, bar) in bars.iter().enumerate() {
        // The first and the last bar may be cut off, and are then as long as their neighbours.
        let neighbour = if bar[0].1 { index.checked_sub(1).filter(|_| index + 1 == bars.len()) } else { Some(1) };
        let count = bar.len().max(neighbour.and_then(|other| bars.get(other)).map_or(0, |other| other.len()));
        let missing = if bar[0].1 { 0 } else { count - bar.len() };
        for (place, &(time, is_downbeat, signature)) in (missing..).zip(*bar) {
            let place = u8::try_from(count).ok().map(|count| Place { place: place as u8, count });
            marks.push(Mark { time, place: place.filter(|place| is_downbeat == (place.place == 0)), signature });
        }
    }
    marks
}

/// A song's quarter notes in ticks, each with whether it is a downbeat. They are moved to where its chords change,
/// and counted into the bars that put most changes, above all those to long chords, on downbeats.
fn from_chord_changes(score: &Score, changes: &[u64]) -> Vec<(f64, bool)> {
    let Some(quarter) = score.ticks_per_quarter() else { return Vec::new() };
    let mut phases: Vec<u64> = changes.iter().map(|&tick| tick % quarter as u64).collect();
    phases.sort_unstable();
    let commonest = phases.chunk_by(|a, b| a == b).max_by_key(|same| same.len());
    let Some(commonest) = commonest.filter(|same| 10 * same.len() >= 9 * changes.len()) else { return Vec::new() };
    let (offset, beats) = (commonest[0] as f64, (score.end() as f64 / quarter) as usize + 1);
    let mut weights = vec![0.0; beats];
    for pair in changes.windows(2) {
        if let Some(weight) = weights.get_mut(((pair[0] as f64 - offset) / quarter).round() as usize) {
            *weight = 0.8 + 0.15 * ((pair[1] - pair[0]) as f64 / quarter).min(4.0);
        }
    }
    let fit = |beat: usize, Place { place, count }: Place| match (place, count) {
        (0, _) => weights[beat],
        (2, 4) => 0.5 * weights[beat],
        _ => 0.0,
    };
    let places = bars::count(beats, (&[3, 4], Costs { change: 10.0, odd_bar: 2.5 }), fit, |_| false);
    places.iter().enumerate().map(|(beat, place)| (offset + beat as f64 * quarter, place.place == 0)).collect()
}
