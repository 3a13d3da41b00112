//! A chart that has no notes as the accompanist plays it, in its own bars, so that an analysis of it can be scored.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::augment::TimedNote;
use super::flagship;
use crate::corpus::AnnotatedScore;
use crate::error::{Error, Result};
use crate::score::{Note, Part, Score, Timing, Warp};

/// The same every time.
pub(crate) fn played(chart: &AnnotatedScore) -> Result<Score> {
    let progression = flagship::Example::new(Default::default(), chart.clone(), true).progression;
    let (beats, unplayable) =
        (chart.score.beats_in_ticks(crate::limit::BEATS), || Error::malformed("it has no chords to play"));
    let (first, metre) =
        beats.first().zip(chart.score.metre()).filter(|_| !progression.chords.is_empty()).ok_or_else(unplayable)?;
    let piece = flagship::played(&progression, &mut ChaCha8Rng::seed_from_u64(chart.labels.list.len() as u64));
    let knots = piece.marks.iter().skip(first.place as usize).zip(&beats).map(|(mark, beat)| [mark.time, beat.time]);
    let warp = Warp::new(knots.collect()).ok_or_else(unplayable)?;
    let note = |note: &TimedNote| {
        let [start, end] = [note.start, note.end].map(|time| warp.steady(time).round() as u64);
        Some(Note { part: note.part, ..Note::new(note.pitch()?, start, end) })
    };
    let parts =
        (0..=piece.notes.iter().map(|note| note.part).max().unwrap_or(0)).map(|part| Part::new(part as usize + 1));
    let notes = piece.notes.iter().filter_map(note).collect();
    Ok(Score::new(notes, parts.collect(), Timing::Written, chart.score.tempo().clone())?
        .with_metre(metre.clone())
        .into_played()
        .with_grid_kept())
}
