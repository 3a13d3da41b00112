//! Where results go: standard output, or a file that appears whole or not at all.

mod pending;

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use pending::Pending;

use super::Stop;
use super::options::format::Choice;
use crate::report::Format;

#[derive(clap::Args)]
pub(crate) struct OutputArgs<F: Choice = Format> {
    /// How to write the results [default: by the extension of -o, or else table; csv for chroma]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<F>,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

impl<F: Choice> OutputArgs<F> {
    pub(crate) fn format(&self) -> F {
        self.format_or(F::TABLE)
    }

    pub(crate) fn format_or(&self, default: F) -> F {
        self.format.or_else(|| F::by_extension(self.extension()?)).unwrap_or(default)
    }

    fn extension(&self) -> Option<&std::ffi::OsStr> {
        self.output.as_deref().filter(|path| !is_folder(path))?.extension()
    }

    /// The folder that gets a file for each input, if one is given.
    pub(crate) fn folder(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| is_folder(path))
    }

    pub(crate) fn open(&self, inputs: impl IntoIterator<Item: AsRef<Path>>) -> Result<Output, Stop> {
        let format = self.format();
        let output = Output::open_for(format.is_music(), self.output.as_deref(), inputs)?;
        if self.format.is_none() && self.extension().is_some_and(|extension| F::by_extension(extension).is_none()) {
            let advice = format!("end its name in one of {}, or give --format", F::extensions());
            return Err(Stop::WrongCall(format!("{}: no format has this extension; {advice}", output.name.display())));
        }
        if format.is_binary() && self.output.is_none() && io::stdout().is_terminal() {
            return Err(Stop::WrongCall(format!("a terminal cannot show a .{} file; give -o", format.extension())));
        }
        Ok(output)
    }
}

fn is_folder(path: &Path) -> bool {
    path != "-" && (path.is_dir() || path.as_os_str().to_string_lossy().ends_with(std::path::is_separator))
}

/// If it is dropped unfinished, a file stays as it was.
pub(crate) struct Output {
    name: PathBuf,
    writer: BufWriter<Box<dyn Write>>,
    pending: Option<Pending>,
    is_terminal: bool,
}

impl Output {
    /// Opens `path`, unless that is one of `inputs`. No path, or `-`, is standard output.
    pub(crate) fn open<'a>(path: Option<&Path>, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Self, Stop> {
        Self::open_for(false, path, inputs)
    }

    /// A result that `is_music` may replace an earlier one.
    pub(crate) fn open_for(
        is_music: bool,
        path: Option<&Path>,
        inputs: impl IntoIterator<Item: AsRef<Path>>,
    ) -> Result<Self, Stop> {
        let Some(path) = path.filter(|&path| path != "-") else {
            return Ok(Self::new("standard output".as_ref(), io::stdout(), None));
        };
        let refuse = |why: &str| Err(Stop::WrongCall(format!("{}: {why}; give -o another name", path.display())));
        if is_folder(path) {
            return refuse("this is a folder");
        }
        if path.exists() && !path.is_file() {
            // A device or a pipe cannot be replaced.
            let device = File::create(path).map_err(|error| failure(path, error))?;
            return Ok(Self::new(path, device, None));
        }
        let existing = path.canonicalize().ok();
        if existing.is_some() && inputs.into_iter().any(|input| input.as_ref().canonicalize().ok() == existing) {
            return refuse("this is an input, which is never overwritten");
        }
        // `-o *.mid` would otherwise cost the first of the files.
        if clausula::read::holds_music(path) && !(is_music && clausula::write::is_result(path)) {
            return refuse("this is a MIDI file, a score or a recording, which is never overwritten");
        }
        let opened = Pending::new(existing.unwrap_or_else(|| path.to_owned()));
        let (writer, pending) = opened.map_err(|error| failure(path, error))?;
        Ok(Self::new(path, writer, Some(pending)))
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    pub(crate) fn write(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Stop> {
        write(&mut self.writer).and_then(|()| self.writer.flush()).map_err(|error| failure(&self.name, error))
    }

    /// Writes the last of it, and puts the file in place.
    pub(crate) fn finish(mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Stop> {
        self.write(write)?;
        self.pending.iter().try_for_each(Pending::sync).map_err(|error| failure(&self.name, error))?;
        self.finish_unsynced(&[])
    }

    /// The same without waiting for the disk, which would slow a run of many files.
    pub(crate) fn finish_unsynced(mut self, bytes: &[u8]) -> Result<(), Stop> {
        self.write(|out| out.write_all(bytes))?;
        drop(self.writer);
        self.pending.map_or(Ok(()), Pending::put_in_place).map_err(|error| failure(&self.name, error))
    }

    fn new(name: &Path, writer: impl Write + IsTerminal + 'static, pending: Option<Pending>) -> Self {
        Self {
            name: name.to_owned(),
            is_terminal: writer.is_terminal(),
            writer: BufWriter::new(Box::new(writer)),
            pending,
        }
    }
}

pub(crate) fn failure(path: &Path, error: io::Error) -> Stop {
    let kind = error.kind();
    let cause = format!("{}: cannot write: {}", path.display(), clausula::Error::from(error));
    match kind {
        io::ErrorKind::BrokenPipe => Stop::ClosedPipe,
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Stop::NoRoom(cause),
        _ => Stop::Failed(cause),
    }
}
