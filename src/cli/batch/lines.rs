//! A file of JSON Lines that grows as a run goes on, and may be cut off anywhere.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::cli::Stop;
use crate::write::save::failure;

fn split(path: &Path) -> impl Iterator<Item = Vec<u8>> + use<> {
    File::open(path).into_iter().flat_map(|file| BufReader::new(file).split(b'\n').map_while(Result::ok))
}

/// The lines that are whole. A file that is not there has none.
pub(super) fn read<T: DeserializeOwned>(path: &Path) -> impl Iterator<Item = T> + use<T> {
    split(path).filter_map(|line| serde_json::from_slice(&line).ok())
}

/// Whether it has a line that no run wrote. One that was cut off, or zeroed by a power cut, does not count.
pub(super) fn is_edited<T: DeserializeOwned>(path: &Path) -> bool {
    split(path).any(|line| !line.contains(&0) && serde_json::from_slice::<T>(&line).is_err_and(|error| !error.is_eof()))
}

pub(super) fn encode(line: impl Serialize) -> Vec<u8> {
    [serde_json::to_vec(&line).expect("a record's keys are text"), vec![b'\n']].concat()
}

/// It opens or makes its file for the first line.
pub(super) struct Appender {
    pub(super) path: PathBuf,
    file: Option<File>,
}

impl Appender {
    pub(super) fn new(path: PathBuf) -> Self {
        Self { path, file: None }
    }

    /// Adds the whole line, or none of it.
    pub(super) fn add(&mut self, line: &impl Serialize) -> Result<(), Stop> {
        let mut append = || {
            let open = || File::options().append(true).create(true).open(&self.path);
            let file = if let Some(file) = &mut self.file { file } else { self.file.insert(open()?) };
            let length = file.metadata()?.len();
            file.write_all(&encode(line)).inspect_err(|_| _ = file.set_len(length))
        };
        append().map_err(|error| failure(&self.path, error))
    }
}
