//! Chord labels in a table or a `.lab` file, as `0.0 1.5 A:min`: a row for each chord, with its time.
//!
//! Without a header, a row is start, end and chord, in seconds, and may go on with the key. A header may place the
//! rows by seconds, by quarter notes, or by bar and beat, and may give Roman numerals in place of chords.

use std::collections::BTreeMap;

use super::cells::{self, FILES, filled};
use super::label::or_fault;
use super::measures::{Measures, Numbering};
use super::{ChordLabel, Label, Labels};
use crate::error::{Error, Result, quoted};
use crate::limit;
use crate::read::table::{self, Row};
use crate::score::Score;
use crate::theory::{Key, Named};

const NO_LABELS: &str =
    "no labels; a row is start, end and chord, like 0.0 1.5 A:min, or stands under headings like bar,beat,key,roman";

#[derive(Clone, Copy, Default)]
struct Columns {
    /// Start and end.
    quarters: [Option<usize>; 2],
    seconds: [Option<usize>; 2],
    /// In seconds.
    duration: Option<usize>,
    bar: Option<usize>,
    beat: Option<usize>,
    chord: Option<usize>,
    numeral: Option<usize>,
    key: Option<usize>,
    file: Option<usize>,
}

pub(crate) fn recognises(rows: &[Row]) -> bool {
    let is_label = |row: &Row| {
        let chord = Columns::unnamed(row).and_then(|columns| columns.chord);
        chord.is_some_and(|column| Named::from_symbol(row.cell(column)).is_ok())
    };
    rows.iter().take(20).any(|row| Columns::named(row).is_some() || is_label(row))
}

/// The header and rows of each file that a table names, if it has a column for that.
pub(crate) fn by_file(rows: &[Row]) -> Option<BTreeMap<String, Vec<Row>>> {
    table::grouped(rows, |row| Columns::named(row).map(|columns| columns.file))
}

pub(super) fn read(rows: &[Row], score: &Score) -> Result<Labels> {
    limit::check_count(rows.len(), limit::LABELS, "labels")?;
    let first = rows.iter().take(20).position(|row| Columns::named(row).is_some());
    let first = first.or_else(|| rows.iter().position(|row| Columns::unnamed(row).is_some()));
    let first = first.ok_or_else(|| Error::malformed(NO_LABELS))?;
    // If any row has an end, one that lacks it has lost a cell.
    let unnamed = rows[first..].iter().filter_map(Columns::unnamed).max_by_key(|columns| columns.chord);
    let mut columns = unnamed.unwrap_or_default();
    let header = Columns::named(&rows[first]);
    let measures = header.and_then(|named| named.bar).map(|_| Measures::new(score, Numbering::Printed)).transpose()?;
    let (mut list, mut faults, mut key, mut are_in_seconds) = (Vec::new(), Vec::new(), None, false);
    let mut bar = None;
    // Where no chord has a capital, a small letter does not mean minor.
    let chords = header.unwrap_or(columns).chord;
    let has_capital =
        |row: &Row| chords.is_some_and(|column| row.cell(column).starts_with(|c| ('A'..='G').contains(&c)));
    let is_lower_case = !rows[first..].iter().filter(|row| Columns::named(row).is_none()).any(has_capital);
    for row in rows[first..].iter().filter(|row| !row.is_comment()) {
        if let Some(named) = Columns::named(row) {
            columns = named;
            continue;
        }
        let cell = |column| filled(row, column).unwrap_or("");
        let (start, end, is_in_seconds) =
            columns.times(row, score, measures.as_ref(), &mut bar).map_err(|error| row.blame(error))?;
        are_in_seconds |= is_in_seconds;
        key = match cell(columns.key) {
            "" => key,
            "X" | "x" | "N" => None,
            name => Some(name.parse().map_err(|error| row.blame(error))?),
        };
        let (chord, numeral) = (cell(columns.chord), cell(columns.numeral));
        let capitalised = || chord[..1].to_uppercase() + &chord[1..];
        let symbol =
            if is_lower_case && chord.starts_with(|c| ('a'..='g').contains(&c)) { capitalised() } else { chord.into() };
        let label = Label::new(start, end, or_fault(parse(&symbol, numeral, key), row.line, &mut faults), key);
        let text = if chord.is_empty() { numeral } else { chord }.to_owned();
        let numeral = (!numeral.is_empty()).then(|| numeral.to_owned());
        list.push(Label { text, numeral, line: Some(row.line), ..label });
    }
    // An audio editor's point labels end where they start.
    if list.iter().all(|label| label.end == label.start) {
        list.iter_mut().for_each(|label| label.end = score.end());
    }
    let clashes = |first: &Label, next: &Label| {
        (first.start, first.key) == (next.start, next.key) && first.end > first.start && first.chord != next.chord
    };
    let lost = list.windows(2).filter(|pair| clashes(&pair[0], &pair[1])).map(|pair| &pair[0]);
    let cause = "starts with the label after it, and is left out";
    let losses = lost.map(|label| label.warning(format!("{} {cause}", quoted(&label.text)))).collect();
    Ok(Labels { are_in_seconds, losses, ..Labels::new(list, faults) })
}

/// The chord symbol holds, and the numeral counts only where there is none.
pub(super) fn parse(symbol: &str, numeral: &str, key: Option<Key>) -> Result<ChordLabel> {
    match ChordLabel::from_word(symbol) {
        None => {
            Ok(ChordLabel::Chord(Named { is_cadential: numeral.starts_with("Cad"), ..Named::from_symbol(symbol)? }))
        }
        Some(ChordLabel::Unknown) if !numeral.is_empty() => {
            let key = key.ok_or_else(|| Error::malformed("a Roman numeral needs a key"))?;
            Named::from_numeral(numeral, key).map(ChordLabel::Chord)
        }
        Some(_) if symbol.is_empty() && key.is_none() => {
            Err(Error::malformed("the chord is missing; write N for none"))
        }
        Some(word) => Ok(word),
    }
}

impl Columns {
    fn named(row: &Row) -> Option<Self> {
        if row.cells.iter().take(3).any(|cell| cell.starts_with(|c: char| c.is_ascii_digit())) {
            return None;
        }
        let columns = Self {
            quarters: [row.column(&["start_quarter"]), row.column(&["end_quarter"])],
            seconds: [row.column(table::STARTS), row.column(table::ENDS)],
            duration: row.column(&["duration", "duration_sec"]),
            bar: row.column(&["measure", "bar", "m", "mm"]),
            beat: row.column(&["beat"]),
            chord: row.column(&["chord", "chord_label", "harte", "symbol", "label"]),
            numeral: row.column(&["roman", "numeral", "roman_numeral", "rn", "romans", "numerals"]),
            key: row.column(&["key", "local_key"]),
            file: row.column(FILES),
        };
        let has_time = columns.quarters[0].or(columns.seconds[0]).or(columns.bar).is_some();
        (has_time && columns.chord.or(columns.numeral).is_some()).then_some(columns)
    }

    fn unnamed(row: &Row) -> Option<Self> {
        let (end, chord) = cells::lab_columns(row)?;
        Some(Self { seconds: [Some(0), end], chord: Some(chord), key: Some(chord + 1), ..Self::default() })
    }

    /// A row's start and end, and whether it gives them in seconds. Without an end, it lasts as long as the music.
    /// A beat alone is in the `last_bar` that was named.
    fn times(
        &self,
        row: &Row,
        score: &Score,
        measures: Option<&Measures>,
        last_bar: &mut Option<f64>,
    ) -> Result<(u64, u64, bool)> {
        let time = |column| filled(row, column).map(cells::time).transpose();
        let quarter = score.ticks_per_quarter();
        let (start, end, is_in_seconds) = if let Some((start, quarter)) = time(self.quarters[0])?.zip(quarter) {
            let tick = |quarters: f64| (quarters * quarter).round().min(1e17) as u64;
            (tick(start), time(self.quarters[1])?.map(tick), false)
        } else if let Some(start) = time(self.seconds[0])? {
            let end = time(self.seconds[1])?.or(time(self.duration)?.map(|duration| start + duration));
            (score.tick_at_seconds(start), end.map(|end| score.tick_at_seconds(end)), true)
        } else if let Some((bar, measures)) = time(self.bar)?.or(time(self.beat)?.and(*last_bar)).zip(measures) {
            *last_bar = Some(bar);
            let measure = measures.get(bar as i64, 0).filter(|_| bar.fract() == 0.0);
            let measure = measure.ok_or_else(|| Error::malformed(format!("the music has no bar {bar}")))?;
            let beats = time(self.beat)?.map_or(0.0, |beat| beat - 1.0);
            if !(0.0..measure.length).contains(&(beats * measure.beat)) {
                return Err(Error::malformed(format!("bar {bar} has no beat {}", beats + 1.0)));
            }
            (score.tick_at_steady(measure.downbeat + beats * measure.beat), None, false)
        } else {
            return Err(Error::malformed("the label's time is missing"));
        };
        if end.is_some_and(|end| end < start) {
            return Err(Error::malformed("the label ends before it starts; bars and beats need the headings bar,beat"));
        }
        Ok((start, end.unwrap_or(score.end()), is_in_seconds))
    }
}
