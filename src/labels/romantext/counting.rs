//! RomanText's time signatures and beat positions, such as `slow 6/8` and `b2.5`.

use crate::read::table;
use crate::score::{Measure, TimeSignature};

/// A time signature has no more terms than this: `2+2+3/8` has three.
const MOST_TERMS: usize = 32;

/// The analyst's bar.
#[derive(Clone)]
pub(super) struct Counting {
    /// Each beat's quarter notes. The dotted notes of a compound metre are its beats, and 3/8 has only one.
    beats: Vec<f64>,
    /// Whether it is compound, and the analyst has not said `fast`.
    may_be_slow: bool,
}

impl Counting {
    /// Reads `3/4`, `C`, `slow 6/8`, and sums such as `2+3/8` and `2/8+3/8`, which have a beat for each term.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let text = text.trim().trim_end_matches('?').to_lowercase();
        let (pace, figures) =
            text.split_once(' ').filter(|(pace, _)| matches!(*pace, "slow" | "fast")).unwrap_or(("", &text));
        if figures.contains('+') {
            return Some(Self { beats: terms(figures)?, may_be_slow: false });
        }
        let signature = TimeSignature::parse(match figures {
            "c" | "common" => "4/4",
            "cut" | "c|" | "allabreve" | "alla breve" => "2/2",
            figures => figures,
        })?;
        let count = signature.numerator();
        let is_fast = pace == "fast" || pace.is_empty() && (count > 3 || signature.denominator() >= 8);
        let is_compound = count.is_multiple_of(3) && is_fast;
        let count = if is_compound { count / 3 } else { count };
        let beats = vec![signature.quarters() / f64::from(count); count.into()];
        Some(Self { beats, may_be_slow: is_compound && pace.is_empty() })
    }

    /// Whether the bar has this beat only if it is counted slowly: 3/8 in three, or 6/8 in six.
    pub(super) fn needs_slow(&self, beat: f64) -> bool {
        self.may_be_slow && beat >= (self.beats.len() + 1) as f64
    }

    /// The steady ticks from the downbeat to `beat`. An analyst's bar that is not the score's is taken for it if both
    /// have as many beats.
    pub(super) fn offset(&self, beat: f64, is_slow: bool, measure: Measure, quarter: f64) -> f64 {
        let (before, first) = (beat - 1.0, self.beats[0]);
        if self.beats.iter().any(|&length| length != first) {
            let whole = (before as usize).min(self.beats.len() - 1);
            return quarter * (self.beats[..whole].iter().sum::<f64>() + (before - whole as f64) * self.beats[whole]);
        }
        let parts = if is_slow && self.may_be_slow { 3.0 } else { 1.0 };
        let is_scaled = (measure.length / measure.beat - parts * self.beats.len() as f64).abs() < 0.01;
        before * if is_scaled { measure.beat } else { quarter * first / parts }
    }
}

/// The quarter notes of each term of a sum. One without a unit has that of the next.
fn terms(sum: &str) -> Option<Vec<f64>> {
    let mut unit = None;
    let length = |term| {
        let (count, own) = str::split_once(term, '/').map_or((term, None), |(count, own)| (count, Some(own)));
        unit = own.or(unit);
        Some(TimeSignature::parse(&format!("{}/{}", count.trim(), unit?.trim()))?.quarters())
    };
    let mut lengths: Vec<f64> = sum.rsplit('+').take(MOST_TERMS + 1).map(length).collect::<Option<_>>()?;
    lengths.reverse();
    (lengths.len() <= MOST_TERMS).then_some(lengths)
}

/// `2.5`; `1.66` is two thirds after the beat. A second point divides again: `1.66.5` is half a third later still, and
/// `1.5.5` half a half.
pub(super) fn beat(text: &str) -> Option<f64> {
    let (first, more) = text.rsplit_once('.').filter(|(first, _)| first.contains('.')).unwrap_or((text, "0"));
    let written = table::number(first)?;
    // The fewer the decimals, the more they may be rounded.
    let (divisions, slack): (&[f64], _) = match first.split_once(['.', ',']).map_or(0, |(_, decimals)| decimals.len()) {
        0 | 1 => (&[1.0, 2.0, 3.0, 6.0], 0.04),
        2 => (&[1.0, 2.0, 4.0, 3.0, 6.0, 8.0, 12.0, 9.0], 0.007),
        _ => (&[1.0, 2.0, 4.0, 3.0, 6.0, 8.0, 12.0, 9.0], 0.001),
    };
    let nearest = divisions.iter().map(|&parts| ((written * parts).round() / parts, parts));
    let (exact, parts) = { nearest }.find(|(near, _)| (near - written).abs() < slack).unwrap_or((written, 1.0));
    Some(exact + table::number(&format!("0.{more}"))? / parts).filter(|beat| (1.0..1000.0).contains(beat))
}
