//! Matching what was found in one piece with its labels, one to one and within a quarter note.

use crate::analysis::Analysis;
use crate::corpus::AnnotatedScore;
use crate::counterpoint;
use crate::labels::{Label, Labels};
use crate::phrasing::arrivals::TOLERANCE;
use crate::score::Score;
use crate::theory::Cadence;
use crate::train::f_measure::matches_within;

/// How many things of one kind were found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Detection {
    /// What they are.
    pub name: String,
    /// How many the labels have.
    pub labelled: usize,
    /// How many the answer has.
    pub found: usize,
    /// How many of those are matched to a label.
    pub correct: usize,
}

impl Detection {
    /// From 0 to 1, if any was labelled or found.
    pub fn f_measure(&self) -> Option<f64> {
        (self.labelled + self.found > 0).then(|| 2.0 * self.correct as f64 / (self.labelled + self.found) as f64)
    }
}

/// All times are ticks, in order.
pub(super) struct Reference {
    cadences: Vec<(u64, Cadence)>,
    ends: Vec<u64>,
    /// The labels that put another note in the place of one of their chord's, and those where that note was there before.
    changes: Vec<u64>,
    suspensions: Vec<u64>,
    pivots: Vec<u64>,
}

impl Reference {
    /// There is none if the piece has no such labels.
    pub(super) fn new(piece: &AnnotatedScore) -> Option<Self> {
        let (labels, notes) = (&piece.labels.list, Vec::from_iter(piece.score.notes().filter(|it| it.length() > 0)));
        let is_prepared = |label: &&Label| {
            let earlier = notes[..notes.partition_point(|note| note.start <= label.start)].iter().rev().take(64);
            let own = earlier.filter(|note| label.changes.contains(note.pitch.class()) && note.end >= label.start);
            let was_there = |pitch| own.clone().any(|note| note.pitch == pitch && note.start < label.start);
            own.clone().any(|note| note.end > label.start && was_there(note.pitch))
        };
        let changed = labels.iter().filter(|label| !label.changes.is_empty());
        let reference = Self {
            cadences: piece.cadences(),
            ends: piece.phrase_ends(),
            changes: changed.clone().map(|label| label.start).collect(),
            suspensions: changed.filter(is_prepared).map(|label| label.start).collect(),
            pivots: labels.iter().filter(|label| label.marks.pivot.is_some()).map(|label| label.start).collect(),
        };
        (reference.cadences.len() + reference.ends.len() + reference.changes.len() + reference.pivots.len() > 0)
            .then_some(reference)
    }
}

#[derive(Default)]
pub(super) struct Found {
    /// Each end of a phrase, with any cadence and any confidence.
    ends: Vec<(u64, Option<Cadence>, Option<f64>)>,
    suspensions: Vec<u64>,
    pivots: Vec<u64>,
}

impl Found {
    pub(super) fn in_analysis(analysis: &Analysis, reference: &Reference) -> Self {
        let notes = if reference.changes.is_empty() { Vec::new() } else { counterpoint::notes(analysis) };
        let mut suspensions = Vec::from_iter(notes.iter().filter_map(|note| Some(note.suspension?.start.tick())));
        suspensions.sort_unstable();
        suspensions.dedup();
        let pivots = analysis.stretches().iter().filter(|stretch| stretch.pivot().is_some());
        Self {
            ends: analysis
                .phrase_ends()
                .iter()
                .map(|end| (end.start.tick(), end.cadence, Some(end.confidence)))
                .collect(),
            suspensions,
            pivots: pivots.map(|stretch| stretch.start().tick()).collect(),
        }
    }

    pub(super) fn in_labels(labels: &Labels) -> Self {
        let marked = |test: fn(&&Label) -> bool| labels.list.iter().filter(test);
        let ends = marked(|label| label.marks.ends_phrase || label.marks.cadence.is_some());
        Self {
            ends: ends.map(|it| (it.start, it.marks.cadence.and_then(|name| name.kinds().next()), None)).collect(),
            pivots: marked(|label| label.marks.pivot.is_some()).map(|label| label.start).collect(),
            ..Self::default()
        }
    }
}

#[derive(Default)]
pub(super) struct Detections {
    figures: Vec<Detection>,
    /// For each tenth of the confidence: how many answers have it, their confidences' sum, and how many are right.
    bins: [[f64; 3]; 10],
}

impl Detections {
    pub(super) fn new(piece: &AnnotatedScore, reference: &Reference, found: &Found) -> Self {
        let quarters = |ticks: &[u64]| Vec::from_iter(ticks.iter().map(|&tick| quarters(&piece.score, tick)));
        let detection = |name: &str, is_judged: bool, [labelled, found]: [Vec<f64>; 2]| match is_judged {
            true => {
                let correct = matches_within(&labelled, &found, TOLERANCE);
                Detection { name: name.into(), labelled: labelled.len(), found: found.len(), correct }
            }
            false => Detection { name: name.into(), ..Detection::default() },
        };
        let cadences = |kind: Option<Cadence>| {
            let is_meant = |own: Option<Cadence>| own.is_some() && (kind.is_none() || kind == own);
            let labelled = reference.cadences.iter().filter(|it| is_meant(Some(it.1))).map(|it| it.0).collect();
            let found = found.ends.iter().filter(|it| is_meant(it.1)).map(|it| it.0).collect();
            [labelled, found].map(|ticks: Vec<u64>| quarters(&ticks))
        };
        let (has_cadences, has_changes) = (!reference.cadences.is_empty(), !reference.changes.is_empty());
        let mut figures = vec![detection("cadence", has_cadences, cadences(None))];
        figures.extend(Cadence::ALL.map(|kind| detection(&kind.to_string(), has_cadences, cadences(Some(kind)))));
        // Pivots count in the analyst's chords, so that the one before and the one after are near enough.
        let chords = |ticks: &[u64]| {
            Vec::from_iter(ticks.iter().map(|&tick| piece.labels.list.partition_point(|it| it.start <= tick) as f64))
        };
        let ends = Vec::from_iter(found.ends.iter().map(|end| end.0));
        let (has_pivots, pivots) = (!reference.pivots.is_empty(), [chords(&reference.pivots), chords(&found.pivots)]);
        let ends = [quarters(&reference.ends), quarters(&ends)];
        let [has_ends, is_chorale] = [!reference.ends.is_empty(), piece.is_chorale()];
        figures.extend([
            detection("phrase end", has_ends && !is_chorale, ends.clone()),
            detection("fermata", is_chorale, ends.clone()),
            detection("suspension", has_changes, [quarters(&reference.suspensions), quarters(&found.suspensions)]),
            detection("change", has_changes, [quarters(&reference.changes), quarters(&found.suspensions)]),
            detection("pivot", has_pivots, pivots.clone().map(|places| places.iter().map(|it| 2.0 * it).collect())),
            detection("near pivot", has_pivots, pivots),
        ]);
        let (kinds, mut bins) = (Cadence::ALL.map(|kind| cadences(Some(kind))), [[0.0; 3]; 10]);
        for (&(_, cadence, confidence), time) in found.ends.iter().zip(&ends[1]) {
            let (labelled, is_judged) =
                cadence.map_or((&ends[0], has_ends), |kind| (&kinds[kind as usize][0], has_cadences));
            let Some(confidence) = confidence.filter(|_| is_judged) else { continue };
            let next = labelled.get(labelled.partition_point(|label| label + TOLERANCE < *time));
            let bin = &mut bins[((10.0 * confidence) as usize).min(9)];
            *bin =
                [bin[0] + 1.0, bin[1] + confidence, bin[2] + f64::from(next.is_some_and(|it| it - TOLERANCE <= *time))];
        }
        Self { figures, bins }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.figures.resize(other.figures.len(), Detection::default());
        for (sum, own) in self.figures.iter_mut().zip(&other.figures) {
            let [labelled, found, correct] =
                [sum.labelled + own.labelled, sum.found + own.found, sum.correct + own.correct];
            *sum = Detection { name: own.name.clone(), labelled, found, correct };
        }
        self.bins.as_flattened_mut().iter_mut().zip(other.bins.as_flattened()).for_each(|(sum, own)| *sum += own);
    }

    /// Those of which any was labelled or found.
    pub(super) fn figures(&self) -> Vec<Detection> {
        self.figures.iter().filter(|figure| figure.f_measure().is_some()).cloned().collect()
    }

    pub(super) fn calibration_error(&self) -> Option<f64> {
        let count: f64 = self.bins.iter().map(|bin| bin[0]).sum();
        (count > 0.0).then(|| self.bins.iter().map(|bin| (bin[1] - bin[2]).abs()).sum::<f64>() / count)
    }
}

/// Without quarter notes, a second counts as two.
fn quarters(score: &Score, tick: u64) -> f64 {
    score.moment(tick).quarters().unwrap_or(2.0 * score.seconds(tick))
}
