//! Times in order, with an index that finds a time's place among them in a step or two.

use std::ops::Deref;

/// It dereferences to its times.
pub(super) struct Timeline {
    times: Vec<f64>,
    first: f64,
    /// The whole span is cut into as many equal slots as there are times. This many fall in a unit of time.
    density: f64,
    /// For each slot and after the last, how many times are in the slots before it.
    counts: Vec<u32>,
}

impl Timeline {
    pub(super) fn new(times: Vec<f64>) -> Self {
        let [first, last] = [times.first(), times.last()].map(|time| time.copied().unwrap_or(0.0));
        let (density, mut counts) = (times.len() as f64 / (last - first).max(1.0), vec![0; times.len() + 2]);
        let timeline = Self { times, first, density, counts: Vec::new() };
        timeline.iter().for_each(|&time| counts[timeline.slot(time) + 1] += 1);
        (1..counts.len()).for_each(|slot| counts[slot] += counts[slot - 1]);
        Self { counts, ..timeline }
    }

    fn slot(&self, time: f64) -> usize {
        ((time - self.first) * self.density).clamp(0.0, self.times.len() as f64) as u32 as usize
    }

    fn count(&self, near: f64, is_counted: impl Fn(&f64) -> bool) -> usize {
        let slot = self.slot(near);
        let [first, after] = [slot, slot + 1].map(|slot| self.counts[slot] as usize);
        first + self.times[first..after].partition_point(is_counted)
    }

    /// How many are before `time`.
    pub(super) fn before(&self, time: f64) -> usize {
        self.count(time, |&other| other < time)
    }

    /// How many are not after `time`.
    pub(super) fn up_to(&self, time: f64) -> usize {
        self.count(time, |&other| other <= time)
    }
}

impl Deref for Timeline {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.times
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_counts_as_a_walk_through_all_the_times_does() {
        for times in [vec![], vec![3.0], vec![-2.0, -2.0, 0.25, 0.5, 0.5, 0.75, 1.0, 40.0, 41.5]] {
            let timeline = Timeline::new(times.clone());
            for time in (-20..200).map(|step| f64::from(step) / 4.0).chain([f64::MIN, f64::MAX]) {
                assert_eq!(timeline.before(time), times.iter().filter(|&&other| other < time).count());
                assert_eq!(timeline.up_to(time), times.iter().filter(|&&other| other <= time).count());
            }
        }
    }
}
