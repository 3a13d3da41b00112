//! A corpus as an input of `find` and `stats`.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use crate::analysis::PieceLabels;
use crate::cli::Console;
use crate::cli::batch::CorpusPiece;
use crate::corpus::{LabelledPiece, PublicCorpus};
use crate::labels::naming::{self, stem};
use crate::read::{self, Wanted};

pub(in crate::cli) use crate::train::corpora::fetched as folder;

/// Who labelled the public corpus that `input` lies in.
pub(in crate::cli) fn credit(input: &Path) -> Option<String> {
    PublicCorpus::holding(input).map(|corpus| format!("{} ({})", corpus.name(), corpus.credit()))
}

/// Adds those pieces of `input` that are no files of music to `all`. If there are any, it returns their files and any other music.
pub(in crate::cli) fn pieces(
    input: &Path,
    has_labels: bool,
    all: &mut BTreeMap<PathBuf, Vec<CorpusPiece>>,
    console: &mut Console,
) -> Option<Vec<PathBuf>> {
    let is_table =
        input.is_file() && (read::has_extension(input, &naming::EXTENSIONS) || read::has_extension(input, &["data"]));
    let files = (input.is_dir() || is_table && !read::holds_music(input))
        .then(|| Vec::from_iter(read::files_in(input, usize::MAX).flatten()))?;
    let (pieces, warnings) = match LabelledPiece::find(input, &files) {
        Ok(found) => Some(found).filter(|(pieces, _)| !pieces.is_empty())?,
        Err(error) => {
            console.fail(error);
            return Some(files.into_iter().filter(|file| Wanted::Notes.takes(file)).collect());
        }
    };
    console.warn(warnings);
    let names: HashSet<String> = pieces.iter().map(|piece| stem(piece.id().as_ref())).collect();
    let source = credit(input).unwrap_or_else(|| input.display().to_string());
    let mut own = BTreeMap::<PathBuf, Vec<CorpusPiece>>::new();
    for piece in pieces {
        let (source, file, name) =
            (source.clone(), piece.file().to_owned(), format!("{}/{}", piece.file().display(), piece.id()));
        let read = move || {
            let read = piece.read()?;
            Ok((
                read.score.with_warnings(read.warnings),
                has_labels.then(|| PieceLabels::placed(read.labels, source.clone())),
            ))
        };
        own.entry(file).or_default().push((name, Box::new(read)));
    }
    own.values_mut().filter(|pieces| pieces.len() == 1).for_each(|only| only[0].0.clear());
    let is_other =
        |file: &PathBuf| !own.contains_key(file) && !names.contains(&stem(file)) && Wanted::Notes.takes(file);
    let files = own.keys().cloned().chain(files.into_iter().filter(is_other)).collect();
    all.extend(own);
    Some(files)
}
