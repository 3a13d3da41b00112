//! The key HMM (Nápoles López, "Hidden Markov Model for Symbolic Key Detection").
//!
//! Its states are the 24 keys, all equally likely at the start. It observes the pitch class of each note-on or, in
//! a recording, the salient pitch classes of each frame, the strongest first.
//!
//! A key emits its profile, and moves to a key `g` groups away with a probability in proportion to `α^(8 - g)`.
//!
//! The paper does not say how a path becomes one key. [`Summary::Closest`] is the rule that gives its figures.

mod transitions;

use std::sync::LazyLock;

use super::distance::{self, KeyMatrix, matrix};
use super::method::{Estimates, KeyEstimate, Method, Observations, Settings};
use super::{KeyRegion, Keys, Profile};
use crate::chroma::Chroma;
use crate::decode::{Decoder, Lattice, Path};
use crate::error::{Error, Result};
use crate::names::names;
use crate::score::{Note, Score};
use crate::theory::{Key, Mode, PitchClass};
use transitions::Transitions;

/// A recording is observed in frames of this many steps. A pitch class is salient with this share of the strongest's
/// lead over the weakest.
const FRAME: usize = 5;
const SALIENT: f32 = 0.7;

static GROUPS: LazyLock<KeyMatrix<usize>> = LazyLock::new(distance::groups);

/// The settings of the key HMM. The defaults are the paper's best.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HmmOptions {
    /// How many times likelier a move to each group of keys is than one to the next farther group: 1 or more.
    pub alpha: f64,
    /// What a major key emits.
    pub major_profile: Profile,
    /// What a minor key emits.
    pub minor_profile: Profile,
    /// How the path becomes one key.
    pub summary: Summary,
}

impl Default for HmmOptions {
    fn default() -> Self {
        Self {
            alpha: 10.0,
            major_profile: Profile::built_in("temperley", Mode::Major),
            minor_profile: Profile::built_in("sapp", Mode::Minor),
            summary: Summary::Closest,
        }
    }
}

impl HmmOptions {
    pub(crate) fn check(&self) -> Result<()> {
        if self.alpha.is_finite() && self.alpha >= 1.0 {
            return Ok(());
        }
        Err(Error::invalid_option(format!("alpha must be a number of 1 or more, not {}", self.alpha)))
    }
}

/// How a path of local keys becomes the key of the piece. Of equal keys, the first in [`Key::all`] wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Summary {
    /// The key from which the path's keys are the likeliest moves.
    Closest,
    /// The key that the path is in for the most notes.
    Frequent,
}

impl Summary {
    /// `None` for an empty path.
    fn of(self, path: &Path) -> Option<Key> {
        let (path, mut counts) = (path.states(), [0_usize; Key::COUNT]);
        for run in path.chunk_by(|a, b| a == b) {
            counts[run[0]] += run.len();
        }
        let cost = |key: &Key| match self {
            // The sum of log transitions falls as the sum of groups rises, and in that ties are exact.
            Self::Closest => GROUPS[key.index()].iter().zip(counts).map(|(group, count)| group * count).sum(),
            Self::Frequent => path.len() - counts[key.index()],
        };
        Key::all().min_by_key(cost).filter(|_| !path.is_empty())
    }
}

names!(Summary { Closest = "closest", Frequent = "frequent" }, "is not a summary; use closest or frequent");

/// Probabilities are kept as their logarithms, in rows that start on cache lines.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub(crate) struct Hmm {
    transitions: KeyMatrix<f64>,
    /// The same, by the key that they lead to.
    entries: KeyMatrix<f64>,
    step: Transitions,
    /// By pitch class, then by key.
    emissions: [[f64; Key::COUNT]; 12],
    summary: Summary,
}

impl Hmm {
    pub(crate) fn new(options: &HmmOptions) -> Self {
        // α^-g has the same proportions as α^(8 - g), and cannot overflow.
        let weight = |group: usize| -(group as f64) * options.alpha.ln();
        // Every key has the same number of keys in each group, so one total serves all rows.
        let total = GROUPS[0].iter().map(|&group| weight(group).exp()).sum::<f64>().ln();
        let emission = |class: usize, key: Key| {
            let profile = if key.mode() == Mode::Major { &options.major_profile } else { &options.minor_profile };
            profile.share(PitchClass::new(class as i32).above(key.tonic())).ln()
        };
        let transitions = matrix(|from, to| weight(GROUPS[from][to]) - total);
        Self {
            transitions,
            step: Transitions::new(&transitions),
            entries: matrix(|to, from| transitions[from][to]),
            emissions: std::array::from_fn(|class| std::array::from_fn(|key| emission(class, Key::from_index(key)))),
            summary: options.summary,
        }
    }

    pub(crate) fn lattice<'a>(&'a self, notes: &'a [PitchClass]) -> impl Lattice + 'a {
        Observed { hmm: self, notes }
    }

    /// The likeliest key at each note, by its index.
    fn path(&self, notes: &[PitchClass], decoder: Decoder) -> Path {
        let path = decoder.decode(&self.lattice(notes));
        path.expect("no move is impossible, and some transposition of a profile emits any note")
    }

    /// The path through the notes of `score`, and its regions.
    pub(crate) fn follow(&self, score: &Score, decoder: Decoder) -> (Path, Vec<KeyRegion>) {
        let path = self.path(&Vec::from_iter(score.notes().map(|note| note.pitch().class())), decoder);
        let regions = regions(score, path.states());
        (path, regions)
    }
}

impl Method for Hmm {
    fn estimate(&self, observations: &Observations<'_>, settings: &Settings) -> Estimates {
        let frames: Vec<_> =
            observations.steps.chunks(FRAME).map(|steps| salient(steps.iter().copied().sum())).collect();
        let path = self.path(&frames.concat(), settings.decoder);
        let mut seen = 0;
        let keys = frames.iter().flat_map(|classes| {
            seen += classes.len();
            let key = path.states().get(seen.saturating_sub(1)).copied().map(Key::from_index);
            [KeyEstimate::new(key); FRAME]
        });
        Estimates::new(self.summary.of(&path), keys.take(observations.steps.len()).collect())
    }

    fn estimate_notes(&self, score: &Score, settings: &Settings) -> Result<Keys> {
        let (path, regions) = self.follow(score, settings.decoder);
        Ok(Keys::new(Some(self.summary.of(&path).ok_or_else(|| score.no_notes())?), regions).spelt_for(score))
    }
}

fn salient(frame: Chroma) -> Vec<PitchClass> {
    let leads = frame.leads();
    let mut classes: Vec<_> = PitchClass::all().filter(|&class| leads[class] > SALIENT).collect();
    classes.sort_by(|&a, &b| frame[b].total_cmp(&frame[a]));
    classes
}

/// `path` has a key's index for each note. It may turn within a chord; the key that it leaves the chord in then holds
/// from the chord's onset.
fn regions(score: &Score, path: &[usize]) -> Vec<KeyRegion> {
    let end = score.notes().map(Note::end).max().unwrap_or(0);
    let mut changes: Vec<(u64, usize)> = Vec::new();
    let mut onsets = score.notes().map(Note::start).zip(path).peekable();
    while let Some((tick, &key)) = onsets.next() {
        let ends_chord = onsets.peek().is_none_or(|&(next, _)| next > tick);
        if ends_chord && changes.last().is_none_or(|&(_, last)| last != key && tick < end) {
            changes.push((tick, key));
        }
    }
    let ends = changes.iter().skip(1).map(|&(tick, _)| tick).chain([end]);
    let region = |(&(start, key), end)| KeyRegion::new(score.moment(start), score.moment(end), Key::from_index(key));
    changes.iter().zip(ends).map(region).collect()
}

/// The model over one piece. The uniform start adds the same to every path, so it is left out.
struct Observed<'a> {
    hmm: &'a Hmm,
    notes: &'a [PitchClass],
}

impl Lattice for Observed<'_> {
    fn layers(&self) -> usize {
        self.notes.len()
    }

    #[inline(always)]
    fn states(&self) -> usize {
        Key::COUNT
    }

    #[inline(always)]
    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        scores.copy_from_slice(&self.hmm.emissions[self.notes[layer].index()]);
    }

    #[inline(always)]
    fn edge_score(&self, _layer: usize, from: usize, to: usize) -> f64 {
        self.hmm.transitions[from][to]
    }

    #[inline(always)]
    fn edges_into(&self, _layer: usize, to: usize, scores: &mut [f64]) {
        scores.copy_from_slice(&self.hmm.entries[to]);
    }

    #[inline(always)]
    fn best_arrivals(&self, _layer: usize, previous: &[f64], arrivals: &mut [f64]) {
        self.hmm.step.best_arrivals(previous, arrivals);
    }

    /// No move is likelier than staying.
    fn edge_bound(&self, _layer: usize, to: usize) -> f64 {
        self.hmm.transitions[to][to]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_row_of_transitions_is_a_distribution_that_falls_by_alpha() {
        let hmm = Hmm::new(&HmmOptions { alpha: 2.0, ..HmmOptions::default() });
        for row in hmm.transitions {
            assert!((row.iter().map(|log| log.exp()).sum::<f64>() - 1.0).abs() < 1e-12);
        }
        // The paper's groups hold 1, 4, 4, 4, 4, 2, 2, 2 and 1 keys.
        let total = f64::from(256 + 4 * (128 + 64 + 32 + 16) + 2 * (8 + 4 + 2) + 1);
        let from_c = hmm.transitions[0].map(f64::exp);
        for (to, weight) in [(0, 256.0), (7, 128.0), (6, 1.0)] {
            assert!((from_c[to] - weight / total).abs() < 1e-12);
        }
    }
}
