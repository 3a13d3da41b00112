//! A piece with reference chords and keys, as the flagship learns from it.

use std::collections::HashSet;

use crate::corpus::AnnotatedScore;
use crate::harmony::frames::Frame;
use crate::harmony::heads::Class;
use crate::harmony::passage::{Clock, Passage};
use crate::labels::ChordLabel;
use crate::score::Cut;
use crate::train::augment::{Piece, QUARTER, Target, marks};

#[derive(Debug)]
pub(crate) struct Example {
    /// Its source and its id.
    pub(crate) name: [String; 2],
    pub(super) piece: Piece,
}

/// The label that holds halfway through a frame.
pub(super) fn target<'a>(piece: &'a Piece, frame: &Frame) -> Option<&'a Target> {
    piece.target_at(QUARTER * (frame.start + frame.length.min(2.0) / 2.0))
}

impl Example {
    pub(crate) fn new(name: [String; 2], piece: AnnotatedScore) -> Self {
        let AnnotatedScore { mut score, labels, .. } = piece;
        // If the chords change anywhere in the beat, the file's grid means nothing.
        let beats = labels.list.iter().filter_map(|label| score.moment(label.start).beat());
        let turns = beats.map(|beat| 2.0 * std::f64::consts::TAU * beat);
        let [x, y] = turns.fold([0.0; 2], |[x, y], turn| [x + turn.cos(), y + turn.sin()]);
        if labels.are_in_seconds && x.hypot(y) < 0.5 * labels.list.len() as f64 {
            score = score.without_metre();
        }
        let notes = score.sounding(Cut::Tidy);
        let clock = Clock::new(&score, &notes);
        let targets = labels.list.iter().map(|label| Target {
            start: QUARTER * clock.time(label.start),
            end: QUARTER * clock.time(label.end),
            class: match label.chord {
                ChordLabel::Unknown => None,
                ChordLabel::NoChord => Some(Class::NONE),
                ChordLabel::Chord(named) => named.quality.map(|quality| Class::new(named.chord.root(), quality)),
            },
            chord: label.chord.named().map(|named| named.chord),
            key: label.key,
        });
        let beats = score.beats_in_ticks(crate::limit::BEATS).into_iter();
        let marks =
            marks(beats.map(|beat| (QUARTER * clock.time(beat.time as u64), beat.place == 0, Some(beat.signature))));
        let (targets, notes) = (targets.collect(), Passage::new(clock, &notes).into());
        Self { name, piece: Piece { marks, targets, global: labels.home, ..notes } }
    }

    /// Whether it has notes, and any answer to learn.
    pub(crate) fn is_labelled(&self) -> bool {
        let has_answer = |target: &Target| target.class.is_some() || target.chord.is_some() || target.key.is_some();
        !self.piece.notes.is_empty() && (self.piece.global.is_some() || self.piece.targets.iter().any(has_answer))
    }

    /// Its number of different successions of labels. A repeat adds none.
    pub(super) fn variety(&self) -> usize {
        let successions = self.piece.targets.windows(2).map(|pair| (pair[0].chord, pair[1].chord, pair[1].key));
        successions.collect::<HashSet<_>>().len().max(1)
    }
}
