//! The changes that the repeats of a passage vote for.

use super::bar::ChartBar;
use super::likeness::Likeness;
use super::repeats::Repeat;
use crate::theory::Chord;

/// The first of the bars at `places`, with the chords of the one that is most like the others. Between two, the model's
/// confidence decides, and fewer chords. A chord keeps its added notes only if most have them.
pub(super) fn vote<'a>(bars: &[ChartBar<'a>], likeness: &Likeness, places: &[usize]) -> ChartBar<'a> {
    let support = |&own: &usize| {
        let bar = &bars[own];
        let votes =
            places.iter().map(|&other| likeness.sum([own, other], 1) + 0.1 * f64::from(bar.reads_as(&bars[other])));
        votes.sum::<f64>() + 0.2 * bar.confidence() - 0.01 * (places.len() * bar.chords.len()) as f64
    };
    let winner = places.iter().rev().max_by(|a, b| support(a).total_cmp(&support(b))).unwrap_or(&places[0]);
    let mut bar = bars[places[0]].clone();
    bar.chords.clone_from(&bars[*winner].chords);
    for (time, chord) in &mut bar.chords {
        let has_it = |other: &&usize| bars[**other].at(*time).map(Chord::shape) == chord.sounding().map(Chord::shape);
        *chord = if 2 * places.iter().filter(has_it).count() > places.len() { *chord } else { chord.plain() };
    }
    bar
}

/// Gives the first `count` bars of a repeat the same chords each time.
pub(super) fn outvote(bars: &mut [ChartBar<'_>], likeness: &Likeness, repeat: &Repeat, count: usize) {
    for bar in 0..count {
        let places = Vec::from_iter(repeat.starts.iter().map(|start| start + bar));
        let winner = vote(bars, likeness, &places);
        places.iter().for_each(|&place| bars[place].chords.clone_from(&winner.chords));
    }
}
