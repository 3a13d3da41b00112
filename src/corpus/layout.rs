//! Finding the pieces with chord labels in a folder: DCML's tables, music beside its labels, POP909-CL's files,
//! or charts.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::files::{self, Found, LABEL_EXTENSIONS, is_score, opening, relative, stem};
use super::piece::{ScorePiece, Source};
use super::{beat_table, charts, dcml, pop909};
use crate::error::{Result, Warning};
use crate::labels::{self, LabelFile, in_score, naming, timed};
use crate::read::{self, table};

/// How many of a folder's MIDI files must look like POP909-CL's.
const SAMPLE: usize = 3;

/// `files` are those under `root`.
pub(super) fn find(root: &Path, files: &[PathBuf]) -> Result<Found<ScorePiece>> {
    let music: Vec<&Path> = files.iter().map(PathBuf::as_path).filter(|path| read::is_music(path)).collect();
    let mut found = dcml_pieces(root, files);
    if found.pieces.is_empty() {
        found = pairs(root, &music, files)?;
    }
    if found.pieces.is_empty() {
        found.pieces = apart(root, files)?.pieces;
    }
    Ok(found)
}

/// The pieces of the layouts that have no labels beside files of music.
pub(super) fn apart(root: &Path, files: &[PathBuf]) -> Result<Found<ScorePiece>> {
    let (mut found, mut music) =
        (dcml_pieces(root, files), files.iter().filter(|path| read::is_music(path)).peekable());
    if found.pieces.is_empty() && music.peek().is_none() {
        found.pieces = charts::find(root, files)?;
    } else if found.pieces.is_empty() && music.clone().take(SAMPLE).all(|path| pop909::recognises(path)) {
        found.pieces = ScorePiece::named(root, music.map(|path| Source::Pop909(path.into())).collect());
    }
    Ok(found)
}

/// A `.lab` or `.rntxt` file is taken for labels even if it is damaged, so that the damage is told.
pub(super) fn holds_labels(path: &Path) -> bool {
    let is_chords = |text: &str| read::has_extension(path, &["lab", "rntxt"]) || labels::recognises(text);
    let text = (read::has_extension(path, &LABEL_EXTENSIONS) && !files::is_lock(path)).then(|| opening(path));
    text.is_some_and(|text| is_chords(&text) && !beat_table::recognises(&table::spaced(&text)))
}

fn dcml_pieces(root: &Path, files: &[PathBuf]) -> Found<ScorePiece> {
    let mut pieces: BTreeMap<String, [Option<&PathBuf>; 3]> = BTreeMap::new();
    for path in files.iter().filter(|path| read::has_extension(path, &["tsv", "csv"])) {
        let Some(index) = dcml::table_of(&table::parse(&opening(path))) else { continue };
        let (kind, name) = (dcml::TABLES[index].0, path.file_stem().unwrap_or_default().to_string_lossy());
        let folder = path.parent().unwrap_or(root);
        let folder = folder.parent().filter(|_| folder.ends_with(kind)).unwrap_or(folder);
        let name = name.strip_suffix(&format!(".{kind}")).unwrap_or(&name);
        pieces.entry(relative(root, &folder.join(name))).or_default()[index].get_or_insert(path);
    }
    let mut found = Found::new();
    for (id, tables) in pieces {
        match tables {
            [Some(notes), Some(measures), Some(harmonies)] => {
                let source = Source::Dcml([notes, measures, harmonies].map(PathBuf::clone));
                found.pieces.push(ScorePiece::new(id, root, source));
            }
            [notes, _, Some(harmonies)] => {
                let lacking = if notes.is_none() { "notes" } else { "measures" };
                let cause = format!("found no table of its {lacking}; left it out");
                found.warnings.push(Warning::new(cause).in_file(harmonies));
            }
            _ => {}
        }
    }
    found
}

/// Labels belong to the music of their name in their own folder or, failing that, to the only music of that name
/// anywhere. `analysis.txt` belongs to the only music beside it. A score that has no such file may have labels in it.
fn pairs(root: &Path, music: &[&Path], files: &[PathBuf]) -> Result<Found<ScorePiece>> {
    let mut by_name: HashMap<String, Vec<&Path>> = HashMap::new();
    let mut by_folder: HashMap<Option<&Path>, BTreeMap<String, &Path>> = HashMap::new();
    for &path in music {
        // A score and its MIDI export are one piece, and the score has the truer bars.
        let first = by_folder.entry(path.parent()).or_default().entry(stem(path)).or_insert_with(|| {
            by_name.entry(stem(path)).or_default().push(path);
            path
        });
        if is_score(path) {
            *first = path;
        }
    }
    let (mut found, mut paired) = (Found::new(), BTreeMap::new());
    for path in files.iter().filter(|path| read::has_extension(path, &LABEL_EXTENSIONS)) {
        let name = Some(stem(path)).filter(|name| by_name.contains_key(name)).unwrap_or(naming::original_stem(path));
        let (is_general, beside) = (naming::is_general(&name), by_folder.get(&path.parent()));
        let only_one =
            beside.filter(|beside| is_general && beside.len() == 1).and_then(|beside| beside.values().next());
        let elsewhere = by_name.get(&name).filter(|named| named.len() == 1).map(|named| &named[0]);
        match beside.and_then(|beside| beside.get(&name)).or(only_one).or(elsewhere) {
            Some(&music) if holds_labels(path) => {
                if let Some(first) = paired.insert(music, path.as_path()) {
                    return Err(files::twice(root, music, "labels", first, path));
                }
            }
            None if read::has_extension(path, &["lab"]) || path.to_string_lossy().ends_with(".labels.csv") => {
                let cause = "found no one MIDI file or score of this name; left it out";
                found.warnings.push(Warning::new(cause).in_file(path));
            }
            _ => {}
        }
    }
    let unpaired =
        by_folder.values().flat_map(BTreeMap::values).filter(|path| is_score(path) && !paired.contains_key(*path));
    let with_own: Vec<&Path> =
        Vec::from_iter(unpaired.copied()).into_par_iter().filter(|path| in_score::has_labels(path)).collect();
    paired.extend(with_own.into_iter().map(|path| (path, path)));
    let labelled: HashSet<_> = paired.keys().map(|path| (path.parent(), stem(path))).collect();
    let is_bare = |path: &&Path| !paired.is_empty() && !labelled.contains(&(path.parent(), stem(path)));
    found.left_out(&Vec::from_iter(music.iter().copied().filter(is_bare)), "found no labels of this name");
    let source = |(music, labels): (&Path, &Path)| Source::Beside(music.into(), LabelFile::new(labels, None));
    found.pieces = ScorePiece::named(root, paired.into_iter().map(source).collect());
    Ok(found)
}

/// The pieces of one table that has a column of files. Their paths start from the table's folder.
pub(super) fn listed(path: &Path, rows: &[table::Row]) -> Option<Vec<ScorePiece>> {
    let folder = files::folder(path);
    let source = |(file, rows)| Source::Beside(folder.join(file), LabelFile::new(path, Some(rows)));
    Some(ScorePiece::named(folder, timed::by_file(rows)?.into_iter().map(source).collect()))
}
