//! The chroma of any run of frames, in any layer of the texture, from running sums.

use std::ops::Range;

use super::frames::{CLUSTER, Cue, Frame};
use super::timeline::Timeline;
use crate::neural::greatest;
use crate::theory::{Pitch, PitchClass, PitchClassSet};

pub(super) type Chroma = [f32; 12];

/// Which of a frame's notes a chroma counts.
#[derive(Clone, Copy)]
pub(super) enum Layer {
    All,
    Bass,
    Top,
    /// All but the top note.
    Under,
    /// The bass at the start of each bar.
    Downbeat,
}

const SUMS: usize = Layer::Downbeat as usize + 1;

pub(super) struct ChromaSums {
    pub(super) starts: Timeline,
    /// Each frame's lowest note as a MIDI number, or more than any if it has none.
    basses: Vec<u8>,
    /// Before each frame and after the last, how long each pitch class has sounded in each [`Layer`].
    sums: Vec<[[f64; 12]; SUMS]>,
}

impl ChromaSums {
    pub(super) fn new(frames: &[Frame]) -> Self {
        let mut sums = vec![[[0.0; 12]; SUMS]];
        for frame in frames {
            let mut next = sums[sums.len() - 1];
            let mut add = |layer: Layer, class: PitchClass, time: f64| next[layer as usize][class.index()] += time;
            let time = |class: PitchClass| frame.weight() * f64::from(frame.cue(class.index(), Cue::Share));
            PitchClass::all().for_each(|class| add(Layer::All, class, time(class)));
            if let Some((bass, top)) = frame.lowest().zip(frame.highest()) {
                let under: PitchClassSet = Pitch::upward(frame.pitches ^ 1 << top.midi()).map(Pitch::class).collect();
                under.iter().for_each(|class| add(Layer::Under, class, time(class)));
                add(Layer::Top, top.class(), frame.weight());
                add(Layer::Bass, bass.class(), frame.weight());
                add(Layer::Downbeat, bass.class(), frame.place.is_some_and(|at| at.into_bar <= CLUSTER).into());
            }
            sums.push(next);
        }
        Self {
            starts: Timeline::new(frames.iter().map(|frame| frame.start).collect()),
            basses: frames.iter().map(|frame| frame.lowest().map_or(u8::MAX, Pitch::midi)).collect(),
            sums,
        }
    }

    /// The frames that start between two times.
    pub(super) fn between(&self, from: f64, to: f64) -> Range<usize> {
        let [first, after] = [from, to].map(|time| self.starts.before(time - CLUSTER));
        first..after.max(first)
    }

    /// The frames that start this far from a frame, and the frame itself if the span reaches it.
    pub(super) fn around(&self, index: usize, from: f64, to: f64) -> Range<usize> {
        let found = self.between(self.starts[index] + from, self.starts[index] + to);
        if to > 0.0 {
            found.start.min(index)..found.end.max(index + 1)
        } else {
            found.start.min(index.saturating_sub(1))..index
        }
    }

    /// How much each pitch class sounds, against the one that does most.
    pub(super) fn chroma(&self, layer: Layer, frames: Range<usize>) -> Chroma {
        let (before, after) = (&self.sums[frames.start][layer as usize], &self.sums[frames.end][layer as usize]);
        relative(std::array::from_fn(|class| (after[class] - before[class]) as f32))
    }

    pub(super) fn lowest(&self, frames: Range<usize>) -> Option<Pitch> {
        Pitch::new(self.basses[frames].iter().copied().fold(u8::MAX, u8::min))
    }
}

/// Against the greatest.
pub(super) fn relative(sums: Chroma) -> Chroma {
    let most = greatest(&sums, 1e-6);
    sums.map(|sum| sum / most)
}

pub(super) fn only(pitch: Option<Pitch>) -> Chroma {
    let mut chroma = [0.0; 12];
    pitch.into_iter().for_each(|pitch| chroma[pitch.class().index()] = 1.0);
    chroma
}
