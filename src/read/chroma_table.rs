//! A table of chroma, such as `clausula chroma` writes: a row for each frame, with its time and twelve strengths.

use super::table::{self, Row};
use crate::chroma::{Chroma, ChromaOptions, Chromagram, STEP};
use crate::error::{Error, Result, quoted};
use crate::theory::NoteName;

/// No sum of strengths this small can overflow.
const STRONGEST: f64 = 1e15;

#[derive(Clone, Copy)]
struct ChromaColumns {
    file: Option<usize>,
    time: Option<usize>,
    classes: [usize; 12],
}

fn header(row: &Row) -> Option<ChromaColumns> {
    let mut classes = [None; 12];
    for (column, cell) in row.cells.iter().enumerate() {
        // Both spellings may be given, as in C#/Db.
        let name = cell.split('/').next().unwrap_or(cell).to_lowercase();
        if let Some((name, "")) = NoteName::parse_start(&name) {
            classes[name.class().index()].get_or_insert(column);
        }
    }
    let classes = classes.into_iter().collect::<Option<Vec<_>>>()?.try_into().ok()?;
    let time = row.column(&["time_sec", "time", "time_s", "seconds", "start_sec", "start", "t"]);
    Some(ChromaColumns { file: row.column(&["file", "filename", "path"]), time, classes })
}

pub(super) fn recognises(rows: &[Row]) -> bool {
    rows.iter().take(20).any(|row| header(row).is_some())
}

/// Whether it is numbers that may be chroma, but does not say which is which.
pub(super) fn lacks_header(rows: &[Row]) -> bool {
    let numbers =
        |row: &Row| row.cells.iter().flat_map(|cell| cell.split_whitespace()).filter_map(table::number).count();
    rows.iter().take(20).any(|row| numbers(row) >= 12)
}

/// The chromagram of each file that the table names, in its order.
pub(super) fn read(rows: &[Row], options: &ChromaOptions) -> Result<Vec<(String, Chromagram)>> {
    let (mut columns, mut pieces) = (None, Vec::<(&str, Vec<(f64, Chroma)>)>::new());
    for row in rows {
        // A row of data has too many numbers to be a header.
        if row.cells.last().and_then(|cell| table::number(cell)).is_none()
            && let Some(named) = header(row)
        {
            columns = Some(named);
            continue;
        }
        let Some(columns) = columns.filter(|_| !row.is_comment() || row.cells.len() > 12) else { continue };
        let (file, frame) = (columns.file.map_or("", |column| row.cell(column)), frame(row, columns)?);
        match pieces.last_mut().filter(|(last, _)| *last == file || file.is_empty()) {
            Some((_, frames)) if frames.last().is_some_and(|&(before, _)| frame.0 < before) => {
                let cause = "its time is earlier than that of the row before; sort the rows by file and time";
                return Err(row.error(cause));
            }
            Some((_, frames)) => frames.push(frame),
            None => pieces.push((file, vec![frame])),
        }
    }
    let mut names = std::collections::HashSet::new();
    if let Some((name, _)) = pieces.iter().find(|(name, _)| !names.insert(name)) {
        return Err(Error::malformed(format!("the rows of {} are not together; sort them by file", quoted(name))));
    }
    if pieces.is_empty() {
        return Err(Error::malformed("the table of chroma has a header and no frames"));
    }
    let mut total = 0.0;
    let chromagram = |(name, frames): (&str, Vec<(f64, Chroma)>)| {
        // The last frame lasts as long as the others do on the whole.
        let (first, last) = (frames[0].0, frames[frames.len() - 1].0);
        let seconds = last + if last > first { (last - first) / (frames.len() - 1) as f64 } else { STEP };
        total += seconds;
        crate::limit::check_chroma(total)?;
        Ok((name.to_owned(), Chromagram::from_frames(frames, seconds, options)?))
    };
    pieces.into_iter().map(chromagram).collect()
}

fn frame(row: &Row, columns: ChromaColumns) -> Result<(f64, Chroma)> {
    let number = |column: usize, what: &str| match row.cell(column) {
        "" => Err(row.error(format!("{what} is missing"))),
        cell => table::number(cell)
            .filter(|number| (0.0..STRONGEST).contains(number))
            .ok_or_else(|| row.error(format!("{} is not {what}, which is a number of 0 or more", quoted(cell)))),
    };
    let time =
        columns.time.ok_or_else(|| row.error("the frames need a column time_sec, with their times in seconds"))?;
    let mut chroma = Chroma::default();
    for (strength, column) in chroma.0.iter_mut().zip(columns.classes) {
        *strength = number(column, "a strength")? as f32;
    }
    Ok((number(time, "a time")?, chroma))
}
