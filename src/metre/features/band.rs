//! Features of a rhythm section: its cymbals, and the pace at which each of its players keeps time.

use super::inputs::Inputs;
use crate::metre::frames::Frame;
use crate::metre::performance::Drum;

/// A bass plays within so many semitones above the lowest tenth of the frames.
const BASS_RANGE: f32 = 17.0;

pub(super) fn add(frames: &[Frame], inputs: &mut Inputs<'_>) {
    let force = |frame: &Frame, drum: Drum| frame.drums[drum as usize];
    let mut lowest = Vec::from_iter(frames.iter().filter(|frame| frame.is_pitched()).map(|frame| frame.pitches[0]));
    lowest.sort_by(f32::total_cmp);
    let top = lowest.get(lowest.len() / 10).map_or(0.0, |low| low + BASS_RANGE);
    let depth = |frame: &Frame| if frame.is_pitched() { (top - frame.pitches[0]).max(0.0) / 12.0 } else { 0.0 };
    inputs.add(|at| [Drum::Ride, Drum::PedalHat].map(|drum| 2.0 * force(&frames[at], drum).sqrt()));
    inputs.add(|at| [depth(&frames[at])]);
    let players: [&dyn Fn(&Frame) -> bool; 4] = [
        &|frame| depth(frame) > 0.5,
        &|frame| force(frame, Drum::Ride) > 0.0,
        &|frame| force(frame, Drum::PedalHat) > 0.0,
        &|frame| force(frame, Drum::Kick) > 0.0,
    ];
    for plays in players {
        let strokes = Vec::from_iter((0..frames.len()).filter(|&at| plays(&frames[at])));
        let mut gaps = vec![[0.0; 2]; frames.len()];
        for &[earlier, later] in strokes.array_windows() {
            let gap = 0.6 * ((frames[later].time - frames[earlier].time) as f32 / 0.1).clamp(1.0, 32.0).log2();
            (gaps[earlier][1], gaps[later][0]) = (gap, gap);
        }
        inputs.add(|at| gaps[at]);
    }
}
