//! A folder of results, which mirrors the folders of the inputs.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::path::{Component, Path, PathBuf};

use super::Stop;
use super::format::Choice;
use super::output::{Output, failure};
use super::reading::is_stdin;

pub(super) struct Folder {
    /// The result's path for each input.
    targets: Vec<PathBuf>,
    /// The files that are read, by their true paths.
    inputs: HashSet<PathBuf>,
    is_music: bool,
}

impl Folder {
    /// `files` are those that `inputs` stand for. If the folder lies within an input, what is in it is taken off them.
    pub(super) fn new(
        folder: &Path,
        inputs: &[PathBuf],
        files: &mut Vec<clausula::Result<PathBuf>>,
        settings: &[&Path],
        format: impl Choice,
    ) -> Self {
        let (own, inputs) =
            (whole(folder), Vec::from_iter(inputs.iter().filter(|input| !is_stdin(input)).map(|input| whole(input))));
        if !inputs.iter().any(|input| input.starts_with(&own)) {
            files.retain(|file| !file.as_deref().is_ok_and(|file| !is_stdin(file) && whole(file).starts_with(&own)));
        }
        let folders = inputs.iter().map(|input| if input.is_dir() { input } else { input.parent().unwrap_or(input) });
        let root = folders.reduce(|a, b| a.ancestors().find(|above| b.starts_with(above)).unwrap_or(Path::new("")));
        let relative = |file: &clausula::Result<PathBuf>| match file {
            Ok(file) if !is_stdin(file) => {
                let file = whole(file);
                let parts = file.strip_prefix(root.unwrap_or(Path::new(""))).unwrap_or(&file).components();
                parts.filter(|part| matches!(part, Component::Normal(_))).collect()
            }
            _ => PathBuf::from("stdin"),
        };
        let paths: Vec<PathBuf> = files.iter().map(relative).collect();

        // `a.mid` and `a.musicxml` keep their extensions. Some systems take `A` and `a` for one name.
        let folded = |path: &Path| stem(path).to_string_lossy().to_lowercase();
        let mut namesakes: HashMap<String, HashSet<&Path>> = HashMap::new();
        paths.iter().for_each(|path| _ = namesakes.entry(folded(path)).or_default().insert(path));
        let mut taken: HashMap<OsString, &Path> = HashMap::new();
        let target = |path| {
            let mut name = if namesakes[&folded(path)].len() > 1 { path.into() } else { stem(path) };
            while *taken.entry(name.clone()).or_insert(path) != path {
                name.push("_");
            }
            name.push(format!(".{}", format.extension()));
            folder.join(name)
        };
        let read = files.iter().flatten().map(PathBuf::as_path).chain(settings.iter().copied());
        Self {
            targets: paths.iter().map(PathBuf::as_path).map(target).collect(),
            inputs: read.filter_map(|file| file.canonicalize().ok()).collect(),
            is_music: format.is_music(),
        }
    }

    /// Writes the result of the input at this place.
    pub(super) fn write(&self, place: usize, bytes: &[u8]) -> Result<(), Stop> {
        let target = &self.targets[place];
        target.parent().map_or(Ok(()), fs::create_dir_all).map_err(|error| failure(target, error))?;
        let input = target.canonicalize().ok().and_then(|target| self.inputs.get(&target));
        Output::open_for(self.is_music, Some(target), input.map(PathBuf::as_path))?.finish(|out| out.write_all(bytes))
    }
}

/// The path from the root, without `..`. Links are not followed, so that they keep their names.
fn whole(path: &Path) -> PathBuf {
    let mut whole = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        if part == Component::ParentDir { _ = whole.pop() } else { whole.push(part) }
    }
    whole
}

/// The path without its extension. The `6` of `BWV 26.6` is none.
fn stem(path: &Path) -> OsString {
    let is_extension =
        path.extension().is_some_and(|end| end.as_encoded_bytes().first().is_some_and(u8::is_ascii_alphabetic));
    if is_extension { path.with_extension("").into() } else { path.into() }
}
