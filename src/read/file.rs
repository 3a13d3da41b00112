//! Finding files, and reading them up to the size limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::error::{Error, Result};
use crate::limit;

/// How many bytes are looked at to tell a file's format.
pub(super) const OPENING: u64 = 8192;

pub(super) fn opening(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(OPENING as usize);
    reader.take(OPENING).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn bytes(path: &Path) -> Result<Vec<u8>> {
    open(path, read_to_limit)
}

/// Gives the file to `read`, and names it in any error.
pub(super) fn open<T>(path: &Path, read: impl FnOnce(File) -> Result<T>) -> Result<T> {
    File::open(path).map_err(Error::from).and_then(read).map_err(|error| error.in_file(path))
}

pub(crate) fn read_to_limit(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    read_rest(reader, &mut bytes, limit::FILE_BYTES)?;
    Ok(bytes)
}

/// Adds what `reader` has to `bytes`, which may then hold no more than `most`.
pub(super) fn read_rest(reader: impl Read, bytes: &mut Vec<u8>, most: u64) -> Result<()> {
    reader.take((most + 1).saturating_sub(bytes.len() as u64)).read_to_end(bytes)?;
    limit::check_bytes(bytes.len() as u64, most)
}

/// Every ordinary file that is not hidden, down to `depth` levels under `folder`, in sorted order.
pub(crate) fn files_in(folder: &Path, depth: usize) -> impl Iterator<Item = Result<PathBuf>> + use<> {
    WalkDir::new(folder)
        .max_depth(depth)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .filter_map(|entry| match entry {
            Ok(entry) => entry.file_type().is_file().then(|| Ok(entry.into_path())),
            // A link back to a folder above holds nothing new.
            Err(error) if error.loop_ancestor().is_some() => None,
            Err(error) => {
                let path = error.path().map(Path::to_owned).unwrap_or_default();
                // A broken link is listed, and fails if someone wants to read it.
                if path.is_symlink() && !path.exists() {
                    return Some(Ok(path));
                }
                let cause = error.into_io_error().unwrap_or_else(|| io::Error::other("cannot be listed"));
                Some(Err(Error::from(cause).in_file(path)))
            }
        })
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}
