//! Finding the pieces in a folder: DCML's tables, music with its labels, or POP909-CL's files.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs::File;
use std::path::{Path, PathBuf};

use super::piece::{LabelFile, Source};
use super::{beat_table, dcml, pop909, romantext, timed};
use crate::error::{Error, Result, Warning};
use crate::read::{self, table};

const LABEL_EXTENSIONS: [&str; 6] = ["lab", "csv", "tsv", "txt", "rntxt", "chords"];
/// What the name of a file of labels may add to that of its music.
const ENDINGS: [&str; 8] = ["mid", "midi", "mxl", "musicxml", "chords", "chord", "labels", "analysis"];
/// How many of a folder's MIDI files must look like POP909-CL's.
const SAMPLE: usize = 3;

/// Pieces by id.
#[derive(Default)]
pub(super) struct Found {
    pub(super) pieces: Vec<(String, Source)>,
    pub(super) warnings: Vec<Warning>,
}

/// `files` are those under `root`.
pub(super) fn find(root: &Path, files: &[PathBuf]) -> Result<Found> {
    let music: Vec<&Path> = files.iter().map(PathBuf::as_path).filter(|path| read::is_music(path)).collect();
    let mut found = dcml_pieces(root, files);
    if found.pieces.is_empty() {
        found = pairs(root, &music, files)?;
    }
    if found.pieces.is_empty() && music.iter().take(SAMPLE).all(|path| pop909::recognises(path)) {
        let sources = music.iter().map(|&path| Source::Pop909(path.to_owned()));
        found.pieces = ids(root, &music).into_iter().zip(sources).collect();
    }
    Ok(found)
}

pub(super) fn relative(root: &Path, path: &Path) -> String {
    path.strip_prefix(root).unwrap_or(path).to_string_lossy().replace('\\', "/")
}

/// A file's name without its extension or one of the [`ENDINGS`], in lower case.
pub(super) fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_known = read::is_named_as_piece(path) || read::has_extension(path, &LABEL_EXTENSIONS);
    let name = name.rsplit_once('.').filter(|_| is_known).map_or(&*name, |(stem, _)| stem);
    let without = |ending: &&str| name.strip_suffix(ending)?.strip_suffix(['.', '_', '-', ' ']);
    ENDINGS.iter().find_map(without).unwrap_or(name).to_owned()
}

/// A piece is known by its file's name if no other has that, and else by its path. A `score` is known by its folder.
pub(super) fn ids(root: &Path, music: &[&Path]) -> Vec<String> {
    let mut counts: HashMap<_, usize> = HashMap::new();
    music.iter().for_each(|path| *counts.entry(path.file_stem()).or_default() += 1);
    let id = |path: &&Path| match path.parent().filter(|&folder| folder != root && stem(path) == "score") {
        Some(folder) => relative(root, folder),
        None if counts[&path.file_stem()] == 1 => path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        None => relative(root, &path.with_extension("")),
    };
    music.iter().map(id).collect()
}

pub(super) fn opening(path: &Path) -> String {
    File::open(path)
        .map_err(Error::from)
        .and_then(read::opening)
        .map(|bytes| read::text::skim(&bytes))
        .unwrap_or_default()
}

/// A `.lab` or `.rntxt` file is taken for labels even if it is damaged, so that the damage is told.
pub(super) fn holds_labels(path: &Path) -> bool {
    let by_content = || {
        let text = opening(path);
        romantext::recognises(&text) || dcml::holds_harmonies(&text) || timed::recognises(&table::spaced(&text))
    };
    let is_beats = || beat_table::recognises(&table::spaced(&opening(path)));
    !is_lock(path)
        && (read::has_extension(path, &["lab", "rntxt"])
            || read::has_extension(path, &LABEL_EXTENSIONS) && by_content())
        && !is_beats()
}

/// Excel keeps a lock file beside an open table.
pub(super) fn is_lock(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"~$"))
}

/// The name of the corpus in `folder`.
pub(super) fn name(folder: &Path) -> String {
    let folder = std::path::absolute(folder.join(".")).unwrap_or_default();
    folder.file_name().map_or("corpus".into(), |name| name.to_string_lossy().into_owned())
}

fn dcml_pieces(root: &Path, files: &[PathBuf]) -> Found {
    let mut pieces: BTreeMap<String, [Option<&PathBuf>; 3]> = BTreeMap::new();
    for path in files.iter().filter(|path| read::has_extension(path, &["tsv", "csv"])) {
        let Some(index) = dcml::table_of(&table::parse(&opening(path))) else { continue };
        let (kind, name) = (dcml::TABLES[index].0, path.file_stem().unwrap_or_default().to_string_lossy());
        let folder = path.parent().unwrap_or(root);
        let folder = folder.parent().filter(|_| folder.ends_with(kind)).unwrap_or(folder);
        let name = name.strip_suffix(&format!(".{kind}")).unwrap_or(&name);
        pieces.entry(relative(root, &folder.join(name))).or_default()[index].get_or_insert(path);
    }
    let mut found = Found::default();
    for (id, tables) in pieces {
        match tables {
            [Some(notes), Some(measures), Some(harmonies)] => {
                found.pieces.push((id, Source::Dcml([notes, measures, harmonies].map(PathBuf::clone))));
            }
            [notes, _, Some(harmonies)] => {
                let cause = format!(
                    "found no table of its {}; left it out",
                    if notes.is_none() { "notes" } else { "measures" }
                );
                found.warnings.push(Warning::new(cause).in_file(harmonies));
            }
            _ => {}
        }
    }
    found
}

/// Labels belong to the music of their name in their own folder or, failing that, to the only music of that name
/// anywhere. `analysis.txt` belongs to the only music beside it.
fn pairs(root: &Path, music: &[&Path], files: &[PathBuf]) -> Result<Found> {
    let mut by_name: HashMap<String, Vec<&Path>> = HashMap::new();
    let mut by_folder: HashMap<Option<&Path>, BTreeMap<String, &Path>> = HashMap::new();
    for &path in music {
        // A score and its MIDI export are one piece, and the score has the truer bars.
        let first = by_folder.entry(path.parent()).or_default().entry(stem(path)).or_insert_with(|| {
            by_name.entry(stem(path)).or_default().push(path);
            path
        });
        if read::has_extension(path, &["mxl", "musicxml", "xml"]) {
            *first = path;
        }
    }
    let (mut found, mut paired) = (Found::default(), BTreeMap::new());
    for path in files.iter().filter(|path| read::has_extension(path, &LABEL_EXTENSIONS)) {
        let (name, beside) = (stem(path), by_folder.get(&path.parent()));
        let is_general = matches!(&*name, "analysis" | "chords" | "labels");
        let only_one =
            beside.filter(|beside| is_general && beside.len() == 1).and_then(|beside| beside.values().next());
        let elsewhere = by_name.get(&name).filter(|named| named.len() == 1).map(|named| &named[0]);
        match beside.and_then(|beside| beside.get(&name)).or(only_one).or(elsewhere) {
            Some(&music) if holds_labels(path) => {
                if let Some(first) = paired.insert(music, path) {
                    let cause = format!("{} also labels {}; keep one of them", first.display(), relative(root, music));
                    return Err(Error::malformed(cause).in_file(path));
                }
            }
            None if read::has_extension(path, &["lab"]) || path.to_string_lossy().ends_with(".labels.csv") => {
                found
                    .warnings
                    .push(Warning::new("found no one MIDI file or score of this name; left it out").in_file(path));
            }
            _ => {}
        }
    }
    let labelled: HashSet<_> = paired.keys().map(|path| (path.parent(), stem(path))).collect();
    let bare: Vec<_> = music.iter().filter(|path| !labelled.contains(&(path.parent(), stem(path)))).collect();
    if let Some(first) = bare.first().filter(|_| !paired.is_empty()) {
        found.warnings.push(
            Warning::new(format!("found no labels of this name; left it out ({} such in all)", bare.len()))
                .in_file(first),
        );
    }
    let ids = ids(root, &paired.keys().copied().collect::<Vec<_>>());
    let source = |(music, labels): (&Path, &PathBuf)| Source::Beside {
        music: music.to_owned(),
        labels: LabelFile { path: labels.clone(), rows: None },
    };
    found.pieces = ids.into_iter().zip(paired.into_iter().map(source)).collect();
    Ok(found)
}

/// The pieces of one table that has a column of files. Their paths start from the table's folder.
pub(super) fn listed(path: &Path, rows: &[table::Row]) -> Option<Vec<(String, Source)>> {
    let (folder, files) = (path.parent().unwrap_or(Path::new("")), timed::by_file(rows)?);
    let music: Vec<PathBuf> = files.keys().map(|file| folder.join(file)).collect();
    let ids = ids(folder, &music.iter().map(PathBuf::as_path).collect::<Vec<_>>());
    let source = |(music, rows): (PathBuf, Vec<table::Row>)| Source::Beside {
        music,
        labels: LabelFile { path: path.to_owned(), rows: Some(rows.into()) },
    };
    Some(ids.into_iter().zip(music.into_iter().zip(files.into_values()).map(source)).collect())
}
