//! A piece of a corpus: its id, its split and its files, which are read only when they are needed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::files::{corpus_name, relative, stem};
use super::{AnnotatedScore, charts, dcml, pop909};
use crate::error::{Result, Warning};
use crate::labels::{Chart, LabelFile, PitchClassDurations};
use crate::theory::Key;

#[derive(Clone, Debug)]
pub(crate) struct Piece<S> {
    pub(crate) id: String,
    pub(crate) split: Option<String>,
    /// The name of its corpus's folder.
    pub(crate) corpus: String,
    pub(super) source: S,
    /// Its global key, if a list gives one.
    pub(super) home: Option<Key>,
}

/// Where a piece's music and annotations are.
pub(crate) trait Files {
    fn music(&self) -> &Path;
}

impl<S: Files> Piece<S> {
    pub(super) fn new(id: String, root: &Path, source: S) -> Self {
        Self { id, split: None, corpus: corpus_name(root), source, home: None }
    }

    /// A piece's id is its file's name if no other has that, and else its path. A `score` is known by its folder.
    pub(super) fn named(root: &Path, sources: Vec<S>) -> Vec<Self> {
        let mut counts: HashMap<_, usize> = HashMap::new();
        sources.iter().for_each(|source| *counts.entry(source.music().file_stem()).or_default() += 1);
        let id = |path: &Path| match path.parent().filter(|&folder| folder != root && stem(path) == "score") {
            Some(folder) => relative(root, folder),
            None if counts[&path.file_stem()] == 1 => path.file_stem().unwrap_or_default().to_string_lossy().into(),
            None => relative(root, &path.with_extension("")),
        };
        let ids: Vec<String> = sources.iter().map(S::music).map(id).collect();
        ids.into_iter().zip(sources).map(|(id, source)| Self::new(id, root, source)).collect()
    }

    pub(crate) fn music(&self) -> &Path {
        self.source.music()
    }

    /// What a model's card calls it.
    pub(crate) fn full_id(&self) -> String {
        format!("{}/{}", self.corpus, self.id)
    }
}

/// Notes with chord labels over time.
pub(crate) type ScorePiece = Piece<Source>;

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Beside(PathBuf, LabelFile),
    Dcml([PathBuf; 3]),
    Pop909(PathBuf),
    /// A file of several charts has been read already.
    Chart(PathBuf, Option<Arc<Chart>>),
}

impl Files for Source {
    fn music(&self) -> &Path {
        let (Self::Beside(music, _) | Self::Dcml([music, ..]) | Self::Pop909(music) | Self::Chart(music, _)) = self;
        music
    }
}

impl ScorePiece {
    pub(crate) fn read(&self) -> Result<AnnotatedScore> {
        let mut piece = match &self.source {
            Source::Beside(music, labels) => {
                let AnnotatedScore { score, warnings, .. } = AnnotatedScore::open(music)?;
                let mut score = score.unspelt();
                // Symbols that are the labels are no part of the music.
                if let Some(symbols) = score.parts().iter().find(|part| part.is_symbols && self.has_own_labels()) {
                    score.remove_track(symbols.track());
                }
                AnnotatedScore { labels: labels.read(&score)?, score, warnings }
            }
            Source::Dcml(tables) => dcml::read(tables)?,
            Source::Pop909(path) => pop909::read(path).map_err(|error| error.in_file(path))?,
            Source::Chart(path, known) => charts::read(path, known.as_deref()).map_err(|error| error.in_file(path))?,
        };
        if piece.score.notes().all(|note| note.length() == 0) {
            return Err(piece.score.no_notes().in_file(self.music()));
        }
        let suspicion = PitchClassDurations::new(&piece.score).suspicion(&piece.labels);
        piece.warnings.extend(suspicion.map(|cause| Warning::new(cause).in_file(self.label_file())));
        piece.labels.home = self.home.or(piece.labels.home);
        Ok(piece)
    }

    pub(crate) fn label_file(&self) -> &Path {
        match &self.source {
            Source::Beside(_, LabelFile { path, .. }) | Source::Dcml([.., path]) => path,
            _ => self.music(),
        }
    }

    /// Whether its labels are written in its score.
    pub(super) fn has_own_labels(&self) -> bool {
        matches!(&self.source, Source::Beside(music, labels) if *music == labels.path)
    }

    /// Whether it has no notes of its own.
    pub(crate) fn is_chart(&self) -> bool {
        matches!(self.source, Source::Chart(..))
    }

    pub(super) fn files(&self) -> Vec<&Path> {
        match &self.source {
            Source::Dcml(tables) => tables.iter().map(PathBuf::as_path).collect(),
            _ => vec![self.music(), self.label_file()],
        }
    }
}
