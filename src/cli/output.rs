//! Where results go: standard output, or a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::Stop;
use super::format::Choice;
use crate::report::Format;

#[derive(clap::Args)]
pub(super) struct OutputArgs<F: Choice = Format> {
    /// How to write the results [default: by the extension of -o, or else table; csv for chroma]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<F>,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

impl<F: Choice> OutputArgs<F> {
    pub(super) fn format(&self) -> F {
        self.format_or(F::TABLE)
    }

    pub(super) fn format_or(&self, default: F) -> F {
        self.format.or_else(|| F::by_extension(self.extension()?)).unwrap_or(default)
    }

    fn extension(&self) -> Option<&std::ffi::OsStr> {
        self.output.as_deref().filter(|path| !is_folder(path))?.extension()
    }

    /// The folder that gets a file for each input, if one is given.
    pub(super) fn folder(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| is_folder(path))
    }

    pub(super) fn open<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Output, Stop> {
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
    /// The file being written, and the one that it will replace.
    pending: Option<(NamedTempFile, PathBuf)>,
}

impl Output {
    /// Opens `path`, unless that is one of `inputs`. No path, or `-`, is standard output.
    pub(super) fn open<'a>(path: Option<&Path>, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Self, Stop> {
        Self::open_for(false, path, inputs)
    }

    /// A result that `is_music` may replace an earlier one.
    pub(crate) fn open_for<'a>(
        is_music: bool,
        path: Option<&Path>,
        inputs: impl IntoIterator<Item = &'a Path>,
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
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if path.exists() && inputs.into_iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
            return refuse("this is an input, which is never overwritten");
        }
        // `-o *.mid` would otherwise cost the first of the files.
        if clausula::read::holds_music(path) && !(is_music && clausula::write::is_result(path)) {
            return refuse("this is a MIDI file, a score or a recording, which is never overwritten");
        }
        let opened = beside(&target).and_then(|file| Ok((file.as_file().try_clone()?, file)));
        let (writer, file) = opened.map_err(|error| failure(path, error))?;
        Ok(Self::new(path, writer, Some((file, target))))
    }

    pub(super) fn write(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Stop> {
        write(&mut self.writer).and_then(|()| self.writer.flush()).map_err(|error| failure(&self.name, error))
    }

    /// Writes the last of it, and puts the file in place.
    pub(crate) fn finish(mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Stop> {
        self.write(write)?;
        drop(self.writer);
        let Some((file, target)) = self.pending else { return Ok(()) };
        let persisted = file.as_file().sync_all().and_then(|()| Ok(file.persist(target)?));
        persisted.map(drop).map_err(|error| failure(&self.name, error))
    }

    fn new(name: &Path, writer: impl Write + 'static, pending: Option<(NamedTempFile, PathBuf)>) -> Self {
        Self { name: name.to_owned(), writer: BufWriter::new(Box::new(writer)), pending }
    }
}

/// A temporary file in the target's folder, with the permissions that the target has or would get.
fn beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
    // Left to itself, tempfile would keep the file private, and name it in its errors.
    let file = tempfile::Builder::new().prefix(".clausula").make_in(folder, |path| File::create_new(path))?;
    if let Ok(existing) = fs::metadata(target) {
        file.as_file().set_permissions(existing.permissions())?;
    }
    Ok(file)
}

pub(super) fn failure(path: &Path, error: io::Error) -> Stop {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Stop::ClosedPipe,
        _ => Stop::Failed(format!("{}: cannot write: {}", path.display(), clausula::Error::from(error))),
    }
}
