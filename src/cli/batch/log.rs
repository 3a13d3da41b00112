//! The log in a folder of results: a line of JSON for each input of the latest run, and that run's options.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Call;
use super::lines::{self, Appender};
use crate::cli::Stop;
use crate::write::save::{Standing, rewrite};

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
pub(super) struct LogLine {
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

pub(super) fn read(folder: &Path) -> impl Iterator<Item = LogLine> + use<> {
    lines::read(&folder.join(LOG))
}

/// Starts a log with the lines that are `kept` of the last one. It comes with the words that tell of an edited log.
pub(super) fn start(
    folder: &Path,
    call: &Call,
    kept: impl Iterator<Item = LogLine>,
) -> Result<(Appender, Option<String>), Stop> {
    let path = folder.join(LOG);
    // The log goes first, so that no line ever stands beside another run's options.
    let standing = if lines::is_edited::<LogLine>(&path) { Standing::Unknown } else { Standing::Ours };
    let warning = rewrite(&path, standing, &mut kept.map(lines::encode))?;
    rewrite(&folder.join(CALL), Standing::Ours, &mut serde_json::to_vec_pretty(call).into_iter())?;
    Ok((Appender::new(path), warning))
}

/// Refuses to go on with a run that had other options. A copy of a folder may lack the hidden file that has them, and each
/// result is then checked by itself.
pub(super) fn check_call(folder: &Path, call: &Call) -> Result<(), Stop> {
    if read(folder).next().is_none() {
        return Ok(());
    }
    let earlier = fs::read(folder.join(CALL)).ok().and_then(|text| serde_json::from_slice(&text).ok());
    earlier.and_then(|earlier| call.change_from(&earlier)).map_or(Ok(()), |change| {
        let advice = "run it as before, or start afresh without --resume";
        Err(Stop::WrongCall(format!("{}: cannot resume, since {change}; {advice}", folder.display())))
    })
}
