//! A list of MIDI files or scores with their keys: `midi/op28_04.mid,E minor`. Paths start from the list's own folder.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::KeyPiece;
use crate::error::{Error, Result, quoted};
use crate::read::{self, table::Row};
use crate::theory::{Key, Mode};

#[derive(Clone, Copy)]
struct Columns {
    file: usize,
    key: usize,
    /// Some lists have the tonic and the mode apart.
    mode: Option<usize>,
}

pub(super) fn recognises(rows: &[Row]) -> bool {
    rows.iter().take(20).any(|row| header(row).is_some() || (names_music(row) && names_key(row)))
}

/// Whether it has the header of something that `key` or `eval key` writes.
pub(super) fn is_result(rows: &[Row]) -> bool {
    rows.first().is_some_and(|row| row.column(&["confidence", "found"]).is_some())
}

pub(super) fn read(rows: &[Row], path: &Path) -> Result<Vec<KeyPiece>> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let first = rows.iter().position(|row| header(row).is_some() || names_music(row) || names_key(row)).unwrap_or(0);
    let mut named = None;
    let mut pieces = Vec::new();
    let mut seen = HashSet::new();
    for row in rows[first..].iter().filter(|row| !row.is_comment() || names_music(row)) {
        if let Some(columns) = header(row) {
            named = Some(columns);
            continue;
        }
        let columns = named.unwrap_or(Columns { file: 0, key: 1, mode: Mode::named(row.cell(2)).map(|_| 2) });
        let id = row.cell(columns.file).replace('\\', "/");
        if id.is_empty() {
            return Err(row.error("the file's name is missing"));
        }
        let key = key(row.cell(columns.key), columns.mode.map_or("", |column| row.cell(column)));
        let key = key.map_err(|error| row.blame(error))?;
        if !seen.insert(id.clone()) {
            return Err(row.error(format!("{id} is listed twice")));
        }
        pieces.push(KeyPiece { music: folder.join(&id), id, key, table: path.to_owned(), split: None });
    }
    if pieces.is_empty() {
        return Err(Error::malformed("the list has a header and no files"));
    }
    Ok(pieces)
}

/// A file that two lists name would count twice.
pub(super) fn refuse_repeats(pieces: &[KeyPiece]) -> Result<()> {
    let mut tables = HashMap::new();
    for piece in pieces {
        if let Some(first) = tables.insert(&piece.music, &piece.table) {
            let cause = format!("{} is also in {}; give one of them", piece.id, first.display());
            return Err(Error::malformed(cause).in_file(&piece.table));
        }
    }
    Ok(())
}

fn key(key: &str, mode: &str) -> Result<Key> {
    let alone: Key = key.parse()?;
    if mode.is_empty() {
        return Ok(alone);
    }
    let mode = Mode::named(mode).ok_or_else(|| Error::malformed(format!("{} is not major or minor", quoted(mode))))?;
    match format!("{key} {mode}").parse() {
        Ok(joined) => Ok(joined),
        Err(_) if alone.mode() == mode => Ok(alone),
        Err(_) => Err(Error::malformed(format!("the key is {alone}, but the mode is {mode}"))),
    }
}

/// A table of changing keys, such as `analyze` writes, is not a list of keys.
fn header(row: &Row) -> Option<Columns> {
    let (file, key) = (row.column(&["file", "filename", "path", "piece"])?, row.column(&["key", "tonic"])?);
    row.column(&["start_sec"]).is_none().then(|| Columns { file, key, mode: row.column(&["mode", "scale"]) })
}

fn names_music(row: &Row) -> bool {
    read::is_named_as_music(Path::new(row.cell(0)))
}

fn names_key(row: &Row) -> bool {
    row.cell(1).parse::<Key>().is_ok()
}
