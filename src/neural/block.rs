//! A residual block: normalise, project, mix with other rows or frames, project back, and add.

use std::ops::Range;

use super::mix::{self, PART, SHOWN};
use super::product::{accumulate, add_sparse, apply, apply_to_strip};
use super::{Links, Matrix};

/// The hidden channels of an [`Block::Across`].
const HIDDEN: usize = 48;
/// About this many rows go through several steps before the next do, so that they stay in the cache.
const STRIP: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Block {
    /// Each row sees all the rows of its frame, in order round the ring from itself.
    Across,
    /// Each row sees itself in an earlier and a later frame, by the links that have this number.
    Along(usize),
    /// Each row sees running means of itself, in both directions.
    Memory,
}

/// What a block worked out on its way, or the gradients of that.
#[derive(Default)]
pub(super) struct Steps {
    pub(super) normal: Matrix,
    pub(super) scales: Vec<f32>,
    projected: Matrix,
    view: Matrix,
    mixed: Matrix,
}

/// How the rows of one sequence lie.
#[derive(Clone, Copy)]
pub(super) struct Sequence<'a> {
    pub(super) ring: usize,
    pub(super) links: &'a [Links],
    /// Whether every row's steps are kept, for the gradients.
    pub(super) is_kept: bool,
}

impl Sequence<'_> {
    /// Each strip of whole frames: its rows, and its place among the steps, where it may replace the strip before.
    pub(super) fn strips(self, rows: usize) -> impl Iterator<Item = [Range<usize>; 2]> {
        let size = STRIP.next_multiple_of(self.ring);
        (0..rows).step_by(size).map(move |first| {
            let count = size.min(rows - first);
            [first, if self.is_kept { first } else { 0 }].map(|start| start..start + count)
        })
    }

    fn kept_rows(self, rows: usize) -> usize {
        if self.is_kept { rows } else { rows.min(STRIP.next_multiple_of(self.ring)) }
    }
}

impl Steps {
    /// Normalises `stream` strip by strip, and gives `visit` each as [`Sequence::strips`] does.
    pub(super) fn normalise(
        &mut self,
        sequence: Sequence<'_>,
        stream: &mut Matrix,
        mut visit: impl FnMut(&mut Self, &mut Matrix, [Range<usize>; 2]),
    ) {
        self.normal.reshape(sequence.kept_rows(stream.rows()), stream.columns());
        self.scales.resize(self.normal.rows(), 0.0);
        for [rows, at] in sequence.strips(stream.rows()) {
            mix::normalise(stream.strip(rows.clone()), self.normal.strip_mut(at.clone()), &mut self.scales[at.clone()]);
            visit(self, stream, [rows, at]);
        }
    }
}

impl Block {
    /// The inputs and outputs of each of its layers.
    pub(super) fn layers(self, ring: usize, channels: usize) -> Vec<[usize; 2]> {
        match self {
            Self::Across => vec![[channels, 2 * SHOWN], [ring * SHOWN, HIDDEN], [HIDDEN, channels]],
            Self::Along(_) => vec![[channels, 3 * PART], [PART, channels]],
            Self::Memory => vec![[channels, 3 * PART], [2 * PART, channels]],
        }
    }

    pub(super) fn layer_count(self) -> usize {
        if self == Self::Across { 3 } else { 2 }
    }

    /// Memories start with spans from a frame or two to nearly the longest.
    pub(super) fn initialise(self, first_layer: &mut Matrix) {
        if self == Self::Memory {
            for (index, bias) in first_layer.iter_mut().rev().take(2 * PART).enumerate() {
                *bias = 0.5 - 0.5 * 16_f32.powf((index % PART) as f32 / PART as f32);
            }
        }
    }

    pub(super) fn forward(self, layers: &[Matrix], sequence: Sequence<'_>, stream: &mut Matrix, steps: &mut Steps) {
        let (Sequence { ring, links, .. }, last) = (sequence, &layers[layers.len() - 1]);
        let (all, kept) = (stream.rows(), sequence.kept_rows(stream.rows()));
        // A step that looks at other frames needs all of the step before.
        steps.projected.reshape(if self == Self::Across { kept } else { all }, layers[0].columns());
        steps.mixed.reshape(if self == Self::Memory { all } else { kept }, last.rows() - 1);
        steps.view.reshape(if self == Self::Across { kept } else { 0 }, ring * SHOWN);
        let finish = |mixed: &mut [f32], stream: &mut [f32]| {
            mix::rectify(mixed);
            add_sparse(last, mixed, stream);
        };
        steps.normalise(sequence, stream, |steps, stream, [rows, at]| {
            let projected = steps.projected.strip_mut(if self == Self::Across { &at } else { &rows }.clone());
            apply_to_strip(&layers[0], steps.normal.strip(at.clone()), projected, false);
            if self == Self::Across {
                let (view, mixed) = (steps.view.strip_mut(at.clone()), steps.mixed.strip_mut(at));
                mix::across(ring, projected, view);
                apply_to_strip(&layers[1], view, mixed, false);
                finish(mixed, stream.strip_mut(rows));
            }
        });
        match self {
            Self::Across => {}
            Self::Along(number) => {
                for [rows, at] in sequence.strips(all) {
                    let mixed = steps.mixed.strip_mut(at);
                    mix::along(ring, &links[number], rows.start / ring, &steps.projected, mixed);
                    finish(mixed, stream.strip_mut(rows));
                }
            }
            Self::Memory => {
                mix::remember(ring, &steps.projected, &mut steps.mixed);
                apply(last, &steps.mixed, stream, true);
            }
        }
    }

    /// Turns `stream` from the gradient of the block's output into that of its input, and adds to `gradients`.
    /// `transposed` are its weights.
    pub(super) fn backward(
        self,
        (transposed, gradients): (&[Matrix], &mut [Matrix]),
        sequence: Sequence<'_>,
        stream: &mut Matrix,
        (steps, errors): (&Steps, &mut Steps),
    ) {
        let (Sequence { ring, links, .. }, last) = (sequence, transposed.len() - 1);
        accumulate(&mut gradients[last], &steps.mixed, stream);
        apply(&transposed[last], stream, &mut errors.mixed, false);
        if self != Self::Memory {
            mix::rectify_back(&steps.mixed, &mut errors.mixed);
        }
        match self {
            Self::Across => {
                accumulate(&mut gradients[1], &steps.view, &errors.mixed);
                apply(&transposed[1], &errors.mixed, &mut errors.view, false);
                mix::across_back(ring, &errors.view, &mut errors.projected);
            }
            Self::Along(number) => mix::along_back(ring, &links[number], &errors.mixed, &mut errors.projected),
            Self::Memory => {
                mix::remember_back(ring, [&steps.projected, &steps.mixed], &mut errors.mixed, &mut errors.projected);
            }
        }
        accumulate(&mut gradients[0], &steps.normal, &errors.projected);
        apply(&transposed[0], &errors.projected, &mut errors.normal, false);
        mix::normalise_back(&steps.normal, &steps.scales, &errors.normal, stream);
    }
}
