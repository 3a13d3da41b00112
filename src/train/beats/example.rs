//! A piece with reference beats, as the beat network learns from it.

use crate::corpus::{ReferenceBeats, ScoreWithBeats};
use crate::metre::bars::{self, Costs, Place};
use crate::metre::frames;
use crate::metre::performance::Performance;
use crate::score::{Score, TimeSignature};
use crate::train::accompanist::Progression;
use crate::train::augment::{Mark, Piece, QUARTER, marks};

/// About how many frames a bar of a chart has when it is played.
pub(super) const FRAMES_A_BAR: usize = 7;

#[derive(Clone, Debug)]
pub(super) struct Example {
    pub(super) piece: Piece,
    pub(super) frames: usize,
    /// Whether its times are seconds of a performance. If not, it is a score.
    pub(super) is_played: bool,
    /// Whether its bars are only inferred from its chords.
    is_inferred: bool,
    /// If it is a chart, which has no notes until it is played.
    pub(super) chart: Option<Progression>,
}

impl Example {
    /// `None` if it has too few notes or beats to learn from.
    pub(super) fn new(piece: &ScoreWithBeats) -> Option<Self> {
        let score = &piece.score;
        let quarter = score.ticks_per_quarter().unwrap_or(1.0);
        let written = |tick: f64| QUARTER * tick / quarter;
        let marks = match &piece.reference {
            ReferenceBeats::Annotated(beats) => {
                marks(beats.iter().map(|it| (it.seconds, it.is_downbeat, it.signature)))
            }
            ReferenceBeats::Written => {
                let beats = score.beats_in_ticks(crate::limit::BEATS);
                marks(beats.iter().map(|beat| (written(beat.time), beat.place == 0, Some(beat.signature))))
            }
            ReferenceBeats::ChordChanges(ticks) => {
                let beats = from_chord_changes(score, ticks).into_iter();
                marks(beats.map(|(tick, is_downbeat)| (written(tick), is_downbeat, Some(TimeSignature::COMMON))))
            }
        };
        let is_played = matches!(piece.reference, ReferenceBeats::Annotated(_));
        let is_inferred = matches!(piece.reference, ReferenceBeats::ChordChanges(_));
        let seconds = |tick| if is_played { score.seconds(tick) } else { written(tick as f64) };
        let performance = Performance::new(score, seconds);
        let (frames, piece) = (frames::cut(&performance).len(), Piece { marks, ..performance.into() });
        let is_enough = piece.marks.len() >= 4 && piece.notes.len() >= 4;
        is_enough.then_some(Self { piece, frames, is_played, is_inferred, chart: None })
    }

    /// `None` if it has too few chords.
    pub(super) fn of_chart(chart: Progression) -> Option<Self> {
        let (piece, frames) = (Piece::default(), FRAMES_A_BAR * chart.bar_count());
        (chart.chords.len() >= 4).then_some(Self {
            piece,
            frames,
            is_played: false,
            is_inferred: false,
            chart: Some(chart),
        })
    }

    /// How much it counts beside a score. Real playing counts for more, and so does jazz, of which there is no other.
    pub(super) fn worth(&self) -> f64 {
        match &self.chart {
            Some(chart) if chart.is_jazz() => 1.5,
            Some(_) => 1.0,
            None if self.is_inferred => 0.4,
            None if self.is_played => 2.2,
            None => 1.0,
        }
    }

    /// Whether most of its beats are in threes, or divided in three.
    pub(super) fn is_ternary(&self) -> bool {
        let is_ternary = |mark: &&Mark| mark.place.is_some_and(|place| place.count == 3) || mark.is_compound();
        2 * self.piece.marks.iter().filter(is_ternary).count() > self.piece.marks.len()
    }
}

/// A song's quarter notes in ticks, each with whether it is a downbeat. They are moved to where its chords change,
/// and counted into the bars that put most changes, above all those to long chords, on downbeats.
fn from_chord_changes(score: &Score, changes: &[u64]) -> Vec<(f64, bool)> {
    let Some(quarter) = score.ticks_per_quarter() else { return Vec::new() };
    let mut phases: Vec<u64> = changes.iter().map(|&tick| tick % quarter as u64).collect();
    phases.sort_unstable();
    let commonest = phases.chunk_by(|a, b| a == b).max_by_key(|same| same.len());
    let Some(commonest) = commonest.filter(|same| 10 * same.len() >= 9 * changes.len()) else { return Vec::new() };
    let (offset, beats) = (commonest[0] as f64, (score.end() as f64 / quarter) as usize + 1);
    let mut weights = vec![0.0; beats];
    for pair in changes.windows(2) {
        if let Some(weight) = weights.get_mut(((pair[0] as f64 - offset) / quarter).round() as usize) {
            *weight = 0.8 + 0.15 * ((pair[1] - pair[0]) as f64 / quarter).min(4.0);
        }
    }
    let fit = |beat: usize, Place { place, count }: Place| match (place, count) {
        (0, _) => weights[beat],
        (2, 4) => 0.5 * weights[beat],
        _ => 0.0,
    };
    let places = bars::count(beats, (&[3, 4], Costs { change: 10.0, odd_bar: 2.5 }), fit, |_| false);
    places.iter().enumerate().map(|(beat, place)| (offset + beat as f64 * quarter, place.place == 0)).collect()
}
