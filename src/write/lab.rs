//! A `.lab` file: start, end and chord in Harte syntax, from second 0.

use super::rounded;
use crate::analysis::{Analysis, Stretch};

/// Neighbours that say the same, as one.
pub(super) struct Run {
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) value: String,
    /// The mean of its stretches'.
    pub(super) confidence: Option<f64>,
}

/// Times are rounded to a microsecond, and a run that is shorter is left out.
pub(super) fn runs(analysis: &Analysis, value: impl Fn(&Stretch) -> String) -> Vec<Run> {
    let run = |same: &[Stretch]| {
        let [start, end] = [same[0].start(), same[same.len() - 1].end()].map(|moment| moment.seconds());
        let weighed = same.iter().map(|one| Some(one.confidence()? * (one.end().seconds() - one.start().seconds())));
        let confidence = weighed.sum::<Option<f64>>().map(|sum| rounded(sum / (end - start), 3));
        Run { start: rounded(start, 6), end: rounded(end, 6), value: value(&same[0]), confidence }
    };
    analysis.stretches().chunk_by(|a, b| value(a) == value(b)).map(run).filter(|run| run.start < run.end).collect()
}

pub(super) fn chords(analysis: &Analysis) -> Vec<Run> {
    let runs = runs(analysis, Stretch::harte);
    let first = runs.first().map(|run| run.start).filter(|&start| start > 0.0);
    first.map(|end| Run { start: 0.0, end, value: "N".into(), confidence: None }).into_iter().chain(runs).collect()
}

pub(super) fn write(analysis: &Analysis) -> String {
    chords(analysis).iter().map(|run| format!("{:.6}\t{:.6}\t{}\n", run.start, run.end, run.value)).collect()
}
