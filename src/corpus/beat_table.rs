//! Beat annotations in a table: a row for each, with its time in seconds and its place in the bar.
//!
//! The place is a number, of which 1 is a downbeat; a flag under `is_downbeat`, as `clausula beats` writes; or one
//! of ASAP's labels: `db`, `b` or `bR`, perhaps with a time signature after a comma.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::labels::LabelFile;
use crate::labels::cells::{FILES, is_not};
use crate::read::table::{self, Row, seconds};
use crate::score::TimeSignature;

#[derive(Clone, Copy, Debug)]
pub(crate) struct AnnotatedBeat {
    pub(crate) seconds: f64,
    pub(crate) is_downbeat: bool,
    pub(crate) signature: Option<TimeSignature>,
}

#[derive(Clone, Copy)]
enum Place {
    Number(usize),
    /// With the column of any number beside it, which must agree.
    Flag(usize, Option<usize>),
    Label(usize),
}

#[derive(Clone, Copy)]
struct Columns {
    time: usize,
    place: Place,
    file: Option<usize>,
}

impl Columns {
    fn named(row: &Row) -> Option<Self> {
        let time = row.column(&["time_sec", "t", "time", "seconds", "sec", "time_s"])?;
        let number = row.column(&["beat", "position", "beat_number"]);
        let flag = row.column(&["is_downbeat", "downbeat"]).map(|flag| Place::Flag(flag, number));
        let place = flag.or(number.map(Place::Number))?;
        let has_chords = row.column(&["chord", "roman", "numeral", "harte"]).is_some();
        (!has_chords).then(|| Self { time, place, file: row.column(FILES) })
    }

    fn unnamed(row: &Row) -> Option<Self> {
        seconds(row.cell(0))?;
        let mut others = (1..row.cells.len()).filter(|&column| !row.cell(column).is_empty());
        let label = others.clone().take(2).find(|&column| label(row.cell(column)).is_some()).map(Place::Label);
        let number =
            others.next().filter(|&column| others.next().is_none() && table::whole_number(row.cell(column)).is_some());
        Some(Self { time: 0, place: label.or(number.map(Place::Number))?, file: None })
    }

    /// Whether the row is a downbeat, and the time signature that it gives.
    fn place(self, row: &Row) -> Result<(bool, Option<TimeSignature>)> {
        let refuse = |column, what| is_not(row.cell(column), what);
        match self.place {
            Place::Number(column) => {
                let number = table::whole_number(row.cell(column)).filter(|&number| number > 0);
                Ok((number.ok_or_else(|| refuse(column, "a beat's number in its bar, from 1"))? == 1, None))
            }
            Place::Flag(column, number) => {
                let flag = match row.cell(column).to_lowercase().as_str() {
                    "true" | "1" | "yes" | "wahr" | "vrai" | "verdadero" | "vero" => true,
                    "false" | "0" | "no" | "falsch" | "faux" | "falso" => false,
                    _ => return Err(refuse(column, "true or false")),
                };
                match number.and_then(|column| table::whole_number(row.cell(column))) {
                    Some(number) if flag != (number == 1) => Err(Error::malformed(format!(
                        "is_downbeat is {flag}, but the beat is {number}; correct both columns, or delete one"
                    ))),
                    _ => Ok((flag, None)),
                }
            }
            Place::Label(column) => {
                let is_downbeat = label(row.cell(column)).ok_or_else(|| refuse(column, "db, b or bR"))?;
                let mut words = row.cells[column..].iter().flat_map(|cell| cell.split(','));
                Ok((is_downbeat, words.find_map(TimeSignature::parse)))
            }
        }
    }
}

/// Whether one of ASAP's labels is a downbeat. In capitals they would be chords.
fn label(cell: &str) -> Option<bool> {
    match cell.split(',').next()?.trim() {
        "db" => Some(true),
        "b" | "bR" => Some(false),
        _ => None,
    }
}

/// Without a header, the first rows must be nearly all beats, with a downbeat among them.
pub(super) fn recognises(rows: &[Row]) -> bool {
    let opening = || rows.iter().filter(|row| !row.is_comment()).take(40);
    let places: Vec<bool> = opening().filter_map(|row| Some(Columns::unnamed(row)?.place(row).ok()?.0)).collect();
    opening().take(20).any(|row| Columns::named(row).is_some())
        || (places.contains(&true) && 4 * places.len() >= 3 * opening().count())
}

/// The header and rows of each file that a table names, if it has a column for that.
pub(super) fn by_file(rows: &[Row]) -> Option<BTreeMap<String, Vec<Row>>> {
    table::grouped(rows, |row| Columns::named(row).map(|columns| columns.file))
}

/// The beats, in order of time.
pub(super) fn read(file: &LabelFile) -> Result<Vec<AnnotatedBeat>> {
    parse(&file.table()?).map_err(|error| error.in_file(&file.path))
}

fn parse(rows: &[Row]) -> Result<Vec<AnnotatedBeat>> {
    let named = rows.iter().take(20).enumerate().find_map(|(at, row)| Some((at, Columns::named(row)?)));
    // Rows before the first that has a time or a place are a title.
    let unnamed = || {
        let columns = rows.iter().find_map(Columns::unnamed)?;
        Some((rows.iter().position(|row| seconds(row.cell(0)).is_some() || columns.place(row).is_ok())?, columns))
    };
    let advice = "no beats; a row is a time and a beat's number, like 0.52 1";
    let (first, mut columns) = named.or_else(unnamed).ok_or_else(|| Error::malformed(advice))?;
    let mut beats: Vec<(AnnotatedBeat, &Row)> = Vec::new();
    for row in rows[first..].iter().filter(|row| !row.is_comment()) {
        if let Some(named) = Columns::named(row) {
            columns = named;
            continue;
        }
        let time = row.cell(columns.time);
        let seconds = seconds(time).filter(|time| (-1.0..1e7).contains(time));
        let seconds = seconds.ok_or_else(|| row.blame(is_not(time, "a time")))?;
        let (is_downbeat, signature) = columns.place(row).map_err(|error| row.blame(error))?;
        beats.push((AnnotatedBeat { seconds, is_downbeat, signature }, row));
    }
    if by_file(rows).is_some_and(|files| files.keys().filter(|file| !file.is_empty()).count() > 1) {
        return Err(Error::malformed("it has the beats of several files; give each a table of its own name"));
    }
    beats.sort_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds));
    let clashes = |a: AnnotatedBeat, b: AnnotatedBeat| a.seconds == b.seconds && a.is_downbeat != b.is_downbeat;
    if let Some([(_, first), (_, next)]) = beats.array_windows().find(|[a, b]| clashes(a.0, b.0)) {
        return Err(next.error(format!("line {} has another beat at this time", first.line)));
    }
    beats.dedup_by_key(|(beat, _)| beat.seconds);
    let mut signature = beats.iter().find_map(|(beat, _)| beat.signature);
    let carried = |(beat, _): (AnnotatedBeat, &Row)| {
        signature = beat.signature.or(signature);
        AnnotatedBeat { signature, ..beat }
    };
    Ok(beats.into_iter().map(carried).collect())
}
