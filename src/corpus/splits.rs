//! Training, validation and test splits: from a `splits.csv`, or by a seeded hold-out.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::Corpus;
use crate::error::{Error, Result, Warning, quoted};
use crate::read::{self, table::Row};

const TRAIN: &str = "train";
pub(crate) const VALIDATION: &str = "validation";
/// The split of a piece that a list of splits leaves out.
const UNLISTED: &str = "unlisted";
/// One piece in this many is held out.
const HELD_OUT: usize = 8;

fn header(row: &Row) -> Option<(usize, usize)> {
    Some((row.column(&["piece", "id", "file", "filename", "path"])?, row.column(&["split"])?))
}

pub(super) fn recognises(rows: &[Row]) -> bool {
    rows.iter().take(20).any(|row| header(row).is_some())
}

fn canonical(name: &str) -> String {
    match name.to_lowercase().as_str() {
        "training" => TRAIN.into(),
        "val" | "valid" | "dev" => VALIDATION.into(),
        "testing" => "test".into(),
        other => other.into(),
    }
}

/// A piece may be listed with or without its file's extension, and a spreadsheet drops the zeros before a number.
fn loosely(id: &str) -> String {
    let id = id.replace('\\', "/").to_lowercase();
    let stem = id.rsplit_once('.').filter(|_| read::is_named_as_piece(Path::new(&id))).map_or(&*id, |(stem, _)| stem);
    stem.parse::<u64>().map_or(stem.to_owned(), |number| number.to_string())
}

impl Corpus {
    fn splits(&self) -> impl Iterator<Item = Option<&str>> {
        let events = self.with_chords.iter().map(|piece| &piece.split);
        let keys = self.with_keys.iter().map(|piece| &piece.split);
        let beats = self.with_beats.iter().map(|piece| &piece.split);
        events.chain(keys).chain(beats).chain(self.scores.iter().map(|piece| &piece.split)).map(Option::as_deref)
    }

    pub(crate) fn has_splits(&self) -> bool {
        self.splits().any(|split| split.is_some())
    }

    /// Gives each piece the split that the table at `path` lists.
    pub(super) fn take_splits(&mut self, rows: &[Row], path: &Path) -> Result<()> {
        let first = rows.iter().position(|row| header(row).is_some());
        let first = first.or_else(|| rows.iter().position(|row| row.cells.len() > 1)).unwrap_or(0);
        let (mut columns, mut listed) = ((0, 1), HashMap::new());
        for row in rows[first..].iter().filter(|row| !row.is_comment()) {
            if let Some(named) = header(row) {
                columns = named;
                continue;
            }
            let (id, split) = (row.cell(columns.0), canonical(row.cell(columns.1)));
            if id.is_empty() || split.is_empty() {
                return Err(row.error("a row needs a piece and its split, like song1,train"));
            }
            if let Some((other, line, _)) = listed.insert(loosely(id), (split.clone(), row.line, false))
                && other != split
            {
                return Err(row.error(format!("{} has another split on line {line}", quoted(id))));
            }
        }
        let events = self.with_chords.iter_mut().map(|piece| (&piece.id, &mut piece.split));
        let keys = self.with_keys.iter_mut().map(|piece| (&piece.id, &mut piece.split));
        let scores = self.scores.iter_mut().map(|piece| (&piece.id, &mut piece.split));
        let beats = self.with_beats.iter_mut().map(|piece| (&piece.id, &mut piece.split));
        // A piece that is known by its file's name may be listed by its path.
        let mut paths = HashMap::new();
        for path in listed.keys() {
            let name = path.rsplit_once('/').map_or(&**path, |(_, name)| name);
            paths.entry(name.to_owned()).and_modify(|only| *only = None).or_insert(Some(path.clone()));
        }
        let mut unlisted = BTreeSet::new();
        for (id, split) in events.chain(keys).chain(scores).chain(beats) {
            let name = loosely(id);
            let name = if listed.contains_key(&name) { name } else { loosely(name.rsplit('/').next().unwrap_or(id)) };
            let name = paths.get(&name).cloned().flatten().filter(|_| !id.contains('/')).unwrap_or(name);
            if let Some((own, _, is_used)) = listed.get_mut(&name) {
                (*split, *is_used) = (Some(own.clone()), true);
            } else {
                *split = Some(UNLISTED.into());
                unlisted.insert(id);
            }
        }
        if let Some(first) = unlisted.first() {
            let cause =
                format!("{} has no split, so nothing learns from it ({} such in all)", quoted(first), unlisted.len());
            self.warnings.push(Warning::new(cause).in_file(path));
        }
        let odd = listed.values().filter(|(split, ..)| ![TRAIN, VALIDATION, "test"].contains(&&**split));
        if let Some((split, line, _)) = odd.min_by_key(|&&(_, line, _)| line) {
            let cause = format!("{} is not train, validation or test, so nothing learns from it", quoted(split));
            self.warnings.push(Warning::new(cause).at(format!("line {line}")).in_file(path));
        }
        listed.retain(|_, (.., is_used)| !*is_used);
        if let Some((id, (_, line, _))) = listed.iter().min_by_key(|(_, (_, line, _))| line) {
            let cause = format!("{} is not in the corpus ({} such in all)", quoted(id), listed.len());
            self.warnings.push(Warning::new(cause).at(format!("line {line}")).in_file(path));
        }
        Ok(())
    }

    /// The pieces that a `splits.csv` puts in the split of this name. It fails if there are none.
    pub fn split(&self, name: &str) -> Result<Self> {
        let wanted = canonical(name);
        let known: BTreeSet<&str> = self.splits().flatten().collect();
        if !known.contains(&*wanted) {
            let advice = match known.is_empty() {
                true => "the corpus has no splits.csv".into(),
                false => format!("use {}", known.into_iter().collect::<Vec<_>>().join(", ")),
            };
            return Err(Error::invalid_option(format!("there is no split {}; {advice}", quoted(name))));
        }
        Ok(self.filtered(&|_, split| split == Some(&wanted)))
    }

    /// The pieces that a model may learn from.
    pub(crate) fn training(&self) -> Self {
        self.filtered(&|_, split| split.is_none_or(|split| split == TRAIN))
    }

    /// The same pieces, all of them for training.
    #[must_use]
    pub(crate) fn all_for_training(mut self) -> Self {
        self.with_chords.iter_mut().for_each(|piece| piece.split = None);
        self.with_keys.iter_mut().for_each(|piece| piece.split = None);
        self.scores.iter_mut().for_each(|piece| piece.split = None);
        self
    }

    /// Moves an eighth of the pieces that have chords but no split to validation, as `seed` draws them. Tables of
    /// events take part only if `events_too`. Returns the ids of those that it moved.
    pub(crate) fn hold_out(&mut self, seed: u64, events_too: bool) -> Vec<String> {
        let events = self.with_chords.iter_mut().filter(|_| events_too).map(|piece| (&piece.id, &mut piece.split));
        held_out(events.chain(self.scores.iter_mut().map(|piece| (&piece.id, &mut piece.split))).collect(), seed)
    }

    /// The same for the pieces that have keys and nothing else.
    pub(crate) fn hold_out_keys(&mut self, seed: u64) -> Vec<String> {
        held_out(self.with_keys.iter_mut().map(|piece| (&piece.id, &mut piece.split)).collect(), seed)
    }

    /// The same for the pieces that have beats.
    pub(crate) fn hold_out_beats(&mut self, seed: u64) -> Vec<String> {
        held_out(self.with_beats.iter_mut().map(|piece| (&piece.id, &mut piece.split)).collect(), seed)
    }
}

fn held_out(mut free: Vec<(&String, &mut Option<String>)>, seed: u64) -> Vec<String> {
    free.retain(|(_, split)| split.is_none());
    free.sort_by_key(|&(id, _)| id);
    free.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    free.truncate(free.len().div_ceil(HELD_OUT).min(free.len().saturating_sub(1)));
    free.sort_by_key(|&(id, _)| id);
    free.iter_mut().for_each(|(_, split)| **split = Some(VALIDATION.into()));
    free.into_iter().map(|(id, _)| id.clone()).collect()
}
