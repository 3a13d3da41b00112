//! The time for which one piece's reference labels and an estimate agree.

use crate::analysis::{Analysis, Stretch};
use crate::labels::{ChordLabel, Label, Labels};
use crate::score::Score;
use crate::theory::{Chord, Key, Named, Quality};

use super::{Segmentation, Share};

pub(super) const BINS: usize = 10;

/// What a system says from one tick to another.
#[derive(Clone, Copy)]
pub(super) struct TimedEstimate {
    start: u64,
    end: u64,
    chord: ChordLabel,
    key: Option<Key>,
    confidence: Option<f64>,
}

/// Stands for the time that an estimate leaves out.
const UNANSWERED: TimedEstimate =
    TimedEstimate { start: 0, end: 0, chord: ChordLabel::Unknown, key: None, confidence: None };

impl TimedEstimate {
    /// What a stretch says, but with `chord` for its own, from one tick to another.
    pub(super) fn of(stretch: &Stretch, chord: Option<Chord>, [start, end]: [u64; 2]) -> Self {
        let is_cadential = stretch.is_cadential();
        let named = chord.map(|chord| Named { is_cadential, ..chord.into() });
        let chord = named.map_or(ChordLabel::NoChord, ChordLabel::Chord);
        Self { start, end, chord, key: Some(stretch.key()), confidence: stretch.confidence() }
    }
}

pub(super) fn spans_of_analysis(analysis: &Analysis) -> Vec<TimedEstimate> {
    analysis
        .stretches()
        .iter()
        .map(|it| TimedEstimate::of(it, it.chord(), [it.start().tick(), it.end().tick()]))
        .collect()
}

pub(super) fn spans_of_labels(labels: &Labels) -> Vec<TimedEstimate> {
    let span = |&Label { start, end, chord, key, .. }| TimedEstimate { start, end, chord, key, confidence: None };
    labels.list.iter().map(span).collect()
}

/// Sums over time, which add up over pieces.
#[derive(Clone, Default)]
pub(super) struct Agreement {
    /// Key, root, chord, full and numeral, and the last two again with either bass over a pedal point.
    pub(super) figures: [Share; 7],
    /// For each quality and then the cadential six-four: the time that the reference has it, that the answer has it,
    /// and that both have it on one root.
    pub(super) qualities: [[f64; 3]; Quality::COUNT + 1],
    /// For each tenth of confidence: the time, the time that was expected to be right, and the time that was.
    pub(super) bins: [[f64; 3]; BINS],
    pub(super) segmentation: Segmentation,
    /// In the reference, and in the answer.
    pub(super) key_changes: [usize; 2],
}

impl Agreement {
    pub(super) fn new(score: &Score, labels: &Labels, estimates: &[TimedEstimate]) -> Self {
        let quarter = score.ticks_per_quarter().filter(|_| !labels.are_in_seconds);
        let time = |tick: u64| quarter.map_or_else(|| score.seconds(tick), |quarter| tick as f64 / quarter);
        let mut sums = Self::default();
        for label in &labels.list {
            let mut unanswered = time(label.end) - time(label.start);
            let overlapping = estimates[estimates.partition_point(|estimate| estimate.end <= label.start)..].iter();
            for estimate in overlapping.take_while(|estimate| estimate.start < label.end) {
                let overlap = time(estimate.end.min(label.end)) - time(estimate.start.max(label.start));
                sums.add(label, estimate, overlap);
                unanswered -= overlap;
            }
            if unanswered > 1e-9 {
                sums.add(label, &UNANSWERED, unanswered);
            }
        }
        let reference = spans_of_labels(labels);
        sums.key_changes = [&reference[..], estimates].map(key_changes);
        if let Some(span) = span(&reference) {
            let times = |estimates| Vec::from_iter(boundaries(estimates, span).map(time));
            sums.segmentation = Segmentation::new(&times(&reference), &times(estimates));
        }
        sums
    }

    fn add(&mut self, label: &Label, estimate: &TimedEstimate, time: f64) {
        let [key, root, chord, full, numeral, either_full, either_numeral] = &mut self.figures;
        let has_key = label.key == estimate.key;
        if label.key.is_some() {
            key.add(has_key, time);
        }
        let Some(wanted) = label.chord.named() else { return };
        let found = estimate.chord.named();
        let has_root = found.is_some_and(|found| found.chord.root() == wanted.chord.root());
        let has_chord = has_root && found.is_some_and(|found| found.quality == wanted.quality);
        let has_bass = found.is_some_and(|found| found.chord.bass() == wanted.chord.bass());
        if !wanted.chord.is_augmented_sixth() {
            root.add(has_root, time);
        }
        let Some(quality) = wanted.quality.filter(|_| wanted.is_exact) else { return };
        if !quality.is_augmented_sixth() {
            chord.add(has_chord, time);
            let pedal = label.pedal.filter(|&pedal| wanted.chord.has(pedal));
            let has_either = has_bass || found.is_some_and(|found| Some(found.chord.bass()) == pedal);
            for (full, numeral, has_bass) in [(full, numeral, has_bass), (either_full, either_numeral, has_either)] {
                full.add(has_chord && has_bass, time);
                if label.key.is_some() {
                    numeral.add(has_chord && has_bass && has_key, time);
                }
            }
            if let Some(confidence) = estimate.confidence {
                let bin = &mut self.bins[((confidence * BINS as f64) as usize).min(BINS - 1)];
                *bin = [bin[0] + time, bin[1] + time * confidence, bin[2] + time * f64::from(has_chord)];
            }
        }
        self.qualities[quality as usize][0] += time;
        self.qualities[quality as usize][2] += time * f64::from(has_chord);
        found.and_then(|found| found.quality).into_iter().for_each(|found| self.qualities[found as usize][1] += time);
        // Only a numeral can say that a six-four is cadential.
        if label.key.is_some() {
            let (is_wanted, is_found) = (wanted.is_cadential, found.is_some_and(|found| found.is_cadential));
            let times = [is_wanted, is_found, is_wanted && is_found && has_root].map(|holds| time * f64::from(holds));
            self.qualities[Quality::COUNT].iter_mut().zip(times).for_each(|(sum, time)| *sum += time);
        }
    }

    pub(super) fn merged(mut self, other: &Self) -> Self {
        self.figures.iter_mut().zip(other.figures).for_each(|(sum, part)| *sum = sum.merged(part));
        self.segmentation = self.segmentation.merged(other.segmentation);
        self.key_changes = [0, 1].map(|side| self.key_changes[side] + other.key_changes[side]);
        let sums = self.qualities.iter_mut().chain(&mut self.bins).flatten();
        sums.zip(other.qualities.iter().chain(&other.bins).flatten()).for_each(|(sum, part)| *sum += part);
        self
    }
}

fn key_changes(estimates: &[TimedEstimate]) -> usize {
    let keys = estimates.iter().filter_map(|estimate| estimate.key);
    keys.clone().zip(keys.skip(1)).filter(|(before, after)| before != after).count()
}

/// From the first chord to the last.
fn span(estimates: &[TimedEstimate]) -> Option<[u64; 2]> {
    let mut chords = estimates.iter().filter(|estimate| estimate.chord != ChordLabel::Unknown);
    Some([chords.clone().next()?.start, chords.next_back()?.end])
}

/// The ends of `span`, and the ticks within it at which the root, quality or bass changes.
fn boundaries(estimates: &[TimedEstimate], [first, last]: [u64; 2]) -> impl Iterator<Item = u64> {
    let said = |estimate: &TimedEstimate| {
        estimate.chord.named().map(|named| (named.chord.root(), named.quality, named.chord.bass()))
    };
    let runs = estimates.chunk_by(move |a, b| a.end == b.start && said(a) == said(b));
    let inner =
        runs.flat_map(|run| [run[0].start, run[run.len() - 1].end]).filter(move |&tick| first < tick && tick < last);
    [first].into_iter().chain(inner).chain([last])
}
