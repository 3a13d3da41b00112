//! What a decoded chord has beyond its quality and bass: its added notes, and a pedal point under it.

use std::ops::Range;

use super::frames::Frame;
use super::lattices::{State, runs};
use super::segments::Segment;
use super::shapes;
use crate::constraints::Vocabulary;
use crate::neural::argmax;
use crate::theory::{Chord, Pitch, PitchClass, PitchClassSet};

/// A chord, and the note of a pedal point under it.
pub(super) type Detailed = (Option<Chord>, Option<PitchClass>);

/// For each segment. One quality may go on in a new shape where the network expects a change.
pub(super) fn of(states: &[State], segments: &[Segment], frames: &[Frame], vocabulary: Vocabulary) -> Vec<Detailed> {
    let first_frame = |segment: usize| segments.get(segment).map_or(frames.len(), |it| it.first_frame);
    let frames_of = |run: &Range<usize>| &frames[first_frame(run.start)..first_frame(run.end)];
    let mut details = Vec::with_capacity(segments.len());
    for run in runs(states) {
        let (class, bass) = states[run.start];
        let (pedal, sounding) = (pedal(&segments[run.clone()], frames_of(&run)), classes(frames_of(&run)));
        let chord = class.chord().map(|chord| if sounding.contains(bass) { chord.over(bass) } else { chord });
        for part in segments[run].chunk_by(|_, next| next.changes[0] < 0.5) {
            let place = details.len()..details.len() + part.len();
            let shaped = chord.map(|chord| match vocabulary {
                Vocabulary::Full => shapes::likeliest(chord, &members(chord.root(), part), classes(frames_of(&place))),
                _ => without_foreign_bass(chord),
            });
            details.resize(place.end, (shaped, pedal.filter(|_| shaped.is_some())));
        }
    }
    details.chunk_by_mut(|a, b| a.1 == b.1).for_each(over_pedal);
    details
}

fn classes(frames: &[Frame]) -> PitchClassSet {
    Pitch::upward(frames.iter().fold(0, |all, frame| all | frame.pitches)).map(Pitch::class).collect()
}

fn sums<'a>(terms: impl Iterator<Item = (f32, &'a [f32; 12])>) -> [f32; 12] {
    terms.fold([0.0; 12], |sums, (weight, logits)| std::array::from_fn(|at| sums[at] + weight * logits[at]))
}

fn members(root: PitchClass, segments: &[Segment]) -> [f32; 12] {
    sums(segments.iter().filter_map(|segment| {
        let candidate = segment.candidates.iter().find(|candidate| candidate.class.root() == Some(root))?;
        Some((segment.weight, &candidate.members))
    }))
}

/// It must be the lowest note at some time.
fn pedal(segments: &[Segment], frames: &[Frame]) -> Option<PitchClass> {
    let logits = sums(segments.iter().map(|segment| (1.0, &segment.pedals)));
    let likeliest = PitchClass::new(argmax(&logits) as i32);
    let is_lowest = |frame: &Frame| frame.lowest().is_some_and(|lowest| lowest.class() == likeliest);
    (logits[likeliest.index()] > 0.0 && frames.iter().any(is_lowest)).then_some(likeliest)
}

/// A note is a pedal point only if the root changes over it. It is the bass of each chord that has it.
fn over_pedal(span: &mut [Detailed]) {
    let Some(pedal) = span[0].1 else { return };
    let is_point = span.iter().any(|(chord, _)| chord.map(Chord::root) != span[0].0.map(Chord::root));
    for (chord, under) in span {
        *under = is_point.then_some(pedal);
        *chord = chord.map(|chord| if is_point { chord.over_pedal(pedal) } else { chord });
    }
}

fn without_foreign_bass(chord: Chord) -> Chord {
    if chord.has(chord.bass()) { chord } else { chord.over(chord.root()) }
}
