//! What the network believes of each cell: a frame, or all the frames of a beat or a bar.

use super::features::Features;
use super::frames::{CLUSTER, Frame};
use super::grammar::Grammar;
use super::heads::{CHORD_CHANGE, Class, HOME, Heads, KEY, KEY_CHANGE, best};
use super::{Detail, Flagship, Per, run};
use crate::neural::greatest;
use crate::theory::{Interval, IntervalSet, Key, PitchClass, Quality};

/// How many chords a cell keeps, and how many basses for each.
pub(super) const CHOICES: usize = 6;
pub(super) const BASSES: usize = 3;

/// A given key makes no chord more than this many times as likely or unlikely, so it cannot overrule plain notes.
const MOST_SWAY: f32 = 6.0;

/// A chord that may sound in a cell. Its chances are means over the cell's time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub(super) class: Class,
    pub(super) chance: f32,
    pub(super) root_chance: f32,
    /// Each with its chance, given the chord.
    pub(super) basses: [(PitchClass, f32); BASSES],
}

#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub(super) start: f64,
    /// The place of its first frame.
    pub(super) first_frame: usize,
    pub(super) weight: f32,
    /// The likeliest first.
    pub(super) choices: [Choice; CHOICES],
    pub(super) keys: [f32; Key::COUNT],
    /// The chances that the chord, and the key, change at its start.
    pub(super) changes: [f32; 2],
    pub(super) home: [f32; Key::COUNT],
}

/// The sums of a cell while its frames come in.
struct Open {
    cell: Cell,
    chords: [f32; Class::COUNT],
    /// By root.
    basses: [[f32; 12]; 12],
}

pub(super) fn cells(model: &Flagship, features: &Features, detail: &Detail) -> Vec<Cell> {
    let (mut cells, mut open) = (Vec::new(), None::<Open>);
    let reductions: Vec<Option<Class>> = Class::all()
        .map(|class| match class.parts() {
            Some((root, quality)) => detail.vocabulary.reduce(quality).map(|quality| Class::new(root, quality)),
            None => Some(class),
        })
        .collect();
    run(&model.network, features, |index, heads| {
        let frame = &features.frames[index];
        let start = cell_start(frame, detail.per);
        if let Some(full) = open.take_if(|open| detail.per.is_none() || start > open.cell.start + 1e-6) {
            cells.push(full.close(&reductions));
        }
        open.get_or_insert_with(|| Open::new(start, index, &heads)).add(model, frame, &heads, detail.key);
    });
    cells.extend(open.map(|open| open.close(&reductions)));
    cells
}

fn cell_start(frame: &Frame, per: Option<Per>) -> f64 {
    // A frame that is mostly in the next beat, as an early chord is, belongs to that.
    let middle = |into: f64, length: f64| match into + frame.length.min(1.0) / 2.0 > length + CLUSTER {
        true => frame.start - into + length,
        false => frame.start - into,
    };
    match (per, frame.place) {
        (Some(Per::Beat), Some(place)) => {
            middle(place.into_beat, place.beat.min(place.bar - place.into_bar + place.into_beat))
        }
        (Some(Per::Bar), Some(place)) => middle(place.into_bar, place.bar),
        _ => frame.start,
    }
}

impl Open {
    fn new(start: f64, first_frame: usize, heads: &Heads<&[f32]>) -> Self {
        let none =
            Choice { class: Class::NONE, chance: 0.0, root_chance: 0.0, basses: [(PitchClass::new(0), 0.0); BASSES] };
        let (keys, changes) = ([0.0; Key::COUNT], [CHORD_CHANGE, KEY_CHANGE].map(|column| heads.chance(column)));
        let cell = Cell { start, first_frame, weight: 0.0, choices: [none; CHOICES], keys, changes, home: keys };
        Self { cell, chords: [0.0; Class::COUNT], basses: [[0.0; 12]; 12] }
    }

    fn add(&mut self, model: &Flagship, frame: &Frame, heads: &Heads<&[f32]>, key: Option<Key>) {
        let (weight, mut chords, keys) = (frame.weight() as f32, heads.chords(), heads.keys(KEY));
        if let Some(key) = key {
            // The given key takes the place of the network's own beliefs about the key.
            for (class, chance) in Class::all().zip(&mut chords) {
                let odds = model.grammar.odds_in_all(class).map(Grammar::in_full);
                let usual: f32 = odds.iter().zip(keys).map(|(odds, chance)| odds * chance).sum();
                *chance *= (odds[key.index()] / usual).clamp(1.0 / MOST_SWAY, MOST_SWAY);
            }
            let sum: f32 = chords.iter().sum();
            chords = chords.map(|chance| chance / sum);
        }
        let add = |sums: &mut [f32], chances: &[f32], weight: f32| {
            sums.iter_mut().zip(chances).for_each(|(sum, chance)| *sum += weight * chance)
        };
        self.cell.weight += weight;
        add(&mut self.chords, &chords, weight);
        add(&mut self.cell.keys, &keys, weight);
        add(&mut self.cell.home, &heads.keys(HOME), weight);
        for root in PitchClass::all() {
            let chance = root_chance(&chords, root);
            if chance > 1e-3 {
                add(&mut self.basses[root.index()], &heads.basses(root), weight * chance);
            }
        }
    }

    fn close(mut self, reductions: &[Option<Class>]) -> Cell {
        let weight = self.cell.weight;
        let mut allowed = [-1.0_f32; Class::COUNT];
        for (reduced, sum) in reductions.iter().zip(self.chords).filter_map(|(reduced, sum)| Some(((*reduced)?, sum))) {
            allowed[reduced.index()] = allowed[reduced.index()].max(0.0) + sum;
        }
        for choice in &mut self.cell.choices {
            let most = greatest(&allowed, f32::MIN);
            let class =
                Class::all().zip(&allowed).find(|&(_, &sum)| sum == most).map_or(Class::NONE, |(class, _)| class);
            let chance = std::mem::replace(&mut allowed[class.index()], -1.0) / weight;
            (choice.class, choice.chance, choice.root_chance, choice.basses[0].1) = (class, chance, chance, 1.0);
            let Some((root, quality)) = class.parts() else { continue };
            choice.root_chance = root_chance(&self.chords, root) / weight;
            let (mut basses, possible) = (self.basses[root.index()], possible_basses(quality).on(root));
            basses[root.index()] += 1e-9;
            PitchClass::all().filter(|&bass| !possible.contains(bass)).for_each(|bass| basses[bass.index()] = -1.0);
            let sum: f32 = basses.iter().filter(|&&sum| sum > 0.0).sum();
            for slot in &mut choice.basses {
                let bass = best(&basses);
                *slot = (PitchClass::new(bass as i32), std::mem::replace(&mut basses[bass], -1.0) / sum);
            }
        }
        (self.cell.keys, self.cell.home) =
            (self.cell.keys.map(|sum| sum / weight), self.cell.home.map(|sum| sum / weight));
        self.cell
    }
}

fn root_chance(chords: &[f32; Class::COUNT], root: PitchClass) -> f32 {
    Quality::all().map(|quality| chords[Class::new(root, quality).index()]).sum()
}

/// A chord's own notes, and those that bands put under it, as in `F/G`.
fn possible_basses(quality: Quality) -> IntervalSet {
    match quality {
        Quality::Major | Quality::MajorSeventh => quality.shape().with(Interval::new(2)),
        Quality::Minor | Quality::MinorSeventh => quality.shape().with(Interval::FOURTH),
        _ => quality.shape(),
    }
}
