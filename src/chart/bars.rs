//! An analysis quantised and laid out in bars, for RomanText, DCML, the chart and the reduction.

use crate::analysis::{Analysis, Stretch};
use crate::error::{Error, Result};
use crate::limit;
use crate::score::{Measure, Score, TimeSignature};

/// Times count in these parts of a quarter note, which hold 256th notes and the common tuplets.
pub(crate) const QUARTER: i64 = 64 * 9 * 5 * 7;
/// A change of chord is put on the first of these divisions of a quarter note that is near enough.
const DIVISIONS: [i64; 14] = [1, 2, 4, 3, 6, 8, 12, 16, 24, 5, 10, 32, 48, QUARTER];
/// In quarter notes: how near that is in a score, and in what was played.
const NEAR: [f64; 2] = [0.001, 0.025];

#[derive(Clone)]
pub(crate) struct WrittenBar<'a> {
    pub(crate) number: i64,
    /// From 1, with each half of a split bar counted.
    pub(crate) count: usize,
    pub(crate) signature: TimeSignature,
    /// A pickup's is before its start.
    pub(crate) downbeat: i64,
    pub(crate) start: i64,
    pub(crate) end: i64,
    /// The stretch that goes on from the bar before, unless the bar starts with a change.
    pub(crate) held: Option<&'a Stretch>,
    pub(crate) changes: Vec<(i64, &'a Stretch)>,
}

impl<'a> WrittenBar<'a> {
    fn new(measure: Measure, count: usize, quarter: f64) -> Self {
        let [downbeat, start, end] = [measure.downbeat, measure.start, measure.end].map(|time| units(time / quarter));
        let Measure { number, signature, .. } = measure;
        Self { number, count, signature, downbeat, start, end, held: None, changes: Vec::new() }
    }

    pub(crate) fn beat(&self) -> i64 {
        units(self.signature.beat_quarters())
    }

    /// Its signature or, if it is shorter or longer than that, one that fits it. A pickup is as long as a whole bar.
    pub(crate) fn actual_signature(&self) -> TimeSignature {
        let quarters = (self.end - self.downbeat) as f64 / QUARTER as f64;
        self.signature.filling(quarters).or_else(|| self.signature.filling(quarters.ceil())).unwrap_or(self.signature)
    }

    /// Every stretch in it, with the time from which it holds there.
    pub(crate) fn contents(&self) -> impl Iterator<Item = (i64, &'a Stretch)> + '_ {
        self.held.map(|held| (self.start, held)).into_iter().chain(self.changes.iter().copied())
    }
}

pub(crate) fn units(quarters: f64) -> i64 {
    (quarters * QUARTER as f64).round() as i64
}

pub(crate) fn check_count(score: &Score) -> Result<()> {
    limit::check_count(score.measures()?.count(), limit::WRITTEN_BARS, "bars to write")
}

/// A score's bars from tick 0, before any chord is put in them.
pub(crate) fn empty(score: &Score) -> Result<Vec<WrittenBar<'static>>> {
    let advice = if score.is_beatless() { "give its --tempo" } else { "leave out --meter" };
    let cause = format!("it has no bars, which this format counts in; write lab, jams or html, or {advice}");
    let quarter = score.steady_quarter().ok_or_else(|| Error::malformed(cause))?;
    check_count(score)?;
    Ok(score.measures()?.zip(1..).map(|(measure, count)| WrittenBar::new(measure, count, quarter)).collect())
}

/// The bars from the first chord to the end of the last, and the time of that end.
pub(crate) fn lay_out(analysis: &Analysis) -> Result<(Vec<WrittenBar<'_>>, i64)> {
    let (score, stretches) = (analysis.score(), analysis.stretches());
    let mut bars: Vec<WrittenBar<'_>> = empty(score)?;
    let place = |bars: &[WrittenBar<'_>], time: i64| bars.partition_point(|bar| bar.start <= time).saturating_sub(1);
    let time = |bars: &[WrittenBar<'_>], tick: u64| {
        let exact = score.metre().map_or(0, |metre| units(metre.steady(tick) / metre.ticks_per_quarter() as f64));
        let (bar, near) = (&bars[place(bars, exact)], units(NEAR[usize::from(!score.is_written())]));
        let snapped = DIVISIONS.map(|parts| bar.downbeat + nearest(exact - bar.downbeat, QUARTER / parts));
        let time = snapped.into_iter().find(|time| (time - exact).abs() <= near).unwrap_or(exact);
        time.clamp(bar.start, bar.end.max(exact))
    };
    let mut changes = Vec::from_iter(stretches.iter().map(|stretch| (time(&bars, stretch.start().tick()), stretch)));
    // Of two that come to one time, the later lasts.
    changes.dedup_by(|later, earlier| {
        later.0 <= earlier.0 && {
            earlier.1 = later.1;
            true
        }
    });
    let (first, last) = (changes[0].0, changes[changes.len() - 1].0);
    let end = time(&bars, stretches[stretches.len() - 1].end().tick()).max(last + 1);

    // A last note that is let go a little late starts no bar.
    let overhang = if score.is_written() { 1 } else { QUARTER / 4 };
    bars.truncate(place(&bars, (end - overhang).max(last)) + 1);
    bars.drain(..place(&bars, first));
    if !score.is_written() {
        let skipped = bars[0].count - 1;
        bars.iter_mut().for_each(|bar| bar.count -= skipped);
        if bars[0].number < 1 {
            bars[0].start = bars[0].start.max(first - (first - bars[0].downbeat).rem_euclid(QUARTER / 4));
        }
    }
    let (mut changes, mut held) = (changes.into_iter().peekable(), None);
    for bar in &mut bars {
        bar.changes.extend(std::iter::from_fn(|| changes.next_if(|&(time, _)| time < bar.end)));
        bar.held = held.filter(|_| bar.changes.first().is_none_or(|&(time, _)| time > bar.start));
        held = bar.changes.last().map(|&(_, stretch)| stretch).or(held);
    }
    let end = end.min(bars[bars.len() - 1].end);
    Ok((bars, end))
}

/// The same bars, with the halves of each split one joined.
pub(crate) fn joined(mut bars: Vec<WrittenBar<'_>>) -> Vec<WrittenBar<'_>> {
    bars.dedup_by(|later, earlier| {
        let is_rest_of_it = later.downbeat == earlier.downbeat;
        if is_rest_of_it {
            earlier.end = later.end;
            earlier.changes.append(&mut later.changes);
        }
        is_rest_of_it
    });
    bars
}

pub(crate) fn nearest(time: i64, step: i64) -> i64 {
    (time + step / 2).div_euclid(step) * step
}
