//! The name of each input's result, in a folder that mirrors the inputs' folders.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use super::files::{Files, is_stdin, whole};
use crate::read::Wanted;

/// How many folders' namesakes are kept.
const REMEMBERED: usize = 256;

pub(super) struct Mirror {
    /// The nearest folder that holds all the inputs.
    root: PathBuf,
    wanted: Wanted,
    extension: &'static str,
    /// Inputs that were named, and that a search of their folder would not find.
    unlisted: HashSet<PathBuf>,
    /// For each folder, the files whose results cannot have just their stems, with what they have instead.
    namesakes: HashMap<PathBuf, HashMap<OsString, OsString>>,
}

impl Mirror {
    pub(super) fn new(files: &Files<'_>, extension: &'static str) -> Self {
        let folder = |input: &PathBuf| whole(&if input.is_dir() { input.clone() } else { input.join("..") });
        let above =
            |a: PathBuf, b: PathBuf| a.ancestors().find(|above| b.starts_with(above)).unwrap_or("".as_ref()).into();
        let unlisted = files.named().filter(|input| !input.is_dir() && !files.wanted.takes(input));
        Self {
            root: files.named().map(folder).reduce(above).unwrap_or_default(),
            wanted: files.wanted,
            extension,
            unlisted: unlisted.map(|input| whole(input)).collect(),
            namesakes: HashMap::new(),
        }
    }

    pub(super) fn root(&self) -> &Path {
        &self.root
    }

    /// The path of the result, from the folder of results.
    pub(super) fn place(&mut self, file: &Path) -> PathBuf {
        if is_stdin(file) {
            return format!("stdin.{}", self.extension).into();
        }
        let file = whole(file);
        let (folder, name) = (file.parent().unwrap_or(&file), file.file_name().unwrap_or_default());
        if !self.namesakes.contains_key(folder) {
            if self.namesakes.len() >= REMEMBERED {
                self.namesakes.retain(|kept, _| folder.starts_with(kept));
            }
            self.namesakes.insert(folder.into(), self.namesakes_in(folder));
        }
        let mut name = self.namesakes[folder].get(name).map_or(stem(name), |other| other).to_owned();
        name.push(format!(".{}", self.extension));
        let parts = folder.strip_prefix(&self.root).unwrap_or(folder).components();
        PathBuf::from_iter(parts.filter(|part| matches!(part, Component::Normal(_)))).join(name)
    }

    /// The input of this name whose result belongs at `place`, if there is one.
    pub(super) fn input(&mut self, place: &Path, name: &OsStr) -> Option<PathBuf> {
        Some(self.root.join(place).with_file_name(name)).filter(|input| self.place(input) == place)
    }

    /// `a.mid` and `a.musicxml` keep their extensions. Some systems take `A` and `a` for one name.
    fn namesakes_in(&self, folder: &Path) -> HashMap<OsString, OsString> {
        let folded = |name: &OsStr| name.to_string_lossy().to_lowercase();
        let mut by_stem: BTreeMap<String, Vec<OsString>> = BTreeMap::new();
        for path in folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()) {
            if let Some(name) = path.file_name().filter(|_| self.wanted.takes(&path) || self.unlisted.contains(&path)) {
                by_stem.entry(folded(stem(name))).or_default().push(name.into());
            }
        }
        let mut shared = Vec::from_iter(by_stem.values().filter(|names| names.len() > 1).flatten());
        shared.sort();
        let mut taken = HashSet::new();
        let renamed = |name: &OsString| {
            let mut other = name.clone();
            while by_stem.get(&folded(&other)).is_some_and(|names| names.len() == 1) || !taken.insert(folded(&other)) {
                other.push("_");
            }
            (name.clone(), other)
        };
        shared.into_iter().map(renamed).collect()
    }
}

/// The name without its extension. The `6` of `BWV 26.6` is none.
fn stem(name: &OsStr) -> &OsStr {
    let path = Path::new(name);
    let is_extension = |end: &OsStr| end.as_encoded_bytes().first().is_some_and(u8::is_ascii_alphabetic);
    path.file_stem().filter(|_| path.extension().is_some_and(is_extension)).unwrap_or(name)
}
