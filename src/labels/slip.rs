//! Finding labels that have slipped by a bar, as they do after a bar that was skipped or written twice.
//!
//! Each label is tried in its place, a bar earlier and a bar later. Viterbi then finds the runs that fit better moved.

use super::{Label, Labels, PitchClassDurations};
use crate::decode::{Decoder, Lattice, Potts};
use crate::error::Warning;
use crate::score::Score;

/// In bars.
const SHIFTS: [i8; 3] = [0, -1, 1];
/// A label's fit is from 0 to 1. A slip must gain this much for each label, and this much more to start or end.
const HANDICAP: f64 = 0.15;
const CHANGE_COST: f64 = 0.6;
/// It has at least this many labels, whose mean fit is at least this once they are moved.
const FEWEST: usize = 3;
const LEAST_FIT: f64 = 0.75;

/// Labels in a row that belong a bar from where they stand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slip<'a> {
    first: &'a Label,
    last: &'a Label,
    is_late: bool,
}

pub(crate) fn slips<'a>(labels: &'a Labels, score: &Score, durations: &PitchClassDurations) -> Vec<Slip<'a>> {
    let Some(metre) = score.metre() else { return Vec::new() };
    let fits = |label: &'a Label| {
        let (chord, bar) = (label.chord.named()?.chord, metre.bar_length(label.start));
        let length = (label.end - label.start).min(bar as u64);
        let fit = |shift: i8| {
            let start = label.start.checked_add_signed((f64::from(shift) * bar) as i64)?;
            durations.share(chord, start, start + length)
        };
        Some((label, SHIFTS.map(|shift| fit(shift).unwrap_or(0.3))))
    };
    let all = Vec::from_iter(labels.list.iter().filter_map(fits));
    let nodes = &|layer: usize, scores: &mut [f64]| {
        scores.copy_from_slice(&all[layer].1);
        scores[0] += HANDICAP + if layer == 0 { CHANGE_COST } else { 0.0 };
    };
    let lattice = Potts { layers: all.len(), states: SHIFTS.len(), nodes, change: &|_| -CHANGE_COST };
    let Some(path) = Decoder::Viterbi.decode(&lattice as &dyn Lattice) else { return Vec::new() };
    let states = Vec::from_iter(all.iter().zip(path.states().iter().copied()));
    let slip = |run: &[(&(&'a Label, [f64; 3]), usize)]| {
        let (state, fit) = (run[0].1, run.iter().map(|(each, state)| each.1[*state]).sum::<f64>() / run.len() as f64);
        let is_slip = state > 0 && run.len() >= FEWEST && fit >= LEAST_FIT;
        is_slip.then(|| Slip { first: run[0].0.0, last: run[run.len() - 1].0.0, is_late: SHIFTS[state] < 0 })
    };
    states.chunk_by(|a, b| a.1 == b.1).filter_map(slip).collect()
}

impl Slip<'_> {
    pub(crate) fn describe(&self, score: &Score) -> String {
        let [from, to] = [self.first, self.last].map(|label| score.moment(label.start).measure().unwrap_or(0));
        let bars = if from == to { format!("bar {from}") } else { format!("bars {from} to {to}") };
        let way = if self.is_late { "earlier" } else { "later" };
        format!("the labels of {bars} seem to have slipped by a bar: they fit the notes one bar {way}")
    }

    pub(crate) fn warning(&self, score: &Score) -> Warning {
        self.first.warning(self.describe(score))
    }
}
