//! One piece's keys in a file of their own: a single key, GTZAN's number, or a row for each local key.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::keyed::{KeyLabels, KeySpan};
use super::measures::{Measures, Numbering};
use crate::error::{Error, Result, quoted};
use crate::read::Music;
use crate::read::table::{self, Row};
use crate::score::{Moment, Score};
use crate::theory::{Key, Mode, PitchClass};

#[derive(Clone, Debug)]
pub(crate) struct KeyFile {
    pub(super) path: PathBuf,
    /// This piece's rows, if the table holds several.
    pub(super) rows: Option<Arc<[Row]>>,
    /// Whether its times are bars, so that 7.25 is a quarter of the way through bar 7.
    pub(super) is_in_bars: bool,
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
    let (end, file) = (row.column(table::ENDS), row.column(&["file", "filename", "path", "piece"]));
    row.column(&["chord", "chord_label", "harte", "symbol", "label", "roman", "numeral", "roman_numeral"])
        .is_none()
        .then_some(Columns { start, end, key, file })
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
    table::seconds(row.cell(0)).filter(|_| row.cells.len() > 1)?;
    let end = table::seconds(row.cell(1)).map(|_| 1);
    Some(Columns { start: 0, end, key: 1 + usize::from(end.is_some()), file: None })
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

impl KeyFile {
    pub(super) fn new(path: PathBuf) -> Self {
        Self { path, rows: None, is_in_bars: false }
    }

    fn rows(&self) -> Result<Arc<[Row]>> {
        self.rows.clone().map_or_else(|| Ok(table::spaced(&table::text(&self.path)?).into()), Ok)
    }

    /// Whether it is GTZAN's, and says that the key is not known.
    pub(super) fn is_unknown(&self) -> bool {
        is_gtzan(&self.path)
            && self.rows().is_ok_and(|rows| matches!(&rows[..], [row] if table::number(row.cell(0)) == Some(-1.0)))
    }

    /// Without its music, the piece ends with its last label that has an end.
    pub(super) fn read(&self, music: Option<&Music>) -> Result<KeyLabels> {
        let rows = self.rows()?;
        let rows: Vec<&Row> = rows.iter().filter(|row| !row.is_comment() || self.rows.is_some()).collect();
        let alone = |key| KeyLabels { home: Some(key), ..KeyLabels::default() };
        let labels = match rows[..] {
            [] => Err(Error::malformed("the file has no key")),
            [row] if is_gtzan(&self.path) => numbered(row).map(Some).map(alone),
            // GiantSteps's later sets go on with a confidence and a remark.
            [row] if unnamed(row).is_none() && header(row).is_none() => {
                key(&row.cells.join(" ")).or_else(|_| key(row.cell(0))).map(alone).map_err(|error| row.blame(error))
            }
            _ => self.spans(&rows, music).map(KeyLabels::of_spans),
        };
        labels.map_err(|error| error.in_file(&self.path))
    }

    fn spans(&self, rows: &[&Row], music: Option<&Music>) -> Result<Vec<KeySpan>> {
        let first = rows.iter().take(20).position(|row| header(row).or(unnamed(row)).is_some());
        let first = first
            .ok_or_else(|| rows[0].error("expected one key, or rows of start, end and key, like 0.0 12.5 A:min"))?;
        let (clock, mut named, mut spans) = (Clock::new(music, self.is_in_bars)?, None, Vec::new());
        for &row in &rows[first..] {
            if let Some(columns) = header(row) {
                named = Some(columns);
                continue;
            }
            let columns = named.or(unnamed(row)).unwrap_or(Columns { start: 0, end: None, key: 1, file: None });
            let time = |column: usize| {
                let time = table::seconds(row.cell(column)).filter(|&time| time > -1.0);
                time.ok_or_else(|| row.error(format!("{} is not a time", quoted(row.cell(column)))))
            };
            let (start, end) =
                (time(columns.start)?, columns.end.filter(|&end| !row.cell(end).is_empty()).map(time).transpose()?);
            if end.is_some_and(|end| end < start) {
                return Err(row.error("the key ends before it starts"));
            }
            let text = if named.is_some() {
                row.cell(columns.key).into()
            } else {
                row.cells[columns.key.min(row.cells.len())..].join(" ")
            };
            // An audio editor's point labels end where they start.
            let end = end.filter(|&end| end > start).map_or(clock.end(), |end| clock.moment(end));
            spans.push(KeySpan { start: clock.moment(start), end, key: key(&text).map_err(|error| row.blame(error))? });
        }
        Some(spans)
            .filter(|spans| !spans.is_empty())
            .ok_or_else(|| Error::malformed("the table has a header and no keys"))
    }
}

/// GTZAN counts the major keys upward from A, and then the minor keys.
fn numbered(row: &Row) -> Result<Key> {
    let number = table::whole_number(row.cell(0)).filter(|&number| number < 24 && row.cells.len() == 1);
    let number = number
        .ok_or_else(|| row.error(format!("{} is not a key's number, from -1 to 23", quoted(&row.cells.join(" ")))))?;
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
