//! From a score to its keys and chords.

use std::ops::Range;

use super::belief::{self, Cell};
use super::features::Features;
use super::frames::Frame;
use super::heads::{Class, best};
use super::passage::{Clock, Passage};
use super::paths::{self, State, runs};
use super::plain::Blocks;
use super::{Detail, Flagship, Vocabulary, held, plain};
use crate::score::{Note, Score};
use crate::theory::{Chord, Interval, Key, Quality};

/// How many runners-up a chord has at most, and the least chance that one may have.
const RUNNERS_UP: usize = 3;
const LEAST_CHANCE: f32 = 0.01;
/// In finding a piece's key, its first tenth counts this many times, and its last tenth this many.
const FRAME_WEIGHTS: [f32; 2] = [5.0, 3.0];
/// How much the network's belief about the piece's key counts there, against its local keys.
const HOME_SHARE: f32 = 0.5;

/// The network is too sure of the chords under a melody or over a bass line alone, so their chances are raised to
/// this power. It is fitted to the outer voices of the validation chorales, and spares a plain arpeggio.
const DOUBT_OF_ONE_LINE: f64 = 1.5;

/// What the flagship makes of a piece.
pub(crate) struct Hearing {
    /// Without gaps from the first onset to the last offset.
    pub(crate) heard: Vec<Heard>,
    /// The piece's key, with its chance.
    pub(crate) home: (Key, f64),
    pub(crate) path_score: f64,
    /// Whether the chords were named by their notes alone.
    pub(crate) is_plain: bool,
}

/// One chord, inversion and key.
pub(crate) struct Heard {
    pub(crate) start: u64,
    pub(crate) end: u64,
    pub(crate) chord: Option<Chord>,
    /// The chance that its root and quality are right.
    pub(crate) chance: f64,
    /// In root position, the likeliest first.
    pub(crate) runners_up: Vec<(Option<Chord>, f64)>,
    pub(crate) key: Key,
    pub(crate) key_chance: f64,
}

impl Flagship {
    /// `notes` are those of `score` that sound, and there must be some.
    pub(crate) fn hear(&self, score: &Score, notes: &[Note], detail: &Detail) -> Hearing {
        let clock = Clock::new(score, notes);
        let mut passage = Passage::new(clock, notes);
        let rise = passage.lower();
        let features = Features::new(&passage);
        drop(passage);
        let detail = Detail { key: detail.key.map(|key| key.transposed(Interval::UNISON - rise)), ..*detail };
        let cells = belief::cells(self, &features, &detail);
        let frames_of = |run: Range<usize>| {
            cells[run.start].first_frame..cells.get(run.end).map_or(features.frames.len(), |next| next.first_frame)
        };

        let (mut states, mut path_score) = paths::chords(&cells, None, detail.decoder);
        let keys_under = |states: &[State]| paths::keys(&cells, states, &self.grammar, detail.decoder);
        if detail.key.is_none() {
            (states, path_score) = paths::chords(&cells, Some((&keys_under(&states), &self.grammar)), detail.decoder);
        }
        let mut chords: Vec<Option<Chord>> = Vec::with_capacity(cells.len());
        for run in runs(&states) {
            let (class, bass) = states[run.start];
            let chord = class.chord().map(|chord| chord.over(bass)).map(|chord| match detail.vocabulary {
                Vocabulary::Full => held::completed(chord, &features.frames[frames_of(run.clone())]),
                _ => without_foreign_bass(chord),
            });
            chords.resize(run.end, chord);
        }

        let blocks = Blocks::new(&features.frames);
        for (index, (chord, state)) in chords.iter_mut().zip(&mut states).enumerate() {
            let block = blocks.as_ref().and_then(|blocks| blocks.throughout(frames_of(index..index + 1)));
            if let Some(block) = block.and_then(|block| within(detail.vocabulary, block)) {
                *chord = Some(block);
                *state = (Class::of(block).unwrap_or(Class::new(block.root(), Quality::Major)), block.bass());
            }
        }
        let chances = home_chances(&cells);
        let likelier = |a: Key, b: Key| if chances[b.index()] > chances[a.index()] { b } else { a };
        let only_key = detail.key.or_else(|| blocks.as_ref()?.single_keys().into_iter().reduce(likelier));
        let keys = only_key.map_or_else(|| keys_under(&states), |key| vec![key; cells.len()]);
        let home = only_key.unwrap_or(Key::from_index(best(&chances)));
        if blocks.as_ref().is_some_and(Blocks::go_somewhere) && detail.vocabulary == Vocabulary::Full {
            plain::mark_augmented_sixths(&mut chords, &keys, |cell| features.frames[cells[cell].first_frame].classes());
        }

        let doubt = if is_one_line(&features.frames) { DOUBT_OF_ONE_LINE } else { 1.0 };
        let pairs: Vec<_> = chords.into_iter().zip(keys).collect();
        let last = notes.iter().map(|note| note.end).max().unwrap_or(0);
        let tick = |cell: usize| cells.get(cell).map_or(last, |cell| clock.tick(cell.start.max(0.0)).min(last));
        let heard = runs(&pairs).map(|run| {
            Heard::new([run.start, run.end].map(tick), pairs[run.start], &cells[run], blocks.is_some())
                .doubted(doubt)
                .transposed(rise)
        });
        let heard = heard.filter(|heard| heard.end > heard.start);
        let home = (home.transposed(rise), chances[home.index()].into());
        Hearing { heard: heard.collect(), home, path_score, is_plain: blocks.is_some() }
    }
}

fn without_foreign_bass(chord: Chord) -> Chord {
    if chord.shape().contains(chord.bass().above(chord.root())) { chord } else { chord.over(chord.root()) }
}

/// The largest chord of the vocabulary that lies within `chord`.
fn within(vocabulary: Vocabulary, chord: Chord) -> Option<Chord> {
    match vocabulary {
        Vocabulary::Full => Some(chord),
        _ => Some(without_foreign_bass(vocabulary.reduce(chord.quality()?)?.on(chord.root()).over(chord.bass()))),
    }
}

/// Whether two pitch classes hardly ever sound together.
fn is_one_line(frames: &[Frame]) -> bool {
    10 * frames.iter().filter(|frame| frame.classes().len() > 1).count() < frames.len()
}

/// Each key's chance of being the piece's.
fn home_chances(cells: &[Cell]) -> [f32; Key::COUNT] {
    let length: f32 = cells.iter().map(|cell| cell.weight).sum();
    let (mut sums, mut time) = ([0.0; Key::COUNT], 0.0);
    for cell in cells {
        let middle = (time + cell.weight / 2.0) / length;
        let stress = if middle < 0.1 {
            FRAME_WEIGHTS[0]
        } else if middle > 0.9 {
            FRAME_WEIGHTS[1]
        } else {
            1.0
        };
        (0..Key::COUNT).for_each(|key| {
            sums[key] += stress * cell.weight * (HOME_SHARE * cell.home[key] + (1.0 - HOME_SHARE) * cell.keys[key])
        });
        time += cell.weight;
    }
    let sum: f32 = sums.iter().sum();
    sums.map(|part| part / sum)
}

impl Heard {
    fn new([start, end]: [u64; 2], (chord, key): (Option<Chord>, Key), cells: &[Cell], is_plain: bool) -> Self {
        let length: f32 = cells.iter().map(|cell| cell.weight).sum();
        let mut chances = [0.0; Class::COUNT];
        for cell in cells {
            cell.choices
                .iter()
                .for_each(|choice| chances[choice.class.index()] += choice.chance * cell.weight / length);
        }
        // Among block chords, what the network would call the same notes is no rival. A power chord claims only its root.
        let is_alias = |chord: Chord, other: Chord| is_plain && chord.pitch_classes().holds(other.pitch_classes());
        let is_own = |class: &Class| match chord {
            Some(chord) if class.chord().is_some_and(|other| is_alias(chord, other)) => true,
            Some(chord) => Class::of(chord).map_or(class.root() == Some(chord.root()), |own| own == *class),
            None => *class == Class::NONE,
        };
        let chance: f32 = Class::all().filter(is_own).map(|class| chances[class.index()]).sum();
        let mut others: Vec<Class> =
            Class::all().filter(|class| chances[class.index()] >= LEAST_CHANCE && !is_own(class)).collect();
        others.sort_by(|a, b| chances[b.index()].total_cmp(&chances[a.index()]));
        let runners_up =
            others.iter().take(RUNNERS_UP).map(|class| (class.chord(), chances[class.index()].into())).collect();
        let key_chance: f32 = cells.iter().map(|cell| cell.keys[key.index()] * cell.weight / length).sum();
        Self {
            start,
            end,
            chord,
            chance: chance.min(1.0).into(),
            runners_up,
            key,
            key_chance: key_chance.min(1.0).into(),
        }
    }

    fn doubted(mut self, power: f64) -> Self {
        self.runners_up.iter_mut().for_each(|(_, chance)| *chance = chance.powf(power));
        Self { chance: self.chance.powf(power), ..self }
    }

    fn transposed(mut self, by: Interval) -> Self {
        let chords = self.runners_up.iter_mut().map(|(chord, _)| chord).chain([&mut self.chord]);
        chords.flatten().for_each(|chord| *chord = chord.transposed(by));
        Self { key: self.key.transposed(by), ..self }
    }
}
