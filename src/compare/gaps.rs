//! Ending a label where an exercise skips bars or stops early, since it is not meant to hold through the gap.

use crate::analysis::{Analysis, Stretch};
use crate::error::Warning;
use crate::labels::{ChordLabel, Label, Labels};
use crate::theory::Chord;

/// If the analysis has more roots in turn than this under the last label, the labels have stopped early.
const MOST_UNDER_LAST: usize = 4;
/// If it has more than this under a label after that label's own bar, bars were skipped.
const MOST_IN_LATER_BARS: usize = 2;

/// Ends each label that stands before a gap, and tells of it.
pub(super) fn open(labels: &mut Labels, analysis: &Analysis) -> Vec<Warning> {
    let Some((last, others)) = labels.list.split_last_mut() else { return Vec::new() };
    let others = others.iter_mut().filter(|label| !labels.are_in_seconds && label.chord != ChordLabel::Unknown);
    let cut: Vec<&Label> = others.filter_map(|label| skip_bars(label, analysis)).collect();
    let cause = format!("the next bar has other chords, and no label; left it out (such gaps: {})", cut.len());
    let first = cut.first().map(|label| label.warning(cause));
    first.into_iter().chain(stop_early(last, analysis)).collect()
}

fn skip_bars<'a>(label: &'a mut Label, analysis: &Analysis) -> Option<&'a Label> {
    let own = barline_after(label.start, analysis)?;
    let spans_a_bar = barline_after(own, analysis)? <= label.end;
    label.end = (spans_a_bar && roots(analysis.between(own, label.end)) > MOST_IN_LATER_BARS).then_some(own)?;
    Some(label)
}

/// The last label then holds for one chord.
fn stop_early(last: &mut Label, analysis: &Analysis) -> Option<Warning> {
    let under = analysis.between(last.start, u64::MAX);
    if roots(under) <= MOST_UNDER_LAST || last.end < analysis.score().end() || last.chord == ChordLabel::Unknown {
        return None;
    }
    last.end = under[0].end().tick().min(barline_after(last.start, analysis).unwrap_or(u64::MAX));
    Some(last.warning("the labels stop before the music does; compared them this far"))
}

fn barline_after(tick: u64, analysis: &Analysis) -> Option<u64> {
    analysis.score().metre().map(|metre| (metre.barlines_around(tick).1.round() as u64).max(tick + 1))
}

fn roots(stretches: &[Stretch]) -> usize {
    stretches.chunk_by(|a, b| a.chord().map(Chord::root) == b.chord().map(Chord::root)).count()
}
