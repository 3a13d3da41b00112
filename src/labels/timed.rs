//! Chord labels in a table or a `.lab` file, as `0.0 1.5 A:min`: a row for each chord, with its time.
//!
//! Without a header, a row is start, end and chord, in seconds, and may go on with the key. A header may place the
//! rows by seconds, by quarter notes, or by bar and beat, and may give Roman numerals in place of chords.

use std::collections::BTreeMap;

use super::cells::{self, FILES, filled};
use super::columns::{Choice, Names};
use super::measures::{Measures, Numbering};
use super::{ChordLabel, KeyHint, Label, Labels, typed};
use crate::error::{Error, Result, quoted};
use crate::limit;
use crate::marks::Marks;
use crate::read::table::{self, Row};
use crate::score::Score;
use crate::theory::{Named, NoteName};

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
    symbol: Option<usize>,
    roman: Option<usize>,
    numeral: Option<usize>,
    /// Whether it is a table of our own, whose `numeral` is no RomanText.
    is_readable: bool,
    pedal: Option<usize>,
    cadence: Option<usize>,
    pivot: Option<usize>,
    key: Option<usize>,
    file: Option<usize>,
}

pub(crate) fn recognises(rows: &[Row]) -> bool {
    let is_label = |row: &Row| {
        let chord = Columns::unnamed(row).and_then(|columns| columns.chord);
        chord.is_some_and(|column| Named::from_symbol(row.cell(column)).is_ok())
    };
    rows.iter().take(20).any(|row| Columns::named(row).is_some_and(|columns| columns.has_chords()) || is_label(row))
}

/// The same for a table that may have keys alone.
pub(super) fn has_header(rows: &[Row]) -> bool {
    rows.iter().take(20).any(|row| Columns::named(row).is_some())
}

/// The header and rows of each file that a table names, if it has a column for that.
pub(crate) fn by_file(rows: &[Row]) -> Option<BTreeMap<String, Vec<Row>>> {
    table::grouped(rows, |row| Columns::named(row).filter(Columns::has_chords).map(|columns| columns.file))
}

pub(super) fn read(rows: &[Row], score: &Score, hint: KeyHint<'_>) -> Result<Labels> {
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
    let (mut bar, mut remarks) = (None, Vec::new());
    // Where no chord has a capital, a small letter does not mean minor.
    let chords = header.map_or(columns.chord, |named| named.chord.or(named.symbol));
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
        let symbols = [columns.chord, columns.symbol].map(cell).map(|chord| {
            match is_lower_case && chord.starts_with(|c| ('a'..='g').contains(&c)) {
                true => chord[..1].to_uppercase() + &chord[1..],
                false => chord.to_owned(),
            }
        });
        let [chord, symbol, roman, numeral] = [&*symbols[0], &symbols[1], cell(columns.roman), cell(columns.numeral)];
        // In a user's corrections, a numeral may stand for a chord, and be in the model's key.
        let is_numeral = hint.is_some()
            && roman.is_empty()
            && numeral.is_empty()
            && Named::from_symbol(chord).is_err()
            && ChordLabel::from_word(chord).is_none()
            && typed::is_numeral(cell(columns.chord));
        let [chord, roman] = if is_numeral { ["", cell(columns.chord)] } else { [chord, roman] };
        let needs_key = chord.is_empty() && symbol.is_empty() && !(roman.is_empty() && numeral.is_empty());
        let key = key.or(hint.filter(|_| needs_key).map(|key_at| key_at(start)));
        let pedal = cell(columns.pedal).parse().ok().map(NoteName::class);
        let choice = Names { chord, symbol, roman, numeral, is_readable: columns.is_readable, pedal }.choice(key);
        let label = Label::new(start, end.unwrap_or(score.end()), ChordLabel::Unknown, key);
        let label = Label { line: Some(row.line), pedal, is_open: end.is_none(), ..label };
        let marks = Marks::of_cells(cell(columns.cadence), cell(columns.pivot));
        let label =
            Label { marks: marks.map_err(|cause| remarks.push(label.warning(cause))).unwrap_or_default(), ..label };
        list.push(match choice {
            Ok(Choice { chord: named, text, numeral, remark }) => {
                remarks.extend(remark.map(|cause| label.warning(cause)));
                let text = if text == chord { cell(columns.chord) } else { text }.to_owned();
                Label { chord: named, text, numeral: numeral.map(str::to_owned), ..label }
            }
            Err(error) => {
                faults.push(error.at(format!("line {}", row.line)));
                let text = [cell(columns.chord), symbol, roman, numeral].into_iter().find(|text| !text.is_empty());
                Label { text: text.unwrap_or("").to_owned(), ..label }
            }
        });
    }
    // An audio editor's point labels end where they start.
    if list.iter().all(|label| label.end == label.start) {
        list.iter_mut().for_each(|label| (label.end, label.is_open) = (score.end(), true));
    }
    let clashes = |first: &Label, next: &Label| {
        (first.start, first.key) == (next.start, next.key) && first.end > first.start && first.chord != next.chord
    };
    let lost = list.windows(2).filter(|pair| clashes(&pair[0], &pair[1])).map(|pair| &pair[0]);
    let cause = "starts with the label after it, and is left out";
    let losses = lost.map(|label| label.warning(format!("{} {cause}", quoted(&label.text))));
    let losses = remarks.into_iter().chain(losses).collect();
    Ok(Labels { are_in_seconds, losses, ..Labels::new(list, faults) })
}

impl Columns {
    fn named(row: &Row) -> Option<Self> {
        if row.cells.iter().take(3).any(|cell| cell.starts_with(|c: char| c.is_ascii_digit())) {
            return None;
        }
        let (symbol, roman) = (row.column(&["symbol"]), row.column(&["roman", "roman_numeral", "rn", "romans"]));
        let columns = Self {
            quarters: [row.column(&["start_quarter"]), row.column(&["end_quarter"])],
            seconds: [row.column(table::STARTS), row.column(table::ENDS)],
            duration: row.column(&["duration", "duration_sec"]),
            bar: row.column(&["measure", "bar", "m", "mm"]),
            beat: row.column(&["beat"]),
            chord: row
                .column(&["chord", "chord_label", "harte"])
                .or(row.column(&["label"]).filter(|_| symbol.is_none())),
            symbol,
            roman,
            numeral: row.column(&["numeral", "numerals"]),
            is_readable: roman.or(row.column(&["degree"])).is_some(),
            pedal: row.column(&["pedal"]),
            cadence: row.column(&["cadence", "cadences"]),
            pivot: row.column(&["pivot"]),
            key: row.column(&["key", "local_key"]),
            file: row.column(FILES),
        };
        let has_time = columns.quarters[0].or(columns.seconds[0]).or(columns.bar).is_some();
        (has_time && (columns.has_chords() || columns.key.is_some())).then_some(columns)
    }

    fn has_chords(&self) -> bool {
        self.chord.or(self.symbol).or(self.roman).or(self.numeral).is_some()
    }

    fn unnamed(row: &Row) -> Option<Self> {
        let (end, chord) = cells::lab_columns(row)?;
        Some(Self { seconds: [Some(0), end], chord: Some(chord), key: Some(chord + 1), ..Self::default() })
    }

    /// A row's start and end, and whether it gives them in seconds.
    /// A beat alone is in the `last_bar` that was named.
    fn times(
        &self,
        row: &Row,
        score: &Score,
        measures: Option<&Measures>,
        last_bar: &mut Option<f64>,
    ) -> Result<(u64, Option<u64>, bool)> {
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
        Ok((start, end, is_in_seconds))
    }
}
