//! A file of labels, and the choice of its reader by content.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{KeyHint, Labels, PitchClassDurations, dcml, in_score, json, lines, romantext, timed};
use crate::error::{Error, Result, quoted};
use crate::read;
use crate::read::table::{self, Row};
use crate::score::Score;

/// Whether a text starts like chord labels in any format but JSON.
pub(crate) fn recognises(text: &str) -> bool {
    romantext::recognises(text)
        || dcml::recognises(text)
        || timed::recognises(&table::spaced(text))
        || lines::has_numerals(text)
}

/// The same for labels in any format, and for keys alone.
pub(super) fn may_be_pins(text: &str) -> bool {
    let is_json = json::recognises(text) && ["stretches", "annotations"].iter().any(|field| text.contains(field));
    recognises(text) || is_json || lines::recognises(text) || timed::has_header(&table::parse(text))
}

/// Where one piece's labels are.
#[derive(Clone, Debug)]
pub(crate) struct LabelFile {
    pub(crate) path: PathBuf,
    /// This piece's rows, if the table holds several.
    pub(crate) rows: Option<Arc<[Row]>>,
}

impl LabelFile {
    pub(crate) fn new(path: &Path, rows: Option<Vec<Row>>) -> Self {
        Self { path: path.to_owned(), rows: rows.map(Arc::from) }
    }

    /// The labels that the file at `path` has for one piece. In a table of several, they are those that `name` heads.
    pub(crate) fn of_piece(path: &Path, name: &Path) -> Result<Self> {
        if read::is_score(path) {
            return Ok(Self::new(path, None));
        }
        if read::holds_music(path) {
            return Err(Error::malformed("this is MIDI or audio, which holds no labels").in_file(path));
        }
        let many = timed::by_file(&table::read(path)?).filter(|many| many.len() > 1);
        let rows = many.map(|many| {
            let shared = |file: &str| {
                let (listed, wanted) = (Path::new(file).with_extension(""), name.with_extension(""));
                listed.iter().rev().zip(wanted.iter().rev()).take_while(|(a, b)| a == b).count()
            };
            let best = many.into_iter().max_by_key(|(file, _)| shared(file)).filter(|(file, _)| shared(file) > 0);
            let cause = || format!("it labels several files, and not {}", quoted(&name.to_string_lossy()));
            best.map(|(_, rows)| rows).ok_or_else(|| Error::malformed(cause()).in_file(path))
        });
        Ok(Self::new(path, rows.transpose()?))
    }

    pub(crate) fn read(&self, score: &Score) -> Result<Labels> {
        self.read_with(score, None)
    }

    fn read_with(&self, score: &Score, hint: KeyHint<'_>) -> Result<Labels> {
        let labels = match &self.rows {
            Some(rows) => timed::read(rows, score, hint),
            None if read::is_score(&self.path) => in_score::read(&self.path, score, hint),
            None => table::text(&self.path).and_then(|text| match &text {
                text if json::recognises(text) => json::read(text, score),
                text if dcml::recognises(text) => dcml::read(&self.path, score),
                text if super::folded::altered_at(text).is_some() => lines::read(text, score, hint),
                text => match table::spaced(text) {
                    rows if !timed::has_header(&rows) && lines::is_certain(text) => lines::read(text, score, hint),
                    _ if romantext::recognises(text) => romantext::read(text, score),
                    rows if timed::recognises(&rows) || timed::has_header(&rows) => timed::read(&rows, score, hint),
                    _ if lines::recognises(text) => lines::read(text, score, hint),
                    _ if lines::has_only_cadences(text) => Err(super::label::without_chords()),
                    _ if lines::lacks_barlines(text) => Err(Error::malformed(
                        "these numerals have no barlines to place them by; write G: I | IV6 V6 | I",
                    )),
                    rows => timed::read(&rows, score, hint),
                },
            }),
        };
        labels.map(|labels| labels.in_file(&self.path)).map_err(|error| error.in_file(&self.path))
    }

    /// Where a file's bars were not kept, an analyst may have counted either those or ours.
    pub(crate) fn best_fit(&self, score: &Score, durations: &PitchClassDurations, hint: KeyHint<'_>) -> Result<Labels> {
        let fit = |labels: &Result<Labels>| labels.as_ref().ok().and_then(|labels| durations.alignment(labels));
        let (ours, filed) =
            (self.read_with(score, hint), score.with_own_grid().map(|filed| self.read_with(&filed, hint)));
        filed.filter(|filed| fit(filed) > fit(&ours)).unwrap_or(ours)
    }

    /// The piece's rows, for a file that is a table.
    pub(crate) fn table(&self) -> Result<Arc<[Row]>> {
        self.rows.clone().map_or_else(|| Ok(table::spaced(&table::text(&self.path)?).into()), Ok)
    }
}
