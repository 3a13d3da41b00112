//! What comes of scoring one piece, in any task.

use crate::error::{Error, Warning};

pub(super) struct Outcome<P, A> {
    pub(super) piece: P,
    /// Its fold, in a cross-validation.
    pub(super) fold: Option<u32>,
    pub(super) agreement: A,
    /// Why it got no estimate.
    pub(super) failure: Option<Error>,
    pub(super) warnings: Vec<Warning>,
}

/// The failures and the warnings of all the pieces, in order.
pub(super) fn problems<P, A>(outcomes: &[Outcome<P, A>]) -> (Vec<Error>, Vec<Warning>) {
    let failures = outcomes.iter().filter_map(|outcome| outcome.failure.clone());
    (failures.collect(), outcomes.iter().flat_map(|outcome| &outcome.warnings).cloned().collect())
}
