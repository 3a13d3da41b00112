//! Ticks to bars and beats, from a MIDI file's time signatures or a score's own bars.

/// Beats are counted in sixteenths of a tick, so that a 64th note is a whole number of them at any resolution.
const FINE: u64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TimeSignature {
    numerator: u8,
    denominator: u8,
}

impl TimeSignature {
    pub(crate) const COMMON: Self = Self { numerator: 4, denominator: 4 };

    pub(crate) fn new(numerator: u8, denominator: u8) -> Option<Self> {
        (numerator > 0 && denominator.is_power_of_two() && denominator <= 64).then_some(Self { numerator, denominator })
    }

    /// The length of its bar.
    pub(crate) fn quarters(self) -> f64 {
        4.0 * f64::from(self.numerator) / f64::from(self.denominator)
    }

    /// Reads `6/8`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (numerator, denominator) = text.split_once('/')?;
        Self::new(numerator.trim().parse().ok()?, denominator.trim().parse().ok()?)
    }

    /// How many notes of its denominator a bar has.
    pub(crate) fn numerator(self) -> u8 {
        self.numerator
    }

    fn bar(self, ticks_per_quarter: u64) -> u64 {
        u64::from(self.numerator) * ticks_per_quarter * FINE * 4 / u64::from(self.denominator)
    }

    /// Compound metres (6/8, 9/8, 12/16, 6/4) count in threes.
    fn beat(self, ticks_per_quarter: u64) -> u64 {
        let compound = self.numerator > 3 && self.numerator.is_multiple_of(3);
        self.bar(ticks_per_quarter) / u64::from(if compound { self.numerator / 3 } else { self.numerator })
    }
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

/// Equal bars, from `start` until the next of these. Times are in ticks.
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
pub(super) struct Position {
    pub(super) measure: i64,
    pub(super) barlines: i64,
    pub(super) beat: f64,
}

/// Runs of equal bars, so that its size does not depend on the length of the piece.
#[derive(Clone, Debug)]
pub(crate) struct Metre {
    ticks_per_quarter: u64,
    runs: Vec<Run>,
}

/// Lengths and times are in fine ticks.
#[derive(Clone, Copy, Debug)]
struct Run {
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
}

impl Run {
    /// Whole bars since the start, and the time since the last barline.
    fn bars(self, time: u64) -> (i64, u64) {
        let elapsed = time - self.start + self.missing;
        ((elapsed / self.period) as i64, elapsed % self.period)
    }
}

impl Metre {
    /// Bars are numbered from the one that holds `first_onset`. That is a pickup if it is the piece's one short
    /// opening bar, or if it opens with a beat or more of rest.
    pub(super) fn from_signatures(
        ticks_per_quarter: u32,
        signatures: Vec<(u64, TimeSignature)>,
        first_onset: u64,
    ) -> Self {
        let ticks_per_quarter = u64::from(ticks_per_quarter);
        let mut metre = Self { ticks_per_quarter, runs: runs(ticks_per_quarter, signatures) };
        if let [first, second, later @ ..] = &mut metre.runs[..]
            && second.start <= first.bar
            && second.start < second.bar
            // Where the metre goes on changing, a whole bar of 3/4 before one of 4/4 is only the first change.
            && (second.start < first.bar
                || 2 * first.bar <= second.bar
                || later.first().is_none_or(|third| third.start >= second.start + 2 * second.bar))
        {
            *first = Run { start: 0, missing: second.bar - second.start, first_measure: 0, barlines: 0, ..*second };
        }

        // A first note may be played early, or have a grace note before it.
        let onset = first_onset * FINE + ticks_per_quarter * FINE * 3 / 16;
        let run = metre.run_at(onset);
        let (bars, into_bar) = run.bars(onset);
        let is_pickup = into_bar >= run.beat.min(run.bar / 2) || (bars == 0 && run.missing > 0);
        let shift = i64::from(!is_pickup) - (run.first_measure + bars);
        for run in &mut metre.runs {
            run.first_measure += shift;
        }
        metre
    }

    /// `bars` follow each other from tick 0, and each has some length.
    pub(crate) fn from_bars(ticks_per_quarter: u32, bars: &[Bar]) -> Self {
        let ticks_per_quarter = u64::from(ticks_per_quarter);
        let run = |(written, barlines): (&Bar, i64)| {
            let (bar, beat) = (written.signature.bar(ticks_per_quarter), written.signature.beat(ticks_per_quarter));
            let (start, missing) = (written.start * FINE, written.missing * FINE);
            let period = bar.max(missing + written.length * FINE);
            Run { start, missing, first_measure: written.number, barlines, bar, period, beat }
        };
        let runs =
            if bars.is_empty() { runs(ticks_per_quarter, Vec::new()) } else { bars.iter().zip(0..).map(run).collect() };
        Self { ticks_per_quarter, runs }
    }

    pub(super) fn ticks_per_quarter(&self) -> u64 {
        self.ticks_per_quarter
    }

    pub(super) fn pulses(&self) -> impl Iterator<Item = Pulse> + '_ {
        self.runs.iter().map(|run| {
            let [start, missing, bar, beat] =
                [run.start, run.missing, run.period, run.beat].map(|fine| fine as f64 / FINE as f64);
            Pulse { start, downbeat: start - missing, bar, beat, measure: run.first_measure }
        })
    }

    pub(super) fn position(&self, tick: u64) -> Position {
        let run = self.run_at(tick * FINE);
        let (bars, into_bar) = run.bars(tick * FINE);
        Position {
            measure: run.first_measure + bars,
            barlines: run.barlines + bars,
            beat: 1.0 + into_bar as f64 / run.beat as f64,
        }
    }

    /// The last beat at or before `tick`, and the next. They may lie between ticks, and before tick 0.
    pub(crate) fn beats_around(&self, tick: u64) -> (f64, f64) {
        let time = tick * FINE;
        let index = self.run_index(time);
        let run = self.runs[index];
        let since = run.bars(time).1 % run.beat;
        let next_run = self.runs.get(index + 1).map_or(u64::MAX, |next| next.start);
        let after = (time + run.beat - since).min(next_run);
        ((time as f64 - since as f64) / FINE as f64, after as f64 / FINE as f64)
    }

    /// The same for barlines.
    pub(crate) fn barlines_around(&self, tick: u64) -> (f64, f64) {
        let time = tick * FINE;
        let index = self.run_index(time);
        let (run, next_run) = (self.runs[index], self.runs.get(index + 1).map_or(u64::MAX, |next| next.start));
        let since = run.bars(time).1;
        ((time as f64 - since as f64) / FINE as f64, (time + run.period - since).min(next_run) as f64 / FINE as f64)
    }

    pub(super) fn is_beat(&self, tick: u64) -> bool {
        let (before, after) = self.beats_around(tick);
        [before, after].iter().any(|beat| beat.round() == tick as f64)
    }

    /// The length in ticks of the bar that holds `tick`.
    pub(super) fn bar_length(&self, tick: u64) -> f64 {
        self.run_at(tick * FINE).bar as f64 / FINE as f64
    }

    fn run_index(&self, time: u64) -> usize {
        self.runs.partition_point(|run| run.start <= time) - 1
    }

    fn run_at(&self, time: u64) -> Run {
        self.runs[self.run_index(time)]
    }
}

/// A change of signature starts a bar, even if that cuts the last one short. Of two at one tick, the later in
/// the list holds.
fn runs(ticks_per_quarter: u64, mut signatures: Vec<(u64, TimeSignature)>) -> Vec<Run> {
    signatures.insert(0, (0, TimeSignature::COMMON));
    signatures.sort_by_key(|&(tick, _)| tick);
    let mut runs: Vec<Run> = Vec::new();
    for together in signatures.chunk_by(|a, b| a.0 == b.0) {
        let (tick, signature) = together[together.len() - 1];
        let (bar, beat) = (signature.bar(ticks_per_quarter), signature.beat(ticks_per_quarter));
        let mut run = Run { start: tick * FINE, missing: 0, first_measure: 0, barlines: 0, bar, period: bar, beat };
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
