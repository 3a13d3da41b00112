//! Which measures of different parts sound together.
//!
//! Parts with as many measures as each other go by their order, since their numbers often disagree. A part with fewer
//! goes by its numbers, if the longest part has them all.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::bars::WrittenMeasure;
use crate::read::repairs::Repairs;

/// The measures of all parts together, and the place among those of each of `measures`. `runs` has each part's.
pub(super) fn together(
    measures: &[WrittenMeasure],
    runs: &BTreeMap<usize, Range<usize>>,
    repairs: &mut Repairs,
) -> (Vec<WrittenMeasure>, Vec<usize>) {
    let longest = runs.values().rev().max_by_key(|run| run.len()).cloned().unwrap_or(0..measures.len());
    let mut joined = measures[longest.clone()].to_vec();
    let mut places: Vec<usize> = (0..measures.len()).map(|index| index.saturating_sub(longest.start)).collect();
    let mut numbered: Option<BTreeSet<_>> = None;
    for (part, run) in runs.iter().filter(|&(_, run)| *run != longest && !run.is_empty()) {
        let mut found: Vec<usize> = (0..run.len()).collect();
        if run.len() < longest.len() {
            let numbered =
                numbered.get_or_insert_with(|| joined.iter().map(|measure| measure.number).zip(0..).collect());
            let by_number = by_number(&measures[run.clone()], numbered);
            let how = if by_number.is_some() { "by their numbers" } else { "in order from the start" };
            let cause = format_args!("it has only {} of the {} measures; placed them {how}", run.len(), longest.len());
            repairs.add("measures", &format_args!("part {}", part + 1), cause);
            found = by_number.unwrap_or(found);
        }
        for (index, place) in run.clone().zip(found) {
            places[index] = place;
            joined[place].join(&measures[index]);
        }
    }
    (joined, places)
}

/// For each of `measures`, the next place in `numbered` that has its number.
fn by_number(measures: &[WrittenMeasure], numbered: &BTreeSet<(Option<i64>, usize)>) -> Option<Vec<usize>> {
    let mut next = 0;
    let place = |measure: &WrittenMeasure| {
        next = numbered.range((measure.number, next)..=(measure.number, usize::MAX)).next()?.1 + 1;
        Some(next - 1)
    };
    measures.iter().map(place).collect()
}
