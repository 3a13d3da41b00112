//! Which of the last run's results `--resume` need not do again.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::files::Files;
use super::ledger::Ledger;
use super::log::{LogLine, Status};
use super::mirror::Mirror;
use crate::write::save::{Checksum, Target};

/// How many inputs are checked at a time, on all threads.
const BATCH: usize = 256;

/// The places of the results that are finished.
#[derive(Default)]
pub(super) struct Finished(HashSet<Checksum>);

pub(super) struct ResumeEvidence<'a> {
    pub(super) folder: &'a Path,
    pub(super) files: &'a Files<'a>,
    pub(super) ledger: &'a Ledger,
    pub(super) call: Checksum,
}

impl Finished {
    pub(super) fn has(&self, place: &Path) -> bool {
        self.0.contains(&Checksum::of_name(place))
    }

    /// The lines of `log` whose results are still there, whole or corrected, and are of their inputs as those now are.
    /// Each is taken in as it is given.
    pub(super) fn sift(
        &mut self,
        mut log: impl Iterator<Item = LogLine>,
        mirror: &mut Mirror,
        evidence: &ResumeEvidence<'_>,
    ) -> impl Iterator<Item = LogLine> {
        let mut misspelt = LazyCell::new(|| misspelt(evidence.files));
        let batches = std::iter::from_fn(move || {
            let lines = Some(Vec::from_iter(log.by_ref().take(BATCH))).filter(|lines| !lines.is_empty())?;
            let found = Vec::from_iter(lines.into_iter().filter(|line| line.status == Status::Ok).filter_map(|line| {
                let (logged, name) = (line.output.as_deref()?, Path::new(&line.file).file_name()?);
                let input = match logged.contains(char::REPLACEMENT_CHARACTER) {
                    true => {
                        let namesakes = misspelt.get_mut(name.to_str()?)?;
                        let index = namesakes.iter().position(|file| mirror.place(file).to_string_lossy() == logged)?;
                        namesakes.swap_remove(index)
                    }
                    false => mirror.input(logged.as_ref(), name)?,
                };
                Some((mirror.place(&input), input, line))
            }));
            let confirm = |(place, input, line): (_, PathBuf, _)| evidence.confirm(place, &input, line);
            Some(found.into_par_iter().filter_map(confirm).collect::<Vec<_>>())
        });
        batches.flatten().filter_map(|(place, line)| self.0.insert(Checksum::of_name(&place)).then_some(line))
    }
}

impl ResumeEvidence<'_> {
    fn confirm(&self, place: PathBuf, input: &Path, line: LogLine) -> Option<(PathBuf, LogLine)> {
        let (record, result) = (self.ledger.get(&place)?, self.folder.join(&place));
        let output_bytes = Some(fs::metadata(&result).ok()?.len());
        // A search that finds nothing has an empty result.
        let is_there = record.output == Some(Checksum::of(&[]))
            || Target::new(&result, &mut std::iter::empty()).is_ok_and(|target| target.is_taken());
        let is_current =
            is_there && record.call == Some(self.call) && record.input.checksum? == Checksum::of_file(input)?;
        is_current.then_some((place, LogLine { output_bytes, ..line }))
    }
}

/// The inputs whose paths are not UTF-8, by the name that a log has for each.
fn misspelt(files: &Files<'_>) -> HashMap<String, Vec<PathBuf>> {
    let mut found: HashMap<String, Vec<PathBuf>> = HashMap::new();
    for file in files.iter().flatten().filter(|file| file.to_string_lossy().contains(char::REPLACEMENT_CHARACTER)) {
        found.entry(file.file_name().unwrap_or_default().to_string_lossy().into()).or_default().push(file);
    }
    found
}
