//! Leaving out the odd piece whose labels do not fit its notes.

use super::run::{Progress, Report};
use crate::corpus::{AnnotatedScore, ScorePiece};
use crate::error::Warning;
use crate::labels::PitchClassDurations;

/// If more than one piece in this many is a misfit, that is how their labels are meant, and all are learnt.
const RARE: usize = 20;

/// The warning that leaves a piece out, if it is a misfit.
pub(super) fn warning(piece: &ScorePiece, read: &AnnotatedScore) -> Option<Warning> {
    let warning = Warning::new("its labels do not fit its notes as the others do, so nothing learns from it");
    PitchClassDurations::new(&read.score).is_misfit(&read.labels).then(|| warning.in_file(piece.label_file()))
}

/// `all` have any such warning beside them.
pub(super) fn without<T>(all: Vec<(T, Option<Warning>)>, report: Report<'_>) -> Vec<T> {
    let are_rare = RARE * all.iter().filter(|(_, warning)| warning.is_some()).count() <= all.len();
    let kept = |(thing, warning): (T, Option<Warning>)| match warning.filter(|_| are_rare) {
        Some(warning) => {
            report(Progress::Warning(warning));
            None
        }
        None => Some(thing),
    };
    all.into_iter().filter_map(kept).collect()
}
