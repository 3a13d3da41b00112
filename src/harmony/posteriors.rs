//! Inference: the network's posteriors for each frame. They depend on no constraint, so they can be decoded many times.

use super::features::Features;
use super::flagship::{self, Flagship};
use super::frames::Frame;
use super::heads::{CHORD_CHANGE, Class, GLOBAL_KEY, Heads, KEY, KEY_CHANGE};
use super::passage::{Clock, Passage};
use crate::score::{Note, Score};
use crate::theory::{Chord, Interval, Key, PitchClass};

/// A frame's posteriors take 2 kB. Those of a piece with more frames than this are inferred again for each use.
const MOST_STORED: usize = 32_768;

pub(super) struct ChordPosterior {
    pub(super) chords: [f32; Class::COUNT],
    /// For each root, the logits of the bass.
    pub(super) basses: [[f32; 12]; 12],
    /// For each root, the logits of each interval as a note of the chord.
    pub(super) members: [[f32; 12]; 12],
    /// The logits of a pedal point on each pitch class.
    pub(super) pedals: [f32; 12],
    pub(super) keys: [f32; Key::COUNT],
    pub(super) global: [f32; Key::COUNT],
    /// The probabilities that the chord, and the key, change at the frame's start.
    pub(super) changes: [f32; 2],
}

impl ChordPosterior {
    fn new(heads: &Heads<&[f32]>) -> Self {
        Self {
            chords: heads.chords(),
            basses: std::array::from_fn(|root| heads.bass_scores(PitchClass::new(root as i32))),
            members: std::array::from_fn(|root| heads.member_scores(PitchClass::new(root as i32))),
            pedals: heads.pedal_scores(),
            keys: heads.keys(KEY),
            global: heads.keys(GLOBAL_KEY),
            changes: [CHORD_CHANGE, KEY_CHANGE].map(|column| heads.probability(column)),
        }
    }
}

pub(crate) struct FramePosteriors {
    pub(super) features: Features,
    /// The piece is [lowered](Passage::lower) for the network. This is the way back.
    pub(super) rise: Interval,
    stored: Vec<ChordPosterior>,
}

/// A frame's tick, and the probability of each chord and of each key.
pub(crate) type Marginals = (u64, Vec<(Option<Chord>, f32)>, Vec<(Key, f32)>);

impl FramePosteriors {
    /// `notes` are those of `score` that sound, and there must be some.
    pub(crate) fn infer(model: &Flagship, score: &Score, notes: &[Note]) -> Self {
        let mut passage = Passage::new(Clock::new(score, notes), notes);
        let rise = passage.lower();
        let (features, mut stored) = (Features::new(&passage), Vec::new());
        if features.frames.len() <= MOST_STORED {
            stored.reserve_exact(features.frames.len());
            flagship::logits(&model.network, &features, &mut |_, heads| stored.push(ChordPosterior::new(&heads)));
        }
        Self { features, rise, stored }
    }

    /// The frames, and the way back from their pitches.
    pub(crate) fn frames(&self) -> (&[Frame], Interval) {
        (&self.features.frames, self.rise)
    }

    /// Gives `visit` each frame and its posterior, in order. `model` is the one that inferred them.
    pub(super) fn each(&self, model: &Flagship, visit: &mut dyn FnMut(usize, &ChordPosterior)) {
        if self.stored.is_empty() {
            flagship::logits(&model.network, &self.features, &mut |at, heads| visit(at, &ChordPosterior::new(&heads)));
        }
        self.stored.iter().enumerate().for_each(|(at, posterior)| visit(at, posterior));
    }

    pub(crate) fn marginals(&self, model: &Flagship, score: &Score, notes: &[Note]) -> Vec<Marginals> {
        let (clock, mut all) = (Clock::new(score, notes), Vec::new());
        self.each(model, &mut |at, posterior| {
            let chords = Class::all().map(|class| class.chord().map(|chord| chord.transposed(self.rise)));
            let keys = Key::all().map(|key| key.transposed(self.rise)).zip(posterior.keys).collect();
            all.push((clock.tick(self.features.frames[at].start), chords.zip(posterior.chords).collect(), keys));
        });
        all
    }
}
