//! Labelled music to learn from and to score against.
//!
//! Each layout is known by its content: music beside `.lab`, CSV or RomanText labels (as in When in Rome and RWC), a
//! list of files with their keys, the DCML corpora, POP909-CL, and the table of events that Radicioni and Esposito
//! published with BREVE. Beats come from a table beside the music (as in ASAP and RWC), or from a score's own bars.
//! Recordings have keys only: in a list, in files of their own names (as in GTZAN and GiantSteps), or as the Schubert
//! Winterreise Dataset has them. A `splits.csv` beside them says which pieces are for training.

mod beat_table;
mod beats;
mod catalogue;
mod check;
mod chord_table;
mod dcml;
mod dcml_chord;
#[cfg(feature = "fetch")]
mod download;
#[cfg(feature = "fetch")]
mod fetch;
mod fit;
mod json;
mod key_layout;
mod key_list;
mod key_table;
mod keyed;
mod label;
mod layout;
mod measures;
mod piece;
mod pop909;
mod predictions;
mod romantext;
mod splits;
mod timed;
mod winterreise;

pub use catalogue::{PublicCorpus, cache_folder};
pub use check::{Check, CheckedLabel};
#[cfg(feature = "fetch")]
pub use download::Fetching;
pub use predictions::Predictions;

pub(crate) use beat_table::KnownBeat;
pub(crate) use beats::{BeatPiece, Beaten, Truth};
pub(crate) use fit::Sound;
pub(crate) use keyed::{KeyLabels, KeyPiece, KeySpan, Keyed, KeyedPiece};
pub(crate) use label::{Answer, Label, Labelled, Labels};
pub(crate) use piece::{ChordPiece, LabelFile, ScorePiece};
pub(crate) use splits::VALIDATION;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, Warning, quoted};
use crate::read::{self, table};
use crate::score::Score;
use piece::Source;

/// The files of a folder that may be tables of several pieces.
const TABLE_EXTENSIONS: [&str; 4] = ["csv", "tsv", "txt", "data"];

/// Pieces with reference labels: chords, keys or beats.
#[derive(Clone, Debug, Default)]
pub struct Corpus {
    tables: Vec<PathBuf>,
    with_chords: Vec<ChordPiece>,
    with_keys: Vec<KeyPiece>,
    scores: Vec<ScorePiece>,
    with_beats: Vec<BeatPiece>,
    /// The music of `scores`, of every split.
    labelled_music: HashSet<PathBuf>,
    warnings: Vec<Warning>,
}

impl Corpus {
    /// Reads a folder, a table, or one piece by its music or its labels. Tables of many pieces that Clausula itself
    /// wrote are no reference, so in a folder they are passed over.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let corpus = if path.is_dir() { Self::from_folder(path) } else { Self::from_file(path) }?;
        if corpus.has_no_harmony() && corpus.with_beats.is_empty() {
            let cause = match corpus.warnings.first() {
                Some(warning) => format!("no piece is whole: {warning}"),
                None => format!(
                    "{} corpus: expected music beside .lab, CSV or RomanText labels or a table of beats of the same name, \
                     a list of files with keys (file,key), recordings beside their keys, or one of the published layouts",
                    if path.is_dir() { "holds no" } else { "not a" }
                ),
            };
            return Err(Error::malformed(cause).in_file(path));
        }
        Ok(corpus)
    }

    fn has_no_harmony(&self) -> bool {
        self.with_chords.is_empty() && self.with_keys.is_empty() && self.scores.is_empty()
    }

    fn from_folder(folder: &Path) -> Result<Self> {
        let mut files = read::files_in(folder, usize::MAX).collect::<Result<Vec<_>>>()?;
        let keyed = winterreise::find(folder, &files).unwrap_or_else(|| key_layout::find(folder, &files))?;
        files.retain(|file| !keyed.taken.contains(file));
        let (mut corpus, mut splits, mut results) =
            (Self { with_keys: keyed.pieces, ..Self::default() }, None, Vec::new());
        let found = layout::find(folder, &files)?;
        corpus.add_scores(folder, found.pieces);
        (corpus.warnings, corpus.with_beats) =
            ([keyed.warnings, found.warnings].concat(), beats::annotated(folder, &files)?);
        let taken: HashSet<PathBuf> = corpus.files().map(Path::to_owned).collect();
        for table in
            files.iter().filter(|file| file.parent() == Some(folder) && may_be_table(file) && !taken.contains(*file))
        {
            let rows = table::read(table)?;
            if layout::stem(table) == "splits" || splits.is_none() && splits::recognises(&rows) {
                splits = Some((table, rows.clone()));
            }
            if !key_list::is_result(&rows) || chord_table::recognises(&rows) {
                corpus = corpus.join(Self::from_rows(&rows, table)?)?;
            } else {
                results.push(table);
            }
        }
        if corpus.has_no_harmony() && corpus.with_beats.is_empty() && corpus.warnings.is_empty() {
            corpus.with_beats = beats::scores(folder, &files);
        }
        if let Some(table) = results.first().filter(|_| corpus.has_no_harmony() && corpus.with_beats.is_empty()) {
            let cause = "this looks like Clausula's own output, so it is passed over; to use it, give the table itself";
            corpus.warnings.insert(0, Warning::new(cause).in_file(table));
        }
        if let Some((table, rows)) = splits {
            corpus.take_splits(&rows, table).map_err(|error| error.in_file(table))?;
            corpus.tables.push(table.clone());
        }
        let keys: HashMap<&Path, _> =
            corpus.with_keys.iter().map(|piece| (&*piece.music, piece.listed.flatten())).collect();
        corpus.scores.iter_mut().for_each(|piece| piece.home = keys.get(piece.music()).copied().flatten());
        Ok(corpus)
    }

    fn from_file(path: &Path) -> Result<Self> {
        let mut corpus = Self::default();
        if !read::holds_music(path) && !read::is_named_as_piece(path) {
            let rows = table::read(path)?;
            if rows.is_empty() {
                return Err(Error::malformed("the file is empty").in_file(path));
            }
            corpus = Self::from_rows(&rows, path)?;
        }
        if corpus.tables.is_empty() {
            let folder = path.parent().filter(|folder| *folder != "").unwrap_or(".".as_ref());
            let own = folder.join(path.file_name().unwrap_or_default());
            let is_partner = |file: &PathBuf| {
                beats::stem(file) == beats::stem(path) || matches!(&*layout::stem(file), "score" | "analysis")
            };
            let namesakes =
                read::files_in(folder, 1).flatten().filter(|file| key_layout::stem(file) == key_layout::stem(path));
            corpus.with_keys = key_layout::find(folder, &Vec::from_iter(namesakes))?.pieces;
            corpus.with_keys.retain(|piece| piece.files().any(|file| file == own));
            // Of several files of labels, the one that was named is meant.
            let is_rival = |file: &PathBuf| *file != own && read::is_music(file) == read::is_music(&own);
            let files: Vec<_> =
                read::files_in(folder, 1).flatten().filter(|file| is_partner(file) && !is_rival(file)).collect();
            let mut pieces = if files.contains(&own) {
                layout::find(folder, &files)?.pieces
            } else {
                read::bytes(path).map(|_| Vec::new())?
            };
            pieces.truncate(1);
            corpus.with_beats = beats::annotated(folder, &files)?;
            corpus.add_scores(folder, pieces);
        }
        Ok(corpus)
    }

    /// Reads one table of many pieces. The result is empty if it is none.
    fn from_rows(rows: &[table::Row], path: &Path) -> Result<Self> {
        let mut corpus = Self { tables: vec![path.to_owned()], ..Self::default() };
        if chord_table::recognises(rows) {
            (corpus.with_chords, corpus.warnings) =
                chord_table::read(rows, path).map_err(|error| error.in_file(path))?;
        } else if let Some(pieces) = layout::listed(path, rows) {
            corpus.add_scores(path.parent().unwrap_or(path), pieces);
        } else if let Some(pieces) = key_layout::listed(path, rows) {
            corpus.with_keys = pieces;
        } else if key_list::recognises(rows) && !key_table::has_header(rows) && !timed::recognises(rows) {
            corpus.with_keys = key_list::read(rows, path).map_err(|error| error.in_file(path))?;
        } else {
            corpus.tables.clear();
        }
        Ok(corpus)
    }

    fn add_scores(&mut self, folder: &Path, pieces: Vec<(String, Source)>) {
        let name = layout::name(folder);
        let piece = |(id, source)| ScorePiece { id, split: None, corpus: name.clone(), source, home: None };
        self.scores.extend(pieces.into_iter().map(piece));
        self.labelled_music = self.scores.iter().map(|piece| piece.music().to_owned()).collect();
    }

    /// The pieces of both corpora. It fails if a piece is in both.
    pub fn join(mut self, other: Self) -> Result<Self> {
        let twice = |id: &str, first: &Path, second: &Path| {
            Error::malformed(format!("piece {} is also in {}; give one of them", quoted(id), first.display()))
                .in_file(second)
        };
        let tables: HashMap<&str, &Path> = self.with_chords.iter().map(|piece| (&*piece.id, &*piece.table)).collect();
        if let Some((piece, first)) = other.with_chords.iter().find_map(|piece| Some((piece, tables.get(&*piece.id)?)))
        {
            return Err(twice(&piece.id, first, &piece.table));
        }
        let files: HashMap<&Path, &Path> =
            self.scores.iter().map(|piece| (piece.music(), piece.label_file())).collect();
        if let Some((piece, first)) = other.scores.iter().find_map(|piece| Some((piece, files.get(piece.music())?))) {
            return Err(twice(&piece.id, first, piece.label_file()));
        }
        let files: HashSet<&Path> = self.with_beats.iter().map(BeatPiece::music).collect();
        if let Some(piece) = other.with_beats.iter().find(|piece| files.contains(piece.music())) {
            return Err(twice(&piece.id, piece.music(), piece.music()));
        }
        self.with_beats.extend(other.with_beats);
        self.with_keys.extend(other.with_keys);
        self.with_keys = key_list::merged(self.with_keys)?;
        self.with_chords.extend(other.with_chords);
        self.scores.extend(other.scores);
        self.labelled_music.extend(other.labelled_music);
        self.tables.extend(other.tables);
        self.warnings.extend(other.warnings);
        Ok(self)
    }

    /// The pieces whose ids `keep` accepts.
    #[must_use]
    pub fn subset(&self, keep: impl Fn(&str) -> bool) -> Self {
        self.filtered(|id, _| keep(id))
    }

    /// The pieces whose ids and splits `keep` accepts.
    fn filtered(&self, keep: impl Fn(&str, Option<&str>) -> bool) -> Self {
        Self {
            tables: self.tables.clone(),
            with_chords: self
                .with_chords
                .iter()
                .filter(|piece| keep(&piece.id, piece.split.as_deref()))
                .cloned()
                .collect(),
            with_keys: self.with_keys.iter().filter(|piece| keep(&piece.id, piece.split.as_deref())).cloned().collect(),
            scores: self.scores.iter().filter(|piece| keep(&piece.id, piece.split.as_deref())).cloned().collect(),
            with_beats: self
                .with_beats
                .iter()
                .filter(|piece| keep(&piece.id, piece.split.as_deref()))
                .cloned()
                .collect(),
            labelled_music: self.labelled_music.clone(),
            warnings: self.warnings.clone(),
        }
    }

    /// The ids of the pieces that have chords.
    pub fn ids_with_chords(&self) -> impl Iterator<Item = &str> {
        self.with_chords.iter().map(|piece| piece.id.as_str()).chain(self.scores.iter().map(|piece| piece.id.as_str()))
    }

    /// The notes of the piece of this id, which must have labels over time. They have no spelling.
    pub fn score(&self, id: &str) -> Result<Score> {
        let piece = self.scores.iter().find(|piece| piece.id == id);
        let piece = piece.ok_or_else(|| Error::invalid_option(format!("there is no piece {}", quoted(id))))?;
        Ok(piece.read()?.score)
    }

    /// Whether its chords are labels over time, and not those of a table of events.
    pub fn is_timed(&self) -> bool {
        !self.scores.is_empty()
    }

    /// Its tables, and the files of its pieces, but for those of a table of events.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let pieces =
            self.scores.iter().flat_map(ScorePiece::files).chain(self.with_keys.iter().flat_map(KeyPiece::files));
        self.tables.iter().map(PathBuf::as_path).chain(pieces).chain(self.with_beats.iter().flat_map(BeatPiece::files))
    }

    /// What looked wrong in finding its pieces.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn chord_pieces(&self) -> &[ChordPiece] {
        &self.with_chords
    }

    pub(crate) fn score_pieces(&self) -> &[ScorePiece] {
        &self.scores
    }

    /// Those that have a table of beats, and those whose bars are known without one.
    pub(crate) fn beat_pieces(&self) -> Vec<BeatPiece> {
        let annotated: HashSet<&Path> = self.with_beats.iter().map(BeatPiece::music).collect();
        let others = self.scores.iter().filter(|piece| !annotated.contains(piece.music()));
        self.with_beats.iter().cloned().chain(others.filter_map(BeatPiece::of_labelled)).collect()
    }

    /// Those pieces, and no others.
    pub(crate) fn only_beats(self) -> Self {
        Self { with_beats: self.beat_pieces(), ..Self::default() }
    }

    /// Those that have a key and nothing else.
    fn key_pieces(&self) -> impl Iterator<Item = &KeyPiece> {
        self.with_keys.iter().filter(|piece| !self.has_labels_over_time(piece))
    }

    fn has_labels_over_time(&self, piece: &KeyPiece) -> bool {
        self.labelled_music.contains(&piece.music)
    }

    /// The error for a job that finds none of the labels that it needs.
    pub(crate) fn lacks(&self, labels: &str) -> Error {
        let common =
            self.files().reduce(|a, b| a.ancestors().find(|folder| b.starts_with(folder)).unwrap_or(Path::new("")));
        let common = common.filter(|path| !path.as_os_str().is_empty());
        common.into_iter().fold(Error::malformed(format!("no piece is labelled with {labels}")), Error::in_file)
    }
}

fn may_be_table(path: &Path) -> bool {
    read::has_extension(path, &TABLE_EXTENSIONS) && !layout::is_lock(path)
}
