//! How well labels fit their notes: the share of the note duration under a label that belongs to its chord.
//!
//! C, E, G and D of equal length fit C major by 0.75.

use super::{Label, Labels};
use crate::score::Score;
use crate::theory::{Chord, PitchClass};

/// A piece's labels are suspect if less of its sound than this belongs to their chords. Most have over 80%.
const LEAST_OF_A_PIECE: f64 = 0.6;

/// Prefix sums of note duration, by pitch class. Each onset and offset has its tick, the number of notes that sound
/// from there, and their total duration up to there.
pub(crate) struct PitchClassDurations([Vec<(u64, f64, f64)>; 12]);

impl PitchClassDurations {
    pub(crate) fn new(score: &Score) -> Self {
        let mut edges: [Vec<(u64, f64, f64)>; 12] = Default::default();
        for note in score.notes() {
            edges[note.pitch().class().index()].extend([(note.start(), 1.0, 0.0), (note.end(), -1.0, 0.0)]);
        }
        for edges in &mut edges {
            edges.sort_by_key(|edge| edge.0);
            for index in 1..edges.len() {
                let ((before, notes, sound), (tick, change, _)) = (edges[index - 1], edges[index]);
                edges[index] = (tick, notes + change, sound + notes * (tick - before) as f64);
            }
        }
        Self(edges)
    }

    fn until(&self, class: PitchClass, tick: u64) -> f64 {
        let edges = &self.0[class.index()];
        let last = edges[..edges.partition_point(|edge| edge.0 <= tick)].last();
        last.map_or(0.0, |&(since, notes, sound)| sound + notes * (tick - since) as f64)
    }

    /// How much of each pitch class sounds between two ticks.
    pub(crate) fn between(&self, start: u64, end: u64) -> impl Iterator<Item = (PitchClass, f64)> + Clone + '_ {
        PitchClass::all().map(move |class| (class, self.until(class, end) - self.until(class, start)))
    }

    /// The share of that which belongs to `chord`. There is none in silence.
    pub(crate) fn share(&self, chord: Chord, start: u64, end: u64) -> Option<f64> {
        let add = |(inside, all), (class, sound)| {
            (inside + if chord.pitch_classes().contains(class) { sound } else { 0.0 }, all + sound)
        };
        let (inside, all): (f64, f64) = self.between(start, end).fold((0.0, 0.0), add);
        (all > 0.0).then(|| inside / all)
    }

    /// Whether so few notes belong to their chords that a model should not learn from them.
    #[cfg(feature = "train")]
    pub(crate) fn is_misfit(&self, labels: &Labels) -> bool {
        self.fit(&labels.list).is_some_and(|fit| fit < LEAST_OF_A_PIECE)
    }

    /// Why a piece's labels as a whole are suspect, if they are.
    pub(crate) fn suspicion(&self, labels: &Labels) -> Option<String> {
        let is_bare = labels.list.iter().all(|label| label.chord.named().is_none());
        let advice = "check the labels' times and transposition";
        match self.fit(&labels.list) {
            None if is_bare => Some("no label gives a chord".into()),
            None => Some("no note sounds under any of its chords".into()),
            Some(fit) => (fit < LEAST_OF_A_PIECE)
                .then(|| format!("only {:.0}% of the notes belong to their chords; {advice}", 100.0 * fit)),
        }
    }

    /// The fit by which two alignments of labels are compared. The last label may hold through music that was never
    /// analysed, so it is left out.
    pub(crate) fn alignment(&self, labels: &Labels) -> Option<f64> {
        self.fit(&labels.list[..labels.list.len().saturating_sub(1)])
    }

    /// From 0 to 1, over those labels that name a chord. There is none if nothing sounds under them.
    pub(crate) fn fit<'a>(&self, labels: impl IntoIterator<Item = &'a Label>) -> Option<f64> {
        let (mut inside, mut all) = (0.0, 0.0);
        for label in labels {
            let Some(named) = label.chord.named() else { continue };
            for (class, sound) in self.between(label.start, label.end) {
                inside += if named.chord.pitch_classes().contains(class) { sound } else { 0.0 };
                all += sound;
            }
        }
        (all > 0.0).then(|| inside / all)
    }
}
