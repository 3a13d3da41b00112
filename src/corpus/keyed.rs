//! Pieces as key methods see them: notes or a recording, with its key and its local keys.

use std::path::{Path, PathBuf};

use super::key_table::KeyFile;
use super::{Corpus, Labelled, Labels, ScorePiece, layout};
use crate::chroma::ChromaOptions;
use crate::error::{Result, Warning};
use crate::read::{self, Music};
use crate::score::{Moment, Score};
use crate::theory::Key;

/// A file of music that has keys and no chords.
#[derive(Clone, Debug)]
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
    pub(super) file: Option<KeyFile>,
    /// The list, or else that file.
    pub(crate) table: PathBuf,
}

impl KeyPiece {
    /// One with no labels yet.
    pub(super) fn new(id: String, music: PathBuf, folder: &Path, table: &Path) -> Self {
        let (corpus, table) = (layout::name(folder), table.to_owned());
        Self { id, split: None, music, corpus, genre: None, listed: None, confidence: None, file: None, table }
    }

    fn check_notes(&self, score: &Score) -> Result<()> {
        score.notes().next().map(drop).ok_or_else(|| score.no_notes().in_file(&self.music))
    }

    /// Its notes with its listed key, for a chord model.
    pub(crate) fn labelled(&self) -> Result<Labelled> {
        let score = read::from_path(&self.music)?;
        self.check_notes(&score)?;
        let warnings = score.warnings().iter().map(|warning| warning.clone().in_file(&self.music)).collect();
        Ok(Labelled { score, labels: Labels { home: self.listed.flatten(), ..Labels::default() }, warnings })
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.table, &self.music].into_iter().chain(self.file.as_ref().map(|file| &file.path)).map(PathBuf::as_path)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct KeySpan {
    pub(crate) start: Moment,
    pub(crate) end: Moment,
    pub(crate) key: Option<Key>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct KeyLabels {
    /// The piece's key or its lack of one, if that is known.
    pub(crate) home: Option<Option<Key>>,
    /// In order, and without overlaps.
    pub(crate) local: Vec<KeySpan>,
    /// Whether they are scored in quarter notes, and not in seconds.
    pub(crate) are_in_quarters: bool,
}

impl KeyLabels {
    /// Each span ends where the next starts, if not before. The piece's key is the longer of its first and its last.
    pub(super) fn of_spans(mut local: Vec<KeySpan>) -> Self {
        local.sort_by_key(|span| span.start.tick());
        for index in 1..local.len() {
            if local[index].start.tick() < local[index - 1].end.tick() {
                local[index - 1].end = local[index].start;
            }
        }
        local.retain(|span| span.end.tick() > span.start.tick());
        let home = super::label::home(local.iter().map(|span| (span.key, span.end.tick() - span.start.tick())));
        Self { home: (!local.is_empty()).then_some(home), local, are_in_quarters: false }
    }

    pub(super) fn of_chords(labels: &Labels, score: &Score) -> Self {
        let spans = labels.list.iter().filter(|label| label.key.is_some());
        let spans = spans.map(|label| KeySpan {
            start: score.moment(label.start),
            end: score.moment(label.end),
            key: label.key,
        });
        Self { home: labels.home.map(Some), local: spans.collect(), are_in_quarters: !labels.are_in_seconds }
    }
}

/// A piece that has been read.
pub(crate) struct Keyed {
    pub(crate) music: Music,
    pub(crate) labels: KeyLabels,
    pub(crate) warnings: Vec<Warning>,
}

/// Any piece that may have keys.
#[derive(Clone, Copy)]
pub(crate) enum KeyedPiece<'a> {
    Alone(&'a KeyPiece),
    WithChords(&'a ScorePiece),
}

impl<'a> KeyedPiece<'a> {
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
        let Some(piece) = self.alone() else { return KeyLabels::default() };
        let labels = piece.file.as_ref().filter(|file| !file.is_in_bars).and_then(|file| file.read(None).ok());
        let labels = labels.unwrap_or_default();
        KeyLabels { home: piece.listed.or(labels.home), ..labels }
    }

    pub(crate) fn read(self, options: &ChromaOptions) -> Result<Keyed> {
        let piece = match self {
            Self::Alone(piece) => piece,
            Self::WithChords(piece) => {
                let read = piece.read()?;
                let (labels, warnings) =
                    (KeyLabels::of_chords(&read.labels, &read.score), read.all_warnings().collect());
                return Ok(Keyed { music: Music::Notes(read.score), labels, warnings });
            }
        };
        let music = Music::from_path(&piece.music, options)?;
        if let Music::Notes(score) = &music {
            piece.check_notes(score)?;
        }
        let labels = piece.file.as_ref().map(|file| file.read(Some(&music))).transpose()?.unwrap_or_default();
        let warnings = music.warnings().iter().map(|warning| warning.clone().in_file(&piece.music)).collect();
        Ok(Keyed { music, labels: KeyLabels { home: piece.listed.or(labels.home), ..labels }, warnings })
    }
}

impl Corpus {
    /// The MIDI files and scores that have only a key, in a list.
    pub(crate) fn listed_notes(&self) -> impl Iterator<Item = &KeyPiece> {
        self.key_pieces().filter(|piece| piece.listed.is_some() && !read::is_named_as_audio(&piece.music))
    }

    pub(crate) fn keyed_pieces(&self) -> Vec<KeyedPiece<'_>> {
        self.key_pieces().map(KeyedPiece::Alone).chain(self.scores.iter().map(KeyedPiece::WithChords)).collect()
    }
}
