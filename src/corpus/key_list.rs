//! A list of MIDI files with their keys: `midi/op28_04.mid,E minor`. Paths start from the list's own folder.

use std::collections::HashSet;
use std::path::Path;

use super::KeyPiece;
use crate::error::{Error, Result};
use crate::read::{self, table::Row};

pub(super) fn recognises(rows: &[Row]) -> bool {
    rows.iter().take(20).any(|row| header(row).is_some() || (names_music(row) && is_key(row.cell(1))))
}

pub(super) fn read(rows: &[Row], path: &Path) -> Result<Vec<KeyPiece>> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let first = rows.iter().position(|row| header(row).is_some() || names_music(row)).unwrap_or(0);
    let mut columns = (0, 1);
    let mut pieces = Vec::new();
    let mut seen = HashSet::new();
    for row in rows[first..].iter().filter(|row| !row.is_comment() || names_music(row)) {
        if let Some(named) = header(row) {
            columns = named;
            continue;
        }
        let id = row.cell(columns.0).replace('\\', "/");
        if id.is_empty() {
            return Err(row.error("the file's name is missing"));
        }
        let key = row.cell(columns.1).parse().map_err(|error| row.blame(error))?;
        if !seen.insert(id.clone()) {
            return Err(row.error(format!("{id} is listed twice")));
        }
        pieces.push(KeyPiece { music: folder.join(&id), id, key });
    }
    if pieces.is_empty() {
        return Err(Error::malformed("the list has a header and no files"));
    }
    Ok(pieces)
}

/// A file that two lists name would count twice.
pub(super) fn refuse_repeats(pieces: &[KeyPiece]) -> Result<()> {
    let mut seen = HashSet::new();
    match pieces.iter().find(|piece| !seen.insert(&piece.music)) {
        Some(piece) => Err(Error::malformed("two lists give this file a key; give one of them").in_file(&piece.music)),
        None => Ok(()),
    }
}

/// The columns of file and key. A table of changing keys, such as `analyze` writes, is not a list of keys.
fn header(row: &Row) -> Option<(usize, usize)> {
    let file = row.column(&["file", "filename", "path", "piece"])?;
    row.column(&["start_sec"]).is_none().then_some((file, row.column(&["key"])?))
}

fn names_music(row: &Row) -> bool {
    read::is_music(Path::new(row.cell(0)))
}

fn is_key(cell: &str) -> bool {
    cell.parse::<crate::theory::Key>().is_ok()
}
