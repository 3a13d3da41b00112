//! The F-measure of beats, as `mir_eval.beat.f_measure` has it.

/// A beat is found if ours is within this many seconds.
pub(crate) const WINDOW: f64 = 0.07;

/// How many of `reference` are found, each by a beat of its own. Both are in order.
pub(crate) fn matches(reference: &[f64], found: &[f64]) -> usize {
    matches_within(reference, found, WINDOW)
}

/// The same for times that may be this far apart.
pub(crate) fn matches_within(reference: &[f64], found: &[f64], window: f64) -> usize {
    let mut found = found.iter().peekable();
    let is_found = |&&time: &&f64| {
        while found.next_if(|&&beat| beat + window < time).is_some() {}
        found.next_if(|&&beat| beat - window <= time).is_some()
    };
    reference.iter().filter(is_found).count()
}

pub(crate) fn f_measure(reference: &[f64], found: &[f64]) -> f64 {
    2.0 * matches(reference, found) as f64 / (reference.len() + found.len()).max(1) as f64
}
