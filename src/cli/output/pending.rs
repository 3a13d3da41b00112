//! A file that takes its name only when it is whole.
//!
//! On Linux it has no name until then, so a killed process leaves nothing behind. Elsewhere it has a hidden one.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile, TempPath};

pub(super) struct Pending {
    file: File,
    hidden: Option<TempPath>,
    target: PathBuf,
}

impl Pending {
    /// With the file to write to, which has the permissions that `target` has or would get.
    pub(super) fn new(target: PathBuf) -> io::Result<(File, Self)> {
        let (file, hidden) = match unnamed::create(folder_of(&target)) {
            Some(file) => (file, None),
            None => {
                let (file, name) = hidden(&target, |path| File::create_new(path))?.into_parts();
                (file, Some(name))
            }
        };
        if let Ok(existing) = fs::metadata(&target) {
            file.set_permissions(existing.permissions())?;
        }
        Ok((file.try_clone()?, Self { file, hidden, target }))
    }

    pub(super) fn sync(&self) -> io::Result<()> {
        self.file.sync_all()
    }

    pub(super) fn put_in_place(self) -> io::Result<()> {
        let name = match self.hidden {
            Some(name) => name,
            // A link cannot replace a file, but a rename can.
            None => match unnamed::link(&self.file, &self.target) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                    hidden(&self.target, |path| unnamed::link(&self.file, path))?.into_temp_path()
                }
                linked => return linked,
            },
        };
        Ok(name.persist(self.target)?)
    }
}

fn folder_of(target: &Path) -> &Path {
    target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref())
}

/// Left to itself, tempfile would keep the file private, and name it in its errors.
fn hidden<T>(target: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    Builder::new().prefix(".clausula").make_in(folder_of(target), make)
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    use super::{File, Path, PathBuf, io};

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    /// Not every file system has such files.
    pub(super) fn create(folder: &Path) -> Option<File> {
        let file = open(folder, OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC, Mode::from(0o666)).ok()?.into();
        handle(&file).exists().then_some(file)
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub(super) fn create(_: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
