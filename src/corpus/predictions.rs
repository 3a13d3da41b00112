//! Another system's estimates for the pieces of a corpus, matched to them by the end of their paths.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use super::files::{may_be_table, opening, stem};
use super::{AnnotatedBeat, KeyLabels, ScorePiece, beat_table, beats, key_layout, key_list, key_table, layout};
use crate::error::{Error, Result, quoted};
use crate::labels::{LabelFile, timed};
use crate::read::table::{self, Row};
use crate::read::{self, Music};
use crate::theory::Key;

/// Files of labels or of beats, in any format that a corpus may use, each named for its piece; or lists of keys.
#[derive(Clone, Debug)]
pub struct Predictions {
    folder: PathBuf,
    files: Index<LabelFile>,
    keys: Index<Option<Key>>,
    local_keys: Index<LabelFile>,
    beats: Index<LabelFile>,
    tables: Vec<PathBuf>,
}

/// Estimates with the [`words`] that name their pieces, by the last of those.
#[derive(Clone, Debug)]
struct Index<T>(HashMap<String, Vec<(Vec<String>, T)>>);

impl<T> Index<T> {
    fn add(&mut self, name: &Path, estimate: T) {
        let words = words(name);
        self.0.entry(words.last().cloned().unwrap_or_default()).or_default().push((words, estimate));
    }

    /// The one whose name ends as `id` does for longest.
    fn find(&self, id: &str) -> Result<&T> {
        // A piece may be a table of chroma.
        let is_file = read::is_named_as_piece(id.as_ref()) || read::has_extension(id.as_ref(), &["csv", "tsv"]);
        let name = if is_file { id.to_owned() } else { format!("{id}.lab") };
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

/// Splits a table's rows by their column of files.
type ByFile = fn(&[Row]) -> Option<BTreeMap<String, Vec<Row>>>;

impl Index<LabelFile> {
    /// A table stands for each file that it names, if there are several or it `is_alone`, and else for `name`.
    fn add_file(&mut self, path: &Path, name: &Path, is_alone: bool, by_file: ByFile) {
        let file = |rows| LabelFile::new(path, rows);
        match table::read(path).ok().and_then(|rows| by_file(&rows)).filter(|many| many.len() > 1 || is_alone) {
            Some(many) => many.into_iter().for_each(|(name, rows)| self.add(name.as_ref(), file(Some(rows)))),
            None => self.add(name, file(None)),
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
        let ([files, local_keys, beats], keys) = ([(); 3].map(|()| Index(HashMap::new())), Index(HashMap::new()));
        let mut all = Self { folder: folder.to_owned(), files, keys, local_keys, beats, tables: Vec::new() };
        for path in read::files_in(folder, usize::MAX) {
            let path = path?;
            let has_keys = || key_table::has_header(&table::spaced(&opening(&path)));
            if key_layout::is_named_as_key(&path) || may_be_table(&path) && has_keys() {
                let name = path.with_file_name(key_layout::stem(&path) + ".txt");
                all.local_keys.add_file(&path, &name, path == folder, key_table::by_file);
            } else if layout::holds_labels(&path) {
                all.files.add_file(&path, &path, path == folder, timed::by_file);
            } else if beats::holds_beats(&path) {
                let name = path.with_file_name(beats::stem(&path) + ".txt");
                all.beats.add_file(&path, &name, path == folder, beat_table::by_file);
            } else if may_be_table(&path)
                && let Some(rows) = table::read(&path).ok().filter(|rows| key_list::recognises(rows))
            {
                let pieces = key_list::read(&rows, &path).map_err(|error| error.in_file(&path))?;
                pieces.iter().for_each(|piece| all.keys.add(piece.id.as_ref(), piece.listed.flatten()));
            } else {
                continue;
            }
            all.tables.push(path);
        }
        if all.tables.is_empty() {
            let cause = "holds no .lab, CSV or RomanText labels, no list of keys, and no beats";
            return Err(Error::malformed(cause).in_file(folder));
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

    pub(crate) fn beats_of(&self, id: &str) -> Result<Vec<AnnotatedBeat>> {
        beat_table::read(self.beats.find(id).map_err(|error| error.in_file(&self.folder))?)
    }

    /// A piece's key comes from a list or else, as for a corpus, from its local keys.
    pub(crate) fn keys_of(&self, id: &str, music: &Music, is_local: bool) -> Result<KeyLabels> {
        let listed = self.keys.find(id).map(|&key| KeyLabels { home: Some(key), ..KeyLabels::default() });
        let labels = match (listed, self.local_keys.find(id), self.files.find(id), music) {
            (Ok(listed), ..) if !is_local => Ok(listed),
            (_, Ok(file), ..) | (_, _, Ok(file), Music::Sound(_)) => key_table::read(file, Some(music), false),
            (_, _, Ok(file), Music::Notes(score)) => {
                file.read(score).map(|labels| KeyLabels::of_chords(&labels, score))
            }
            (Err(error), ..) if !is_local => Err(error),
            (_, Err(error), ..) => Err(error),
        };
        let is_given = |labels: &KeyLabels| if is_local { !labels.local.is_empty() } else { labels.home.is_some() };
        let cause = format!("the answer for piece {} has no such keys; it counts as wrong", quoted(id));
        let labels = labels.and_then(|labels| Some(labels).filter(is_given).ok_or_else(|| Error::malformed(cause)));
        labels.map_err(|error| error.in_file(&self.folder))
    }
}
