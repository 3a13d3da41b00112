//! A residual block: normalise, project, mix with other rows or frames, project back, and add.

use super::mix::{self, PART, SHOWN};
use super::product::{accumulate, apply};
use super::{Links, Matrix};

/// The hidden channels of an [`Block::Across`].
const HIDDEN: usize = 48;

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
        let Sequence { ring, links } = sequence;
        mix::normalise(stream, &mut steps.normal, &mut steps.scales);
        apply(&layers[0], &steps.normal, &mut steps.projected, false);
        match self {
            Self::Across => {
                mix::across(ring, &steps.projected, &mut steps.view);
                apply(&layers[1], &steps.view, &mut steps.mixed, false);
            }
            Self::Along(number) => mix::along(ring, &links[number], &steps.projected, &mut steps.mixed),
            Self::Memory => mix::remember(ring, &steps.projected, &mut steps.mixed),
        }
        if self != Self::Memory {
            mix::rectify(&mut steps.mixed);
        }
        apply(&layers[layers.len() - 1], &steps.mixed, stream, true);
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
        let (Sequence { ring, links }, last) = (sequence, transposed.len() - 1);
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
