//! Where results go: standard output, or a file that appears whole or not at all.

mod checksum;
mod target;

pub(crate) use checksum::Checksum;
pub(crate) use target::{Standing, Target};

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::options::format::Choice;
use super::{Console, Stop};
use crate::report::{Format, printable_lines};

#[derive(clap::Args)]
pub(crate) struct OutputArgs<F: Choice = Format> {
    /// How to write the results [default: by the extension of -o, or else table; csv for chroma]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<F>,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    #[arg(long, help = super::help::FORCE)]
    force: bool,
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

    /// That of a file in the way, before anything is known of it.
    pub(crate) fn standing(&self) -> Standing {
        Standing::new(self.format().is_music(), self.force)
    }

    pub(crate) fn open(&self, inputs: impl IntoIterator<Item: AsRef<Path>>) -> Result<Output, Stop> {
        let format = self.format();
        let output = Output::open(self.output.as_deref(), self.standing(), inputs)?;
        if self.format.is_none() && self.extension().is_some_and(|extension| F::by_extension(extension).is_none()) {
            let advice = format!("end its name in one of {}, or give --format", F::extensions());
            return Err(Stop::WrongCall(format!(
                "{}: no format has this extension; {advice}",
                output.name().display()
            )));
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
pub(crate) enum Output {
    /// Standard output, a device or a pipe, none of which can be replaced.
    Stream { name: PathBuf, writer: BufWriter<Box<dyn Write>>, is_terminal: bool },
    /// The draft is made at the first write, so that a long job which is interrupted leaves none.
    File { target: Target, standing: Standing, draft: Option<NamedTempFile> },
}

impl Output {
    pub(crate) fn standard() -> Self {
        Self::stream("standard output".as_ref(), io::stdout())
    }

    /// Opens `path`, unless that is one of `inputs`. No path, or `-`, is standard output. Whatever can be refused before
    /// the work is done, is.
    pub(crate) fn open(
        path: Option<&Path>,
        standing: Standing,
        inputs: impl IntoIterator<Item: AsRef<Path>>,
    ) -> Result<Self, Stop> {
        let Some(path) = path.filter(|&path| path != "-") else { return Ok(Self::standard()) };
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

    fn stream(name: &Path, writer: impl Write + IsTerminal + 'static) -> Self {
        Self::Stream { name: name.into(), is_terminal: writer.is_terminal(), writer: BufWriter::new(Box::new(writer)) }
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

    pub(crate) fn write(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Stop> {
        let written = || match self {
            // CSV and JSON hold names as they are, and a name could drive the terminal.
            Self::Stream { writer, is_terminal: true, .. } => {
                let mut text = Vec::new();
                write(&mut text)?;
                writer
                    .write_all(printable_lines(&String::from_utf8_lossy(&text)).as_bytes())
                    .and_then(|()| writer.flush())
            }
            Self::Stream { writer, .. } => write(writer).and_then(|()| writer.flush()),
            Self::File { target, draft, .. } => {
                let draft = if let Some(draft) = draft { draft } else { draft.insert(target.draft()?) };
                let mut writer = BufWriter::new(draft.as_file());
                write(&mut writer).and_then(|()| writer.flush())
            }
        };
        written().map_err(|error| failure(self.name(), error))
    }

    /// Writes the last of it, and puts the file in place.
    pub(crate) fn finish(
        self,
        console: &Console,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Stop> {
        self.close(write).map(|kept| console.warn(kept))
    }

    /// The same, with the words that tell of any file that it has moved aside.
    pub(crate) fn close(
        mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Option<String>, Stop> {
        self.write(write)?;
        let Self::File { target, standing, draft: Some(draft) } = self else { return Ok(None) };
        draft.as_file().sync_all().map_err(|error| target.failure(error))?;
        target.put(draft, standing)
    }
}

/// Replaces one of the files in which a run keeps its own records.
pub(crate) fn rewrite(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Stop> {
    Output::open(Some(path), Standing::Ours, None::<&Path>)?.close(write).map(drop)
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
