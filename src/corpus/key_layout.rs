//! Finding music that has a file of keys of its own name, as in GTZAN and GiantSteps.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::files::{self, Found};
use super::{KeyPiece, key_table};
use crate::error::Result;
use crate::labels::LabelFile;
use crate::read::{self, table};

const EXTENSIONS: [&str; 5] = ["key", "lab", "csv", "tsv", "txt"];
/// What the name of a file of keys may add to that of its music.
const ENDINGS: [&str; 6] = [".lerch", ".key", ".keys", "_key", "_keys", "-keys"];

/// In lower case, without its extension, one of the [`ENDINGS`], or the extension of its music.
pub(super) fn stem(path: &Path) -> String {
    let name = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = ENDINGS.iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(&name);
    name.rsplit_once('.').filter(|_| read::is_named_as_piece(name.as_ref())).map_or(name, |(stem, _)| stem).to_owned()
}

/// Whether its name says that it holds a key, even if it is damaged.
pub(super) fn is_named_as_key(path: &Path) -> bool {
    read::has_extension(path, &["key"]) || key_table::is_gtzan(path)
}

/// Beside notes, rows without a header are chords.
fn holds_keys(path: &Path, is_for_notes: bool) -> bool {
    let rows = || table::spaced(&files::opening(path));
    let is_table = || read::has_extension(path, &["lab"]) || key_table::recognises(&rows());
    is_named_as_key(path) || if is_for_notes { key_table::has_header(&rows()) } else { is_table() }
}

/// Keys belong to the music of their name in their own folder or, failing that, in the only folder that has any.
pub(super) fn find(root: &Path, files: &[PathBuf]) -> Result<Found<KeyPiece>> {
    let mut music: HashMap<String, Vec<&Path>> = HashMap::new();
    let pieces = files.iter().filter(|path| read::is_named_as_audio(path) || read::is_music(path));
    pieces.for_each(|path| music.entry(stem(path)).or_default().push(path));
    // GiantSteps has each key twice, and the plain one in a folder `key`.
    let is_plain = |path: &Path| path.parent().is_some_and(|folder| folder.ends_with("key"));
    let plain: HashSet<String> = files.iter().filter(|path| is_plain(path)).map(|path| stem(path)).collect();
    let (mut found, mut paired) = (Found::new(), BTreeMap::new());
    let (mut lone, mut torn, mut unknown) = (Vec::new(), Vec::new(), Vec::new());
    for path in files.iter().filter(|path| read::has_extension(path, &EXTENSIONS) && !files::is_lock(path)) {
        let named = music.get(&stem(path)).map_or(&[][..], Vec::as_slice);
        let beside: Vec<&Path> = named.iter().copied().filter(|music| music.parent() == path.parent()).collect();
        let is_one_place = named.iter().all(|music| music.parent() == named[0].parent());
        let partners = if beside.is_empty() && is_one_place { named } else { &beside };
        if plain.contains(&stem(path)) && !is_plain(path) && is_named_as_key(path) {
            continue;
        } else if partners.is_empty() {
            if named.is_empty() { &mut lone } else { &mut torn }
                .extend(is_named_as_key(path).then_some(path.as_path()));
        } else if holds_keys(path, partners.iter().any(|music| !read::is_named_as_audio(music))) {
            found.taken.extend(partners.iter().copied().chain([path.as_path()]).map(Path::to_owned));
            if key_table::is_unknown(&LabelFile::new(path, None)) {
                unknown.push(path.as_path());
                continue;
            }
            for &music in partners {
                // Namesakes keep their extensions.
                let name = if partners.len() > 1 { music } else { &music.with_extension("") };
                if let Some((_, first)) = paired.insert(music, (files::relative(root, name), path)) {
                    return Err(files::twice(root, music, "has the keys of", first, path));
                }
            }
        }
    }
    found.left_out(&lone, "found no recording or MIDI file of this name under the corpus's folder");
    found.left_out(&torn, "several folders have music of this name, and its own has none");
    found.left_out(&unknown, "its key is given as unknown");
    let bare =
        files.iter().filter(|path| read::is_named_as_audio(path) && !paired.is_empty() && !found.taken.contains(*path));
    found.left_out(&Vec::from_iter(bare.map(PathBuf::as_path)), "found no key of this name");
    let genres: HashMap<String, &PathBuf> =
        files.iter().filter(|path| read::has_extension(path, &["genre"])).map(|path| (stem(path), path)).collect();
    for (music, (id, labels)) in paired {
        let genre = genres.get(&stem(music)).map(|path| files::opening(path).trim().to_owned());
        // GTZAN's names start with their genres.
        let prefix = || Some(stem(labels).split_once('.').filter(|_| key_table::is_gtzan(labels))?.0.to_owned());
        let (genre, file) = (genre.or_else(prefix), Some(LabelFile::new(labels, None)));
        found.pieces.push(KeyPiece { genre, file, ..KeyPiece::new(id, music.to_owned(), root, labels) });
    }
    Ok(found)
}

/// The pieces of one table of local keys that has a column of files. Their paths start from the table's folder.
pub(super) fn listed(path: &Path, rows: &[table::Row]) -> Option<Vec<KeyPiece>> {
    let folder = files::folder(path);
    let piece = |(id, rows): (String, Vec<table::Row>)| KeyPiece {
        file: Some(LabelFile::new(path, Some(rows))),
        ..KeyPiece::new(id.clone(), folder.join(id), folder, path)
    };
    Some(key_table::by_file(rows)?.into_iter().map(piece).collect())
}
