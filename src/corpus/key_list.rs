//! A list of music files with their global keys: `midi/op28_04.mid,E minor`. Paths start from the list's own folder.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::{KeyPiece, files, key_table};
use crate::error::{Error, Result};
use crate::labels::cells::{FILES, filled, is_not};
use crate::read;
use crate::read::table::{self, Row};
use crate::theory::{Key, Mode};

#[derive(Clone, Copy)]
struct Columns {
    file: usize,
    key: usize,
    /// Some lists have the tonic and the mode apart.
    mode: Option<usize>,
    confidence: Option<usize>,
    genre: Option<usize>,
}

pub(super) fn recognises(rows: &[Row]) -> bool {
    rows.iter().take(20).any(|row| header(row).is_some() || (names_music(row) && names_key(row)))
}

/// Whether it has the header of something that `key` or `eval key` writes.
pub(super) fn is_result(rows: &[Row]) -> bool {
    rows.first().is_some_and(|row| row.column(&["confidence", "found"]).is_some())
}

pub(super) fn read(rows: &[Row], path: &Path) -> Result<Vec<KeyPiece>> {
    let folder = files::folder(path);
    let first = rows.iter().position(|row| header(row).is_some() || names_music(row) || names_key(row)).unwrap_or(0);
    let (mut named, mut pieces, mut seen) = (None, Vec::new(), HashSet::new());
    for row in rows[first..].iter().filter(|row| !row.is_comment() || names_music(row)) {
        if let Some(columns) = header(row) {
            named = Some(columns);
            continue;
        }
        let mode = Mode::named(row.cell(2)).map(|_| 2);
        let columns = named.unwrap_or(Columns { file: 0, key: 1, mode, confidence: None, genre: None });
        let id = row.cell(columns.file).replace('\\', "/");
        if id.is_empty() {
            return Err(row.error("the file's name is missing"));
        }
        let listed = key(row.cell(columns.key), filled(row, columns.mode).unwrap_or(""));
        let listed = Some(listed.map_err(|error| row.blame(error))?);
        let confidence = filled(row, columns.confidence).map(|cell| {
            let number = table::number(cell).filter(|number| (0.0..=1.0).contains(number));
            number.ok_or_else(|| row.blame(is_not(cell, "a confidence, from 0 to 1")))
        });
        let (confidence, genre) = (confidence.transpose()?, filled(row, columns.genre).map(str::to_owned));
        if !seen.insert(id.clone()) {
            return Err(row.error(format!("{id} is listed twice")));
        }
        pieces.push(KeyPiece { listed, confidence, genre, ..KeyPiece::new(id.clone(), folder.join(id), folder, path) });
    }
    if pieces.is_empty() {
        return Err(Error::malformed("the list has a header and no files"));
    }
    Ok(pieces)
}

/// Makes one piece of a file that has its key in a list and its local keys elsewhere. It fails if a file has either
/// twice, since it would count twice.
pub(super) fn merged(pieces: Vec<KeyPiece>) -> Result<Vec<KeyPiece>> {
    let (mut places, mut merged) = (HashMap::new(), Vec::<KeyPiece>::new());
    for piece in pieces {
        let place = *places.entry(piece.music.clone()).or_insert(merged.len());
        let Some(first) = merged.get_mut(place) else {
            merged.push(piece);
            continue;
        };
        if first.listed.and(piece.listed).is_some() || first.file.is_some() && piece.file.is_some() {
            let cause = format!("{} is also in {}; give one of them", piece.id, first.table.display());
            return Err(Error::malformed(cause).in_file(&piece.table));
        }
        (first.listed, first.confidence) = (first.listed.or(piece.listed), first.confidence.or(piece.confidence));
        (first.file, first.genre) = (first.file.take().or(piece.file), piece.genre.or(first.genre.take()));
        first.is_in_bars |= piece.is_in_bars;
    }
    Ok(merged)
}

/// A church mode, and the other modes that `key` writes, add nothing to a key.
fn key(key: &str, mode: &str) -> Result<Option<Key>> {
    let Some(alone) = key_table::key(key)? else { return Ok(None) };
    let is_remark = mode.ends_with("ian") && key.contains(' ') || mode == "ambiguous";
    if mode.is_empty() || is_remark {
        return Ok(Some(alone));
    }
    let mode = Mode::named(mode).ok_or_else(|| is_not(mode, "major or minor"))?;
    match format!("{key} {mode}").parse() {
        Ok(joined) => Ok(Some(joined)),
        Err(_) if alone.mode() == mode => Ok(Some(alone)),
        Err(_) => Err(Error::malformed(format!("the key is {alone}, but the mode is {mode}"))),
    }
}

/// A table of changing keys, such as `analyze` writes, is not a list of keys.
fn header(row: &Row) -> Option<Columns> {
    let (file, key) = (row.column(FILES)?, row.column(&["key", "tonic"])?);
    let (mode, genre) = (row.column(&["mode", "scale"]), row.column(&["genre"]));
    let confidence = row.column(&["key_confidence", "confidence"]);
    row.column(&["start_sec"]).is_none().then_some(Columns { file, key, mode, confidence, genre })
}

fn names_music(row: &Row) -> bool {
    read::is_named_as_piece(Path::new(row.cell(0)))
}

fn names_key(row: &Row) -> bool {
    row.cell(1).parse::<Key>().is_ok()
}
