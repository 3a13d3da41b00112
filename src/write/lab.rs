//! A `.lab` file: start, end and chord in Harte syntax, from second 0.

use super::rounded;
use crate::analysis::{Analysis, Stretch};

/// Neighbours that say the same, as one.
pub(super) struct Segment {
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) value: String,
    /// The mean of its stretches'.
    pub(super) confidence: Option<f64>,
}

/// Times are rounded to a microsecond, and a segment that is shorter is left out.
pub(super) fn segments(analysis: &Analysis, value: impl Fn(&Stretch) -> String) -> Vec<Segment> {
    let segment = |same: &[Stretch]| {
        let [start, end] = [same[0].start(), same[same.len() - 1].end()].map(|moment| moment.seconds());
        let weighed = same.iter().map(|one| Some(one.confidence()? * (one.end().seconds() - one.start().seconds())));
        let confidence = weighed.sum::<Option<f64>>().map(|sum| rounded(sum / (end - start), 3));
        Segment { start: rounded(start, 6), end: rounded(end, 6), value: value(&same[0]), confidence }
    };
    let segments = analysis.stretches().chunk_by(|a, b| value(a) == value(b)).map(segment);
    segments.filter(|segment| segment.start < segment.end).collect()
}

pub(super) fn chords(analysis: &Analysis) -> Vec<Segment> {
    let segments = segments(analysis, Stretch::harte);
    let first = segments.first().map(|segment| segment.start).filter(|&start| start > 0.0);
    let silence = first.map(|end| Segment { start: 0.0, end, value: "N".into(), confidence: None });
    silence.into_iter().chain(segments).collect()
}

pub(super) fn write(analysis: &Analysis) -> String {
    let line = |Segment { start, end, value, .. }| format!("{start:.6}\t{end:.6}\t{value}\n");
    chords(analysis).into_iter().map(line).collect()
}
