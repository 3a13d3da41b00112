//! Accent features: a frame's inter-onset intervals, pitches, durations, velocities, pedal and drums, in context.

use super::inputs::{Inputs, gaps, smoothed};
use crate::metre::frames::Frame;
use crate::metre::performance::Drum;

/// How many frames each way are searched for one that outdoes a frame.
const REACH: usize = 48;

/// `ends` are the times of the piece's first and last frames. Returns how deep each frame's bass is, from 0 to 1.
pub(crate) fn add(frames: &[Frame], ends: [f64; 2], inputs: &mut Inputs<'_>) -> Vec<f32> {
    let last = frames.len() - 1;
    let around = |at: usize| [at.saturating_sub(1), (at + 1).min(last)];
    let pitched = |value: &dyn Fn(&Frame) -> f32| -> Vec<Option<f32>> {
        frames.iter().map(|frame| frame.is_pitched().then(|| value(frame))).collect()
    };
    let against = |values: &[Option<f32>], span: f32| -> Vec<f32> {
        let means = smoothed(values.iter().copied(), span);
        values.iter().zip(means).map(|(value, mean)| value.map_or(0.0, |value| value - mean)).collect()
    };

    let gaps: Vec<f32> = gaps(frames).into_iter().map(|gap| (gap / 0.2).log2()).collect();
    let paces = [2.0, 8.0, 40.0].map(|span| smoothed(gaps.iter().copied().map(Some), span));
    inputs.add(|at| {
        let (before, frame) = (around(at)[0], &frames[at]);
        let nearness = |seconds: f64| (1.0 / (1.0 + seconds)) as f32;
        let (change, [near, middle, far]) = (gaps[at] - gaps[before], paces.each_ref().map(|pace| pace[at]));
        [
            0.6 * gaps[at],
            0.6 * gaps[before],
            change,
            (4.0 * change).tanh(),
            (4.0 * change).tanh().abs(),
            (3.0 * (gaps[at] - near)).tanh(),
            (3.0 * (gaps[before] - near)).tanh(),
            middle,
            far,
            30.0 * frame.spread,
            (5.0 * frame.rest).tanh(),
            2.0 * nearness(frame.time - ends[0]),
            2.0 * nearness(ends[1] - frame.time),
        ]
    });

    let counts = pitched(&|frame| frame.struck.log2());
    let thickness = against(&counts, 6.0);
    inputs.add(|at| {
        let (frame, [lowest, highest]) = (&frames[at], frames[at].are_outermost.map(f32::from));
        let (range, held) = ((frame.pitches[1] - frame.pitches[0]) / 18.0, frame.held.min(6.0) / 2.0);
        [f32::from(!frame.is_pitched()), counts[at].unwrap_or(0.0), thickness[at], held, range, lowest, highest]
    });
    let heights = [0, 1].map(|side| pitched(&|frame| frame.pitches[side]));
    for (side, heights) in heights.iter().enumerate() {
        let [near, far] = [4.0, 40.0].map(|span| against(heights, span));
        inputs.add(|at| {
            let [into, out] = around(at).map(|other| frames[at].pitches[side] - frames[other].pitches[side]);
            let shape = |step: f32| [(step / 4.0).tanh(), step.abs().min(18.0) / 9.0, f32::from(step == 0.0)];
            let ([a, b, c], [d, e, f]) = (shape(into), shape(out));
            [near[at] / 8.0, far[at] / 12.0, a, b, c, d, e, f]
        });
    }
    let lengths = [0, 1, 2].map(|side| pitched(&|frame| (frame.lengths[side] / 0.2).log2()));
    let velocities = [0, 1, 2].map(|side| pitched(&|frame| frame.velocities[side] / 10.0));
    for (lengths, velocities) in lengths.iter().zip(&velocities) {
        let (longer, louder) = (against(lengths, 5.0), against(velocities, 4.0));
        inputs.add(|at| [0.6 * lengths[at].map_or(0.0, |length| length - gaps[at]), 0.8 * longer[at], louder[at]]);
    }
    let louder = against(&velocities[2], 20.0);
    let variety = smoothed(louder.iter().map(|louder| Some(louder.abs())), 30.0);
    inputs.add(|at| [0.5 * lengths[2][at].unwrap_or(0.0), louder[at], (3.0 * variety[at]).tanh()]);

    let depths: Vec<_> = heights[0].iter().map(|height| height.map(|height| -height)).collect();
    let dominances = [(&depths, 2.5), (&heights[1], 0.5), (&lengths[2], 0.4), (&velocities[2], 0.2)]
        .map(|(values, margin)| dominances(frames, values, margin));
    dominances.iter().for_each(|dominances| inputs.add(|at| dominances[at]));

    let drumming = smoothed(frames.iter().map(|frame| Some(f32::from(frame.has_drums()))), 20.0);
    inputs.add::<{ Drum::Other as usize + 1 }>(|at| std::array::from_fn(|drum| 2.0 * frames[at].drums[drum].sqrt()));
    inputs.add(|at| {
        let [until, since, lift] = frames[at].pedal;
        let near = |seconds: f32, span: f32| 2.0 * (-(seconds.abs() / span).min(20.0)).exp();
        let is_next_down = until < 0.2 * gaps[at].exp2();
        let is_pedalled = f32::from(frames[at].is_pedalled);
        [
            drumming[at],
            is_pedalled,
            near(until, 0.25),
            f32::from(is_next_down),
            near(since, 0.25),
            near(lift, 0.06),
            near(lift + 0.1, 0.15),
        ]
    });
    dominances[0].iter().map(|[before, after]| (before.min(*after) / 2.0).min(1.0)).collect()
}

/// For how long before and after each frame no other has a value that is about as great, as logarithms from 0.
fn dominances(frames: &[Frame], values: &[Option<f32>], margin: f32) -> Vec<[f32; 2]> {
    let dominance = |at: usize| {
        let Some(own) = values[at] else { return [0.0; 2] };
        let matches = |other: &usize| values[*other].is_some_and(|value| value > own - margin);
        let (first, last) = (at.saturating_sub(REACH), (at + REACH).min(frames.len() - 1));
        let found = [(first..at).rev().find(matches).unwrap_or(first), (at + 1..last).find(matches).unwrap_or(last)];
        found.map(|other| 0.5 * ((frames[other].time - frames[at].time).abs() as f32 / 0.1).clamp(1.0, 64.0).log2())
    };
    (0..frames.len()).map(dominance).collect()
}
