//! Harmonic change features: the novelty of the chroma and of the bass at each frame, over spans of many lengths.

use super::inputs::Inputs;
use super::pulse::Linked;
use crate::metre::frames::Frame;
use crate::neural::greatest;

type Chroma = [f32; 12];

/// Returns how new each frame's harmony is, over two beats of the pulse.
pub(crate) fn add(frames: &[Frame], pulse: &Linked<'_>, inputs: &mut Inputs<'_>) -> Vec<f32> {
    let mut sums = vec![[0.0; 12]];
    for frame in frames {
        sums.push(std::array::from_fn(|class| sums[sums.len() - 1][class] + frame.chroma[class]));
    }
    let sides = |at: usize, [from, to]: [usize; 2]| -> [Chroma; 2] {
        [[from, at], [at, to]].map(|[from, to]| std::array::from_fn(|class| sums[to][class] - sums[from][class]))
    };
    for count in [1, 2, 3, 4, 6, 8, 12, 16] {
        inputs.add(|at| change(sides(at, [at.saturating_sub(count), frames.len().min(at + count)])));
    }
    let bass = |[from, to]: [usize; 2]| {
        let pitched = frames[from.max(to.saturating_sub(64))..to].iter().filter(|frame| frame.is_pitched());
        pitched.map(|frame| frame.pitches[0] as i32).min()
    };
    for count in [1, 2, 3, 4] {
        inputs.add(|at| {
            let [from, to] = pulse.window(at, count);
            let [novelty, gain] = change(sides(at, [from, to]));
            let (before, after) = (bass([from, at]), bass([at, to.min(at + 64)]));
            let step = before.zip(after).map(|(before, after)| (after - before).rem_euclid(12));
            let starts_it = frames[at].is_pitched() && after == Some(frames[at].pitches[0] as i32);
            [novelty, gain, step.map_or(0.0, |step| if step == 0 { -1.0 } else { 1.0 }) * f32::from(starts_it)]
        });
    }
    inputs.add(|at| {
        let (frame, before) = (&frames[at], &frames[at.saturating_sub(1)]);
        let mut sounding = [0.0; 12];
        frame.sounding.iter().for_each(|class| sounding[class.index()] = 1.0);
        let [earlier, later] = sides(at, [at.saturating_sub(6), frames.len().min(at + 6)]);
        let [total, bass] = [sounding.iter().sum::<f32>(), frame.pitches[0]];
        let share = |chroma: Chroma, step: usize| {
            3.0 * chroma[(bass as usize + step) % 12] / (1e-3 + chroma.iter().sum::<f32>())
        };
        [
            total / 3.0,
            total - in_triad(sounding),
            (0..12).filter(|&class| frame.chroma[class] > 0.0 && earlier[class] < 0.05).count() as f32,
            frame.sounding.intersection(before.sounding).len() as f32 / 2.0,
            share(later, 7),
            share(later, 5),
            share(earlier, 11) + share(earlier, 2),
        ]
    });
    (0..frames.len()).map(|at| change(sides(at, pulse.window(at, 2)))[0]).collect()
}

/// How unlike the two sides are, and how much better two triads explain them than one.
pub(crate) fn change([before, after]: [Chroma; 2]) -> [f32; 2] {
    let dot = |a: Chroma, b: Chroma| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let size = (dot(before, before) * dot(after, after)).sqrt();
    if size < 1e-3 {
        return [0.0; 2];
    }
    let both: Chroma = std::array::from_fn(|class| before[class] + after[class]);
    let gain = (in_triad(before) + in_triad(after) - in_triad(both)) / both.iter().sum::<f32>();
    [2.0 * (1.0 - dot(before, after) / size), 6.0 * gain]
}

/// The most of it that one major or minor triad holds.
fn in_triad(chroma: Chroma) -> f32 {
    let twice = [chroma; 2];
    let twice = twice.as_flattened();
    let held = |root: usize| twice[root] + twice[root + 3].max(twice[root + 4]) + twice[root + 7];
    greatest(&std::array::from_fn::<_, 12, _>(held), 0.0)
}
