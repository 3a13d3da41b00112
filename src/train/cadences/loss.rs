//! The cadence network's loss, which is cross-entropy on every head, and its gradient.

use std::ops::Range;

use super::example::{Example, View};
use crate::neural::{sigmoid, softmax};
use crate::phrasing::model::{END, KINDS, OUTPUTS};

/// An output that only training reads: whether a phrase starts.
const START: usize = END + 1;

/// What holds at one step. A label belongs to the step in which it falls.
pub(super) struct Target {
    pub(super) kind: Option<usize>,
    pub(super) is_end: Option<bool>,
}

fn is_within(times: &[f64], span: Range<f64>) -> Option<bool> {
    let next = times.get(times.partition_point(|&time| time < span.start));
    (!times.is_empty()).then(|| next.is_some_and(|&time| time < span.end))
}

/// In the example's own time.
fn span(View { outline, pace }: &View, index: usize) -> Range<f64> {
    const EARLY: f64 = 0.05;
    outline.time(index) / pace - EARLY..outline.time(index + 1) / pace - EARLY
}

pub(super) fn target(example: &Example, view: &View, index: usize) -> Target {
    let (span, cadences) = (span(view, index), &example.cadences);
    // An excerpt may open on the chord that ended the phrase before it.
    let span = if view.outline.is_opening(index) { span.start..span.start } else { span };
    let own = cadences.get(cadences.partition_point(|it| it.0 < span.start)).filter(|it| it.0 < span.end);
    let kind = example.has_cadences.then(|| own.map_or(KINDS, |&(_, kind)| kind as usize));
    Target { kind, is_end: is_within(&example.ends, span) }
}

/// Replaces `outputs`, which are those of the steps in `range`, by their gradient times `scale`.
pub(super) fn differentiate(example: &Example, view: &View, range: Range<usize>, outputs: &mut [f32], scale: f32) {
    for (index, outputs) in range.zip(outputs.as_chunks_mut::<OUTPUTS>().0) {
        let (Target { kind, is_end }, mut gradient) = (target(example, view, index), [0.0; OUTPUTS]);
        if let Some(kind) = kind {
            gradient[..=KINDS].copy_from_slice(&outputs[..=KINDS]);
            softmax(&mut gradient[..=KINDS]);
            gradient[kind] -= 1.0;
        }
        let mut binary = |head: usize, is_so: Option<bool>, weight: f32| {
            gradient[head] = is_so.map_or(0.0, |is_so| weight * (sigmoid(outputs[head]) - f32::from(is_so)));
        };
        binary(END, is_end, 1.0);
        binary(START, is_within(&example.starts, span(view, index)), 0.25);
        *outputs = gradient.map(|slope| slope * scale);
    }
}
