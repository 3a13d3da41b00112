//! The files that a command's inputs stand for. They are listed as they are needed, so that any number fits in memory.

use std::path::{Component, Path, PathBuf};

use crate::cli::Stop;
use crate::read::{self, PassedOver, Wanted};

pub(crate) struct Files<'a> {
    pub(super) inputs: &'a [PathBuf],
    pub(super) wanted: Wanted,
    /// A folder of results that is no input, even if it lies within one.
    results: Option<PathBuf>,
}

impl<'a> Files<'a> {
    pub(crate) fn new(inputs: &'a [PathBuf], wanted: Wanted) -> Result<Self, Stop> {
        if inputs.iter().filter(|input| is_stdin(input)).count() > 1 {
            return Err(Stop::WrongCall("standard input (-) can be read only once".into()));
        }
        Ok(Self { inputs, wanted, results: None })
    }

    /// Without what lies in `folder`, unless an input does.
    pub(super) fn without(self, folder: &Path) -> Self {
        let folder = whole(folder);
        let holds_input = self.named().any(|input| whole(input).starts_with(&folder));
        Self { results: (!holds_input).then_some(folder), ..self }
    }

    /// The inputs, but for standard input.
    pub(super) fn named(&self) -> impl Iterator<Item = &'a PathBuf> + use<'a> {
        self.inputs.iter().filter(|input| !is_stdin(input))
    }

    pub(super) fn passes_over(&self, file: &Path) -> bool {
        self.results.as_ref().is_some_and(|folder| whole(file).starts_with(folder))
    }

    /// In order. A folder that cannot be listed is an error among them.
    pub(crate) fn iter(&self) -> impl Iterator<Item = crate::Result<PathBuf>> {
        self.inputs.iter().flat_map(|input| {
            let listed = (input.is_dir() && !is_stdin(input)).then(|| read::music_files(input, self.wanted));
            let itself = listed.is_none().then(|| Ok(input.clone()));
            let is_wanted = |file: &crate::Result<PathBuf>| !file.as_ref().is_ok_and(|file| self.passes_over(file));
            listed.into_iter().flatten().filter(is_wanted).chain(itself)
        })
    }

    /// What each folder has in other formats. One with nothing else has said so in its error.
    pub(super) fn passed_over(&self) -> impl Iterator<Item = String> {
        self.named().filter(|input| input.is_dir()).filter_map(|folder| {
            let others: PassedOver =
                read::other_files(folder, self.wanted).filter(|file| !self.passes_over(file)).collect();
            let has_music = || read::music_files(folder, self.wanted).any(|file| file.is_ok());
            (!others.is_empty() && has_music()).then(|| format!("{}: {others}", folder.display()))
        })
    }

    /// With the other files that a command reads.
    pub(crate) fn and(&self, others: &[&Path]) -> impl Iterator<Item = PathBuf> {
        others.iter().map(PathBuf::from).chain(self.iter().flatten())
    }
}

pub(super) fn is_stdin(input: &Path) -> bool {
    input.as_os_str() == "-"
}

/// The path from the root, without `..`. Links are not followed, so that they keep their names.
pub(super) fn whole(path: &Path) -> PathBuf {
    let mut whole = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        if part == Component::ParentDir { _ = whole.pop() } else { whole.push(part) }
    }
    whole
}
