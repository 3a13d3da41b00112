//! Finding the bar that an analyst means by a number.

use std::collections::HashMap;

use crate::error::Result;
use crate::score::{Measure, Score};

/// A way to number a score's bars.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Numbering {
    Printed,
    /// From this number at the first full bar, with a split bar as one.
    CountedFrom(i64),
}

/// Each number's bars. Only the endings of a repeat share one.
pub(crate) struct Measures(HashMap<i64, Vec<Measure>>);

impl Measures {
    pub(crate) fn new(score: &Score, numbering: Numbering) -> Result<Self> {
        let mut measures: HashMap<i64, Vec<Measure>> = HashMap::new();
        let (mut count, mut last_downbeat) = (None, None);
        for measure in score.measures()? {
            // The second half of a split bar.
            if last_downbeat.replace(measure.downbeat) == Some(measure.downbeat) {
                continue;
            }
            let number = match (numbering, count) {
                (Numbering::Printed, _) => measure.number,
                (Numbering::CountedFrom(first), None) => first - i64::from(measure.downbeat < measure.start),
                (Numbering::CountedFrom(_), Some(last)) => last + 1,
            };
            count = Some(number);
            measures.entry(number).or_default().push(measure);
        }
        Ok(Self(measures))
    }

    /// `ending` is 0 for the first bar of this number, and 1 for a second ending.
    pub(crate) fn get(&self, number: i64, ending: usize) -> Option<Measure> {
        self.0.get(&number)?.get(ending).copied()
    }
}
