//! Where a result goes: a stream, or a file that appears whole or not at all.

use std::fs::File;
use std::io::{IsTerminal, Write};
use std::iter;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{Standing, Stop, Target, failure, is_folder};
use crate::error::{Error, ErrorKind, OneLine, Result, Warning};
use crate::write::Format;

/// Writes a file, whole or not at all, and never over one of `inputs`. A model's file has no `format`.
///
/// Without `force`, music and read-only files are refused, and any other file in the way is kept as `NAME.1.bak`,
/// with a warning.
pub fn save(
    path: &Path,
    bytes: &[u8],
    format: Option<Format>,
    inputs: &[PathBuf],
    force: bool,
) -> Result<Option<Warning>> {
    let standing = Standing::new(format.is_some_and(Format::is_music), force);
    match Output::open(path, standing, &mut inputs.iter().cloned()).and_then(|output| output.close(bytes)) {
        Ok(kept) => Ok(kept.map(Warning::new)),
        Err(Stop::WrongCall(cause)) => Err(Error::invalid_option(cause)),
        Err(stop) => Err(Error::new(ErrorKind::Io, stop.cause())),
    }
}

/// If it is dropped unfinished, a file stays as it was.
pub(crate) enum Output {
    /// Standard output, a device or a pipe, none of which can be replaced.
    Stream { name: PathBuf, writer: Box<dyn Write>, is_terminal: bool },
    /// The draft is made at the first write, so that a long job which is interrupted leaves none.
    File { target: Target, standing: Standing, draft: Option<NamedTempFile> },
}

impl Output {
    /// Opens `path`, unless that is one of `inputs`. Whatever can be refused before the work is done, is.
    pub(crate) fn open(
        path: &Path,
        standing: Standing,
        inputs: &mut dyn Iterator<Item = PathBuf>,
    ) -> Result<Self, Stop> {
        if path.exists() && !path.is_file() && !is_folder(path) {
            return Ok(Self::stream(path, File::create(path).map_err(|error| failure(path, error))?));
        }
        let target = Target::new(path, inputs)?;
        // Music may yet turn out to be the very result.
        if standing != Standing::UnderMusic {
            target.check_music(standing)?;
        }
        target.check_writable(standing)?;
        target.draft().map_err(|error| target.failure(error))?;
        Ok(Self::File { target, standing, draft: None })
    }

    pub(crate) fn stream(name: &Path, writer: impl Write + IsTerminal + 'static) -> Self {
        Self::Stream { name: name.into(), is_terminal: writer.is_terminal(), writer: Box::new(writer) }
    }

    fn name(&self) -> &Path {
        match self {
            Self::Stream { name, .. } => name,
            Self::File { target, .. } => &target.name,
        }
    }

    pub(crate) fn is_terminal(&self) -> bool {
        matches!(self, Self::Stream { is_terminal: true, .. })
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        let mut written = || match self {
            // CSV and JSON hold names as they are, and a name could drive the terminal.
            Self::Stream { writer, is_terminal, .. } => {
                let printable = is_terminal.then(|| printable_lines(&String::from_utf8_lossy(bytes)));
                writer.write_all(printable.as_ref().map_or(bytes, String::as_bytes)).and_then(|()| writer.flush())
            }
            Self::File { target, draft, .. } => {
                let draft = if let Some(draft) = draft { draft } else { draft.insert(target.draft()?) };
                draft.as_file().write_all(bytes)
            }
        };
        written().map_err(|error| failure(self.name(), error))
    }

    /// Writes the last of it, and puts the file in place. It returns the words that tell of any file moved aside.
    pub(crate) fn close(mut self, bytes: &[u8]) -> Result<Option<String>, Stop> {
        self.write(bytes)?;
        let Self::File { target, standing, draft: Some(draft) } = self else { return Ok(None) };
        draft.as_file().sync_all().map_err(|error| target.failure(error))?;
        target.put(draft, standing)
    }
}

/// Replaces one of the files in which a run keeps its own records, a line at a time.
pub(crate) fn rewrite(
    path: &Path,
    standing: Standing,
    lines: &mut dyn Iterator<Item = Vec<u8>>,
) -> Result<Option<String>, Stop> {
    let (mut output, mut block) = (Output::open(path, standing, &mut iter::empty())?, Vec::new());
    for line in lines {
        block.extend(line);
        if block.len() >= 1 << 16 {
            output.write(&std::mem::take(&mut block))?;
        }
    }
    output.close(&block)
}

/// Text in lines and columns, with its other control characters escaped.
pub(crate) fn printable_lines(text: &str) -> String {
    let cells = text.split_inclusive(['\n', '\t']).map(|cell| cell.split_at(cell.trim_end_matches(['\n', '\t']).len()));
    cells.map(|(cell, end)| format!("{}{end}", OneLine(cell))).collect()
}
