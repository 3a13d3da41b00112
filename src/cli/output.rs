//! `--format`, `-o` and `--force`: where a command's result goes, and in what format.

use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::format::{self, OFFERS, TABLES};
use super::{Console, Stop};
use crate::write::Format;
use crate::write::save::{Output, Standing, is_folder};

#[derive(clap::Args)]
pub(super) struct OutputArgs<const OFFER: usize = TABLES> {
    /// How to write the results [default: by the extension of -o, or else table; csv for chroma]
    #[arg(long, value_parser = format::parser(OFFER), ignore_case = true)]
    format: Option<Format>,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    #[arg(long, help = super::help::FORCE)]
    force: bool,
}

impl<const OFFER: usize> OutputArgs<OFFER> {
    pub(super) fn format(&self) -> Format {
        self.given_format().unwrap_or(Format::Table)
    }

    /// By `--format`, or by the extension of `-o`.
    pub(super) fn given_format(&self) -> Option<Format> {
        let is_offered = |format: &Format| OFFERS[OFFER].iter().any(|(offered, _)| offered == format);
        self.format.or_else(|| Format::named(self.extension()?.to_str()?).filter(is_offered))
    }

    fn extension(&self) -> Option<&OsStr> {
        self.output.as_deref().filter(|path| !is_folder(path))?.extension()
    }

    /// The folder that gets a file for each input, if one is given.
    pub(super) fn folder(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| is_folder(path))
    }

    /// That of a file in the way, before anything is known of it.
    pub(super) fn standing(&self) -> Standing {
        Standing::new(self.format().is_music(), self.force)
    }

    /// It may be none of `inputs`.
    pub(super) fn open(&self, inputs: &mut dyn Iterator<Item = PathBuf>) -> Result<Output, Stop> {
        let (format, output) = (self.format(), open(self.output.as_deref(), self.standing(), inputs)?);
        let has_unknown_extension = self.given_format().is_none() && self.extension().is_some();
        if let Some(path) = self.output.as_ref().filter(|_| has_unknown_extension) {
            let known = String::from_iter(OFFERS[OFFER].iter().map(|(format, _)| format!(" .{}", format.extension())));
            let advice = format!("end its name in one of{known}, or give --format");
            return Err(Stop::WrongCall(format!("{}: no format has this extension; {advice}", path.display())));
        }
        if matches!(format, Format::Midi | Format::Mxl) && self.output.is_none() && io::stdout().is_terminal() {
            return Err(Stop::WrongCall(format!("a terminal cannot show a .{} file; give -o", format.extension())));
        }
        Ok(output)
    }

    /// Opens it, and writes a whole result.
    pub(super) fn put(&self, inputs: &[PathBuf], text: &str, console: &Console) -> Result<(), Stop> {
        console.finish(self.open(&mut inputs.iter().cloned())?, text)
    }
}

/// No path, or `-`, is standard output.
pub(super) fn open(
    path: Option<&Path>,
    standing: Standing,
    inputs: &mut dyn Iterator<Item = PathBuf>,
) -> Result<Output, Stop> {
    match path.filter(|&path| path != "-") {
        Some(path) => Output::open(path, standing, inputs),
        None => Ok(Output::stream("standard output".as_ref(), io::stdout())),
    }
}

pub(super) fn print(text: impl AsRef<[u8]>) -> Result<(), Stop> {
    open(None, Standing::Unknown, &mut std::iter::empty())?.write(text.as_ref())
}
