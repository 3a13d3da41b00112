//! A run that writes a file for each input, and a log, into one folder.

use std::cell::Cell;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::files::{Files, is_stdin, whole};
use super::log::{self, Line, Log, Status};
use super::mirror::Mirror;
use super::reading::{Outcome, Piece, Reading};
use super::{Plan, queue};
use crate::cli::options::format::Choice;
use crate::cli::output::{Output, failure};
use crate::cli::{Console, Stop};
use crate::report::counted;

pub(super) struct Folder<'a, F> {
    path: &'a Path,
    files: Files<'a>,
    plan: Plan<'a, F>,
    /// The files and folders that were named, by their true paths.
    named: HashSet<PathBuf>,
}

impl<'a, F: Choice> Folder<'a, F> {
    pub(super) fn new(path: &'a Path, files: Files<'a>, plan: Plan<'a, F>) -> Self {
        let named = files.named().map(PathBuf::as_path).chain(plan.settings.iter().copied());
        Self {
            named: named.filter_map(|path| path.canonicalize().ok()).collect(),
            path,
            files: files.without(path),
            plan,
        }
    }

    pub(super) fn run(
        mut self,
        reading: &Reading,
        resumes: bool,
        console: &mut Console,
        job: impl Fn(Piece<'_>) -> Outcome<Vec<u8>> + Sync,
    ) -> Result<(), Stop> {
        let mut mirror = Mirror::new(&self.files, self.plan.format.extension());
        let here = std::env::current_dir().unwrap_or_default();
        let root = Path::new(".").join(mirror.root().strip_prefix(here).unwrap_or(mirror.root()));
        let call = std::mem::take(&mut self.plan.call).with("the format", self.plan.format.extension());
        let call = self.plan.settings.iter().fold(call, |call, file| call.with_contents(file));
        let call = call.with("the inputs' folder", root.display());
        let (mut log, finished) = Log::open(self.path, &mut mirror, &call, resumes)?;

        let (skipped, mut done, mut failed) = (Cell::new(0), 0, 0);
        let placed = self.files.iter().map(|file| file.map(|file| (mirror.place(&file), file)));
        let tasks = placed.filter(|task| {
            let is_finished = task.as_ref().is_ok_and(|(place, _)| finished.has(place));
            skipped.update(|count| count + usize::from(is_finished));
            !is_finished
        });
        let work = |task: clausula::Result<(PathBuf, PathBuf)>| {
            task.map(|(place, file)| self.finish(&file, &place, || reading.outcomes(&file, &job)))
        };
        let ended = queue::in_order(tasks, reading.ahead(), work, |line| {
            match line {
                Ok(line) => {
                    let line = line?;
                    console.warn(&line.warnings);
                    line.error.iter().for_each(|error| console.fail(error));
                    failed += usize::from(line.status == Status::Failed);
                    done += 1;
                    log.add(&line)?;
                }
                Err(unlisted) => console.fail(unlisted),
            }
            console.progress(done + skipped.get(), || self.files.iter().count(), "files");
            Ok(())
        });
        console.end_progress();
        if resumes || failed > 0 && done > 1 {
            let (all, skipped) = (counted(done + skipped.get(), "file"), skipped.get());
            let before = if resumes { format!(", {skipped} finished before") } else { String::new() };
            console.note(format_args!("{all}: {} written, {failed} failed{before}", done - failed));
        }
        ended.map_err(|stop| match stop {
            Stop::NoRoom(cause) => Stop::NoRoom(format!("{cause}; make room, and go on with --resume")),
            other => other,
        })
    }

    /// Writes one input's result, and says how that went. It fails only if no other result could be written either.
    fn finish(&self, file: &Path, place: &Path, work: impl FnOnce() -> Vec<Outcome<Vec<u8>>>) -> Result<Line, Stop> {
        let size = fs::metadata(file).ok().filter(|found| found.is_file() && !is_stdin(file)).map(|found| found.len());
        let (mut texts, mut warnings, mut errors, mut grid) = (Vec::new(), Vec::new(), Vec::new(), None);
        for outcome in work() {
            let Ok(done) = outcome.map_err(|error| errors.push(error.to_string())) else { continue };
            texts.push(done.result);
            warnings.extend(done.warnings.iter().map(ToString::to_string));
            grid = done.grid;
        }
        let [opening, between, closing] = self.plan.frame();
        let bytes = (!texts.is_empty()).then(|| [opening, &texts.join(between), closing].concat());
        let written = match bytes.map(|bytes| self.write(file, place, &bytes).map(|()| bytes.len() as u64)).transpose()
        {
            Err(stop @ Stop::NoRoom(_)) => return Err(stop),
            written => written.map_err(|stop| errors.push(stop.cause().into())).unwrap_or_default(),
        };
        Ok(Line {
            version: log::VERSION,
            file: file.to_string_lossy().into(),
            status: if errors.is_empty() { Status::Ok } else { Status::Failed },
            error: (!errors.is_empty()).then(|| errors.join("; ")),
            warnings,
            model: self.plan.model.clone(),
            grid: grid.map(|grid| grid.to_string()),
            grid_trusted: grid.map(|grid| grid == clausula::score::Grid::Kept),
            output: written.map(|_| place.to_string_lossy().into()),
            file_bytes: size,
            output_bytes: written,
        })
    }

    fn write(&self, file: &Path, place: &Path, bytes: &[u8]) -> Result<(), Stop> {
        let target = self.path.join(place);
        target.parent().map_or(Ok(()), fs::create_dir_all).map_err(|error| failure(&target, error))?;
        let is_listed = |existing: &Path| {
            existing.ancestors().any(|folder| self.named.contains(folder))
                && !self.files.passes_over(&target)
                && self.files.wanted.takes(existing)
        };
        let input = target.canonicalize().ok().filter(|existing| self.named.contains(existing) || is_listed(existing));
        let output =
            Output::open_for(self.plan.format.is_music(), Some(&target), input.as_deref().into_iter().chain([file]))?;
        if is_beside(&target, file) && fs::read(&target).is_ok_and(|old| !old.is_empty() && old != bytes) {
            let cause = "it is there already and may hold your own labels; move it, or give -o another folder";
            return Err(Stop::Failed(format!("{}: {cause}", target.display())));
        }
        output.finish_unsynced(bytes)
    }
}

/// Whether `existing` is in the folder of the input `file`, where a corpus keeps its labels.
fn is_beside(existing: &Path, file: &Path) -> bool {
    let folder = |path: &Path| whole(path).parent()?.canonicalize().ok();
    existing.exists() && !is_stdin(file) && folder(existing) == folder(file)
}
