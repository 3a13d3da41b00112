//! Another system's answers for the pieces of a corpus.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use super::layout::{holds_labels, stem};
use super::piece::LabelFile;
use super::{KnownBeat, ScorePiece, beat_table, beats, key_list, timed};
use crate::error::{Error, Result, quoted};
use crate::read::{
    self,
    table::{self, Row},
};
use crate::score::Score;
use crate::theory::Key;

/// Files of labels or of beats, in any format that a corpus may use, each named for its piece; or lists of keys.
#[derive(Clone, Debug)]
pub struct Predictions {
    folder: PathBuf,
    files: Index<LabelFile>,
    keys: Index<Key>,
    beats: Index<LabelFile>,
    tables: Vec<PathBuf>,
}

/// Answers with the [`words`] that name their pieces, by the last of those.
#[derive(Clone, Debug)]
struct Index<T>(HashMap<String, Vec<(Vec<String>, T)>>);

impl<T> Index<T> {
    fn add(&mut self, name: &Path, answer: T) {
        let words = words(name);
        self.0.entry(words.last().cloned().unwrap_or_default()).or_default().push((words, answer));
    }

    /// The one whose name ends as `id` does for longest.
    fn find(&self, id: &str) -> Result<&T> {
        let name = if read::is_named_as_music(id.as_ref()) { id.to_owned() } else { format!("{id}.lab") };
        let wanted = words(name.as_ref());
        let named = wanted.last().and_then(|last| self.0.get(last)).map_or(&[][..], Vec::as_slice);
        let agreement =
            |words: &[String]| words.iter().rev().zip(wanted.iter().rev()).take_while(|(a, b)| a == b).count();
        let most = named.iter().map(|(words, _)| agreement(words)).max();
        let mut best = named.iter().filter(|(words, _)| Some(agreement(words)) == most);
        let cause = match (best.next(), best.next()) {
            (Some((_, only)), None) => return Ok(only),
            (Some((one, _)), Some((other, _))) => format!("both {} and {} answer for", one.join("/"), other.join("/")),
            (None, _) => "nothing answers for".into(),
        };
        Err(Error::malformed(format!("{cause} piece {}; it counts as wrong", quoted(id))))
    }
}

impl Index<LabelFile> {
    /// A table answers for each file that `by_file` finds in it, if there are several or it `is_alone`, and else for `name`.
    fn add_file(
        &mut self,
        path: &Path,
        name: &Path,
        is_alone: bool,
        by_file: impl Fn(&[Row]) -> Option<BTreeMap<String, Vec<Row>>>,
    ) {
        match table::read(path).ok().and_then(|rows| by_file(&rows)) {
            Some(many) if many.len() > 1 || is_alone => {
                for (name, rows) in many {
                    self.add(name.as_ref(), LabelFile { path: path.to_owned(), rows: Some(rows.into()) });
                }
            }
            _ => self.add(name, LabelFile { path: path.to_owned(), rows: None }),
        }
    }
}

/// A path's folders and its stem, in lower case. `score` and `analysis` name no piece.
fn words(path: &Path) -> Vec<String> {
    let folders = path.parent().into_iter().flat_map(Path::iter).map(|name| name.to_string_lossy().to_lowercase());
    folders.chain(Some(stem(path)).filter(|stem| stem != "score" && stem != "analysis")).collect()
}

impl Predictions {
    /// Finds them in a folder and its subfolders. A table with a `file` column, such as `analyze` writes, may hold
    /// many pieces, and may be given in place of the folder.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let folder = path.as_ref();
        let (files, keys, beats) = (Index(HashMap::new()), Index(HashMap::new()), Index(HashMap::new()));
        let mut all = Self { folder: folder.to_owned(), files, keys, beats, tables: Vec::new() };
        for path in read::files_in(folder, usize::MAX) {
            let path = path?;
            if holds_labels(&path) {
                all.files.add_file(&path, &path, path == folder, timed::by_file);
            } else if beats::holds_beats(&path) {
                let name = path.with_file_name(beats::stem(&path) + ".txt");
                all.beats.add_file(&path, &name, path == folder, beat_table::by_file);
            } else if super::may_be_table(&path)
                && let Some(rows) = table::read(&path).ok().filter(|rows| key_list::recognises(rows))
            {
                let pieces = key_list::read(&rows, &path).map_err(|error| error.in_file(&path))?;
                pieces.iter().for_each(|piece| all.keys.add(piece.id.as_ref(), piece.key));
            } else {
                continue;
            }
            all.tables.push(path);
        }
        if all.tables.is_empty() {
            return Err(Error::malformed("holds no .lab, CSV or RomanText labels, no list of keys, and no beats")
                .in_file(folder));
        }
        Ok(all)
    }

    /// The files that it reads.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.tables.iter().map(PathBuf::as_path)
    }

    pub(crate) fn of(&self, piece: &ScorePiece) -> Result<&LabelFile> {
        self.files.find(&piece.id).map_err(|error| error.in_file(&self.folder))
    }

    pub(crate) fn beats_of(&self, id: &str) -> Result<Vec<KnownBeat>> {
        self.beats.find(id).map_err(|error| error.in_file(&self.folder))?.read_beats()
    }

    /// A piece's key: from a list or else, as for a corpus, from its local keys.
    pub(crate) fn key_of(&self, id: &str, score: &Score) -> Result<Key> {
        let local = || self.files.find(id).ok()?.read(score).ok()?.home;
        self.keys.find(id).copied().or_else(|error| local().ok_or(error.in_file(&self.folder)))
    }
}
