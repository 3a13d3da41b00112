//! A file of labels, and the choice of its reader by content.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Labels, dcml, json, romantext, timed};
use crate::error::{Error, Result, quoted};
use crate::read::table::{self, Row};
use crate::score::Score;

/// Whether a text starts like chord labels in any format but JSON.
pub(crate) fn recognises(text: &str) -> bool {
    romantext::recognises(text) || dcml::recognises(text) || timed::recognises(&table::spaced(text))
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
        let labels = match &self.rows {
            Some(rows) => timed::read(rows, score),
            None => table::text(&self.path).and_then(|text| match &text {
                text if json::recognises(text) => json::read(text, score),
                text if dcml::recognises(text) => dcml::read(&self.path, score),
                text if romantext::recognises(text) => romantext::read(text, score),
                text => timed::read(&table::spaced(text), score),
            }),
        };
        labels.map(|labels| labels.in_file(&self.path)).map_err(|error| error.in_file(&self.path))
    }

    /// The piece's rows, for a file that is a table.
    pub(crate) fn table(&self) -> Result<Arc<[Row]>> {
        self.rows.clone().map_or_else(|| Ok(table::spaced(&table::text(&self.path)?).into()), Ok)
    }
}
