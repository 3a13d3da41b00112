//! Beat and downbeat evaluation, and what tracked beats do for the harmony of a performance.

use std::collections::{BTreeMap, HashSet};

use rayon::prelude::*;

use super::Tally;
use super::performance::{self, Likeness};
use crate::corpus::{AnnotatedBeat, BeatPiece, Corpus, Predictions, ReferenceBeats, ScoreWithBeats};
use crate::error::{Error, Result, Warning};
use crate::metre::MetreFinder;
use crate::score::{Grid, Moment, Score};
use crate::train::f_measure::{f_measure, matches};

/// How beats were found in the pieces of some corpora.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BeatReport {
    /// Each piece, in the corpus's order.
    pub pieces: Vec<BeatVerdict>,
    /// Why pieces got no beats. Those whose own beats are known score 0.
    pub failures: Vec<Error>,
    /// What was repaired or lost in reading the pieces.
    pub warnings: Vec<Warning>,
}

/// How beats were found in one piece. It has only the figures that its labels allow.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BeatVerdict {
    /// The piece's id in its corpus.
    pub id: String,
    /// The name of its corpus.
    pub corpus: String,
    /// What became of its grid. Another system's answers do not say.
    pub grid: Option<Grid>,
    /// How many of its known beats were found.
    pub found: Tally,
    /// The F-measure of its beats, within 70 ms, as in `mir_eval.beat`.
    pub beats: Option<f64>,
    /// That of its downbeats.
    pub downbeats: Option<f64>,
    /// If only its chords are known: whether they change on our downbeat more often than anywhere else in the bar.
    pub changes_on_downbeat: Option<bool>,
    /// If it is a performance beside its score: how far their analyses agree.
    pub harmony: Option<Likeness>,
}

/// Scores the beats that `finder` gives each piece whose own are known. A notated score is judged as if it were MIDI.
pub fn beats(finder: &MetreFinder, corpus: &Corpus) -> Result<BeatReport> {
    let mut report = report(corpus, |piece, read, verdict| {
        let score = finder.find(read.score.clone());
        verdict.grid = Some(score.grid());
        if let ReferenceBeats::ChordChanges(ticks) = &read.reference {
            verdict.changes_on_downbeat = Some(change_on_downbeats(&score, ticks));
        }
        if let Some(written) = piece.read_score() {
            verdict.harmony = performance::likeness((&score, &read.reference), &written?, finder)?;
        }
        Ok(score.beats()?.iter().map(pair).collect())
    })?;
    let model = finder.model();
    let known: HashSet<&String> = model.card().pieces.iter().collect();
    let seen = corpus.beat_pieces().iter().filter(|piece| known.contains(&piece.full_id())).count();
    if seen > 0 && finder.uses_model() {
        let advice = if corpus.has_splits() { "use --split test" } else { "score it on others" };
        let cause = format!("the model learnt from {seen} of these pieces, so this is no fair score; {advice}");
        report.warnings.push(Warning::new(cause));
    }
    Ok(report)
}

/// Scores another system's beats in the same way.
pub fn predicted_beats(predictions: &Predictions, corpus: &Corpus) -> Result<BeatReport> {
    report(corpus, |piece, read, _| {
        if matches!(read.reference, ReferenceBeats::ChordChanges(_)) {
            return Err(Error::malformed("it has chords but no beats, so another system's cannot be scored"));
        }
        Ok(predictions.beats_of(&piece.id)?.iter().map(annotated_pair).collect())
    })
}

fn annotated_pair(beat: &AnnotatedBeat) -> (f64, bool) {
    (beat.seconds, beat.is_downbeat)
}

fn pair(beat: &Moment) -> (f64, bool) {
    (beat.seconds(), beat.is_downbeat())
}

/// `find` gives each beat's time and whether it is a downbeat, and may add to the verdict.
fn report(
    corpus: &Corpus,
    find: impl Fn(&BeatPiece, &ScoreWithBeats, &mut BeatVerdict) -> Result<Vec<(f64, bool)>> + Sync,
) -> Result<BeatReport> {
    let score = |piece: &BeatPiece| {
        let read = piece.read()?;
        let mut verdict = BeatVerdict { id: piece.id.clone(), corpus: piece.corpus.clone(), ..BeatVerdict::default() };
        let found = find(piece, &read, &mut verdict).map_err(|error| error.in_file(piece.music()));
        let known: Option<Vec<_>> = match &read.reference {
            ReferenceBeats::Annotated(beats) => Some(beats.iter().map(annotated_pair).collect()),
            ReferenceBeats::Written => Some(read.score.beats()?.iter().map(pair).collect()),
            ReferenceBeats::ChordChanges(_) => None,
        };
        if let Some(known) = known {
            let both = [&known[..], found.as_deref().unwrap_or_default()];
            let [known, ours] = both.map(|beats| Vec::from_iter(beats.iter().map(|beat| beat.0)));
            let [known_down, our_down] =
                both.map(|beats| Vec::from_iter(beats.iter().filter(|beat| beat.1).map(|beat| beat.0)));
            verdict.found = Tally { correct: matches(&known, &ours), total: known.len() };
            verdict.beats = Some(f_measure(&known, &ours));
            verdict.downbeats = Some(f_measure(&known_down, &our_down));
        }
        Ok((verdict, found.err(), read.warnings))
    };
    let mut report = BeatReport::default();
    for result in corpus.beat_pieces().par_iter().map(score).collect::<Vec<Result<_>>>() {
        match result {
            Ok((verdict, failure, warnings)) => {
                report.pieces.push(verdict);
                report.failures.extend(failure);
                report.warnings.extend(warnings);
            }
            Err(failure) => report.failures.push(failure),
        }
    }
    if report.pieces.is_empty() {
        return Err(report.failures.into_iter().next().unwrap_or_else(|| corpus.lacks("beats")));
    }
    Ok(report)
}

/// Places in the bar are told apart to a quarter of a beat.
fn change_on_downbeats(score: &Score, changes: &[u64]) -> bool {
    let mut counts = BTreeMap::<i64, usize>::new();
    for &tick in changes {
        let barlines = score.metre().map(|metre| metre.barlines_around(tick));
        let Some(((_, next), beat)) = barlines.zip(score.moment(tick).beat()) else { continue };
        let to_go = score.moment((next as u64).saturating_sub(1)).beat().map_or(0.0, |last| last - beat);
        *counts.entry(if to_go < 0.125 { 0 } else { (4.0 * (beat - 1.0)).round() as i64 }).or_default() += 1;
    }
    counts.remove(&0).is_some_and(|on_downbeat| counts.values().all(|&count| count <= on_downbeat))
}
