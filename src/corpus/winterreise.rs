//! The Schubert Winterreise Dataset: recordings and MIDI files of the 24 songs, with their keys in a folder of tables.
//!
//! The local keys are the first annotator's. Those of the scores count in bars.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::files::{Found, stem};
use super::{KeyPiece, key_table};
use crate::error::{Error, Result};
use crate::labels::LabelFile;
use crate::read::{self, table, table::Row};
use crate::theory::Key;

/// `None` for any other corpus. Pieces are grouped by their performance.
pub(super) fn find(root: &Path, files: &[PathBuf]) -> Option<Result<Found<KeyPiece>>> {
    let names = |kind| [format!("ann_{kind}_globalkey.csv"), format!("ann_{kind}_localkey-ann1")];
    let ours = ["audio", "score"].map(names).concat();
    let has_ours = |path: &PathBuf| path.iter().rev().take(2).any(|name| ours.iter().any(|own| name == &**own));
    files.iter().any(has_ours).then(|| pieces(root, files))
}

fn name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn pieces(root: &Path, files: &[PathBuf]) -> Result<Found<KeyPiece>> {
    let (mut found, mut bare, mut missing) = (Found::new(), Vec::new(), Vec::new());
    for (kind, is_in_bars) in [("audio", false), ("score", true)] {
        let list = files.iter().find(|path| path.ends_with(format!("ann_{kind}_globalkey.csv")));
        let homes = list.map(|list| homes(&table::read(list)?).map_err(|error| error.in_file(list))).transpose()?;
        let folder = format!("ann_{kind}_localkey-ann1");
        let local = files.iter().filter(|path| path.parent().is_some_and(|parent| parent.ends_with(&folder)));
        let local: HashMap<String, &PathBuf> = local.map(|path| (name(path), path)).collect();
        let is_music = |path: &&PathBuf| {
            if is_in_bars { read::has_extension(path, &["mid", "midi"]) } else { read::is_named_as_audio(path) }
        };
        let mut absent: BTreeSet<&String> = local.keys().chain(homes.iter().flat_map(HashMap::keys)).collect();
        for music in files.iter().filter(is_music) {
            let id = name(music);
            absent.remove(&id);
            let listed = homes.as_ref().and_then(|homes| homes.get(&id)).copied();
            let Some(table) = list.filter(|_| listed.is_some()).or(local.get(&id).copied()) else {
                bare.push(music.as_path());
                continue;
            };
            let file = local.get(&id).map(|&path| LabelFile::new(path, None));
            let genre = if is_in_bars { Some("score") } else { id.rsplit('_').next() }.map(str::to_owned);
            let piece = KeyPiece::new(id, music.clone(), root, table);
            found.pieces.push(KeyPiece { genre, listed, is_in_bars: is_in_bars && file.is_some(), file, ..piece });
        }
        missing.extend(absent.into_iter().map(|id| root.join(id)));
    }
    found.left_out(&bare, "found no key of this name");
    if found.pieces.is_empty() {
        found.left_out(&[root], "found keys of Winterreise and none of its music; give the folder above 01_RawData");
    }
    found.left_out(&Vec::from_iter(missing.iter().map(PathBuf::as_path)), "found its keys and not its music");
    found.taken = files.iter().filter(|path| stem(path) != "splits").cloned().collect();
    Ok(found)
}

/// By the name of the music's file: the work, and the performance if there is one.
fn homes(rows: &[Row]) -> Result<HashMap<String, Option<Key>>> {
    let header = |row: &Row| Some((row.column(&["WorkID"])?, row.column(&["PerformanceID"]), row.column(&["key"])?));
    let (mut columns, mut homes) = (None, HashMap::new());
    for row in rows.iter().filter(|row| !row.is_comment()) {
        match (header(row), columns) {
            (Some(named), _) => columns = Some(named),
            (None, Some((work, performance, key))) => {
                let id = Vec::from_iter([work].into_iter().chain(performance).map(|column| row.cell(column)));
                homes.insert(id.join("_"), key_table::key(row.cell(key)).map_err(|error| row.blame(error))?);
            }
            (None, None) => {}
        }
    }
    columns.map(|_| homes).ok_or_else(|| Error::malformed("it has no header with WorkID and key").at("line 1"))
}
