//! Pieces with reference keys: notes or a recording, with a global key, local keys, or both.

use std::path::{Path, PathBuf};

use super::{AnnotatedScore, KeyLabels, ScorePiece, files, key_table};
use crate::chroma::ChromaOptions;
use crate::error::{Result, Warning};
use crate::labels::LabelFile;
use crate::read::{self, Music};
use crate::score::Score;
use crate::theory::Key;

/// A file of music that has keys and no chords.
#[derive(Clone, Debug, Default)]
pub(crate) struct KeyPiece {
    pub(crate) id: String,
    pub(crate) split: Option<String>,
    pub(crate) music: PathBuf,
    /// The name of its corpus's folder.
    pub(super) corpus: String,
    pub(super) genre: Option<String>,
    /// Its key or its lack of one, if a list gives that, and how sure the list is.
    pub(super) listed: Option<Option<Key>>,
    pub(super) confidence: Option<f64>,
    pub(super) file: Option<LabelFile>,
    /// Whether that file's times are bars, so that 7.25 is a quarter of the way through bar 7.
    pub(super) is_in_bars: bool,
    /// The list, or else that file.
    pub(crate) table: PathBuf,
}

impl KeyPiece {
    /// One with no labels yet.
    pub(super) fn new(id: String, music: PathBuf, folder: &Path, table: &Path) -> Self {
        Self { id, music, corpus: files::corpus_name(folder), table: table.to_owned(), ..Self::default() }
    }

    fn check_notes(&self, score: &Score) -> Result<()> {
        score.notes().next().map(drop).ok_or_else(|| score.no_notes().in_file(&self.music))
    }

    /// Its notes with its listed key, for a chord model.
    pub(crate) fn labelled(&self) -> Result<AnnotatedScore> {
        let mut piece = AnnotatedScore::open(&self.music)?;
        piece.labels.home = self.listed.flatten();
        self.check_notes(&piece.score).map(|()| piece)
    }

    /// What its list and its file say together.
    fn labels(&self, music: Option<&Music>) -> Result<KeyLabels> {
        let labels = self.file.as_ref().map(|file| key_table::read(file, music, self.is_in_bars));
        let labels = labels.transpose()?.unwrap_or_default();
        Ok(KeyLabels { home: self.listed.or(labels.home), ..labels })
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.table, &self.music].into_iter().chain(self.file.as_ref().map(|file| &file.path)).map(PathBuf::as_path)
    }
}

/// A piece that has been read.
pub(crate) struct MusicWithKeys {
    pub(crate) music: Music,
    pub(crate) labels: KeyLabels,
    pub(crate) warnings: Vec<Warning>,
}

/// Any piece that may have keys.
#[derive(Clone, Copy)]
pub(crate) enum PieceWithKeys<'a> {
    Alone(&'a KeyPiece),
    WithChords(&'a ScorePiece),
}

impl<'a> PieceWithKeys<'a> {
    fn alone(self) -> Option<&'a KeyPiece> {
        if let Self::Alone(piece) = self { Some(piece) } else { None }
    }

    fn names(self) -> [&'a str; 2] {
        match self {
            Self::Alone(piece) => [&piece.corpus, &piece.id],
            Self::WithChords(piece) => [&piece.corpus, &piece.id],
        }
    }

    pub(crate) fn corpus(self) -> &'a str {
        self.names()[0]
    }

    pub(crate) fn id(self) -> &'a str {
        self.names()[1]
    }

    /// What a model's card calls it.
    pub(crate) fn full_id(self) -> String {
        self.names().join("/")
    }

    pub(crate) fn music(self) -> &'a Path {
        match self {
            Self::Alone(piece) => &piece.music,
            Self::WithChords(piece) => piece.music(),
        }
    }

    /// As far as its name tells.
    pub(crate) fn is_notes(self) -> bool {
        self.alone().is_none_or(|piece| read::is_music(&piece.music))
    }

    pub(crate) fn genre(self) -> Option<&'a str> {
        self.alone()?.genre.as_deref()
    }

    pub(crate) fn confidence(self) -> f64 {
        self.alone().and_then(|piece| piece.confidence).unwrap_or(1.0)
    }

    /// What is known of its keys if its music cannot be read.
    pub(crate) fn labels_alone(self) -> KeyLabels {
        let from_file = self.alone().filter(|piece| !piece.is_in_bars).and_then(|piece| piece.labels(None).ok());
        from_file.unwrap_or(KeyLabels { home: self.alone().and_then(|piece| piece.listed), ..KeyLabels::default() })
    }

    pub(crate) fn read(self, options: &ChromaOptions) -> Result<MusicWithKeys> {
        let piece = match self {
            Self::Alone(piece) => piece,
            Self::WithChords(piece) => {
                let read = piece.read()?;
                let labels = KeyLabels::of_chords(&read.labels, &read.score);
                let warnings = read.all_warnings().collect();
                return Ok(MusicWithKeys { music: Music::Notes(read.score), labels, warnings });
            }
        };
        let music = Music::from_path(&piece.music, options)?;
        if let Music::Notes(score) = &music {
            piece.check_notes(score)?;
        }
        let warnings = music.warnings().iter().map(|warning| warning.clone().in_file(&piece.music)).collect();
        Ok(MusicWithKeys { labels: piece.labels(Some(&music))?, music, warnings })
    }
}
