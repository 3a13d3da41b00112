//! Parsing CSV, TSV and `.lab` tables, as people type them and spreadsheets save them.

use std::collections::BTreeMap;
use std::path::Path;

use crate::error::{Error, Result, quoted};

/// The headings of a start and of an end in seconds.
pub(crate) const STARTS: &[&str] =
    &["start_sec", "t_start", "start", "start_s", "start_time", "start_seconds", "onset", "time"];
pub(crate) const ENDS: &[&str] = &["end_sec", "t_end", "end", "end_s", "end_time", "end_seconds", "offset", "stop"];

/// A row that has something in it. Its cells are trimmed, and empty cells at its end are dropped.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) line: usize,
    pub(crate) cells: Vec<String>,
}

impl Row {
    /// The cell in `column`, which is empty past the end of the row.
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The column whose heading is one of `names`, whatever its letter case and the signs between its words.
    /// Earlier names are preferred.
    pub(crate) fn column(&self, names: &[&str]) -> Option<usize> {
        fn letters(text: &str) -> impl Iterator<Item = char> {
            text.chars().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase())
        }
        names.iter().find_map(|name| self.cells.iter().position(|cell| letters(cell).eq(letters(name))))
    }

    pub(crate) fn is_comment(&self) -> bool {
        // A spreadsheet's errors, such as `#REF!`, stand where data should be.
        let first = self.cell(0);
        let is_error =
            first == "#N/A" || first.ends_with(['!', '?']) && !first.contains(|c: char| c.is_lowercase() || c == ' ');
        first.starts_with('#') && !is_error
    }

    pub(crate) fn blame(&self, error: Error) -> Error {
        error.at(format!("line {}", self.line))
    }

    pub(crate) fn error(&self, cause: impl Into<String>) -> Error {
        self.blame(Error::malformed(cause))
    }
}

pub(crate) fn read(path: &Path) -> Result<Vec<Row>> {
    text(path).map(|text| parse(&text))
}

/// The text of a file that may be a table.
pub(crate) fn text(path: &Path) -> Result<String> {
    let bytes = super::bytes(path)?;
    // The signatures of .xlsx and .ods, and of .xls.
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Error::malformed("a workbook or an archive, not text; save the table as CSV").in_file(path));
    }
    super::text::decode(&bytes).map_err(|error| error.in_file(path))
}

pub(crate) fn parse(text: &str) -> Vec<Row> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter(text))
        .from_reader(text.as_bytes());
    let (mut line, mut counted) = (1, 0);
    let mut rows = Vec::new();
    // Reading valid text from memory, with rows of any length, cannot fail.
    for record in reader.records().flatten() {
        // The reader's own position is before any empty lines that it skipped.
        let before = record.position().map_or(counted, |position| position.byte() as usize);
        let start = before + text.as_bytes()[before..].iter().take_while(|&&byte| byte == b'\n').count();
        line += text.as_bytes()[counted..start].iter().filter(|&&byte| byte == b'\n').count();
        counted = start;

        let mut cells: Vec<String> = record.iter().map(|cell| unquote(cell.trim()).to_owned()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        if !cells.is_empty() {
            rows.push(Row { line, cells });
        }
    }
    drop_empty_margin(&mut rows);
    rows
}

/// The rows of a table, or of a `.lab` file, whose columns are parted by any blanks.
pub(crate) fn spaced(text: &str) -> Vec<Row> {
    let is_spaced = |line: &str| {
        let mut words = line.split_whitespace();
        words.next().filter(|word| !word.ends_with(',')).and_then(seconds).is_some()
            && words.next().is_some_and(|word| !word.starts_with([',', ';', '|']))
    };
    let lines = || text.lines().filter(|line| line.trim_start().starts_with(|c: char| c.is_ascii_digit())).take(20);
    // Tabs may stand around empty cells, unless there are no more than start, end and chord.
    let is_tabbed = lines().any(|line| line.trim().matches('\t').count() > 2 && !line.contains("\t\t\t"));
    if lines().next().is_none()
        || !lines().all(is_spaced)
        || (is_tabbed || text.starts_with(char::is_alphabetic)) && lines().all(|line| line.contains('\t'))
    {
        return parse(text);
    }
    let row = |(text, line): (&str, usize)| {
        let words = text.split_whitespace().take_while(|word| !word.starts_with('#'));
        let mut cells: Vec<String> = words.map(|word| word.trim_matches('"').to_owned()).collect();
        // A key has two words.
        if let Some(mode) = cells.pop_if(|last| matches!(&*last.to_lowercase(), "major" | "minor")) {
            cells.last_mut().into_iter().for_each(|tonic| *tonic += &format!(" {mode}"));
        }
        (!cells.is_empty()).then_some(Row { line, cells })
    };
    text.lines().zip(1..).filter_map(row).collect()
}

/// The header and the rows of each file that a table names. `header` knows a header, and gives its column of files.
pub(crate) fn grouped(
    rows: &[Row],
    header: impl Fn(&Row) -> Option<Option<usize>>,
) -> Option<BTreeMap<String, Vec<Row>>> {
    let (first, column) = rows.iter().take(20).enumerate().find_map(|(at, row)| Some((at, header(row)?)))?;
    let (column, mut files) = (column?, BTreeMap::new());
    for row in rows[first..].iter().filter(|row| !row.is_comment() && header(row).is_none()) {
        files.entry(row.cell(column).replace('\\', "/")).or_insert_with(|| vec![rows[first].clone()]).push(row.clone());
    }
    Some(files)
}

/// A number, with a decimal point or a decimal comma.
pub(crate) fn number(cell: &str) -> Option<f64> {
    cell.replace(',', ".").replace('−', "-").parse().ok().filter(|number: &f64| number.is_finite())
}

/// `83.5` or `1:23.5`.
pub(crate) fn seconds(cell: &str) -> Option<f64> {
    let seconds = cell.split(':').try_fold(0.0, |above, part| Some(60.0 * above + number(part)?));
    seconds.filter(|seconds| seconds.is_finite())
}

/// A count, which a spreadsheet may have written as `3.0`.
pub(crate) fn whole_number(cell: &str) -> Option<u32> {
    // In `1,000` the mark may group thousands.
    let is_grouped = cell.rsplit_once(['.', ',']).is_some_and(|(_, digits)| digits.len() == 3);
    let number = number(cell).filter(|number| !is_grouped && number.fract() == 0.0)?;
    (0.0..=f64::from(u32::MAX)).contains(&number).then_some(number as u32)
}

/// A whole number of either sign.
pub(crate) fn integer(cell: &str) -> Result<i64> {
    let number = number(cell).filter(|number| number.fract() == 0.0 && number.abs() < 1e8).map(|number| number as i64);
    number.ok_or_else(|| Error::malformed(format!("{} is not a whole number", quoted(cell))))
}

/// The delimiter that is in most of the first lines. A comma loses ties, since it may be a decimal comma.
fn delimiter(text: &str) -> u8 {
    let lines = || text.lines().filter(|line| !line.starts_with('#')).take(50).map(str::trim);
    let lines_with = |&delimiter: &u8| lines().filter(|line| line.as_bytes().contains(&delimiter)).count();
    let best = [b',', b'|', b'\t', b';'].into_iter().max_by_key(lines_with);
    best.filter(|best| lines_with(best) > 0).unwrap_or(b',')
}

/// Quotes after a space are not quotes to the CSV reader.
fn unquote(cell: &str) -> &str {
    let pairs = [('"', '"'), ('\'', '\''), ('“', '”')];
    pairs.iter().find_map(|&(open, close)| cell.strip_prefix(open)?.strip_suffix(close)).map_or(cell, str::trim)
}

/// A table that does not start in a sheet's first column has empty columns before it.
fn drop_empty_margin(rows: &mut [Row]) {
    let margin = rows.iter().filter_map(|row| row.cells.iter().position(|cell| !cell.is_empty())).min();
    for row in rows {
        row.cells.drain(..margin.unwrap_or(0));
    }
}
