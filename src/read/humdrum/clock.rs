//! The time of each line of data. A line starts when the first of the notes that it follows ends.
//!
//! Lines that have no note, between two that do, share the time between those equally.

use super::spine::Spine;

/// Times that differ by fewer quarter notes than this are one.
const NEAR: f64 = 1e-6;

/// A line of data.
#[derive(Clone, Copy)]
pub(crate) struct Record {
    /// From 1.
    pub(crate) line: usize,
    pub(crate) measure: usize,
    /// In quarter notes from the start of the measure.
    pub(crate) time: f64,
    /// Whether a note or a rest starts on it.
    pub(crate) is_timed: bool,
}

#[derive(Default)]
pub(super) struct Clock {
    pub(super) records: Vec<Record>,
    pub(super) measure: usize,
    /// The place among the records of this measure's last that is timed.
    last: Option<usize>,
    /// Whether that one has a grace note, and so takes no time.
    pub(super) is_stopped: bool,
}

impl Clock {
    pub(super) fn has_started(&self) -> bool {
        self.last.is_some()
    }

    /// When the next notes start, if they are those of `spines`. One that has fallen behind has no say.
    pub(super) fn next(&self, spines: impl Iterator<Item = Spine>) -> Option<f64> {
        let Some(now) = self.last.map(|last| self.records[last].time) else { return Some(0.0) };
        let later = spines.filter(|spine| spine.is_timed()).map(|spine| spine.end).filter(|&end| end > now + NEAR);
        if self.is_stopped { Some(now) } else { later.reduce(f64::min) }
    }

    /// A line that has no notes has no `time` yet.
    pub(super) fn add(&mut self, line: usize, time: Option<f64>) {
        if let Some(time) = time {
            self.share_until(time);
            self.last = Some(self.records.len());
        }
        self.records.push(Record { line, measure: self.measure, time: time.unwrap_or(0.0), is_timed: time.is_some() });
    }

    fn share_until(&mut self, end: f64) {
        let Some(last) = self.last else { return };
        let (start, count) = (self.records[last].time, (self.records.len() - last) as f64);
        for (record, place) in self.records[last..].iter_mut().zip(0..) {
            record.time = start + (end - start).max(0.0) * f64::from(place) / count;
        }
    }

    /// Ends the measure, and returns its length. Where the spines disagree, that is `full` if one of them says so.
    pub(super) fn close(&mut self, spines: &mut [Spine], full: Option<f64>) -> f64 {
        let (ends, now) = (
            || spines.iter().filter(|it| it.is_timed()).map(|it| it.end),
            self.last.map(|last| self.records[last].time),
        );
        let full = full.filter(|&full| now < Some(full - NEAR) && ends().any(|end| (end - full).abs() < NEAR));
        let length = full.unwrap_or_else(|| ends().fold(now.unwrap_or(0.0), f64::max));
        self.share_until(length);
        spines.iter_mut().for_each(|spine| spine.end -= length);
        (self.measure, self.last, self.is_stopped) = (self.measure + 1, None, false);
        length
    }
}

pub(super) fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > NEAR
}
