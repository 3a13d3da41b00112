//! A labelled piece as training takes it.

use std::collections::HashSet;

use crate::corpus::Labelled;
use crate::harmony::frames::Frame;
use crate::harmony::heads::Class;
use crate::harmony::passage::{Clock, Passage};
use crate::labels::Answer;
use crate::score::Cut;
use crate::theory::{Chord, Key};

/// A label, in the time of its passage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Target {
    pub(super) start: f64,
    pub(super) end: f64,
    /// A power chord has none.
    pub(super) class: Option<Class>,
    pub(super) chord: Option<Chord>,
    pub(super) key: Option<Key>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Example {
    pub(super) passage: Passage,
    /// In order.
    pub(super) targets: Vec<Target>,
    pub(super) home: Option<Key>,
}

impl Example {
    pub(crate) fn new(piece: Labelled) -> Self {
        let Labelled { mut score, labels, .. } = piece;
        // If the chords change anywhere in the beat, the file's grid means nothing.
        let turns = labels
            .list
            .iter()
            .filter_map(|label| Some(2.0 * std::f64::consts::TAU * score.moment(label.start).beat()?));
        let [x, y] = turns.fold([0.0; 2], |[x, y], turn| [x + turn.cos(), y + turn.sin()]);
        if labels.are_in_seconds && x.hypot(y) < 0.5 * labels.list.len() as f64 {
            score = score.without_metre();
        }
        let notes = score.sounding(Cut::Tidy);
        let clock = Clock::new(&score, &notes);
        let targets = labels.list.iter().map(|label| Target {
            start: clock.time(label.start),
            end: clock.time(label.end),
            class: match label.answer {
                Answer::Unknown => None,
                Answer::NoChord => Some(Class::NONE),
                Answer::Chord(named) => named.quality.map(|quality| Class::new(named.chord.root(), quality)),
            },
            chord: label.answer.named().map(|named| named.chord),
            key: label.key,
        });
        Self { passage: Passage::new(clock, &notes), targets: targets.collect(), home: labels.home }
    }

    /// Whether it has notes, and any answer to learn.
    pub(crate) fn teaches(&self) -> bool {
        let has_answer = |target: &Target| target.class.is_some() || target.chord.is_some() || target.key.is_some();
        !self.passage.tones.is_empty() && (self.home.is_some() || self.targets.iter().any(has_answer))
    }

    /// How much it has to teach: its number of different successions of labels. A repeat adds none.
    pub(super) fn variety(&self) -> usize {
        let successions = self.targets.windows(2).map(|pair| (pair[0].chord, pair[1].chord, pair[1].key));
        successions.collect::<HashSet<_>>().len().max(1)
    }

    /// The label that holds halfway through a frame.
    pub(super) fn target(&self, frame: &Frame) -> Option<&Target> {
        self.target_at(frame.start + frame.length.min(2.0) / 2.0)
    }

    pub(super) fn target_at(&self, time: f64) -> Option<&Target> {
        self.targets[..self.targets.partition_point(|target| target.start <= time)]
            .last()
            .filter(|target| time < target.end)
    }

    /// Moves every time of the notes and labels. `moved` must keep them in order.
    pub(super) fn retime(&mut self, moved: impl Fn(f64) -> f64) {
        self.passage.tones.iter_mut().for_each(|tone| (tone.start, tone.end) = (moved(tone.start), moved(tone.end)));
        self.targets
            .iter_mut()
            .for_each(|target| (target.start, target.end) = (moved(target.start), moved(target.end)));
    }
}
