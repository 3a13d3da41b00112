//! Which labels each input has: those of `--labels` or, for `find` and `stats`, those of its corpus.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::batch::{InputPiece, Reading};
use super::{Console, Stop};
use crate::Warning;
use crate::analysis::{Analysis, Analyzer, LabelSource, PieceLabels};
use crate::labels::LabelFile;

/// Labels that hold for more than this share of a piece are its analysis, and the model adds nothing to their counts.
const MOST: f64 = 0.5;

#[derive(clap::Args)]
pub(super) struct LabelArgs {
    /// Hold these chords and keys, and decode the rest around them: a file of labels, a score that has some, or a folder of those, matched by name
    #[arg(long, value_name = "PATH", help_heading = "Analysis")]
    labels: Option<PathBuf>,
}

#[derive(clap::Args)]
pub(super) struct CorpusArgs {
    #[command(flatten)]
    given: LabelArgs,
    /// Go by the model, even where labels lie beside the music or in it
    #[arg(long, conflicts_with = "labels", help_heading = "Analysis")]
    ignore_labels: bool,
}

#[derive(Default)]
pub(super) struct Labelling {
    given: Option<LabelSource>,
    /// By folder: the labels that lie among its music, and whose they are.
    beside: HashMap<PathBuf, (LabelSource, Option<String>)>,
}

impl LabelArgs {
    pub(super) fn labelling(&self, inputs: &[PathBuf]) -> Result<Labelling, Stop> {
        let is_one = matches!(inputs, [only] if !only.is_dir());
        let given = self.labels.as_ref().map(LabelSource::open).transpose()?;
        Ok(Labelling { given: given.map(|it| if is_one { it } else { it.by_name() }), ..Labelling::default() })
    }
}

impl CorpusArgs {
    /// With the inputs, in which a corpus stands for the files of its pieces. `reading` is told of those.
    pub(super) fn labelling(
        &self,
        inputs: &[PathBuf],
        reading: &mut Reading,
        console: &mut Console,
    ) -> Result<(Labelling, Vec<PathBuf>), Stop> {
        let (mut labelling, mut files) = (self.given.labelling(inputs)?, Vec::new());
        for input in inputs {
            let input = corpus::folder(input)?;
            let folder = if input.is_dir() { &*input } else { input.parent().unwrap_or(&input) };
            if labelling.given.is_none()
                && !self.ignore_labels
                && input != Path::new("-")
                && (input.is_dir() || !labelling.beside.contains_key(folder))
            {
                labelling.beside.insert(folder.to_owned(), (LabelSource::beside(&input), corpus::credit(&input)));
            }
            files.extend(
                corpus::pieces(&input, !self.ignore_labels, &mut reading.corpus, console).unwrap_or(vec![input]),
            );
        }
        Ok((labelling, files))
    }
}

impl Labelling {
    /// The files of `--labels`.
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.given.iter().flat_map(LabelSource::files)
    }

    /// The analysis of a piece, around its labels.
    pub(super) fn analyze(&self, analyzer: &Analyzer, piece: &InputPiece<'_>) -> crate::Result<Analysis> {
        let (score, file, own) = (piece.score(), piece.file, piece.labels.as_ref());
        if let Some(given) = &self.given {
            return analyzer.analyze_with_any(score, given.labels_of(file)?.as_ref().or(own));
        }
        if let Some(labels) = own {
            return analyzer.analyze_with(score, labels);
        }
        let Some((source, credit)) = file.ancestors().find_map(|folder| self.beside.get(folder)) else {
            return analyzer.analyze(score);
        };
        let written = || score.has_numerals.then(|| PieceLabels::of_file(LabelFile::new(file, None)));
        let analysis = source.labels_of(file).and_then(|labels| match labels.or_else(written) {
            Some(mut labels) => {
                labels.source.clone_from(credit);
                analyzer.analyze_with(score, &labels).map(Some)
            }
            None => Ok(None),
        });
        // Nobody asked for these labels, so a fault in them does not lose the piece.
        match analysis {
            Ok(Some(analysis)) => Ok(analysis),
            Ok(None) => analyzer.analyze(score),
            Err(error) => Ok(analyzer.analyze(score)?.with_warning(Warning::from(error).and("went by the model"))),
        }
    }
}

/// What `find` and `stats` go by.
pub(super) fn to_count(analysis: Analysis, piece: &InputPiece<'_>) -> Analysis {
    if piece.labels.is_some() || analysis.pinned_share() > MOST { analysis.only_pinned() } else { analysis }
}

#[cfg(feature = "train")]
use super::training::collection as corpus;

/// Without the feature `train`, labels lie beside their music or in it.
#[cfg(not(feature = "train"))]
mod corpus {
    use std::path::{Path, PathBuf};

    pub(super) fn folder(input: &Path) -> crate::Result<PathBuf> {
        Ok(input.to_owned())
    }

    pub(super) fn credit(_: &Path) -> Option<String> {
        None
    }

    pub(super) fn pieces<T>(_: &Path, _: bool, _: &mut T, _: &mut super::Console) -> Option<Vec<PathBuf>> {
        None
    }
}
