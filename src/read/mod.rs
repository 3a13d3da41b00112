//! Files to scores.

mod file;
mod midi;
pub(crate) mod table;
pub(crate) mod text;

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::score::Score;

pub(crate) use file::{bytes, files_in, has_extension, read_to_limit};

const MIDI_EXTENSIONS: [&str; 5] = ["mid", "midi", "kar", "rmi", "smf"];

/// Reads a Standard MIDI File.
pub fn from_path(path: impl AsRef<Path>) -> Result<Score> {
    let path = path.as_ref();
    midi::read(&bytes(path)?).map_err(|error| error.in_file(path))
}

/// Reads a Standard MIDI File from a stream, or from a slice of bytes.
pub fn from_reader(reader: impl Read) -> Result<Score> {
    midi::read(&read_to_limit(reader)?)
}

/// The music files in a folder and its subfolders, in sorted order, known by their extensions. Hidden files are
/// passed over. A subfolder that cannot be read is an error in the list, and so is finding nothing.
pub fn music_files(folder: impl AsRef<Path>) -> Vec<Result<PathBuf>> {
    let folder = folder.as_ref();
    let wanted = |found: &Result<PathBuf>| found.as_ref().map_or(true, |path| is_music(path));
    let mut found: Vec<_> = files_in(folder, usize::MAX).filter(wanted).collect();
    if found.is_empty() {
        let cause = format!("no MIDI files in this folder (looked for .{})", MIDI_EXTENSIONS.join(", ."));
        found.push(Err(Error::malformed(cause).in_file(folder)));
    }
    found
}

pub(crate) fn is_music(path: &Path) -> bool {
    has_extension(path, &MIDI_EXTENSIONS)
}
