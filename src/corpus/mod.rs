//! Labelled music to learn from and to score against.
//!
//! Two layouts are read, each known by its content: the table of events and chords that Radicioni and Esposito
//! published with BREVE, and a list of music files with their keys. A folder may hold both.

mod catalogue;
mod chord_table;
#[cfg(feature = "fetch")]
mod fetch;
mod key_list;

pub use catalogue::{PublicCorpus, cache_folder};

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, Warning, quoted};
use crate::read::{self, table};
use crate::score::Sonority;
use crate::theory::{Chord, Key};

/// The files of a folder that may be tables.
const TABLE_EXTENSIONS: [&str; 4] = ["csv", "tsv", "txt", "data"];

/// Pieces with reference labels: chords, keys or both.
#[derive(Clone, Debug, Default)]
pub struct Corpus {
    tables: Vec<PathBuf>,
    with_chords: Vec<ChordPiece>,
    with_keys: Vec<KeyPiece>,
    warnings: Vec<Warning>,
}

/// A piece as events, with a chord for each.
#[derive(Clone, Debug)]
pub(crate) struct ChordPiece {
    pub(crate) id: String,
    pub(crate) events: Vec<Sonority>,
    pub(crate) chords: Vec<Chord>,
    pub(crate) table: PathBuf,
}

/// A file of music with its key.
#[derive(Clone, Debug)]
pub(crate) struct KeyPiece {
    pub(crate) id: String,
    pub(crate) music: PathBuf,
    pub(crate) key: Key,
    table: PathBuf,
}

impl Corpus {
    /// Reads a table, or the tables that lie directly in a folder. Lists of keys that Clausula itself found are
    /// no reference, so in a folder they are passed over.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let tables = match path.is_dir() {
            true => read::files_in(path, 1).filter(|found| found.as_deref().map_or(true, may_be_table)).collect(),
            false => vec![Ok(path.to_owned())],
        };
        let mut corpus = Self::default();
        for table in tables {
            let table = table?;
            let rows = table::read(&table)?;
            if table == path && rows.is_empty() {
                return Err(Error::malformed("the file is empty").in_file(path));
            }
            if table == path || !key_list::is_result(&rows) || chord_table::recognises(&rows) {
                corpus = corpus.join(Self::from_rows(&rows, &table).map_err(|error| error.in_file(&table))?)?;
            }
        }
        if corpus.tables.is_empty() {
            let what = if path.is_dir() { "holds no" } else { "not a" };
            let layouts =
                "events with chords (id,number,12 times YES or NO,bass,weight,chord), or files with keys (file,key)";
            return Err(Error::malformed(format!("{what} table that this release reads: {layouts}")).in_file(path));
        }
        Ok(corpus)
    }

    /// The pieces of both corpora. It fails if a piece is in both.
    pub fn join(mut self, other: Self) -> Result<Self> {
        let tables: HashMap<&str, &Path> = self.with_chords.iter().map(|piece| (&*piece.id, &*piece.table)).collect();
        for piece in &other.with_chords {
            if let Some(first) = tables.get(&*piece.id) {
                let cause = format!("piece {} is also in {}; give one of them", quoted(&piece.id), first.display());
                return Err(Error::malformed(cause).in_file(&piece.table));
            }
        }
        self.with_keys.extend(other.with_keys);
        key_list::refuse_repeats(&self.with_keys)?;
        self.with_chords.extend(other.with_chords);
        self.tables.extend(other.tables);
        self.warnings.extend(other.warnings);
        Ok(self)
    }

    /// The pieces whose ids `keep` accepts.
    #[must_use]
    pub fn subset(&self, keep: impl Fn(&str) -> bool) -> Self {
        Self {
            tables: self.tables.clone(),
            with_chords: self.with_chords.iter().filter(|piece| keep(&piece.id)).cloned().collect(),
            with_keys: self.with_keys.iter().filter(|piece| keep(&piece.id)).cloned().collect(),
            warnings: self.warnings.clone(),
        }
    }

    /// The ids of the pieces that have chords.
    pub fn ids_with_chords(&self) -> impl Iterator<Item = &str> {
        self.with_chords.iter().map(|piece| piece.id.as_str())
    }

    /// The ids of the pieces that have a key.
    pub fn ids_with_keys(&self) -> impl Iterator<Item = &str> {
        self.with_keys.iter().map(|piece| piece.id.as_str())
    }

    /// The files that the labels were read from.
    pub fn label_files(&self) -> impl Iterator<Item = &Path> {
        self.tables.iter().map(PathBuf::as_path)
    }

    /// What looked wrong in reading it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Reads the music that the labels of keys refer to, and returns what is wrong with it.
    pub fn check(&self) -> Vec<Error> {
        let problem = |piece: &KeyPiece| match read::from_path(&piece.music) {
            Ok(score) => score.notes().next().is_none().then(|| score.no_notes().in_file(&piece.music)),
            Err(error) => Some(error),
        };
        self.with_keys.iter().filter_map(problem).collect()
    }

    pub(crate) fn chord_pieces(&self) -> Result<&[ChordPiece]> {
        self.at_least_one(&self.with_chords, "chords")
    }

    pub(crate) fn key_pieces(&self) -> Result<&[KeyPiece]> {
        self.at_least_one(&self.with_keys, "keys")
    }

    fn at_least_one<'a, T>(&self, pieces: &'a [T], labels: &str) -> Result<&'a [T]> {
        if !pieces.is_empty() {
            return Ok(pieces);
        }
        let error = Error::malformed(format!("no piece is labelled with {labels}"));
        Err(self.tables.iter().fold(error, Error::in_file))
    }

    /// Reads one file. The result is empty if it has neither layout.
    fn from_rows(rows: &[table::Row], path: &Path) -> Result<Self> {
        let mut corpus = Self { tables: vec![path.to_owned()], ..Self::default() };
        if chord_table::recognises(rows) {
            (corpus.with_chords, corpus.warnings) = chord_table::read(rows, path)?;
        } else if key_list::recognises(rows) {
            corpus.with_keys = key_list::read(rows, path)?;
        } else {
            corpus.tables.clear();
        }
        Ok(corpus)
    }
}

impl ChordPiece {
    /// The MIDI file or score that is named for the piece, beside its table or in a folder `midi` there.
    pub(crate) fn music(&self) -> Result<PathBuf> {
        let folder = self.table.parent().unwrap_or(Path::new(""));
        let names =
            ["mid", "midi", "MID", "musicxml", "mxl", "xml"].map(|extension| format!("{}.{extension}", self.id));
        let places = [folder.join("midi"), folder.to_owned()];
        let mut paths = places.iter().flat_map(|place| names.iter().map(|name| place.join(name)));
        paths.find(|path| path.is_file()).ok_or_else(|| {
            let error = Error::malformed(format!("found no {} beside the table or in midi/", names[0]));
            error.at(format!("piece {}", quoted(&self.id))).in_file(&self.table)
        })
    }
}

fn may_be_table(path: &Path) -> bool {
    // Excel keeps a lock file beside an open table.
    let is_lock = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"~$"));
    read::has_extension(path, &TABLE_EXTENSIONS) && !is_lock
}
