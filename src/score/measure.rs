//! A score's bars one by one, and the endings of its repeats.

use super::{MAX_TICK, Metre, Score, TimeSignature};
use crate::error::Result;
use crate::limit;

/// One bar, or one half of a split one. Times are in steady ticks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure {
    /// A pickup's is before its start.
    pub(crate) downbeat: f64,
    pub(crate) start: f64,
    pub(crate) end: f64,
    /// From barline to barline, if it were whole.
    pub(crate) length: f64,
    pub(crate) beat: f64,
    pub(crate) number: i64,
    pub(crate) signature: TimeSignature,
}

/// A second or later ending, which is not played after the bar that is written before it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ending {
    pub(crate) start: u64,
    /// The tick of the first ending, whose place it takes, if that is marked.
    pub(crate) first: Option<u64>,
}

impl Score {
    /// From tick 0 to the end of the last note. There are none if it has no metre. It fails past the limit on their beats.
    pub(crate) fn measures(&self) -> Result<impl Iterator<Item = Measure> + '_> {
        let mut beats = 0_usize;
        for measure in self.all_measures() {
            beats += (((measure.end - measure.start) / measure.beat).round() as usize).max(1);
            limit::check_beats(beats, self.notes.len())?;
        }
        Ok(self.all_measures())
    }

    fn all_measures(&self) -> impl Iterator<Item = Measure> + '_ {
        let last = self.metre.as_ref().map_or(0.0, |metre| metre.steady(self.end()));
        let next_starts = self.pulses().skip(1).map(|pulse| Some(pulse.start)).chain([None]);
        let signatures = self.metre.iter().flat_map(Metre::signatures);
        self.pulses().zip(signatures).zip(next_starts).flat_map(move |((pulse, signature), next)| {
            let count = ((next.unwrap_or(last) - pulse.downbeat) / pulse.bar).ceil().max(1.0) as i64;
            (0..count).map(move |index| {
                let downbeat = pulse.downbeat + index as f64 * pulse.bar;
                Measure {
                    downbeat,
                    start: downbeat.max(pulse.start),
                    end: (downbeat + pulse.bar).min(next.unwrap_or(f64::INFINITY)),
                    length: pulse.bar,
                    beat: pulse.beat,
                    number: pulse.measure + index,
                    signature,
                }
            })
        })
    }

    /// The tick that is nearest to a time in steady ticks.
    pub(crate) fn tick_at_steady(&self, steady: f64) -> u64 {
        (self.metre.as_ref().map_or(steady, |metre| metre.tick(steady)).round() as u64).min(MAX_TICK)
    }

    /// The steady ticks of a quarter note, if it has bars.
    pub(crate) fn steady_quarter(&self) -> Option<f64> {
        self.metre.as_ref().map(|metre| metre.ticks_per_quarter() as f64)
    }

    pub(crate) fn with_endings(self, endings: Vec<Ending>) -> Self {
        Self { endings, ..self }
    }

    pub(crate) fn endings(&self) -> &[Ending] {
        &self.endings
    }
}
