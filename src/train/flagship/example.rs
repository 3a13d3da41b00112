//! A piece with reference chords and keys, as the flagship learns from it.

use std::collections::HashSet;

use super::relabel;
use crate::analysis::Models;
use crate::corpus::AnnotatedScore;
use crate::harmony::frames::Frame;
use crate::harmony::heads::Class;
use crate::harmony::passage::{Clock, Passage};
use crate::labels::ChordLabel;
use crate::metre::MetreFinder;
use crate::score::Cut;
use crate::train::accompanist::Progression;
use crate::train::augment::{Piece, QUARTER, Target, marks};

#[derive(Debug)]
pub(crate) struct Example {
    /// Its source and its id.
    pub(crate) name: [String; 2],
    pub(super) piece: Piece,
    pub(crate) progression: Progression,
    /// Whether its notes are only those of its labels.
    pub(super) is_chart: bool,
}

/// The label that holds halfway through a frame.
pub(super) fn target<'a>(piece: &'a Piece, frame: &Frame) -> Option<&'a Target> {
    piece.target_at(QUARTER * (frame.start + frame.length.min(2.0) / 2.0))
}

impl Example {
    pub(crate) fn new(name: [String; 2], piece: AnnotatedScore, is_chart: bool) -> Self {
        let AnnotatedScore { score, labels, .. } = piece;
        // As in an analysis. The open model's bars put no terms on what learns from them.
        let score = MetreFinder::auto().with_model(Models::open().beats).unless_judged(&score);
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
            pedal: label.pedal,
        });
        let beats = score.beats_in_ticks(crate::limit::BEATS).into_iter();
        let marks =
            marks(beats.map(|beat| (QUARTER * clock.time(beat.time as u64), beat.place == 0, Some(beat.signature))));
        let (targets, notes) = (targets.collect(), Passage::new(clock, &notes).into());
        let mut piece = Piece { marks, targets, global: labels.home, ..notes };
        if is_chart {
            relabel::by_chords(&mut piece)
        } else {
            relabel::by_notes(&mut piece)
        }
        // Each line of a chart is a phrase.
        let lines = labels.list.chunk_by(|a, b| a.line == b.line).filter(|line| is_chart && line[0].line.is_some());
        let phrases = Vec::from_iter(lines.map(|line| QUARTER * clock.time(line[0].start)));
        Self { name, progression: Progression::of(&piece, &phrases), piece, is_chart }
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
