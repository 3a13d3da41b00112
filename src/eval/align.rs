//! Sequence alignment, by Myers's diff, of the events that we cut from a file with a corpus's own, from another edition.

use similar::{Algorithm, DiffOp, capture_diff_slices};

use crate::error::{Error, ErrorKind, Result};
use crate::score::Sonority;

/// Alignment takes quadratic time where the two have little in common.
const MAX_EVENTS: usize = 20_000;

/// Pairs of indices into `reference` and `ours`: a longest common subsequence of events that have the same pitch
/// classes and bass.
pub(super) fn matches(reference: &[Sonority], ours: &[Sonority]) -> Result<Vec<(usize, usize)>> {
    if reference.len().max(ours.len()) > MAX_EVENTS {
        return Err(Error::new(ErrorKind::TooLarge, format!("more than the {MAX_EVENTS} events that can be aligned")));
    }
    let sounds = |events: &[Sonority]| events.iter().map(|event| (event.pitch_classes, event.bass)).collect::<Vec<_>>();
    let runs = capture_diff_slices(Algorithm::Myers, &sounds(reference), &sounds(ours));
    let equal = runs.into_iter().filter_map(|run| match run {
        DiffOp::Equal { old_index, new_index, len } => Some((old_index..old_index + len).zip(new_index..)),
        _ => None,
    });
    Ok(equal.flatten().collect())
}
