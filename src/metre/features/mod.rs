//! The network's inputs: a row for each frame. Nothing here depends on the key, or on anything far from the frame.

mod echo;
mod harmony;
mod pulse;
mod touch;

pub(super) use harmony::change;
pub(super) use pulse::Pulse;

use std::ops::Range;

use super::frames::Frame;
use crate::neural::{Links, Matrix, Tape};

/// It changes if an input's meaning does, which would make stored weights wrong.
pub(super) const VERSION: u32 = 1;
pub(super) const INPUTS: usize = 160;

/// What a link between frames spans.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Span {
    Frames(usize),
    /// Beats of the [`Pulse`].
    Pulses(usize),
    /// The way to the music that is most alike, nearby (0) or further off (1).
    Echo(usize),
}

/// The links, as the network's blocks number them.
pub(super) const SPANS: [Span; 16] = {
    use Span::{Echo, Frames, Pulses};
    [
        Frames(1),
        Frames(2),
        Frames(3),
        Frames(4),
        Frames(6),
        Frames(8),
        Frames(16),
        Pulses(1),
        Pulses(2),
        Pulses(3),
        Pulses(4),
        Pulses(6),
        Pulses(8),
        Pulses(16),
        Echo(0),
        Echo(1),
    ]
};

/// Fills the tape's input and links for the frames in `range`.
pub(super) fn fill(all: &[Frame], pulse: &Pulse, range: Range<usize>, tape: &mut Tape) {
    let frames = &all[range.clone()];
    tape.input.reset(frames.len(), INPUTS);
    let mut inputs = Inputs { matrix: &mut tape.input, filled: 0 };
    let pulse = pulse.linked(range);
    let depths = touch::add(frames, [all[0].time, all[all.len() - 1].time], &mut inputs);
    let novelties = harmony::add(frames, &pulse, &mut inputs);
    pulse.add(frames, [&depths, &novelties], &mut inputs);
    let echoes = echo::add(frames, &mut inputs);
    let links = |span: Span| match span {
        Span::Frames(step) => (0..frames.len())
            .map(|at| {
                [at.checked_sub(step), Some(at + step)].map(|to| to.filter(|&to| to < frames.len()).map(|to| to as u32))
            })
            .collect(),
        Span::Pulses(count) => pulse.links(count),
        Span::Echo(reach) => echoes[reach].clone(),
    };
    tape.links = Vec::<Links>::from(SPANS.map(links));
}

/// The rows, filled a column at a time.
struct Inputs<'a> {
    matrix: &'a mut Matrix,
    filled: usize,
}

impl Inputs<'_> {
    /// `values` gives the next few inputs of the frame at an index.
    fn add<const N: usize>(&mut self, mut values: impl FnMut(usize) -> [f32; N]) {
        for (index, row) in self.matrix.as_chunks_mut::<INPUTS>().0.iter_mut().enumerate() {
            row[self.filled..][..N].copy_from_slice(&values(index).map(|value| value.clamp(-4.0, 4.0)));
        }
        self.filled += N;
    }
}

/// For each value, the mean of those around it that have one, with weights that fall by e in `span` frames.
fn smoothed(values: impl Iterator<Item = Option<f32>>, span: f32) -> Vec<f32> {
    let values: Vec<[f32; 2]> = values.map(|value| value.map_or([0.0; 2], |value| [value, 1.0])).collect();
    let (keep, mut sums, mut running) = ((-1.0 / span).exp(), values.clone(), [0.0; 2]);
    for (sum, value) in sums.iter_mut().zip(&values) {
        running = [0, 1].map(|part| keep * running[part] + value[part]);
        *sum = running;
    }
    running = [0.0; 2];
    for (sum, value) in sums.iter_mut().zip(&values).rev() {
        *sum = [0, 1].map(|part| sum[part] + keep * running[part]);
        running = [0, 1].map(|part| keep * running[part] + value[part]);
    }
    sums.into_iter().map(|[sum, weight]| sum / weight.max(1e-12)).collect()
}

/// The seconds from each frame to the next. The last lasts as long as its longest note.
fn gaps(frames: &[Frame]) -> Vec<f32> {
    let last = frames.last().map(|last| last.lengths[2].max(0.25));
    frames.windows(2).map(|pair| (pair[1].time - pair[0].time).clamp(0.01, 16.0) as f32).chain(last).collect()
}
