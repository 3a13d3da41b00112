//! From written measures to bars: their lengths, their numbers, pickups and split bars.

use std::collections::BTreeSet;

use super::endings::Signs;
use crate::error::Result;
use crate::limit;
use crate::score::{Bar, TimeSignature};

/// Lengths that differ by fewer quarter notes than this differ only by rounding.
const ROUNDING: f64 = 0.02;
/// Every resolution is a multiple of this, which holds 256th notes and the common tuplets.
const LEAST_RESOLUTION: u32 = 64 * 9 * 5 * 7;

/// A time signature, as a score gives it.
#[derive(Clone, Copy)]
pub(crate) enum WrittenTime {
    Signature(TimeSignature),
    Free,
    Impossible,
}

/// A measure. Lengths are in quarter notes.
#[derive(Clone, Default)]
pub(crate) struct WrittenMeasure {
    /// The 7 of `7` and of `7a`. `X1`, which editors give to a bar that is not counted, has none.
    pub(in crate::read) number: Option<i64>,
    pub(in crate::read) is_implicit: bool,
    /// Its length, in a format that states it.
    pub(in crate::read) stated: Option<f64>,
    /// The time signature at its start, and one that comes later in it.
    times: [Option<WrittenTime>; 2],
    /// How far its notes reach; its notes and rests; its `<forward>`s; and its whole-bar rests.
    pub(in crate::read) sounded: f64,
    pub(in crate::read) filled: f64,
    pub(in crate::read) padded: f64,
    pub(in crate::read) rested: f64,
    pub(crate) signs: Signs,
}

impl WrittenMeasure {
    pub(in crate::read) fn new(number: &str, is_implicit: bool) -> Self {
        let digits = number.split(|c: char| !c.is_ascii_digit()).next().unwrap_or("");
        let number = digits.parse::<i32>().ok().map(i64::from);
        Self { number, is_implicit, ..Self::default() }
    }

    pub(in crate::read) fn set_time(&mut self, time: WrittenTime, is_late: bool) {
        self.times[usize::from(is_late)].get_or_insert(time);
    }

    /// The time signature that comes within it, and holds from the next.
    pub(in crate::read) fn later_signature(&self) -> Option<TimeSignature> {
        if let Some(WrittenTime::Signature(signature)) = self.times[1] { Some(signature) } else { None }
    }

    /// Takes in what another part has at the same time. Where their metres disagree, this one's holds.
    pub(in crate::read) fn join(&mut self, other: &Self) {
        self.times = [0, 1].map(|index| self.times[index].or(other.times[index]));
        (self.sounded, self.filled) = (self.sounded.max(other.sounded), self.filled.max(other.filled));
        (self.padded, self.rested) = (self.padded.max(other.padded), self.rested.max(other.rested));
        self.signs.join(other.signs);
    }

    /// `full` is the length that the time signature gives, if there is one.
    fn length(&self, full: Option<f64>) -> f64 {
        let most = full.unwrap_or(f64::INFINITY);
        let written = self.filled.max(self.padded.min(most));
        let length = if self.filled > 0.0 { written } else { written.max(self.rested.min(most)) };
        match full {
            Some(full) if length == 0.0 || (length - full).abs() < ROUNDING => full,
            // Editors pad a voice with rests that need not fit.
            Some(full) if self.sounded < full + ROUNDING && (full..full + 0.5).contains(&length) => full,
            // A whole-bar rest often states a whole note in any metre.
            Some(full) if self.filled == 0.0 && self.rested == 4.0 => full,
            None if length == 0.0 => TimeSignature::COMMON.quarters(),
            _ => length,
        }
    }
}

/// The ticks of a quarter note that hold all these divisions of one.
pub(in crate::read) fn resolution(divisions: &BTreeSet<u64>) -> u32 {
    divisions.iter().copied().fold(LEAST_RESOLUTION, finer)
}

/// The least resolution that holds these divisions too, unless that is out of range.
fn finer(resolution: u32, divisions: u64) -> u32 {
    let (mut a, mut b) = (u64::from(resolution), divisions.max(1));
    while b > 0 {
        (a, b) = (b, a % b);
    }
    let multiple = (divisions.max(1) / a).saturating_mul(resolution.into());
    u32::try_from(multiple).ok().filter(|&multiple| multiple < 1 << 28).unwrap_or(resolution)
}

/// Each measure once, in written order.
pub(in crate::read) fn bars(measures: &[WrittenMeasure], ticks_per_quarter: u32) -> Result<Vec<Bar>> {
    let ticks = |quarters: f64| ((quarters * f64::from(ticks_per_quarter)).round() as u64).max(1);
    let (mut bars, mut fulls): (Vec<Bar>, Vec<Option<u64>>) = (Vec::new(), Vec::new());
    let (mut start, mut metre) = (0, None);
    let change = |metre, time: &Option<WrittenTime>| match time {
        Some(WrittenTime::Signature(signature)) => Some(*signature),
        Some(WrittenTime::Free) => None,
        Some(WrittenTime::Impossible) | None => metre,
    };
    for measure in measures {
        metre = change(metre, &measure.times[0]);
        let length = measure.stated.unwrap_or_else(|| measure.length(metre.map(TimeSignature::quarters)));
        limit::check_quarters(start as f64 / f64::from(ticks_per_quarter) + length)?;
        let signature = metre.unwrap_or(TimeSignature::COMMON);
        bars.push(Bar { start, length: ticks(length), missing: 0, number: 0, signature });
        fulls.push(metre.map(|metre| ticks(metre.quarters())));
        start += ticks(length);
        metre = change(metre, &measure.times[1]);
    }

    let lack =
        |bars: &[Bar], index: usize| Some(fulls[index]?.saturating_sub(bars[index].missing + bars[index].length));
    for (index, measure) in measures.iter().enumerate() {
        let before = index.checked_sub(1);
        let (own, left) = (lack(&bars, index).unwrap_or(0), before.and_then(|before| lack(&bars, before)).unwrap_or(0));
        let is_completed = index + 1 < bars.len() && own == bars[index + 1].length;
        let is_uncounted = measure.is_implicit || measure.number.is_none();
        bars[index].missing = match before {
            _ if own == 0 => 0,
            // A pickup, unless it is the first half of a split bar, or all that there is.
            None if bars.len() == 1 && !is_uncounted || is_completed && measure.number != Some(0) && !is_uncounted => 0,
            None => own,
            // The rest of a bar that a repeat sign or a line break has split. It may bring the next bar's metre.
            Some(before)
                if left == bars[index].length
                    || left > bars[index].length
                        && fulls[before] == fulls[index]
                        && is_completed_later(&bars, index, left) =>
            {
                bars[before].missing + bars[before].length
            }
            // The pickup to a new section.
            Some(_)
                if !is_completed && index + 1 < bars.len() && (measure.is_implicit || measure.number == Some(0)) =>
            {
                own
            }
            Some(_) => 0,
        };
        let is_continued = bars[index].missing > 0;
        bars[index].number = measure.number.unwrap_or(match before {
            Some(before) => bars[before].number + i64::from(!is_continued && !measure.is_implicit),
            None => i64::from(!is_continued),
        });
    }
    Ok(bars)
}

/// Whether this bar and the next are together what is `left` of a bar that is split in three.
fn is_completed_later(bars: &[Bar], index: usize, left: u64) -> bool {
    bars.get(index + 1).is_some_and(|next| bars[index].length + next.length == left)
}
