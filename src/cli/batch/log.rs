//! The log in a folder of results: a line of JSON for each input, which also tells `--resume` what is finished.

use std::collections::HashSet;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::Call;
use super::mirror::Mirror;
use crate::cli::Stop;
use crate::cli::output::{Output, failure};

const LOG: &str = "clausula-log.jsonl";
const CALL: &str = ".clausula-run.json";
pub(super) const VERSION: u32 = 1;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Status {
    Ok,
    Failed,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Line {
    pub(super) version: u32,
    pub(super) file: String,
    pub(super) status: Status,
    pub(super) error: Option<String>,
    pub(super) warnings: Vec<String>,
    pub(super) model: Option<String>,
    pub(super) grid: Option<String>,
    pub(super) grid_trusted: Option<bool>,
    /// From the log's folder.
    pub(super) output: Option<String>,
    pub(super) file_bytes: Option<u64>,
    pub(super) output_bytes: Option<u64>,
}

impl Line {
    /// Itself, if its result is still there, whole or corrected by someone, and of the input as that now is. `logged` is
    /// when the log was last written.
    fn still_true(self, folder: &Path, mirror: &mut Mirror, logged: SystemTime) -> Option<Self> {
        let place = Path::new(self.output.as_ref()?);
        let input = mirror.input(place, Path::new(&self.file).file_name()?)?;
        let (file, output) = (fs::metadata(input).ok()?, fs::metadata(folder.join(place)).ok()?);
        let (size, written) = (Some(output.len()), output.modified().ok()?);
        let is_whole = size == self.output_bytes || output.len() > 0 && (written > logged || size > self.output_bytes);
        let is_current = Some(file.len()) == self.file_bytes && file.modified().ok()? <= written;
        (self.status == Status::Ok && is_whole && is_current).then_some(Self { output_bytes: size, ..self })
    }
}

/// The results that an earlier run has finished. Only a hash of each one's place is kept.
#[derive(Default)]
pub(super) struct Finished(HashSet<u64>);

impl Finished {
    fn hash(place: &Path) -> u64 {
        let mut hasher = DefaultHasher::new();
        place.hash(&mut hasher);
        hasher.finish()
    }

    pub(super) fn has(&self, place: &Path) -> bool {
        self.0.contains(&Self::hash(place))
    }
}

pub(super) struct Log {
    path: PathBuf,
    file: File,
    /// The folder's lock, where the system has them.
    _lock: Option<File>,
}

impl Log {
    /// Starts a log or, if it `resumes`, keeps the lines of an earlier one that still hold.
    pub(super) fn open(
        folder: &Path,
        mirror: &mut Mirror,
        call: &Call,
        resumes: bool,
    ) -> Result<(Self, Finished), Stop> {
        fs::create_dir_all(folder).map_err(|error| failure(folder, error))?;
        let lock = File::open(folder).ok();
        if let Some(Err(fs::TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            return Err(Stop::Failed(format!("{}: another run is writing to this folder", folder.display())));
        }
        let path = folder.join(LOG);
        let earlier = resumes.then(|| File::open(&path).ok()).flatten();
        let earlier = earlier.filter(|log| log.metadata().is_ok_and(|log| log.len() > 0));
        if earlier.is_some() {
            check_call(folder, call)?;
        }
        let mut finished = Finished::default();
        // The log goes first, so that no line ever stands beside another run's options.
        Output::open(Some(&path), [])?.finish(|out| {
            let Some(earlier) = earlier else { return Ok(()) };
            let logged = earlier.metadata()?.modified()?;
            for text in BufReader::new(earlier).split(b'\n') {
                let line = serde_json::from_slice::<Line>(&text?).ok();
                let Some(line) = line.and_then(|line| line.still_true(folder, mirror, logged)) else { continue };
                if line.output.as_ref().is_some_and(|place| finished.0.insert(Finished::hash(place.as_ref()))) {
                    serde_json::to_writer(&mut *out, &line)?;
                    writeln!(out)?;
                }
            }
            Ok(())
        })?;
        Output::open(Some(&folder.join(CALL)), [])?.finish(|out| Ok(serde_json::to_writer_pretty(out, call)?))?;
        let file = File::options().append(true).open(&path).map_err(|error| failure(&path, error))?;
        Ok((Self { path, file, _lock: lock }, finished))
    }

    /// Adds the whole line, or none of it.
    pub(super) fn add(&mut self, line: &Line) -> Result<(), Stop> {
        let mut append = || {
            let (mut text, length) = (serde_json::to_vec(line)?, self.file.metadata()?.len());
            text.push(b'\n');
            self.file.write_all(&text).inspect_err(|_| _ = self.file.set_len(length))
        };
        append().map_err(|error| failure(&self.path, error))
    }
}

fn check_call(folder: &Path, call: &Call) -> Result<(), Stop> {
    let earlier = fs::read(folder.join(CALL)).ok().and_then(|text| serde_json::from_slice(&text).ok());
    let change =
        earlier.map_or_else(|| Some(format!("{CALL} is missing or damaged")), |earlier| call.change_from(&earlier));
    change.map_or(Ok(()), |change| {
        let advice = "run it as before, or start afresh without --resume";
        Err(Stop::WrongCall(format!("{}: cannot resume, since {change}; {advice}", folder.display())))
    })
}
