//! Ticks to bars and beats: from a MIDI file's time signatures, a score's own bars, or beats that were found.
//!
//! Bars are laid out in *steady* ticks, of which every quarter note has as many. They are the file's own, unless the
//! beats were found.

use super::{Measure, TimeSignature, Warp};

/// Beats are counted in sixteenths of a tick, so that a 64th note is a whole number of them at any resolution.
const FINE: u64 = 16;
/// The steady ticks of a quarter note, where the beats were found.
const FOUND_QUARTER: u32 = 960;

/// The lengths of its bar and of its beat, in fine ticks.
fn lengths(signature: TimeSignature, ticks_per_quarter: u64) -> (u64, u64) {
    let bar = u64::from(signature.numerator()) * ticks_per_quarter * FINE * 4 / u64::from(signature.denominator());
    (bar, bar / u64::from(signature.beats()))
}

/// A beat, at a time in any unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Beat {
    pub(crate) time: f64,
    /// How many beats of its bar come before it.
    pub(crate) place: u32,
    pub(crate) signature: TimeSignature,
}

/// A bar as a score writes it, which may be shorter or longer than its time signature. Times are in ticks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bar {
    pub(crate) start: u64,
    pub(crate) length: u64,
    /// How much comes before it, if it is a pickup or the second half of a split bar.
    pub(crate) missing: u64,
    pub(crate) number: i64,
    pub(crate) signature: TimeSignature,
}

/// Equal bars, from `start` until the next of these. Times are in steady ticks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pulse {
    pub(crate) start: f64,
    /// The downbeat at or before `start`.
    pub(crate) downbeat: f64,
    /// From barline to barline.
    pub(crate) bar: f64,
    pub(crate) beat: f64,
    /// The number of its first bar.
    pub(crate) measure: i64,
}

/// Where a tick falls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct BarPosition {
    pub(super) measure: i64,
    pub(super) barlines: i64,
    pub(super) beat: f64,
}

/// Runs of equal bars, so that its size does not depend on the length of the piece.
#[derive(Clone, Debug)]
pub(crate) struct Metre {
    ticks_per_quarter: u64,
    runs: Vec<BarRun>,
    warp: Option<Warp>,
}

/// Lengths and times are in fine ticks.
#[derive(Clone, Copy, Debug)]
struct BarRun {
    start: u64,
    /// How much of its first bar is missing, if that is a pickup.
    missing: u64,
    first_measure: i64,
    /// How many barlines come before it.
    barlines: i64,
    /// The length that the time signature gives.
    bar: u64,
    /// The time from barline to barline, which in a cadenza is more.
    period: u64,
    beat: u64,
    signature: TimeSignature,
}

impl BarRun {
    /// Whole bars since the start, and the time since the last barline.
    fn bars(self, time: u64) -> (i64, u64) {
        let elapsed = time - self.start + self.missing;
        ((elapsed / self.period) as i64, elapsed % self.period)
    }
}

impl Metre {
    /// Bars are numbered from the one that holds `first_onset`. That is a pickup if it is the piece's one short
    /// opening bar, or if it opens with a beat or more of rest. Any bars before, such as a drummer's count, are bar 0.
    pub(super) fn from_signatures(resolution: u32, signatures: Vec<(u64, TimeSignature)>, first_onset: u64) -> Self {
        let ticks_per_quarter = u64::from(resolution);
        let mut metre = Self { ticks_per_quarter, runs: runs(ticks_per_quarter, signatures), warp: None };
        if let [first, second, later @ ..] = &mut metre.runs[..]
            && second.start <= first.bar
            && second.start < second.bar
            // Where the metre goes on changing, a whole bar of 3/4 before one of 4/4 is only the first change.
            && (second.start < first.bar
                || 2 * first.bar <= second.bar
                || later.first().is_none_or(|third| third.start >= second.start + 2 * second.bar))
        {
            *first = BarRun { start: 0, missing: second.bar - second.start, first_measure: 0, barlines: 0, ..*second };
        }
        metre.numbered_from(first_onset)
    }

    /// There are two `beats` or more, at ticks that rise. Bars of the first and the last signature go on beyond them.
    pub(crate) fn from_beats(beats: &[Beat], first_onset: u64) -> Self {
        let length = |beat: &Beat| (beat.signature.beat_quarters() * f64::from(FOUND_QUARTER)) as u64;
        let (first, count) = (beats[0], u64::from(beats[0].signature.beats()));
        let bars_before = (first.time / (beats[1].time - first.time)).max(0.0) as u64 / count + 1;
        let (mut bars, mut knots) = (Vec::<Bar>::new(), Vec::with_capacity(beats.len()));
        bars.push(Bar { start: 0, length: 0, missing: 0, number: 0, signature: first.signature });
        let mut time = (bars_before * count + u64::from(first.place)) * length(&first);
        for bar in beats.chunk_by(|_, next| next.place > 0) {
            let (signature, beat) = (bar[0].signature, length(&bar[0]));
            let (start, number) = (time - u64::from(bar[0].place) * beat, bars_before as i64 + bars.len() as i64 - 1);
            for each in bar {
                knots.push([each.time, time as f64]);
                time += beat;
            }
            bars.push(Bar { start, length: time - start, missing: 0, number, signature });
        }
        let mut metre = Self { warp: Warp::new(knots), ..Self::from_bars(FOUND_QUARTER, &bars) };
        metre.runs.iter_mut().for_each(|run| run.barlines = run.first_measure);
        metre.numbered_from(first_onset)
    }

    fn numbered_from(mut self, first_onset: u64) -> Self {
        // A first note may be played early, or have a grace note before it.
        let onset = self.fine(first_onset) + self.ticks_per_quarter * FINE * 3 / 16;
        let run = self.run_at(onset);
        let (bars, into_bar) = run.bars(onset);
        let is_pickup = into_bar >= run.beat.min(run.bar / 2) || (bars == 0 && run.missing > 0);
        let shift = i64::from(!is_pickup) - (run.first_measure + bars);
        for run in &mut self.runs {
            run.first_measure += shift;
        }
        self
    }

    /// `bars` follow each other from tick 0, and each has some length.
    pub(crate) fn from_bars(ticks_per_quarter: u32, bars: &[Bar]) -> Self {
        let ticks_per_quarter = u64::from(ticks_per_quarter);
        let run = |(written, barlines): (&Bar, i64)| {
            let (signature, (bar, beat)) = (written.signature, lengths(written.signature, ticks_per_quarter));
            let (start, missing) = (written.start * FINE, written.missing * FINE);
            let period = bar.max(missing + written.length * FINE);
            BarRun { start, missing, first_measure: written.number, barlines, bar, period, beat, signature }
        };
        let runs =
            if bars.is_empty() { runs(ticks_per_quarter, Vec::new()) } else { bars.iter().zip(0..).map(run).collect() };
        Self { ticks_per_quarter, runs, warp: None }
    }

    /// In steady ticks.
    pub(crate) fn ticks_per_quarter(&self) -> u64 {
        self.ticks_per_quarter
    }

    pub(crate) fn steady(&self, tick: u64) -> f64 {
        self.warp.as_ref().map_or(tick as f64, |warp| warp.steady(tick as f64))
    }

    /// The time in ticks, which may lie between two.
    pub(crate) fn tick(&self, steady: f64) -> f64 {
        self.warp.as_ref().map_or(steady, |warp| warp.tick(steady))
    }

    fn fine(&self, tick: u64) -> u64 {
        let Some(warp) = &self.warp else { return tick * FINE };
        ((warp.steady(tick as f64) * FINE as f64).round() as u64).min(1 << 62)
    }

    fn tick_of_fine(&self, fine: f64) -> f64 {
        self.tick(fine / FINE as f64)
    }

    /// The length in ticks of a quarter note at `tick`.
    pub(super) fn quarter(&self, tick: u64) -> f64 {
        self.ticks_per_quarter as f64 * self.warp.as_ref().map_or(1.0, |warp| warp.stretch(tick as f64))
    }

    pub(super) fn signature(&self, tick: u64) -> TimeSignature {
        self.run_at(self.fine(tick)).signature
    }

    /// Whether it is 4/4 from tick 0 on, as a file is that says nothing else.
    pub(crate) fn is_default(&self) -> bool {
        self.is_all_in(TimeSignature::COMMON)
            && self.runs.iter().all(|run| run.missing == 0 && run.start % run.bar == 0)
    }

    pub(crate) fn is_all_in(&self, signature: TimeSignature) -> bool {
        self.runs.iter().all(|run| run.signature == signature)
    }

    /// Every beat from the last at or before `tick`, without end. Their times are in ticks.
    pub(crate) fn beats_from(&self, tick: u64) -> impl Iterator<Item = Beat> + '_ {
        let (time, mut index) = (self.fine(tick), self.run_index(self.fine(tick)));
        let run = self.runs[index];
        let mut time = time.saturating_sub(run.bars(time).1 % run.beat).max(run.start);
        let steps = std::iter::repeat_with(move || {
            let (run, next_run) = (self.runs[index], self.runs.get(index + 1).map_or(u64::MAX, |next| next.start));
            let (start, into_bar) = (time, run.bars(time).1);
            time = (time + (run.beat - into_bar % run.beat).min(run.period - into_bar)).min(next_run);
            index += usize::from(time == next_run);
            let (place, signature) = ((into_bar / run.beat) as u32, run.signature);
            into_bar.is_multiple_of(run.beat).then_some(Beat {
                time: self.tick_of_fine(start as f64),
                place,
                signature,
            })
        });
        steps.flatten()
    }

    pub(super) fn pulses(&self) -> impl Iterator<Item = Pulse> + '_ {
        self.runs.iter().map(|run| {
            let [start, missing, bar, beat] =
                [run.start, run.missing, run.period, run.beat].map(|fine| fine as f64 / FINE as f64);
            Pulse { start, downbeat: start - missing, bar, beat, measure: run.first_measure }
        })
    }

    /// Every bar from tick 0 to tick `end`.
    pub(super) fn measures(&self, end: u64) -> impl Iterator<Item = Measure> + '_ {
        let last = self.steady(end);
        let next_starts = self.pulses().skip(1).map(|pulse| Some(pulse.start)).chain([None]);
        self.pulses().zip(&self.runs).zip(next_starts).flat_map(move |((pulse, run), next)| {
            let Pulse { bar: length, beat, .. } = pulse;
            let count = ((next.unwrap_or(last) - pulse.downbeat) / length).ceil().max(1.0) as i64;
            (0..count).map(move |index| {
                let downbeat = pulse.downbeat + index as f64 * length;
                let (start, end) = (downbeat.max(pulse.start), (downbeat + length).min(next.unwrap_or(f64::INFINITY)));
                Measure {
                    downbeat,
                    start,
                    end,
                    length,
                    beat,
                    number: (pulse.measure + index).max(0),
                    signature: run.signature,
                }
            })
        })
    }

    pub(super) fn position(&self, tick: u64) -> BarPosition {
        let time = self.fine(tick);
        let run = self.run_at(time);
        let (bars, into_bar) = run.bars(time);
        let beat = 1.0 + into_bar as f64 / run.beat as f64;
        BarPosition { measure: (run.first_measure + bars).max(0), barlines: run.barlines + bars, beat }
    }

    /// The last beat at or before `tick`, and the next. They may lie between ticks, and before tick 0.
    pub(crate) fn beats_around(&self, tick: u64) -> (f64, f64) {
        self.around(tick, |run| run.beat)
    }

    /// The same for barlines.
    pub(crate) fn barlines_around(&self, tick: u64) -> (f64, f64) {
        self.around(tick, |run| run.period)
    }

    fn around(&self, tick: u64, step: impl Fn(BarRun) -> u64) -> (f64, f64) {
        let time = self.fine(tick);
        let index = self.run_index(time);
        let (run, next_run) = (self.runs[index], self.runs.get(index + 1).map_or(u64::MAX, |next| next.start));
        let since = run.bars(time).1 % step(run);
        let after = (time + step(run) - since).min(next_run);
        (self.tick_of_fine(time as f64 - since as f64), self.tick_of_fine(after as f64))
    }

    pub(super) fn is_beat(&self, tick: u64) -> bool {
        let (before, after) = self.beats_around(tick);
        [before, after].iter().any(|beat| beat.round() == tick as f64)
    }

    /// The length in ticks of the bar that holds `tick`.
    pub(crate) fn bar_length(&self, tick: u64) -> f64 {
        self.signature(tick).quarters() * self.quarter(tick)
    }

    fn run_index(&self, time: u64) -> usize {
        self.runs.partition_point(|run| run.start <= time) - 1
    }

    fn run_at(&self, time: u64) -> BarRun {
        self.runs[self.run_index(time)]
    }
}

/// A change of signature starts a bar, even if that cuts the last one short. Of two at one tick, the later in
/// the list holds.
fn runs(ticks_per_quarter: u64, mut signatures: Vec<(u64, TimeSignature)>) -> Vec<BarRun> {
    signatures.insert(0, (0, TimeSignature::COMMON));
    signatures.sort_by_key(|&(tick, _)| tick);
    let mut runs: Vec<BarRun> = Vec::new();
    for together in signatures.chunk_by(|a, b| a.0 == b.0) {
        let (tick, signature) = together[together.len() - 1];
        let (bar, beat) = lengths(signature, ticks_per_quarter);
        let mut run =
            BarRun { start: tick * FINE, missing: 0, first_measure: 0, barlines: 0, bar, period: bar, beat, signature };
        if let Some(last) = runs.last() {
            let (bars, into_bar) = last.bars(run.start);
            // A signature that is only restated moves no barline, except to close a pickup.
            let closes_pickup = runs.len() == 1 && bars == 0 && into_bar.is_multiple_of(beat / 2);
            if (last.bar, last.beat) == (bar, beat) && !closes_pickup {
                continue;
            }
            run.first_measure = last.first_measure + bars + i64::from(into_bar > 0);
            run.barlines = run.first_measure;
        }
        runs.push(run);
    }
    runs
}
