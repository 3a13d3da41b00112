//! The beat network's loss, which is cross-entropy on every head, and its gradient.

use std::ops::Range;

use crate::metre::frames::Frame;
use crate::metre::heads::{
    self, BEAT, COUNT, DOWNBEAT, FREE, OUT_OF_TEMPO, OUTPUTS, PERIOD, PHASE, PLACE, SEVEN, STEPS, UNIT,
};
use crate::metre::tracked::TrackedBeat;
use crate::neural::{sigmoid, softmax};
use crate::train::augment::Piece;
use crate::train::f_measure::WINDOW;

/// Replaces `outputs`, which are those of the frames in `range`, by their gradient times `scale`.
pub(super) fn differentiate(piece: &Piece, frames: &[Frame], range: Range<usize>, outputs: &mut [f32], scale: f32) {
    let mut beats = vec![None; frames.len()];
    for (index, mark) in piece.marks.iter().enumerate() {
        let TrackedBeat { frame, is_struck, .. } = TrackedBeat::at(mark.time, frames, WINDOW);
        beats[frame] = is_struck.then_some((index, 0.0)).or(beats[frame]);
    }
    for (at, outputs) in range.zip(outputs.as_chunks_mut::<OUTPUTS>().0) {
        let mut loss = Loss { outputs: *outputs, gradient: [0.0; OUTPUTS] };
        loss.binary(FREE, piece.marks.is_empty(), 0.6);
        let is_out_of_tempo = piece.free.iter().any(|&[start, end]| (start..end).contains(&frames[at].time));
        loss.binary(OUT_OF_TEMPO, is_out_of_tempo || piece.marks.is_empty(), 0.3);
        if let Some((index, phase)) = beats[at].or_else(|| piece.beat_at(frames[at].time)) {
            let (mark, is_beat) = (piece.marks[index], beats[at].is_some());
            loss.binary(BEAT, is_beat, 2.0);
            loss.around_circle(PHASE, phase, 0.4);
            if let Some(next) = piece.marks.get(index + 1) {
                let point = heads::point_of_period(next.time - mark.time) as f32;
                loss.categorical(PERIOD, |other| (-0.5 * (other as f32 - point).powi(2).min(60.0)).exp(), 0.5);
            }
            if let Some(place) = mark.place {
                loss.binary(DOWNBEAT, is_beat && place.place == 0, 3.0);
                loss.around_circle(PLACE, (f64::from(place.place) + phase) / f64::from(place.count), 0.3);
                loss.categorical(COUNT, |class| f32::from(class == heads::count_class(place.count.into())), 0.15);
                loss.binary(SEVEN, place.count == 7, if matches!(place.count, 5 | 7) { 0.15 } else { 0.0 });
            }
            let own = mark.signature.and_then(|signature| signature.with_beats(2));
            if let Some(unit) = heads::units().position(|unit| Some(unit) == own) {
                loss.categorical(UNIT, |class| f32::from(class == unit), 0.15);
            }
        }
        *outputs = loss.gradient.map(|slope| slope * scale);
    }
}

struct Loss {
    outputs: [f32; OUTPUTS],
    gradient: [f32; OUTPUTS],
}

impl Loss {
    fn binary(&mut self, head: usize, is_so: bool, weight: f32) {
        self.gradient[head] = weight * (sigmoid(self.outputs[head]) - f32::from(is_so));
    }

    /// `target` gives each class's share, in any unit.
    fn categorical(&mut self, head: Range<usize>, target: impl Fn(usize) -> f32, weight: f32) {
        let (probabilities, slopes) = (&mut self.outputs[head.clone()], &mut self.gradient[head]);
        softmax(probabilities);
        slopes.iter_mut().enumerate().for_each(|(class, share)| *share = target(class));
        let sum: f32 = slopes.iter().sum();
        for (share, probability) in slopes.iter_mut().zip(probabilities) {
            *share = weight * (*probability - *share / sum);
        }
    }

    /// The two steps beside `turn`, which is from 0 to 1, share the target.
    fn around_circle(&mut self, head: Range<usize>, turn: f64, weight: f32) {
        let distance = |step: usize| (turn as f32 * STEPS as f32 - step as f32).abs();
        self.categorical(head, |step| (1.0 - distance(step).min(STEPS as f32 - distance(step))).max(0.0), weight);
    }
}
