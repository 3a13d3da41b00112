//! File names and openings, by which each layout pairs music with its annotations.

use std::collections::HashSet;
use std::fs::File;
use std::path::{Path, PathBuf};

use crate::error::{Error, Warning};
use crate::read;

pub(super) const LABEL_EXTENSIONS: [&str; 6] = ["lab", "csv", "tsv", "txt", "rntxt", "chords"];
/// What the name of a file of labels may add to that of its music.
const ENDINGS: [&str; 8] = ["mid", "midi", "mxl", "musicxml", "chords", "chord", "labels", "analysis"];

/// What one layout finds in a folder.
pub(super) struct Found<P> {
    pub(super) pieces: Vec<P>,
    pub(super) warnings: Vec<Warning>,
    /// The files that later layouts must not see.
    pub(super) taken: HashSet<PathBuf>,
}

impl<P> Found<P> {
    pub(super) fn new() -> Self {
        Self { pieces: Vec::new(), warnings: Vec::new(), taken: HashSet::new() }
    }

    /// Tells of the first of `files`, and how many there are.
    pub(super) fn left_out(&mut self, files: &[&Path], cause: &str) {
        let cause = format!("{cause}; left it out ({} such in all)", files.len());
        self.warnings.extend(files.first().map(|first| Warning::new(cause).in_file(first)));
    }
}

/// The error for two files that annotate the same music.
pub(super) fn twice(root: &Path, music: &Path, verb: &str, first: &Path, second: &Path) -> Error {
    let cause = format!("{} also {verb} {}; keep one of them", first.display(), relative(root, music));
    Error::malformed(cause).in_file(second)
}

pub(super) fn relative(root: &Path, path: &Path) -> String {
    path.strip_prefix(root).unwrap_or(path).to_string_lossy().replace('\\', "/")
}

pub(super) fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// The name of the corpus in `folder`.
pub(super) fn corpus_name(folder: &Path) -> String {
    let folder = std::path::absolute(folder.join(".")).unwrap_or_default();
    folder.file_name().map_or("corpus".into(), |name| name.to_string_lossy().into_owned())
}

/// A file's name without its extension or one of the [`ENDINGS`], in lower case: `Song_chords.lab` gives `song`.
pub(super) fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_known = read::is_named_as_piece(path) || read::has_extension(path, &LABEL_EXTENSIONS);
    without(name.rsplit_once('.').filter(|_| is_known).map_or(&*name, |(stem, _)| stem), &ENDINGS)
}

pub(super) fn without(name: &str, endings: &[&str]) -> String {
    let shorter = endings.iter().find_map(|ending| name.strip_suffix(ending)?.strip_suffix(['.', '_', '-', ' ']));
    shorter.unwrap_or(name).to_owned()
}

/// It is empty if the file cannot be read.
pub(super) fn opening(path: &Path) -> String {
    let bytes = File::open(path).map_err(Error::from).and_then(read::opening);
    read::text::skim(&bytes.unwrap_or_default())
}

pub(super) fn is_score(path: &Path) -> bool {
    read::has_extension(path, &["mxl", "musicxml", "xml"])
}

/// Excel keeps a lock file beside an open table.
pub(super) fn is_lock(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"~$"))
}

/// Whether it may be a table of several pieces.
pub(super) fn may_be_table(path: &Path) -> bool {
    read::has_extension(path, &["csv", "tsv", "txt", "data"]) && !is_lock(path)
}
