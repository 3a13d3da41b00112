//! The pieces of a corpus whose labels do not lie beside files of music, for the commands that search and count.

use std::path::{Path, PathBuf};

use super::files::{self, may_be_table, opening};
use super::{AnnotatedScore, ChordPiece, Corpus, PublicCorpus, ScorePiece, chord_table, layout};
use crate::error::{Result, Warning};
use crate::read::{self, table};

#[derive(Debug)]
pub(crate) enum LabelledPiece {
    Score(ScorePiece),
    Events(ChordPiece),
}

impl LabelledPiece {
    /// Those of a table, or of a folder whose files are `files`. A table of events that has music beside it describes
    /// that music, and is no piece of its own.
    pub(crate) fn find(path: &Path, files: &[PathBuf]) -> Result<(Vec<Self>, Vec<Warning>)> {
        let mut corpus = Corpus::default();
        if path.is_dir() {
            let found = layout::apart(path, files)?;
            (corpus.warnings, corpus.scores) = (found.warnings, found.pieces);
            let beside = || files.iter().filter(|file| files::folder(file) == path);
            let is_events =
                |file: &&PathBuf| may_be_table(file) && chord_table::recognises(&table::parse(&opening(file)));
            for table in beside().filter(is_events).filter(|_| !beside().any(|file| read::is_named_as_music(file))) {
                corpus = corpus.join(Corpus::open(table)?)?;
            }
        } else {
            corpus = Corpus::open(path)?;
        }
        let pieces = corpus.scores.into_iter().map(Self::Score).chain(corpus.with_chords.into_iter().map(Self::Events));
        Ok((pieces.collect(), corpus.warnings))
    }

    pub(crate) fn id(&self) -> &str {
        match self {
            Self::Score(piece) => &piece.id,
            Self::Events(piece) => &piece.id,
        }
    }

    /// The file of its labels.
    pub(crate) fn file(&self) -> &Path {
        match self {
            Self::Score(piece) => piece.label_file(),
            Self::Events(piece) => &piece.table,
        }
    }

    pub(crate) fn read(&self) -> Result<AnnotatedScore> {
        match self {
            Self::Score(piece) => piece.read(),
            Self::Events(piece) => piece.realised(),
        }
    }
}

impl PublicCorpus {
    /// The fetched corpus that `path` lies in, which is known by its folder's name and its own table of facts.
    pub(crate) fn holding(path: &Path) -> Option<&'static Self> {
        let is_fetched = |folder: &&Path| ["splits.csv", "folds.csv"].iter().any(|facts| folder.join(facts).exists());
        let path = std::path::absolute(path).ok()?;
        path.ancestors().filter(is_fetched).find_map(|folder| Self::named(folder.file_name()?.to_str()?))
    }
}
