//! One piece's key annotations, and their files: a single key, GTZAN's number, or a row for each local key.

use std::collections::BTreeMap;
use std::path::Path;

use crate::error::{Error, Result};
use crate::labels::cells::{self, FILES, filled, is_not};
use crate::labels::{self, Label, LabelFile, Labels, Measures, Numbering};
use crate::read::Music;
use crate::read::table::{self, Row};
use crate::score::{Moment, Score};
use crate::theory::{Key, Mode, PitchClass};

#[derive(Clone, Copy, Debug)]
pub(crate) struct KeySpan {
    pub(crate) start: Moment,
    pub(crate) end: Moment,
    pub(crate) key: Option<Key>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct KeyLabels {
    /// The piece's key or its lack of one, if that is known.
    pub(crate) home: Option<Option<Key>>,
    /// In order, and without overlaps.
    pub(crate) local: Vec<KeySpan>,
    /// Whether they are scored in quarter notes, and not in seconds.
    pub(crate) are_in_quarters: bool,
}

impl KeyLabels {
    /// Each span ends where the next starts, if not before. The piece's key is the longer of its first and its last.
    fn of_spans(mut local: Vec<KeySpan>) -> Self {
        local.sort_by_key(|span| span.start.tick());
        for index in 1..local.len() {
            if local[index].start.tick() < local[index - 1].end.tick() {
                local[index - 1].end = local[index].start;
            }
        }
        local.retain(|span| span.end.tick() > span.start.tick());
        let home = labels::home(local.iter().map(|span| (span.key, span.end.tick() - span.start.tick())));
        Self { home: (!local.is_empty()).then_some(home), local, are_in_quarters: false }
    }

    pub(super) fn of_chords(labels: &Labels, score: &Score) -> Self {
        let span = |&Label { start, end, key, .. }| KeySpan { start: score.moment(start), end: score.moment(end), key };
        let spans = labels.list.iter().filter(|label| label.key.is_some()).map(span);
        Self { home: labels.home.map(Some), local: spans.collect(), are_in_quarters: !labels.are_in_seconds }
    }
}

#[derive(Clone, Copy)]
struct Columns {
    start: usize,
    end: Option<usize>,
    key: usize,
    file: Option<usize>,
}

/// A table that has chords as well is no table of keys.
fn header(row: &Row) -> Option<Columns> {
    let (start, key) = (row.column(table::STARTS)?, row.column(&["key", "local_key"])?);
    let (end, file) = (row.column(table::ENDS), row.column(FILES));
    let chord = row.column(&["chord", "chord_label", "harte", "symbol", "label", "roman", "numeral", "roman_numeral"]);
    chord.is_none().then_some(Columns { start, end, key, file })
}

pub(super) fn has_header(rows: &[Row]) -> bool {
    rows.iter().take(20).any(|row| header(row).is_some())
}

/// Whether the rows, with or without a header, start like keys.
pub(super) fn recognises(rows: &[Row]) -> bool {
    let mut data = rows.iter().filter(|row| !row.is_comment());
    let is_key = |row: &Row| key(&row.cells[unnamed(row).map_or(0, |columns| columns.key)..].join(" ")).is_ok();
    has_header(rows) || data.next().is_some_and(|row| is_key(row) && (unnamed(row).is_some() || data.next().is_none()))
}

/// The header and rows of each file that a table names, if it has a column for that.
pub(super) fn by_file(rows: &[Row]) -> Option<BTreeMap<String, Vec<Row>>> {
    table::grouped(rows, |row| header(row).map(|columns| columns.file))
}

fn unnamed(row: &Row) -> Option<Columns> {
    cells::lab_columns(row).map(|(end, key)| Columns { start: 0, end, key, file: None })
}

/// `None` for `X`, and for the other words for no key.
pub(super) fn key(text: &str) -> Result<Option<Key>> {
    // Isophonics has this word before each.
    let text = text.strip_prefix("Key ").unwrap_or(text);
    match text.to_lowercase().as_str() {
        "x" | "n" | "silence" => Ok(None),
        _ => text.parse().map(Some),
    }
}

pub(super) fn is_gtzan(path: &Path) -> bool {
    path.to_string_lossy().to_lowercase().ends_with(".lerch.txt")
}

/// Whether it is GTZAN's, and says that the key is not known.
pub(super) fn is_unknown(file: &LabelFile) -> bool {
    let is_minus_one = |rows: &[Row]| matches!(rows, [row] if table::number(row.cell(0)) == Some(-1.0));
    is_gtzan(&file.path) && file.table().is_ok_and(|rows| is_minus_one(&rows))
}

/// Without its music, the piece ends with its last label that has an end.
pub(super) fn read(file: &LabelFile, music: Option<&Music>, is_in_bars: bool) -> Result<KeyLabels> {
    let rows = file.table()?;
    let rows: Vec<&Row> = rows.iter().filter(|row| !row.is_comment() || file.rows.is_some()).collect();
    let alone = |key| KeyLabels { home: Some(key), ..KeyLabels::default() };
    let labels = match rows[..] {
        [] => Err(Error::malformed("the file has no key")),
        [row] if is_gtzan(&file.path) => numbered(row).map(Some).map(alone),
        // GiantSteps's later sets go on with a confidence and a remark.
        [row] if unnamed(row).is_none() && header(row).is_none() => {
            key(&row.cells.join(" ")).or_else(|_| key(row.cell(0))).map(alone).map_err(|error| row.blame(error))
        }
        _ => spans(&rows, music, is_in_bars).map(KeyLabels::of_spans),
    };
    labels.map_err(|error| error.in_file(&file.path))
}

fn spans(rows: &[&Row], music: Option<&Music>, is_in_bars: bool) -> Result<Vec<KeySpan>> {
    let first = rows.iter().take(20).position(|row| header(row).or(unnamed(row)).is_some());
    let advice = "expected one key, or rows of start, end and key, like 0.0 12.5 A:min";
    let first = first.ok_or_else(|| rows[0].error(advice))?;
    let (clock, mut named, mut spans) = (Clock::new(music, is_in_bars)?, None, Vec::new());
    for &row in &rows[first..] {
        match header(row) {
            None => spans.push(span(row, named, &clock).map_err(|error| row.blame(error))?),
            columns => named = columns,
        }
    }
    if spans.is_empty() { Err(Error::malformed("the table has a header and no keys")) } else { Ok(spans) }
}

fn span(row: &Row, named: Option<Columns>, clock: &Clock<'_>) -> Result<KeySpan> {
    let columns = named.or(unnamed(row)).unwrap_or(Columns { start: 0, end: None, key: 1, file: None });
    let (start, end) = (cells::time(row.cell(columns.start))?, filled(row, columns.end).map(cells::time).transpose()?);
    if end.is_some_and(|end| end < start) {
        return Err(Error::malformed("the key ends before it starts"));
    }
    let rest = || row.cells[columns.key.min(row.cells.len())..].join(" ");
    let text = if named.is_some() { row.cell(columns.key).into() } else { rest() };
    // An audio editor's point labels end where they start.
    let end = end.filter(|&end| end > start).map_or(clock.end(), |end| clock.moment(end));
    Ok(KeySpan { start: clock.moment(start), end, key: key(&text)? })
}

/// GTZAN counts the major keys upward from A, and then the minor keys.
fn numbered(row: &Row) -> Result<Key> {
    let number = table::whole_number(row.cell(0)).filter(|&number| number < 24 && row.cells.len() == 1);
    let number = number.ok_or_else(|| row.blame(is_not(&row.cells.join(" "), "a key's number, from -1 to 23")))?;
    Ok(Key::new(PitchClass::new(9 + number as i32), if number < 12 { Mode::Major } else { Mode::Minor }))
}

/// What the times of a table mean in its music.
enum Clock<'a> {
    Recording(f64),
    Seconds(&'a Score),
    Bars(&'a Score, Measures),
}

impl<'a> Clock<'a> {
    fn new(music: Option<&'a Music>, is_in_bars: bool) -> Result<Self> {
        Ok(match music {
            None => Self::Recording(0.0),
            Some(Music::Sound(sound)) => Self::Recording(sound.seconds()),
            Some(Music::Notes(score)) if is_in_bars => Self::Bars(score, Measures::new(score, Numbering::Printed)?),
            Some(Music::Notes(score)) => Self::Seconds(score),
        })
    }

    fn end(&self) -> Moment {
        match self {
            Self::Recording(seconds) => Moment::at(*seconds),
            Self::Seconds(score) | Self::Bars(score, _) => score.moment(score.end()),
        }
    }

    fn moment(&self, time: f64) -> Moment {
        match self {
            Self::Recording(_) => Moment::at(time.max(0.0)),
            Self::Seconds(score) => score.moment(score.tick_at_seconds(time)),
            Self::Bars(score, measures) => match measures.get(time.floor() as i64, 0) {
                Some(bar) => score.moment((bar.downbeat + (time - time.floor()) * bar.length).round() as u64),
                None if time < 1.0 => score.moment(0),
                None => self.end(),
            },
        }
    }
}
