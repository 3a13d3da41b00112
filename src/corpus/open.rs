//! Opening a corpus, by trying each layout in turn: keys, chords, beats, then tables.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::files::{self, may_be_table, stem};
use super::{
    Corpus, ScorePiece, beats, charts, chord_table, key_layout, key_list, key_table, layout, splits, winterreise,
};
use crate::error::{Error, Result, Warning};
use crate::labels::{naming, timed};
use crate::read::{self, table};

const EXPECTED: &str = "expected music beside .lab, CSV or RomanText labels or a table of beats of the same name, \
    chord charts with barlines, a list of files with keys (file,key), recordings beside their keys, or one of the published layouts";

impl Corpus {
    /// Reads a folder, a table, or one piece by its music or its labels. Tables of many pieces that Clausula itself
    /// wrote are no reference, so in a folder they are passed over.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let corpus = if path.is_dir() { Self::from_folder(path) } else { Self::from_file(path) }?;
        let cause = match corpus.warnings.first() {
            _ if !corpus.is_empty() => return Ok(corpus),
            Some(warning) => format!("no piece is whole: {warning}"),
            None => format!("{} corpus: {EXPECTED}", if path.is_dir() { "holds no" } else { "not a" }),
        };
        Err(Error::malformed(cause).in_file(path))
    }

    fn is_empty(&self) -> bool {
        self.with_chords.is_empty() && self.with_keys.is_empty() && self.scores.is_empty() && self.with_beats.is_empty()
    }

    fn from_folder(folder: &Path) -> Result<Self> {
        let mut files = read::files_in(folder, usize::MAX).collect::<Result<Vec<_>>>()?;
        let keyed = winterreise::find(folder, &files).unwrap_or_else(|| key_layout::find(folder, &files))?;
        files.retain(|file| !keyed.taken.contains(file));
        let (found, with_beats) = (layout::find(folder, &files)?, beats::annotated(folder, &files)?);
        let warnings = [keyed.warnings, found.warnings].concat();
        let mut corpus = Self { with_keys: keyed.pieces, with_beats, warnings, ..Self::default() };
        corpus.set_scores(found.pieces);
        let (mut splits, mut results) = (None, Vec::new());
        let taken: HashSet<PathBuf> = corpus.files().map(Path::to_owned).collect();
        let tables = files.iter().filter(|file| file.parent() == Some(folder) && may_be_table(file));
        for table in tables.filter(|file| !taken.contains(*file)) {
            let rows = table::read(table)?;
            if stem(table) == "splits" || splits.is_none() && splits::recognises(&rows) {
                splits = Some((table, rows.clone()));
            }
            if !key_list::is_result(&rows) || chord_table::recognises(&rows) {
                corpus = corpus.join(Self::from_rows(&rows, table)?)?;
            } else {
                results.push(table);
            }
        }
        // A score needs no labels to teach its bars.
        let has_only_scores = corpus.scores.iter().all(ScorePiece::has_own_labels) && corpus.with_beats.is_empty();
        if has_only_scores
            && corpus.with_chords.is_empty()
            && corpus.with_keys.is_empty()
            && (corpus.is_timed() || corpus.warnings.is_empty())
        {
            corpus.with_beats = beats::scores(folder, &files);
        }
        if let Some(table) = results.first().filter(|_| corpus.is_empty()) {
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
        corpus.set_scores(charts::find(files::folder(path), &[path.to_owned()])?);
        if corpus.is_timed() {
            return Ok(corpus);
        }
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
            let mut beside: Vec<_> = read::files_in(folder, 1).flatten().collect();
            let namesakes = beside.iter().filter(|file| key_layout::stem(file) == key_layout::stem(path));
            corpus.with_keys = key_layout::find(folder, &Vec::from_iter(namesakes.cloned()))?.pieces;
            corpus.with_keys.retain(|piece| piece.files().any(|file| file == own));
            beside.retain(|file| {
                beats::stem(file) == beats::stem(path)
                    || naming::original_stem(file) == naming::original_stem(path)
                        && !(read::is_music(file) && read::is_music(path))
                    || matches!(&*stem(file), "score" | "analysis")
            });
            // Of several files of labels, the one that was named is meant.
            beside.retain(|file| *file == own || read::is_music(file) != read::is_music(&own));
            let mut pieces = match beside.contains(&own) {
                true => layout::find(folder, &beside)?.pieces,
                false => read::bytes(path).map(|_| Vec::new())?,
            };
            pieces.truncate(1);
            corpus
                .warnings
                .extend(pieces.first().filter(|it| it.label_file() == own).and_then(|_| naming::other_copy(path, &[])));
            corpus.with_beats = beats::annotated(folder, &beside)?;
            corpus.set_scores(pieces);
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
            corpus.set_scores(pieces);
        } else if let Some(pieces) = key_layout::listed(path, rows) {
            corpus.with_keys = pieces;
        } else if key_list::recognises(rows) && !key_table::has_header(rows) && !timed::recognises(rows) {
            corpus.with_keys = key_list::read(rows, path).map_err(|error| error.in_file(path))?;
        } else {
            corpus.tables.clear();
        }
        Ok(corpus)
    }

    fn set_scores(&mut self, pieces: Vec<ScorePiece>) {
        self.labelled_music = pieces.iter().map(|piece| piece.music().to_owned()).collect();
        self.scores = pieces;
    }
}
