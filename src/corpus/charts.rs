//! Finding chord charts, which have labels and no notes: text files, and the Jazz Harmony Treebank.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::files::{self, opening};
use super::piece::{ScorePiece, Source};
use super::{AnnotatedScore, treebank};
use crate::error::Result;
use crate::labels::{Chart, chart};
use crate::read::{self, table};
use crate::score::{Metre, Note, Part, Score, TempoMap, Timing};
use crate::theory::Pitch;

/// `files` are those under `root`. A tune of the treebank is known by its place, and a song of Billboard by its folder.
pub(super) fn find(root: &Path, files: &[PathBuf]) -> Result<Vec<ScorePiece>> {
    let is_text = |path: &&PathBuf| read::has_extension(path, &["txt", "chart", "chords"]) && !files::is_lock(path);
    let texts = files.iter().filter(is_text).filter(|path| chart::recognises(&opening(path)));
    let mut pieces = ScorePiece::named(root, texts.map(|path| Source::Chart(path.clone(), None)).collect());
    for piece in pieces.iter_mut().filter(|piece| piece.music().ends_with("salami_chords.txt")) {
        piece.id = files::corpus_name(files::folder(piece.music()));
    }
    for path in files.iter().filter(|path| read::has_extension(path, &["json"]) && treebank::recognises(&opening(path)))
    {
        let tunes = treebank::read(path).map_err(|error| error.in_file(path))?.into_iter().map(Arc::new).enumerate();
        let piece = |(at, tune)| ScorePiece::new(format!("{at:04}"), root, Source::Chart(path.clone(), Some(tune)));
        pieces.extend(tunes.map(piece));
    }
    Ok(pieces)
}

/// The chart of a text file, or one that was already read from it, with its chords as plain blocks for notes.
pub(super) fn read(path: &Path, known: Option<&Chart>) -> Result<AnnotatedScore> {
    let Chart { bars, labels } = known.cloned().map_or_else(|| chart::read(&table::text(path)?), Ok)?;
    let mut notes = Vec::new();
    for (label, named) in labels.list.iter().filter_map(|label| Some((label, label.chord.named()?))) {
        let upper = named.chord.shape().on(named.chord.root()).iter().map(|class| 60 + class.index());
        let pitches = upper.chain([36 + named.chord.bass().index()]).filter_map(|midi| Pitch::new(midi as u8));
        notes.extend(pitches.map(|pitch| Note::new(pitch, label.start, label.end)));
    }
    let score = Score::new(notes, vec![Part::new(1)], Timing::Written, TempoMap::new(Chart::QUARTER, Vec::new()))?;
    let score = score.with_metre(Metre::from_bars(Chart::QUARTER, &bars));
    Ok(AnnotatedScore { score, labels: labels.in_file(path), warnings: Vec::new() })
}
