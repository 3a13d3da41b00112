//! A folder of labels, indexed by the names of the pieces that they belong to.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::naming::{self, EXTENSIONS, stem};
use super::{LabelFile, file, in_score, timed};
use crate::error::{Error, Result};
use crate::read::{self, table};

#[derive(Debug)]
pub(crate) struct LabelIndex {
    root: PathBuf,
    /// Each with the folder that it stands in or, in a table of several pieces, that it names.
    labels: HashMap<String, Vec<(PathBuf, LabelFile)>>,
    /// The folders that have music of each name, and how many pieces each folder has.
    music: HashMap<String, Vec<PathBuf>>,
    pieces: HashMap<PathBuf, usize>,
    /// Whether the user has said that these are labels. If not, only those of a corpus count.
    is_named: bool,
}

fn folder(path: &Path) -> PathBuf {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    whole.parent().map(|folder| folder.canonicalize().unwrap_or_else(|_| folder.to_owned())).unwrap_or_default()
}

impl LabelIndex {
    /// `files` are those under the folder `root`.
    pub(crate) fn new(root: &Path, files: &[PathBuf], is_named: bool) -> Self {
        let (labels, music, pieces) = Default::default();
        let mut index = Self { root: folder(&root.join("file")), labels, music, pieces, is_named };
        for path in files.iter().filter(|path| read::is_named_as_music(path)) {
            let (own, folders) = (folder(path), index.music.entry(stem(path)).or_default());
            if folders.last() != Some(&own) {
                *index.pieces.entry(own.clone()).or_default() += 1;
                folders.push(own);
            }
        }
        let may_hold =
            |path: &&PathBuf| read::has_extension(path, &EXTENSIONS) || is_named && read::is_named_as_score(path);
        for path in files.iter().filter(may_hold).filter(|path| !naming::is_lock(path)) {
            let many = index.rows_by_file(path).filter(|many| many.len() > 1 || is_named);
            for (file, rows) in many.into_iter().flatten() {
                let named = path.with_file_name(file);
                index.labels.entry(stem(&named)).or_default().push((folder(&named), LabelFile::new(path, Some(rows))));
            }
            let name = if index.music.contains_key(&stem(path)) { stem(path) } else { naming::original_stem(path) };
            let name = if naming::is_general(&name) { String::new() } else { name };
            index
                .labels
                .entry(name + &general_suffix(path))
                .or_default()
                .push((folder(path), LabelFile::new(path, None)));
        }
        index
    }

    /// Tables of many pieces that Clausula wrote are nobody's labels, unless they are named.
    fn rows_by_file(&self, path: &Path) -> Option<Vec<(String, Vec<table::Row>)>> {
        let opening = read::has_extension(path, &["csv", "tsv"]).then(|| table::parse(&read::text::opening(path)))?;
        let is_result = opening.iter().take(3).any(|row| row.column(&["confidence"]).is_some());
        timed::by_file(&opening).filter(|_| self.is_named || !is_result)?;
        Some(timed::by_file(&table::read(path).ok()?)?.into_iter().collect())
    }

    /// The labels of the music at `path`. It fails if two files have an equal claim.
    pub(crate) fn find(&self, path: &Path) -> Result<Option<LabelFile>> {
        let (name, own) = (stem(path), folder(path));
        let is_inside = own.starts_with(&self.root);
        let is_alone = name == "score" || is_inside && self.pieces.get(&own) == Some(&1);
        let general = is_alone.then(|| format!("/{}", own.file_name().unwrap_or_default().display()));
        let namesakes = self.music.get(&name).filter(|_| is_inside).map_or(&[][..], Vec::as_slice);
        let shared = |other: &Path| match other == own {
            true => usize::MAX,
            false => other.iter().rev().zip(own.iter().rev()).take_while(|(a, b)| a == b).count(),
        };
        let is_itself = |at: &Path, file: &LabelFile| at == own && file.path.file_name() == path.file_name();
        let claims =
            self.labels.get(&name).into_iter().chain(general.and_then(|name| self.labels.get(&name))).flatten();
        // Labels that have a piece of their name beside them are that one's.
        let is_free = |at: &PathBuf| *at == own || !namesakes.contains(at) && (namesakes.len() < 2 || shared(at) > 0);
        let mut claims = Vec::from_iter(claims.filter(|(at, file)| is_free(at) && !is_itself(at, file)));
        claims.sort_by_key(|(at, _)| std::cmp::Reverse(shared(at)));
        claims.dedup_by(|a, b| a.1.path == b.1.path);
        let mut claims = claims.into_iter().filter(|(_, file)| self.holds_labels(file));
        let Some((at, first)) = claims.next() else {
            let has_own = self.is_named && is_inside && read::is_score(path) && in_score::has_labels(path);
            return Ok(has_own.then(|| LabelFile::new(path, None)));
        };
        match claims.next().filter(|(other, _)| shared(other) == shared(at)) {
            Some((_, second)) => {
                let (first, second) = (first.path.display(), second.path.display());
                Err(Error::malformed(format!("both {first} and {second} label it; keep one of them")).in_file(path))
            }
            None => Ok(Some(first.clone())),
        }
    }

    fn holds_labels(&self, LabelFile { path, rows }: &LabelFile) -> bool {
        match () {
            () if rows.is_some() || read::has_extension(path, &["lab", "rntxt"]) => true,
            () if read::is_named_as_score(path) => in_score::has_labels(path),
            () if self.is_named => file::may_be_pins(&read::text::opening(path)),
            () => !read::has_extension(path, &["jams", "json"]) && file::recognises(&read::text::opening(path)),
        }
    }
}

/// An `analysis.txt` is known by its folder.
fn general_suffix(path: &Path) -> String {
    match naming::is_general(&naming::original_stem(path)) {
        true => format!("/{}", folder(path).file_name().unwrap_or_default().display()),
        false => String::new(),
    }
}
