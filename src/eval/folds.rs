//! Dividing a corpus's pieces for cross-validation.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::outcome::Outcome;
use crate::analysis::chord_model::ChordModel;
use crate::corpus::Corpus;
use crate::error::{Error, Result, Warning, quoted};
use crate::read::table::{self, Row};
use crate::train::chords::TrainOptions;

/// A way to divide pieces into folds.
#[derive(Clone, Debug)]
pub struct Folds(Rule);

#[derive(Clone, Debug)]
enum Rule {
    Random { count: usize, seed: u64 },
    Listed { path: PathBuf, entries: Vec<FoldRow> },
}

#[derive(Clone, Debug)]
struct FoldRow {
    line: usize,
    piece: String,
    fold: u32,
}

/// The folds of one corpus.
pub(super) struct Split<'a> {
    pub(super) numbers: Vec<u32>,
    pub(super) warning: Option<Warning>,
    folds: HashMap<&'a str, usize>,
}

impl Split<'_> {
    /// An index into `numbers`.
    pub(super) fn fold_of(&self, id: &str) -> Option<usize> {
        self.folds.get(id).copied()
    }

    /// What `score` makes of one of the pieces that were split, given the index of its fold.
    pub(super) fn held_out<P, A>(&self, id: &str, score: impl FnOnce(usize) -> Outcome<P, A>) -> Outcome<P, A> {
        let fold = self.folds[id];
        Outcome { fold: Some(self.numbers[fold]), ..score(fold) }
    }

    /// For each fold, a model that is trained on all the others.
    pub(super) fn models(&self, corpus: &Corpus, training: &TrainOptions) -> Result<Vec<ChordModel>> {
        let training = &TrainOptions { run: training.run.for_a_fold(), ..training.clone() };
        let train =
            |fold| ChordModel::train(&corpus.subset(|id| self.fold_of(id) != Some(fold)).all_for_training(), training);
        (0..self.numbers.len()).into_par_iter().map(train).collect::<Vec<_>>().into_iter().collect()
    }
}

impl Folds {
    /// `count` folds of nearly equal size, drawn by `seed`.
    pub fn random(count: usize, seed: u64) -> Self {
        Self(Rule::Random { count, seed })
    }

    /// Reads a table with the columns `piece` and `fold`.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let entries = entries(&table::read(path)?).map_err(|error| error.in_file(path))?;
        Ok(Self(Rule::Listed { path: path.to_owned(), entries }))
    }

    pub(super) fn split<'a>(&self, ids: impl Iterator<Item = &'a str>) -> Result<Split<'a>> {
        match &self.0 {
            Rule::Random { count, seed } => random(ids.collect(), *count, *seed),
            Rule::Listed { path, entries } => {
                let split = listed(ids, entries).map_err(|error| error.in_file(path))?;
                Ok(Split { warning: split.warning.map(|warning| warning.in_file(path)), ..split })
            }
        }
    }
}

fn entries(rows: &[Row]) -> Result<Vec<FoldRow>> {
    let header = |row: &Row| Some((row.column(&["piece", "id", "choral_id"])?, row.column(&["fold"])?));
    let first =
        rows.iter().position(|row| header(row).is_some()).or_else(|| rows.iter().position(|row| row.cells.len() > 1));
    let mut columns = (0, 1);
    let mut entries = Vec::new();
    for row in rows[first.unwrap_or(0)..].iter().filter(|row| !row.is_comment()) {
        if let Some(named) = header(row) {
            columns = named;
            continue;
        }
        let (piece, fold) = (row.cell(columns.0), row.cell(columns.1));
        if piece.is_empty() || fold.is_empty() {
            return Err(row.error("a row needs a piece and its fold, like 000106b_,7"));
        }
        let fold =
            table::whole_number(fold).ok_or_else(|| row.error(format!("{} is not a fold's number", quoted(fold))))?;
        entries.push(FoldRow { line: row.line, piece: piece.to_owned(), fold });
    }
    Ok(entries)
}

fn random(mut ids: Vec<&str>, count: usize, seed: u64) -> Result<Split<'_>> {
    if !(2..=ids.len()).contains(&count) {
        let cause =
            format!("cannot make {count} folds of {} pieces: it takes two or more, with a piece in each", ids.len());
        return Err(Error::invalid_option(cause));
    }
    ids.sort_unstable();
    ids.dedup();
    ids.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    let numbers = (1..).take(count).collect();
    Ok(Split { numbers, warning: None, folds: ids.into_iter().zip((0..count).cycle()).collect() })
}

fn listed<'a>(ids: impl Iterator<Item = &'a str>, entries: &[FoldRow]) -> Result<Split<'a>> {
    let mut by_piece: HashMap<&str, &FoldRow> = HashMap::new();
    for entry in entries {
        if let Some(first) = by_piece.insert(&entry.piece, entry).filter(|first| first.fold != entry.fold) {
            let cause = format!("{} has another fold on line {}", quoted(&entry.piece), first.line);
            return Err(Error::malformed(cause).at(format!("line {}", entry.line)));
        }
    }
    let (mut numbers, mut indices, mut folds) = (Vec::new(), HashMap::new(), HashMap::new());
    for id in ids {
        let entry = by_piece.remove(id).ok_or_else(|| Error::malformed(format!("piece {} has no fold", quoted(id))))?;
        let index = *indices.entry(entry.fold).or_insert_with(|| {
            numbers.push(entry.fold);
            numbers.len() - 1
        });
        folds.insert(id, index);
    }
    if numbers.len() < 2 {
        return Err(Error::malformed("all the pieces are in one fold, which leaves none to train on"));
    }
    let warning = by_piece.values().min_by_key(|entry| entry.line).map(|first| {
        let cause = format!("{} is not in the corpus ({} such in all)", quoted(&first.piece), by_piece.len());
        Warning::new(cause).at(format!("line {}", first.line))
    });
    Ok(Split { numbers, warning, folds })
}
