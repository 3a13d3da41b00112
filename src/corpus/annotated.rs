//! A score with its reference labels: what every layout of chords is read into.

use std::path::Path;

use crate::error::{Result, Warning};
use crate::labels::Labels;
use crate::score::Score;

/// A piece as a model may see it, without spelling or key signatures, and its labels.
#[derive(Clone, Debug)]
pub(crate) struct AnnotatedScore {
    pub(crate) score: Score,
    pub(crate) labels: Labels,
    /// What was repaired in reading the music, and whether the labels fit it at all.
    pub(crate) warnings: Vec<Warning>,
}

impl AnnotatedScore {
    /// The music at `path`, still with its spelling, and with no labels yet.
    pub(super) fn open(path: &Path) -> Result<Self> {
        let score = crate::read::from_path(path)?;
        let warnings = score.warnings().iter().map(|warning| warning.clone().in_file(path)).collect();
        Ok(Self { score, labels: Labels::default(), warnings })
    }

    /// Its warnings, and the labels' own.
    pub(crate) fn all_warnings(&self) -> impl Iterator<Item = Warning> + '_ {
        self.warnings.iter().cloned().chain(self.labels.warnings())
    }
}
