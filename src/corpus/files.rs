//! File names and openings, by which each layout pairs music with its annotations.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, Warning};
use crate::read;

pub(super) use crate::labels::naming::{is_lock, stem, without};
pub(super) use crate::read::is_named_as_score as is_score;
pub(super) use crate::read::text::opening;

pub(super) const LABEL_EXTENSIONS: [&str; 6] = ["lab", "csv", "tsv", "txt", "rntxt", "chords"];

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

/// Whether it may be a table of several pieces.
pub(super) fn may_be_table(path: &Path) -> bool {
    read::has_extension(path, &["csv", "tsv", "txt", "data"]) && !is_lock(path)
}
