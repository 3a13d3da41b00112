//! The table of an analysis for the terminal: a line for each bar, a column for each beat, and chords above numerals.

use crate::analysis::{Analysis, Stretch};
use crate::score::Moment;
use crate::theory::{Key, Numeral};
use crate::write::{Cell, Sheet, row, texts};

/// A beat with more chords than this goes on in a new line, so that one busy beat does not widen the chart.
const CHORDS_IN_A_CELL: usize = 2;
/// Nor does a cadenza: a bar with more beats than this goes on in a new line, marked with the beats before it.
const BEATS_IN_A_LINE: usize = 12;

/// Two lines of the chart. A bar has one, and another for each change of key within it.
#[derive(Default)]
struct ChartLine {
    bars: String,
    /// The key, where it changes.
    key: Option<Key>,
    /// For each beat, its chords with their numerals.
    beats: Vec<Vec<(String, String)>>,
}

/// The chart or, for music without bars, a list by seconds.
pub(super) fn sheet(analysis: &Analysis) -> Sheet {
    let Some(lines) = lines(analysis.stretches()) else { return by_seconds(analysis.stretches()) };
    let beats = lines.iter().map(|line| line.beats.len()).max().unwrap_or(0);
    let columns = [texts(["bar", "key"]), texts(1..=beats)].concat();
    let rows = lines.iter().flat_map(|line| {
        let mut chords = vec![Cell::Figure(line.bars.clone()), line.key.map(|key| key.to_string()).into()];
        let mut numerals = vec![Cell::Empty, Cell::Empty];
        for beat in 0..beats {
            let (above, below) = side_by_side(line.beats.get(beat).map_or(&[], Vec::as_slice));
            chords.push(above.into());
            numerals.push(below.into());
        }
        [chords, numerals]
    });
    Sheet::new(columns, rows)
}

fn lines(stretches: &[Stretch]) -> Option<Vec<ChartLine>> {
    let mut lines: Vec<ChartLine> = Vec::new();
    let mut previous: Option<&Stretch> = None;
    let (mut last_fold, marks_pins) = (0, is_mixed(stretches));
    for stretch in stretches {
        let (start, beat) = (stretch.start(), stretch.start().beat()?);
        let key = Some(stretch.key()).filter(|&key| previous.is_none_or(|previous| previous.key() != key));
        if previous.is_none_or(|previous| !is_one_bar(previous.start(), start)) {
            lines.extend(previous.and_then(|held| held_line(held, start.barlines()?)));
            let carried = Vec::from_iter(previous.filter(|_| beat > 1.0).map(|held| vec![held_over(held)]));
            lines.push(ChartLine { bars: start.measure()?.to_string(), key: None, beats: carried });
            last_fold = 0;
        }
        let (fold, column) = ((beat as usize - 1) / BEATS_IN_A_LINE, (beat as usize - 1) % BEATS_IN_A_LINE);
        if fold != std::mem::replace(&mut last_fold, fold) {
            lines.push(ChartLine { bars: format!("+{}", fold * BEATS_IN_A_LINE), key: None, beats: Vec::new() });
        }
        let beats = &lines.last()?.beats;
        let is_full = beats.get(column).is_some_and(|cell| cell.len() >= CHORDS_IN_A_CELL);
        if is_full || (key.is_some() && !beats.is_empty()) {
            lines.push(ChartLine::default());
        }

        let line = lines.last_mut()?;
        line.key = line.key.or(key);
        line.beats.resize(line.beats.len().max(column + 1), Vec::new());
        let cell = &mut line.beats[column];
        if cell.is_empty() && beat.fract() > 0.0 && !is_full {
            cell.push(("-".into(), String::new()));
        }
        cell.push(names(stretch, marks_pins));
        previous = Some(stretch);
    }
    let (last, end) = (previous?, previous?.end());
    lines.extend(held_line(last, end.barlines()? + i64::from(end.beat()? > 1.0)));
    Some(lines)
}

/// The halves of a split bar are one bar if they have one number. Two endings that share a number are not.
fn is_one_bar(earlier: Moment, later: Moment) -> bool {
    earlier.measure() == later.measure() && earlier.beat() < later.beat()
}

/// One line for the bars that a chord is held through, before the one that has this many `barlines` before it.
fn held_line(held: &Stretch, barlines: i64) -> Option<ChartLine> {
    let (start, end) = (held.start(), held.end());
    let count = barlines - start.barlines()? - 1;
    // A bar that is not counted has no number of its own.
    let numbered = end.measure()? - start.measure()? - 1 + (barlines - end.barlines()?);
    let count = if numbered >= 0 { count.min(numbered) } else { count };
    let first = start.measure()? + 1;
    let bars = if count == 1 { first.to_string() } else { format!("{first}-{}", first + count - 1) };
    (count > 0).then(|| ChartLine { bars, key: None, beats: vec![vec![held_over(held)]] })
}

/// A chord from an earlier bar is in brackets.
fn held_over(stretch: &Stretch) -> (String, String) {
    let bracketed = |name: String| if name.is_empty() { name } else { format!("({name})") };
    (bracketed(stretch.symbol()), bracketed(stretch.numeral().map(Numeral::readable).unwrap_or_default()))
}

/// A pivot chord has both its numerals, as in `vi=ii`. The end of a phrase has its cadence, or else `||`.
fn names(stretch: &Stretch, marks_pins: bool) -> (String, String) {
    let mark = if marks_pins && stretch.is_chord_pinned() { "*" } else { "" };
    let pivot = stretch.pivot().map_or(String::new(), |pivot| pivot.numeral.readable() + "=");
    let end = stretch.cadence().map_or(if stretch.ends_phrase { " ||" } else { "" }.into(), |kind| format!(" {kind}"));
    (stretch.symbol() + mark, stretch.numeral().map(|numeral| pivot + &numeral.readable() + &end).unwrap_or_default())
}

/// Whether the model has chosen any chord. If not, a user's need no mark.
fn is_mixed(stretches: &[Stretch]) -> bool {
    stretches.iter().any(|stretch| !stretch.is_chord_pinned() && stretch.chord().is_some())
}

fn side_by_side(chords: &[(String, String)]) -> (String, String) {
    let (mut above, mut below) = (String::new(), String::new());
    for (chord, numeral) in chords {
        let width = chord.chars().count().max(numeral.chars().count());
        above += &format!("{chord:width$} ");
        below += &format!("{numeral:width$} ");
    }
    (above, below)
}

fn by_seconds(stretches: &[Stretch]) -> Sheet {
    let marks_pins = is_mixed(stretches);
    let rows = stretches.iter().map(|stretch| {
        let (chord, numeral) = names(stretch, marks_pins);
        row![Cell::Fixed(stretch.start().seconds(), 2), stretch.key().to_string(), chord, numeral]
    });
    Sheet::new(["seconds", "key", "chord", "numeral"], rows)
}
