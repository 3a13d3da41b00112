//! The best paths through the cells: of chords with their basses, and of keys.
//!
//! A node scores the time for which it is expected to be right, and a change costs by how little the network
//! expects one there. Chords are decoded first, then the keys under them, then both again with the other in view.

use std::ops::Range;

use super::belief::{BASSES, CHOICES, Cell, Choice};
use super::grammar::Grammar;
use super::heads::Class;
use crate::decode::{Decoder, Lattice, rows};
use crate::theory::{Key, PitchClass};

/// What a right root and a right bass count, beside a right chord's 1.
const ROOT_WEIGHT: f32 = 0.5;
const BASS_WEIGHT: f32 = 0.7;
/// The quarter notes of right answer that a change must gain, for each nat against it.
const CHORD_CHANGE_COST: f32 = 0.1;
const KEY_CHANGE_COST: f32 = 0.1;
/// The power to which a decoded chord's odds in each key weigh on the network's keys.
const CHORDS_SAY: f32 = 0.25;

/// A chord and its bass.
pub(super) type State = (Class, PitchClass);

struct Chords<'a> {
    cells: &'a [Cell],
    /// For each cell, the factor by which its key favours each choice.
    favours: &'a [[f32; CHOICES]],
    /// For each cell, the score of a change, which is below the 0 of staying.
    changes: Vec<f64>,
}

impl Chords<'_> {
    fn state(&self, layer: usize, state: usize) -> State {
        let choice = &self.cells[layer].choices[state / BASSES];
        (choice.class, choice.basses[state % BASSES].0)
    }
}

impl Lattice for Chords<'_> {
    fn layers(&self) -> usize {
        self.cells.len()
    }

    fn states(&self) -> usize {
        CHOICES * BASSES
    }

    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        let (cell, favours) = (&self.cells[layer], self.favours.get(layer).unwrap_or(&[1.0; CHOICES]));
        // A small vocabulary may leave little of the network's belief, which is then shared out.
        let sum: f32 = cell.choices.iter().zip(favours).map(|(choice, favour)| choice.chance * favour).sum();
        for ((choice, favour), scores) in cell.choices.iter().zip(favours).zip(scores.chunks_mut(BASSES)) {
            let chance = choice.chance * favour / sum.max(1e-12);
            for (score, (_, bass)) in scores.iter_mut().zip(choice.basses) {
                let root = choice.root_chance * (4.0 * chance).min(1.0);
                *score = f64::from(cell.weight * (chance * (1.0 + BASS_WEIGHT * bass) + ROOT_WEIGHT * root));
            }
        }
    }

    fn edge_score(&self, layer: usize, from: usize, to: usize) -> f64 {
        if self.state(layer - 1, from) == self.state(layer, to) { 0.0 } else { self.changes[layer] }
    }

    fn best_arrivals(&self, layer: usize, previous: &[f64], arrivals: &mut [f64]) {
        arrivals.fill(rows::greatest(previous) + self.changes[layer]);
        for (before, previous) in self.cells[layer - 1].choices.iter().zip(previous.as_chunks::<BASSES>().0) {
            let choices = self.cells[layer].choices.iter().zip(arrivals.as_chunks_mut::<BASSES>().0);
            for (choice, arrivals) in choices.filter(|(choice, _)| choice.class == before.class) {
                for (best, (bass, _)) in arrivals.iter_mut().zip(choice.basses) {
                    let staying = previous.iter().zip(before.basses).filter(|&(_, (old, _))| old == bass);
                    *best = staying.fold(*best, |best, (&score, _)| rows::greater(best, score));
                }
            }
        }
    }

    fn edge_bound(&self, _layer: usize, _to: usize) -> f64 {
        0.0
    }
}

/// The state of each cell, and the path's score. With `keys`, chords that suit them are favoured.
pub(super) fn chords(cells: &[Cell], keys: Option<(&[Key], &Grammar)>, decoder: Decoder) -> (Vec<State>, f64) {
    let favour = |cell: &Cell, key: Key, grammar: &Grammar, choice: Choice| {
        let usual: f32 =
            grammar.odds_in_all(choice.class).iter().zip(cell.keys).map(|(odds, chance)| odds * chance).sum();
        grammar.odds(choice.class, key) / usual
    };
    let favours = keys.into_iter().flat_map(|(keys, grammar)| {
        cells.iter().zip(keys).map(move |(cell, &key)| cell.choices.map(|choice| favour(cell, key, grammar, choice)))
    });
    let change = |cell: &Cell| f64::from(CHORD_CHANGE_COST * (cell.changes[0] + 1e-4).ln().min(-0.1));
    let lattice = Chords { cells, favours: &favours.collect::<Vec<_>>(), changes: cells.iter().map(change).collect() };
    let path = decoder.decode(&lattice).expect("every score is finite");
    (path.states().iter().enumerate().map(|(layer, &state)| lattice.state(layer, state)).collect(), path.score())
}

/// A layer for each run of cells with one chord, since a key may change only where the chord does.
struct Keys {
    nodes: Vec<[f32; Key::COUNT]>,
    changes: Vec<f64>,
}

impl Lattice for Keys {
    fn layers(&self) -> usize {
        self.nodes.len()
    }

    fn states(&self) -> usize {
        Key::COUNT
    }

    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        scores.iter_mut().zip(self.nodes[layer]).for_each(|(score, node)| *score = node.into());
    }

    fn edge_score(&self, layer: usize, from: usize, to: usize) -> f64 {
        if from == to { 0.0 } else { self.changes[layer] }
    }

    fn best_arrivals(&self, layer: usize, previous: &[f64], arrivals: &mut [f64]) {
        rows::stay_or_move(previous, self.changes[layer], arrivals);
    }

    fn edge_bound(&self, _layer: usize, _to: usize) -> f64 {
        0.0
    }
}

/// The places of the runs of equal items.
pub(super) fn runs<T: PartialEq>(items: &[T]) -> impl Iterator<Item = Range<usize>> {
    items.chunk_by(|a, b| a == b).scan(0, |next, run| {
        *next += run.len();
        Some(*next - run.len()..*next)
    })
}

/// The key of each cell, given its chord.
pub(super) fn keys(cells: &[Cell], states: &[State], grammar: &Grammar, decoder: Decoder) -> Vec<Key> {
    let mut lattice = Keys { nodes: Vec::new(), changes: Vec::new() };
    for run in runs(states) {
        let (odds, mut sums) =
            (grammar.odds_in_all(states[run.start].0).map(|odds| odds.powf(CHORDS_SAY)), [0.0; Key::COUNT]);
        for cell in &cells[run.clone()] {
            let scale = cell.weight / odds.iter().zip(cell.keys).map(|(odds, chance)| odds * chance).sum::<f32>();
            (0..Key::COUNT).for_each(|key| sums[key] += scale * odds[key] * cell.keys[key]);
        }
        lattice.nodes.push(sums);
        lattice.changes.push(f64::from(KEY_CHANGE_COST * (cells[run.start].changes[1] + 1e-4).ln().min(-0.1)));
    }
    let path = decoder.decode(&lattice).expect("every score is finite");
    runs(states)
        .zip(path.states())
        .flat_map(|(run, &key)| std::iter::repeat_n(Key::from_index(key), run.len()))
        .collect()
}
