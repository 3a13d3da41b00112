//! The inputs that every frame has from the whole piece: how it opens and closes, and where it dwells.

use super::chroma::{Chroma, ChromaSums, Layer, only, relative};
use super::frames::Frame;
use crate::theory::Triad;

pub(super) const WHOLE: usize = 7;

/// Those of all its notes, and those of the layers of its texture. There must be some frames.
pub(super) fn inputs(frames: &[Frame], chromas: &ChromaSums) -> [[Chroma; WHOLE]; 2] {
    let (all, first) = (0..frames.len(), frames[0].start);
    let last = frames.iter().rfind(|frame| frame.struck != 0).map_or(first, |frame| frame.start);
    let opening = |quarters: f64| chromas.between(first, first + quarters);
    let ending = |quarters: f64| chromas.between(last - quarters, f64::MAX);
    let [major, minor] = triads(frames, chromas);
    let notes = [
        chromas.chroma(Layer::All, all.clone()),
        chromas.chroma(Layer::Bass, all.clone()),
        chromas.chroma(Layer::All, opening(8.0)),
        chromas.chroma(Layer::All, ending(6.0)),
        only(chromas.lowest(opening(2.0))),
        only(chromas.lowest(ending(1.0))),
        only(frames[ending(2.0)].iter().rev().find_map(Frame::highest)),
    ];
    let layers = [
        chromas.chroma(Layer::Top, all.clone()),
        chromas.chroma(Layer::Downbeat, all),
        chromas.chroma(Layer::Bass, opening(16.0)),
        chromas.chroma(Layer::Bass, ending(14.0)),
        resting_notes(frames),
        major,
        minor,
    ];
    [notes, layers]
}

/// Where the tune comes to rest: a top note counts by the square of the time until the next is struck.
fn resting_notes(frames: &[Frame]) -> Chroma {
    let has_new_top = |frame: &Frame| frame.highest().is_some_and(|top| frame.struck >> top.midi() & 1 == 1);
    let mut sums = [0.0; 12];
    for held in frames.chunk_by(|_, next| !has_new_top(next)) {
        let length = (held[held.len() - 1].end() - held[0].start).min(4.0) as f32;
        held[0].highest().into_iter().for_each(|top| sums[top.class().index()] += length * length);
    }
    relative(sums)
}

/// How long the major triad on each root sounds, and the minor, against the longest of all.
fn triads(frames: &[Frame], chromas: &ChromaSums) -> [Chroma; 2] {
    let mut sums = [[0.0; 12]; 2];
    for (index, frame) in frames.iter().enumerate() {
        let chroma = chromas.chroma(Layer::All, chromas.around(index, 0.0, 1.5));
        for (sums, triad) in sums.iter_mut().zip([Triad::Major, Triad::Minor]) {
            for (root, sum) in sums.iter_mut().enumerate() {
                let [third, fifth] = [triad.third(), triad.fifth()].map(|note| chroma[(root + note.semitones()) % 12]);
                *sum += frame.weight() as f32 * chroma[root] * third * fifth;
            }
        }
    }
    let most = crate::neural::greatest(sums.as_flattened(), 1e-6);
    sums.map(|sums| sums.map(|sum| sum / most))
}
