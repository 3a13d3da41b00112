//! One bar of a chart, with its chords timed from its downbeat.

use super::bars::{self, QUARTER, WrittenBar};
use super::chord::ChartChord;
use crate::analysis::Analysis;
use crate::error::Result;
use crate::score::{Score, TimeSignature};
use crate::theory::{Chord, Key};

/// A key that lasts fewer bars than this is no modulation to a player.
const SHORTEST_KEY: usize = 8;

/// Times are in the units of [`bars`].
#[derive(Clone)]
pub(crate) struct ChartBar<'a> {
    pub(crate) number: i64,
    /// The one that fits it. The first bar and the last may be short without saying so.
    pub(crate) signature: TimeSignature,
    /// From the start of the piece.
    downbeat: i64,
    pub(crate) beat: i64,
    /// From its downbeat, as are its chords.
    pub(crate) start: i64,
    pub(crate) end: i64,
    /// Each from the time that it starts. The first is at `start`, unless the piece's first chord comes later.
    pub(crate) chords: Vec<(i64, ChartChord<'a>)>,
    /// The key that a player would say it is in.
    pub(crate) key: Key,
    pub(crate) is_free: bool,
}

impl<'a> ChartBar<'a> {
    /// The tick of a time in it.
    pub(crate) fn tick(&self, time: i64, score: &Score) -> u64 {
        score.tick_at_steady((self.downbeat + time) as f64 / QUARTER as f64 * score.steady_quarter().unwrap_or(0.0))
    }

    /// Each chord, with its start and its end.
    pub(crate) fn spans(&self) -> impl Iterator<Item = (i64, i64, ChartChord<'a>)> + '_ {
        let ends = self.chords.iter().skip(1).map(|&(start, _)| start).chain([self.end]);
        self.chords.iter().zip(ends).map(|(&(start, chord), end)| (start, end, chord))
    }

    /// The chord that holds at a time in it.
    pub(super) fn at(&self, time: i64) -> Option<Chord> {
        self.chords.iter().rfind(|&&(start, _)| start <= time)?.1.sounding()
    }

    /// The mean of the model's confidence in its chords.
    pub(super) fn confidence(&self) -> f64 {
        let sum = self.spans().map(|(start, end, chord)| (end - start) as f64 * chord.confidence()).sum::<f64>();
        sum / (self.end - self.start).max(1) as f64
    }

    pub(crate) fn has_chord_off_the_beat(&self) -> bool {
        self.changes().any(|(time, _)| time % self.beat > 0 && time > self.start)
    }

    /// Whether a user has had a say in its chords, so that they stay as they are.
    pub(super) fn is_pinned(&self) -> bool {
        self.chords.iter().any(|(_, chord)| chord.stretch.is_chord_pinned())
    }

    pub(super) fn has_metre_of(&self, other: &Self) -> bool {
        (self.start, self.end, self.beat) == (other.start, other.end, other.beat)
    }

    /// Whether it is printed the same.
    pub(super) fn reads_as(&self, other: &Self) -> bool {
        self.has_metre_of(other) && self.changes().eq(other.changes())
    }

    fn changes(&self) -> impl Iterator<Item = (i64, Option<Chord>)> + '_ {
        self.chords.chunk_by(|a, b| a.1.sounding() == b.1.sounding()).map(|same| (same[0].0, same[0].1.sounding()))
    }
}

/// The bars from the first chord to the last, with every chord.
pub(super) fn all(analysis: &Analysis) -> Result<Vec<ChartBar<'_>>> {
    let (written, score) = (bars::joined(bars::lay_out(analysis)?.0), analysis.score());
    let bar = |(index, bar): (usize, &WrittenBar<'_>)| ChartBar {
        number: bar.number,
        signature: if index == 0 || index + 1 == written.len() { bar.signature } else { bar.actual_signature() },
        downbeat: bar.downbeat,
        beat: bar.beat(),
        start: bar.start - bar.downbeat,
        end: bar.end - bar.downbeat,
        chords: Vec::new(),
        key: analysis.key(),
        is_free: false,
    };
    let (mut bars, free) = (Vec::from_iter(written.iter().enumerate().map(bar)), score.free_passages());
    for (bar, written) in bars.iter_mut().zip(&written) {
        let middle = bar.tick(bar.start.midpoint(bar.end), score);
        let passage = free.get(free.partition_point(|[_, end]| end.tick() <= middle));
        bar.chords.extend(written.contents().map(|(time, stretch)| (time - written.downbeat, stretch.into())));
        (bar.key, bar.is_free) = (analysis.key_at(middle), passage.is_some_and(|[start, _]| start.tick() <= middle));
    }
    // A player counts the relative and the parallel key as the same.
    let mut held = analysis.key();
    for run in bars.chunk_by_mut(|a, b| a.key == b.key) {
        let is_near = |key: Key| [key, key.relative(), key.parallel()].contains(&run[0].key);
        if run.len() >= SHORTEST_KEY && !is_near(held) {
            held = if is_near(analysis.key()) { analysis.key() } else { run[0].key };
        }
        run.iter_mut().for_each(|bar| bar.key = held);
    }
    Ok(bars)
}
