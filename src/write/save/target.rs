//! The file that a result goes to, and what becomes of one that is there already.
//!
//! What a person made or changed is never lost without `--force`. Music and read-only files are refused. Any other file
//! that differs from the result is kept under another name, unless it is known to be an untouched result itself.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

use super::{Checksum, Stop, failure};

/// What is known of a file in a result's way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    Unknown,
    /// The same, where the result is music, and so may stand where an earlier one does.
    UnderMusic,
    /// It was written as a result, and may have been changed since.
    OnceOurs,
    /// It is as it was written.
    Ours,
    /// The user has said to replace it.
    Forced,
}

impl Standing {
    pub(crate) fn new(is_music: bool, is_forced: bool) -> Self {
        match (is_forced, is_music) {
            (true, _) => Self::Forced,
            (false, true) => Self::UnderMusic,
            (false, false) => Self::Unknown,
        }
    }
}

pub(crate) struct Target {
    /// As it was given.
    pub(super) name: PathBuf,
    /// Where its links lead.
    path: PathBuf,
}

impl Target {
    /// It may be neither a folder nor one of `inputs`, even by force.
    pub(crate) fn new(name: &Path, inputs: &mut dyn Iterator<Item = PathBuf>) -> Result<Self, Stop> {
        let existing = name.canonicalize().ok();
        let target = Self { name: name.into(), path: existing.clone().unwrap_or_else(|| name.into()) };
        if is_folder(name) {
            Err(target.refusal("this is a folder; give -o another name"))
        } else if existing.is_some() && inputs.map(fs::canonicalize).any(|input| input.ok() == existing) {
            Err(target.refusal("this is an input, which is never overwritten; give -o another name"))
        } else {
            Ok(target)
        }
    }

    fn refusal(&self, why: &str) -> Stop {
        Stop::WrongCall(format!("{}: {why}", self.name.display()))
    }

    pub(super) fn failure(&self, error: io::Error) -> Stop {
        failure(&self.name, error)
    }

    /// Refuses music that is no earlier result. `-o *.mid` would otherwise cost the first of the files.
    pub(crate) fn check_music(&self, standing: Standing) -> Result<(), Stop> {
        let may_be_original = match standing {
            Standing::Unknown | Standing::UnderMusic => self.path.is_file() && crate::read::holds_music(&self.path),
            Standing::OnceOurs | Standing::Ours | Standing::Forced => false,
        };
        if may_be_original && !(standing == Standing::UnderMusic && crate::write::is_result(&self.path)) {
            let why = "this is a MIDI file, a score or a recording, which is never overwritten without --force";
            return Err(self.refusal(&format!("{why}; give -o another name")));
        }
        Ok(())
    }

    /// A rename would go through whatever the file's own permissions are.
    pub(super) fn check_writable(&self, standing: Standing) -> Result<(), Stop> {
        let open = || File::options().write(true).open(&self.path);
        let is_denied = || open().is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied);
        let is_read_only =
            fs::metadata(&self.path).is_ok_and(|old| old.is_file() && (old.permissions().readonly() || is_denied()));
        if is_read_only && standing != Standing::Forced {
            return Err(self.refusal("this file is read-only; give -o another name, or --force to replace it"));
        }
        Ok(())
    }

    /// Whether anything is there that could be lost. A power cut leaves files that are empty, or all zeros.
    pub(crate) fn is_taken(&self) -> bool {
        let is_blank = |file| BufReader::new(file).bytes().all(|byte| byte.is_ok_and(|byte| byte == 0));
        self.path.symlink_metadata().is_ok() && !(self.path.is_file() && File::open(&self.path).is_ok_and(is_blank))
    }

    /// A hidden file beside it, with the permissions that it has or would get.
    pub(super) fn draft(&self) -> io::Result<NamedTempFile> {
        self.draft_by(Builder::new().prefix(".clausula"))
    }

    /// Left to itself, tempfile would keep the file private, and name it in its errors.
    fn draft_by(&self, builder: &Builder<'_, '_>) -> io::Result<NamedTempFile> {
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
        let draft = builder.make_in(folder, |path| File::create_new(path))?;
        fs::metadata(&self.path).map_or(Ok(()), |old| draft.as_file().set_permissions(old.permissions()))?;
        Ok(draft)
    }

    /// Writes a result into a folder that no other run may use, without waiting for the disk. Its draft always has the
    /// same name, so one that a killed run left goes when the run is resumed.
    pub(crate) fn write_in_locked_folder(&self, bytes: &[u8], standing: Standing) -> Result<Option<String>, Stop> {
        let name = format!(".clausula{:.16}", Checksum::of_name(self.path.file_name().unwrap_or_default().as_ref()));
        let _ = fs::remove_file(self.path.with_file_name(&name));
        let draft = self.draft_by(Builder::new().prefix(&name).rand_bytes(0));
        let draft = draft.and_then(|draft| draft.as_file().write_all(bytes).map(|()| draft));
        self.put(draft.map_err(|error| self.failure(error))?, standing)
    }

    /// Gives `draft` the target's name. If that moves another file aside, it returns the words that tell of it.
    pub(super) fn put(&self, draft: NamedTempFile, standing: Standing) -> Result<Option<String>, Stop> {
        if are_the_same(&self.path, draft.path()) {
            return Ok(None);
        }
        self.check_music(standing)?;
        self.check_writable(standing)?;
        let is_kept = !matches!(standing, Standing::Ours | Standing::Forced) && self.is_taken();
        let kept = is_kept.then(|| self.move_aside()).transpose().map_err(|error| self.failure(error))?;
        draft.persist(&self.path).map_err(|error| self.failure(error.error))?;
        Ok(kept.map(|kept| {
            let is_linked = self.name.is_symlink();
            let kept = if is_linked { kept } else { self.name.with_file_name(kept.file_name().unwrap_or_default()) };
            let (name, kept) = (self.name.display(), kept.display());
            format!("{name}: kept the file that was there as {kept}, since it may hold your own work")
        }))
    }

    /// To `song.lab.1.bak`, or the next free number. No command takes such a file for music or labels.
    fn move_aside(&self) -> io::Result<PathBuf> {
        let mut number = 0;
        loop {
            number += 1;
            let kept = self.path.with_added_extension(format!("{number}.bak"));
            match File::create_new(&kept) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                reserved => {
                    drop(reserved?);
                    return fs::rename(&self.path, &kept).inspect_err(|_| _ = fs::remove_file(&kept)).map(|()| kept);
                }
            }
        }
    }
}

pub(crate) fn is_folder(path: &Path) -> bool {
    path != "-" && (path.is_dir() || path.as_os_str().to_string_lossy().ends_with(std::path::is_separator))
}

fn are_the_same(a: &Path, b: &Path) -> bool {
    let size = |path| fs::metadata(path).ok().map(|found| found.len());
    size(a) == size(b) && Checksum::of_file(a).is_some_and(|checksum| Checksum::of_file(b) == Some(checksum))
}
