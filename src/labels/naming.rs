//! The names by which a file of labels belongs to its music.

use std::path::{Path, PathBuf};

use crate::error::Warning;
use crate::read;

/// Those of labels as text. JSON has the last two.
pub(crate) const EXTENSIONS: [&str; 9] = ["rntxt", "txt", "lab", "csv", "tsv", "chords", "chart", "jams", "json"];
/// What the name of a file of labels may add to that of its music.
const ENDINGS: [&str; 12] =
    ["mid", "midi", "mxl", "musicxml", "mscz", "mscx", "krn", "chords", "chord", "labels", "analysis", "harmonies"];

/// A file's name without its extension, in lower case.
fn bare(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_known = read::is_named_as_piece(path) || read::has_extension(path, &EXTENSIONS);
    name.rsplit_once('.').filter(|_| is_known).map_or(&*name, |(stem, _)| stem).to_owned()
}

/// That without one of the [`ENDINGS`] too: `Song_chords.lab` gives `song`.
pub(crate) fn stem(path: &Path) -> String {
    without(&bare(path), &ENDINGS)
}

pub(crate) fn without(name: &str, endings: &[&str]) -> String {
    let shorter = endings.iter().find_map(|ending| name.strip_suffix(ending)?.strip_suffix(['.', '_', '-', ' ']));
    shorter.unwrap_or(name).to_owned()
}

/// A name without what a browser or a file manager adds to a second copy: `(1)`, `- Copy`, `copy 2`, or `labels-2`.
fn original(name: &str) -> &str {
    let is_digit = |c: char| c.is_ascii_digit();
    let numbered = name.strip_suffix(')').and_then(|rest| rest.trim_end_matches(is_digit).strip_suffix('('));
    let name = numbered.unwrap_or(name).trim_end();
    let unnumbered = name.trim_end_matches(is_digit).trim_end_matches([' ', '-', '_']);
    match unnumbered.strip_suffix(" copy") {
        Some(rest) => rest.trim_end_matches([' ', '-']),
        None if unnumbered.ends_with(".labels") => unnumbered,
        None => name,
    }
}

/// The [`stem`] of the file that it may be a copy of: `song.labels (1).csv` gives `song`.
pub(crate) fn original_stem(path: &Path) -> String {
    without(original(&bare(path)), &ENDINGS)
}

/// Whether labels of this stem belong to the only music beside them.
pub(crate) fn is_general(stem: &str) -> bool {
    matches!(stem, "analysis" | "chords" | "labels")
}

/// Excel keeps a lock file beside an open table.
pub(crate) fn is_lock(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"~$"))
}

/// For a file that was asked for by name: a word of any other copy beside it, unless that is one of `taken`.
pub(crate) fn other_copy(path: &Path, taken: &[PathBuf]) -> Option<Warning> {
    let (own, folder) = (bare(path), path.parent().filter(|folder| *folder != "").unwrap_or(".".as_ref()));
    let is_taken =
        |other: &Path| taken.iter().any(|it| it.parent() == path.parent() && it.file_name() == other.file_name());
    let is_copy = |other: &PathBuf| {
        other.extension() == path.extension()
            && bare(other) != own
            && original(&bare(other)) == original(&own)
            && !is_taken(other)
    };
    let other = read::files_in(folder, 1).flatten().find(is_copy)?;
    let cause =
        format!("{} lies beside it, and may be newer; took the one that was named", other.file_name()?.display());
    Some(Warning::new(cause).in_file(path))
}
