//! Unigram and bigram counts of Roman numerals, and counts of modulations and cadences, each apart for major and minor.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Inversions;
use super::steps::{Step, steps};
use crate::analysis::Analysis;
use crate::names::names;
use crate::theory::{Mode, Numeral};

/// What is counted. It prints in the singular.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Tallied {
    /// Numerals, by the mode of their local key.
    Chords,
    /// Pairs of chords within one key.
    Progressions,
    /// Changes of key, each key as a numeral of the piece's own key, by the mode of that.
    Modulations,
    /// Cadences by kind and key, which is a numeral of the piece's own key, by the mode of that.
    Cadences,
}

names!(Tallied { Chords = "chord", Progressions = "progression", Modulations = "modulation", Cadences = "cadence" });

/// How often one chord, progression, modulation or cadence occurs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Count {
    /// The mode in which its numerals stand.
    pub mode: Mode,
    /// A chord's numeral, the first of two, or a kind of cadence.
    pub from: String,
    /// The second, or a cadence's key.
    pub to: Option<String>,
    /// How many times.
    pub count: usize,
    /// In how many pieces.
    pub pieces: usize,
    /// Of all of its kind in that mode, from 0 to 1.
    pub share: f64,
}

/// What is counted, whether it is in minor, and its numerals.
type Item = (Tallied, bool, String, Option<String>);

/// The counts of any number of pieces.
#[derive(Clone, Debug, Default)]
pub struct Counts {
    /// How many times, and in how many pieces.
    items: BTreeMap<Item, [usize; 2]>,
    /// How many pieces each source has labelled.
    sources: BTreeMap<String, usize>,
    model_cadences: usize,
}

impl Counts {
    /// Those of one piece.
    pub fn of(analysis: &Analysis, inversions: Inversions) -> Self {
        let (steps, home) = (steps(analysis, inversions), analysis.key());
        let mut items = BTreeMap::<Item, [usize; 2]>::new();
        let mut add =
            |kind, mode, from, to| items.entry((kind, mode == Mode::Minor, from, to)).or_insert([0, 1])[0] += 1;
        let numeral = |step: &Step<'_>, key, next| match step.stretch.numeral() {
            Some(own) if step.stretch.key() == key => own.of(step.as_named_by(own)).readable(),
            _ => Numeral::before(step.chord, key, next).readable(),
        };
        for (index, step) in steps.iter().enumerate() {
            let (key, next) = (step.stretch.key(), steps.get(index + 1).filter(|next| next.before == Some(index)));
            let own = numeral(step, key, next.map(|next| next.chord));
            if let Some(before) = step.before.filter(|_| step.key_before == Some(key)) {
                let from = numeral(&steps[before], key, Some(step.chord));
                add(Tallied::Progressions, key.mode(), from, Some(own.clone()));
            }
            add(Tallied::Chords, key.mode(), own, None);
            for (from, to) in [(step.key_before.unwrap_or(key), key), (key, step.last_key)] {
                if from != to {
                    add(Tallied::Modulations, home.mode(), from.numeral_in(home), Some(to.numeral_in(home)));
                }
            }
        }
        for (kind, key) in analysis.phrase_ends().iter().filter_map(|end| Some((end.cadence?, end.key))) {
            add(Tallied::Cadences, home.mode(), kind.to_string(), Some(key.numeral_in(home)));
        }
        Self { items, sources: [(analysis.authorship(), 1)].into(), model_cadences: analysis.adds_cadences().into() }
    }

    /// Takes in those of other pieces.
    pub fn add(&mut self, other: Self) {
        other.sources.into_iter().for_each(|(source, pieces)| *self.sources.entry(source).or_default() += pieces);
        self.model_cadences += other.model_cadences;
        for (item, [count, pieces]) in other.items {
            let sums = self.items.entry(item).or_default();
            *sums = [sums[0] + count, sums[1] + pieces];
        }
    }

    /// How many pieces were counted.
    pub fn pieces(&self) -> usize {
        self.sources.values().sum()
    }

    /// How many have someone's labels, and cadences that the model found among them.
    pub fn pieces_with_model_cadences(&self) -> usize {
        self.model_cadences
    }

    /// [Who labelled](Analysis::authorship) them, each with how many. The one with most comes first.
    pub fn sources(&self) -> Vec<(&str, usize)> {
        let mut sources = Vec::from_iter(self.sources.iter().map(|(source, &pieces)| (source.as_str(), pieces)));
        sources.sort_by_key(|&(_, pieces)| Reverse(pieces));
        sources
    }

    /// Those in major and then those in minor, the commonest first.
    pub fn list(&self, kind: Tallied) -> Vec<Count> {
        let items = self.items.iter().filter(|(item, _)| item.0 == kind);
        let totals = [false, true].map(|is_minor| {
            items.clone().filter(|(item, _)| item.1 == is_minor).map(|(_, sums)| sums[0]).sum::<usize>()
        });
        let count = |((_, is_minor, from, to), &[count, pieces]): (&Item, &[usize; 2])| {
            let (mode, total) = if *is_minor { (Mode::Minor, totals[1]) } else { (Mode::Major, totals[0]) };
            Count { mode, from: from.clone(), to: to.clone(), count, pieces, share: count as f64 / total as f64 }
        };
        let mut list: Vec<Count> = items.map(count).collect();
        list.sort_by_key(|item| (item.mode == Mode::Minor, Reverse(item.count)));
        list
    }
}
