//! The music in a folder, and the files there that are passed over.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use super::probe::{Content, EXTENSIONS, only_for_keys, opening_of};
use super::repairs::counted;
use super::{files_in, has_extension, is_music, is_named_as_audio};
use crate::error::{Error, OneLine, Result};

/// Labels, results and notes to the reader lie beside music, and nobody expects them to be analysed.
const COMPANIONS: [&str; 16] = [
    "txt", "md", "csv", "tsv", "lab", "rntxt", "chords", "beats", "key", "jams", "json", "jsonl", "html", "chart",
    "dot", "bak",
];
/// How many formats a message names.
const NAMED: usize = 12;

/// What to look for in a folder. Each takes in those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Wanted {
    /// MIDI files and scores.
    Notes,
    /// Recordings too.
    Recordings,
    /// Tables of chroma too.
    Chroma,
}

/// The music files in a folder and its subfolders, in sorted order. They are known by their extensions or, for `.xml`,
/// for tables and for names without one, by their first bytes. Hidden files are passed over. A subfolder that cannot be
/// read is an error in the list, and so is finding nothing.
pub fn music_files(folder: impl AsRef<Path>, wanted: Wanted) -> impl Iterator<Item = Result<PathBuf>> {
    let folder = folder.as_ref().to_owned();
    let is_wanted = move |found: &Result<PathBuf>| found.as_ref().map_or(true, |path| wanted.takes(path));
    let mut found = files_in(&folder, usize::MAX).filter(is_wanted).peekable();
    found.peek().is_none().then(|| Err(nothing_in(&folder, wanted).in_file(&folder))).into_iter().chain(found)
}

/// The files that [`music_files`] passes over for their format. Labels, results and files without an extension
/// are not among them.
pub fn other_files(folder: impl AsRef<Path>, wanted: Wanted) -> impl Iterator<Item = PathBuf> {
    let is_other =
        move |path: &PathBuf| path.extension().is_some() && !has_extension(path, &COMPANIONS) && !wanted.takes(path);
    files_in(folder.as_ref(), usize::MAX).flatten().filter(is_other)
}

/// A count of [such files](other_files). It prints as `passed over 5 files for their format: 3 .mscz, 2 .pdf`.
#[derive(Clone, Debug, Default)]
pub struct PassedOver(BTreeMap<String, usize>);

impl PassedOver {
    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl FromIterator<PathBuf> for PassedOver {
    fn from_iter<I: IntoIterator<Item = PathBuf>>(files: I) -> Self {
        let mut counts = BTreeMap::new();
        for file in files {
            *counts.entry(file.extension().unwrap_or_default().to_string_lossy().to_lowercase()).or_default() += 1;
        }
        Self(counts)
    }
}

impl fmt::Display for PassedOver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut formats, all) = (Vec::from_iter(&self.0), self.0.values().sum());
        formats.sort_unstable_by_key(|&(extension, count)| (Reverse(count), extension));
        let named = formats.iter().take(NAMED).map(|(extension, count)| format!("{count} .{}", OneLine(extension)));
        let list = Vec::from_iter(named.chain((formats.len() > NAMED).then(|| "and others".into()))).join(", ");
        write!(f, "passed over {} for {} format: {list}", counted(all, "file"), if all == 1 { "its" } else { "their" })
    }
}

fn nothing_in(folder: &Path, wanted: Wanted) -> Error {
    let others: PassedOver = other_files(folder, wanted).collect();
    if !others.is_empty() && other_files(folder, wanted).all(|path| is_named_as_audio(&path)) {
        return only_for_keys(&format!("{others}; this folder has only audio"));
    }
    let (what, more) = match wanted {
        Wanted::Notes => ("", ""),
        _ => (", recordings", ", .wav, .flac, .mp3, .ogg, .m4a and the like"),
    };
    let extensions = EXTENSIONS.join(", .");
    let others = if others.is_empty() { String::new() } else { format!("; {others}") };
    Error::malformed(format!(
        "no MIDI files{what} or scores in this folder (looked for .{extensions}, .xml{more}){others}"
    ))
}

impl Wanted {
    /// Whether [`music_files`] would list the file at `path`.
    pub fn takes(self, path: impl AsRef<Path>) -> bool {
        let path = path.as_ref();
        let holds_chroma = || opening_of(path).is_ok_and(|bytes| Content::of(&bytes) == Content::Chroma);
        is_music(path)
            || self >= Self::Recordings && is_named_as_audio(path)
            || self >= Self::Chroma && has_extension(path, &["csv", "tsv"]) && holds_chroma()
    }
}
