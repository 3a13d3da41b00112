//! The checksums of every result that was ever written into a folder, and of what it was made from.
//!
//! They are the proof that a result is untouched, and that its input is. Unlike the log, they outlast their run.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::lines::{self, Appender};
use super::log::{self, LogLine, Status};
use crate::cli::Stop;
use crate::write::save::{Checksum, Standing, rewrite};

const LEDGER: &str = ".clausula-checksums.jsonl";
const VERSION: u32 = 1;

/// An input, as far as it is known. Standard input has neither.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Input {
    pub(super) bytes: Option<u64>,
    pub(super) checksum: Option<Checksum>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Record {
    version: u32,
    /// Of the result's path from the folder.
    place: Checksum,
    pub(super) input: Input,
    /// Of the command and its options.
    pub(super) call: Option<Checksum>,
    /// Of the result as it was written.
    pub(super) output: Option<Checksum>,
}

impl Input {
    /// Whether it is known to be other than it `was`.
    pub(super) fn differs_from(self, was: Self) -> bool {
        self.bytes != was.bytes || self.checksum.is_none() || was.checksum.is_some() && self.checksum != was.checksum
    }
}

impl Record {
    pub(super) fn new(place: &Path, input: Input, call: Option<Checksum>, output: Option<Checksum>) -> Self {
        Self { version: VERSION, place: Checksum::of_name(place), input, call, output }
    }

    /// All that a log tells of a result: that it was written here, from an input of some size.
    fn of_line(line: LogLine) -> Option<Self> {
        let place = line.output.filter(|_| line.status == Status::Ok)?;
        Some(Self::new(place.as_ref(), Input { bytes: line.file_bytes, checksum: None }, None, None))
    }
}

/// The records of earlier runs.
pub(super) struct Ledger(HashMap<Checksum, Record>);

impl Ledger {
    /// With the way to add to it. Results that only the folder's log tells of are entered first.
    pub(super) fn open(folder: &Path) -> Result<(Self, Appender), Stop> {
        let path = folder.join(LEDGER);
        let records = latest(log::read(folder).filter_map(Record::of_line).chain(lines::read(&path)));
        store(&path, &records)?;
        Ok((Self(records.into_iter().map(|record| (record.place, record)).collect()), Appender::new(path)))
    }

    pub(super) fn get(&self, place: &Path) -> Option<&Record> {
        self.0.get(&Checksum::of_name(place))
    }

    /// Drops the records that the run has outdated.
    pub(super) fn close(&self, added: Appender) -> Result<(), Stop> {
        let path = { added }.path;
        if self.0.is_empty() { Ok(()) } else { store(&path, &latest(lines::read(&path))) }
    }
}

/// The last record of each place, in their order.
fn latest(records: impl Iterator<Item = Record>) -> Vec<Record> {
    let (mut records, mut seen) = (Vec::from_iter(records), HashSet::new());
    records.reverse();
    records.retain(|record| seen.insert(record.place));
    records.reverse();
    records
}

fn store(path: &Path, records: &[Record]) -> Result<(), Stop> {
    if records.is_empty() && !path.exists() {
        return Ok(());
    }
    rewrite(path, Standing::Ours, &mut records.iter().map(lines::encode)).map(drop)
}
