//! A pre-norm residual block: RMS normalisation, a projection, a convolution or a recurrence, and a projection back.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::ops::{self, GROUP, RING_CHANNELS};
use super::product::{add_sparse, apply, apply_to_strip};
use super::{Links, Matrix};

/// About this many rows go through several activations before the next do, so that they stay in the cache.
const STRIP: usize = 48;

/// How a block mixes rows. A kind's fixed widths never change, so other widths make another kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Block {
    /// A convolution round the ring, with a kernel that spans it: 8 channels of each row in, and `hidden` out.
    CircularConvolution { hidden: usize },
    /// A dilated convolution over time, with 3 taps and 32 channels. The links that have the number `span` give each
    /// frame's outer taps.
    TemporalConvolution { span: usize },
    /// A bidirectional minGRU (Feng and others 2024), with 32 channels each way.
    GatedRecurrence,
}

/// A block's intermediate results, or their gradients.
#[derive(Default)]
pub(super) struct Activations {
    pub(super) normal: Matrix,
    pub(super) scales: Vec<f32>,
    pub(super) projected: Matrix,
    pub(super) view: Matrix,
    pub(super) mixed: Matrix,
}

/// How the rows of one sequence lie.
#[derive(Clone, Copy)]
pub(super) struct Sequence<'a> {
    pub(super) ring: usize,
    pub(super) links: &'a [Links],
    /// Whether every row's activations are kept, for the gradients.
    pub(super) is_kept: bool,
}

impl Sequence<'_> {
    /// Each strip of whole frames: its rows, and its place among the activations, where it may replace the one before.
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

impl Activations {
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
            ops::rms_norm(stream.strip(rows.clone()), self.normal.strip_mut(at.clone()), &mut self.scales[at.clone()]);
            visit(self, stream, [rows, at]);
        }
    }
}

impl Block {
    /// The inputs and outputs of each of its layers.
    pub(super) fn layers(self, ring: usize, channels: usize) -> Vec<[usize; 2]> {
        match self {
            Self::CircularConvolution { hidden } => {
                vec![[channels, 2 * RING_CHANNELS], [ring * RING_CHANNELS, hidden], [hidden, channels]]
            }
            Self::TemporalConvolution { .. } => vec![[channels, 3 * GROUP], [GROUP, channels]],
            Self::GatedRecurrence => vec![[channels, 3 * GROUP], [2 * GROUP, channels]],
        }
    }

    pub(super) fn layer_count(self) -> usize {
        if self.is_circular() { 3 } else { 2 }
    }

    fn is_circular(self) -> bool {
        matches!(self, Self::CircularConvolution { .. })
    }

    pub(super) fn forward(
        self,
        layers: &[Matrix],
        sequence: Sequence<'_>,
        stream: &mut Matrix,
        activations: &mut Activations,
    ) {
        let (Sequence { ring, links, .. }, last) = (sequence, &layers[layers.len() - 1]);
        let (all, kept) = (stream.rows(), sequence.kept_rows(stream.rows()));
        // A step that looks at other frames needs all of the step before.
        activations.projected.reshape(if self.is_circular() { kept } else { all }, layers[0].columns());
        activations.mixed.reshape(if self == Self::GatedRecurrence { all } else { kept }, last.rows() - 1);
        activations.view.reshape(if self.is_circular() { kept } else { 0 }, ring * RING_CHANNELS);
        let finish = |mixed: &mut [f32], stream: &mut [f32]| {
            ops::relu(mixed);
            add_sparse(last, mixed, stream);
        };
        activations.normalise(sequence, stream, |activations, stream, [rows, at]| {
            let projected = activations.projected.strip_mut(if self.is_circular() { &at } else { &rows }.clone());
            apply_to_strip(&layers[0], activations.normal.strip(at.clone()), projected, false);
            if self.is_circular() {
                let (view, mixed) = (activations.view.strip_mut(at.clone()), activations.mixed.strip_mut(at));
                ops::ring_gather(ring, projected, view);
                apply_to_strip(&layers[1], view, mixed, false);
                finish(mixed, stream.strip_mut(rows));
            }
        });
        match self {
            Self::CircularConvolution { .. } => {}
            Self::TemporalConvolution { span } => {
                for [rows, at] in sequence.strips(all) {
                    let mixed = activations.mixed.strip_mut(at);
                    ops::temporal_sum(ring, &links[span], rows.start / ring, &activations.projected, mixed);
                    finish(mixed, stream.strip_mut(rows));
                }
            }
            Self::GatedRecurrence => {
                ops::min_gru(ring, &activations.projected, &mut activations.mixed);
                apply(last, &activations.mixed, stream, true);
            }
        }
    }
}
