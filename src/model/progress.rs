//! What every kind of training has in common.

use rayon::prelude::*;

use super::Validation;
use crate::error::{Error, Result, Warning};

const MAX_EPOCHS: u32 = 10_000;

/// What training tells of as it goes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// The corpus has no splits, so the pieces with these ids are kept for validation.
    HeldOut(Vec<String>),
    /// A piece cannot be read, and is left out.
    Failed(Error),
    /// Something was repaired or left out in reading a piece.
    Warning(Warning),
    /// A network has taken a step.
    #[non_exhaustive]
    Step {
        /// How many it has taken.
        done: usize,
        /// How many it will take, unless it stops early.
        planned: usize,
        /// Its figures, if they were measured at this step.
        validation: Option<Validation>,
        /// Whether those are the best so far. The best weights are the ones that are kept.
        is_best: bool,
    },
}

pub(crate) fn check_epochs(epochs: Option<u32>) -> Result<()> {
    match epochs.filter(|epochs| !(1..=MAX_EPOCHS).contains(epochs)) {
        Some(epochs) => Err(Error::invalid_option(format!("epochs must be from 1 to {MAX_EPOCHS}, not {epochs}"))),
        None => Ok(()),
    }
}

/// Reads each piece into something to learn from, with its warnings. Those that fail are left out.
pub(crate) fn read_all<'a, P: Sync, T: Send>(
    pieces: impl IntoIterator<Item = &'a P>,
    read: impl Fn(&P) -> Result<(Vec<Warning>, T)> + Sync,
    report: &mut impl FnMut(Progress),
) -> Vec<(&'a P, T)> {
    let (pieces, mut made) = (Vec::from_iter(pieces), Vec::new());
    for (&piece, result) in pieces.iter().zip(pieces.par_iter().map(|piece| read(piece)).collect::<Vec<_>>()) {
        match result {
            Ok((warnings, thing)) => {
                warnings.into_iter().map(Progress::Warning).for_each(&mut *report);
                made.push((piece, thing));
            }
            Err(error) => report(Progress::Failed(error)),
        }
    }
    made
}
