//! Corpora: music with reference annotations, for training and evaluation.
//!
//! Each layout is known by its content: music beside `.lab`, CSV or RomanText labels (as in When in Rome and RWC), a
//! list of files with their keys, scores with labels in them (as in TAVERN), the DCML corpora, POP909-CL, and the table of events that Radicioni and Esposito
//! published with BREVE. Chord charts, as text or as the Jazz Harmony Treebank has them, need no notes.
//! Beats come from a table beside the music (as in ASAP and RWC), or from a score's own bars.
//! Recordings have keys only: in a list, in files of their own names (as in GTZAN and GiantSteps), or as the Schubert
//! Winterreise Dataset has them. A `splits.csv` beside them says which pieces are for training.

mod annotated;
mod beat_table;
mod beats;
mod catalogue;
mod charts;
mod check;
mod chord_table;
mod dcml;
#[cfg(feature = "fetch")]
mod download;
#[cfg(feature = "fetch")]
mod fetch;
mod files;
mod key_layout;
mod key_list;
mod key_table;
mod keyed;
mod labelled;
mod layout;
mod open;
mod phrases;
mod piece;
mod pop909;
mod predictions;
mod splits;
mod treebank;
mod winterreise;

pub use catalogue::{PublicCorpus, cache_folder};
pub use check::{Check, CheckedLabel};
#[cfg(feature = "fetch")]
pub use download::Fetching;
pub use predictions::Predictions;

pub(crate) use annotated::AnnotatedScore;
pub(crate) use beat_table::AnnotatedBeat;
pub(crate) use beats::{BeatPiece, ReferenceBeats, ScoreWithBeats};
pub(crate) use chord_table::ChordPiece;
pub(crate) use key_table::{KeyLabels, KeySpan};
pub(crate) use keyed::{KeyPiece, MusicWithKeys, PieceWithKeys};
pub(crate) use labelled::LabelledPiece;
pub(crate) use piece::ScorePiece;
pub(crate) use splits::VALIDATION;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, Warning, quoted};
use crate::read;
use crate::score::Score;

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
    /// The pieces of both corpora. It fails if a piece is in both.
    pub fn join(mut self, other: Self) -> Result<Self> {
        let twice = |id: &str, first: &Path, second: &Path| {
            let cause = format!("piece {} is also in {}; give one of them", quoted(id), first.display());
            Error::malformed(cause).in_file(second)
        };
        let tables: HashMap<&str, &Path> = self.with_chords.iter().map(|piece| (&*piece.id, &*piece.table)).collect();
        if let Some((piece, first)) = other.with_chords.iter().find_map(|it| Some((it, tables.get(&*it.id)?))) {
            return Err(twice(&piece.id, first, &piece.table));
        }
        let files: HashMap<_, _> = self.scores.iter().map(|piece| (piece.music(), piece.label_file())).collect();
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
        self.filtered(&|id, _| keep(id))
    }

    /// The pieces whose ids and splits `keep` accepts.
    fn filtered(&self, keep: &dyn Fn(&str, Option<&str>) -> bool) -> Self {
        let mut kept = self.clone();
        kept.with_chords.retain(|piece| keep(&piece.id, piece.split.as_deref()));
        kept.with_keys.retain(|piece| keep(&piece.id, piece.split.as_deref()));
        kept.scores.retain(|piece| keep(&piece.id, piece.split.as_deref()));
        kept.with_beats.retain(|piece| keep(&piece.id, piece.split.as_deref()));
        kept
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
        self.with_beats.iter().cloned().chain(others.filter_map(BeatPiece::with_chords)).collect()
    }

    /// Those pieces, and the charts.
    pub(crate) fn only_beats_and_charts(mut self) -> Self {
        let with_beats = self.beat_pieces();
        self.scores.retain(ScorePiece::is_chart);
        Self { with_beats, scores: self.scores, ..Self::default() }
    }

    /// Those that have a key and nothing else.
    fn key_pieces(&self) -> impl Iterator<Item = &KeyPiece> {
        self.with_keys.iter().filter(|piece| !self.labelled_music.contains(&piece.music))
    }

    /// The MIDI files and scores that have only a key, in a list.
    pub(crate) fn listed_notes(&self) -> impl Iterator<Item = &KeyPiece> {
        self.key_pieces().filter(|piece| piece.listed.is_some() && !read::is_named_as_audio(&piece.music))
    }

    pub(crate) fn pieces_with_keys(&self) -> Vec<PieceWithKeys<'_>> {
        self.key_pieces().map(PieceWithKeys::Alone).chain(self.scores.iter().map(PieceWithKeys::WithChords)).collect()
    }

    /// The error for a job that finds none of the labels that it needs.
    pub(crate) fn lacks(&self, labels: &str) -> Error {
        let common =
            self.files().reduce(|a, b| a.ancestors().find(|folder| b.starts_with(folder)).unwrap_or(Path::new("")));
        let common = common.filter(|path| !path.as_os_str().is_empty());
        common.into_iter().fold(Error::malformed(format!("no piece is labelled with {labels}")), Error::in_file)
    }
}
