//! A run that writes a file for each input, and a log, into one folder.

use std::cell::Cell;
use std::collections::HashSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::files::{Files, is_stdin};
use super::ledger::{Input, Ledger, Record};
use super::log::{self, LogLine, Status};
use super::mirror::Mirror;
use super::reading::{Job, JobResult, Reading};
use super::resume::{Finished, ResumeEvidence};
use super::{Call, Plan, call, queue};
use crate::cli::{Console, Stop};
use crate::write::counted;
use crate::write::save::{Checksum, Standing, Target, failure};

pub(super) struct Folder<'a> {
    path: &'a Path,
    files: Files<'a>,
    plan: Plan<'a>,
    /// The files and folders that were named, by their true paths.
    named: HashSet<PathBuf>,
    /// That of a file in a result's way, if the ledger says nothing of it.
    standing: Standing,
    resumes: bool,
}

/// What became of one input's result.
struct Saved {
    record: Record,
    bytes: u64,
    /// Whether a resumed run found it there.
    was_finished: bool,
    warning: Option<String>,
}

impl<'a> Folder<'a> {
    pub(super) fn new(path: &'a Path, files: Files<'a>, plan: Plan<'a>, standing: Standing, resumes: bool) -> Self {
        let named = files.named().map(PathBuf::as_path).chain(plan.settings.iter().copied());
        let named = named.filter_map(|path| path.canonicalize().ok()).collect();
        Self { named, path, files: files.without(path), plan, standing, resumes }
    }

    pub(super) fn run(mut self, reading: &Reading, console: &mut Console, job: &Job<'_, Vec<u8>>) -> Result<(), Stop> {
        let mut mirror = Mirror::new(&self.files, self.plan.format.extension());
        let (call, _lock) = (self.call(&mirror), lock(self.path)?);
        if self.resumes {
            log::check_call(self.path, &call)?;
        }
        let (ledger, mut records) = Ledger::open(self.path)?;
        let evidence = ResumeEvidence { folder: self.path, files: &self.files, ledger: &ledger, call: call.checksum() };
        let (mut finished, earlier) = (Finished::default(), self.resumes.then(|| log::read(self.path)));
        let (mut log, edited) = console.during("checking", || {
            log::start(self.path, &call, finished.sift(earlier.into_iter().flatten(), &mut mirror, &evidence))
        })?;
        console.warn(edited);

        let (skipped, mut written, mut failed) = (Cell::new(0), 0, 0);
        let placed = self.files.iter().map(|file| file.map(|file| (mirror.place(&file), file)));
        let mut tasks = placed.filter(|task| {
            let is_finished = task.as_ref().is_ok_and(|(place, _)| finished.has(place));
            skipped.update(|count| count + usize::from(is_finished));
            !is_finished
        });
        let work = |task: crate::Result<(PathBuf, PathBuf)>| {
            task.map(|(place, file)| self.finish(&file, &place, &evidence, || reading.outcomes(&file, job)))
        };
        let ended = queue::in_order(&mut tasks, reading.ahead(), &work, &mut |done| {
            match done {
                Ok(done) => {
                    let (line, result) = done?;
                    console.warn(&line.warnings);
                    line.error.iter().for_each(|error| console.fail(error));
                    match &result {
                        _ if line.status == Status::Failed => failed += 1,
                        Some(Saved { was_finished: true, .. }) => skipped.update(|count| count + 1),
                        _ => written += 1,
                    }
                    result.iter().try_for_each(|result| records.add(&result.record))?;
                    log.add(&line)?;
                }
                Err(unlisted) => console.fail(unlisted),
            }
            console.progress(written + failed + skipped.get(), || self.files.iter().count(), "files");
            Ok(())
        });
        console.end_progress();
        console.warn(self.files.passed_over());
        if self.resumes || failed > 0 && written + failed > 1 {
            let (all, skipped) = (counted(written + failed + skipped.get(), "file"), skipped.get());
            let before = if self.resumes { format!(", {skipped} finished before") } else { String::new() };
            console.note(format_args!("{all}: {written} written, {failed} failed{before}"));
        }
        ended.and_then(|()| ledger.close(records)).map_err(|stop| match stop {
            Stop::NoRoom(cause) => Stop::NoRoom(format!("{cause}; make room, and go on with --resume")),
            other => other,
        })
    }

    /// With all else that decides the results.
    fn call(&mut self, mirror: &Mirror) -> Call {
        let here = std::env::current_dir().unwrap_or_default();
        let root = Path::new(".").join(mirror.root().strip_prefix(here).unwrap_or(mirror.root()));
        let call = std::mem::take(&mut self.plan.call).with("the format", self.plan.format.extension());
        self.plan.settings.iter().fold(call, |call, file| call.with_contents(file)).with(call::ROOT, root.display())
    }

    /// Writes one input's result, and says how that went. It fails only if no other result could be written either.
    fn finish(
        &self,
        file: &Path,
        place: &Path,
        evidence: &ResumeEvidence<'_>,
        work: impl FnOnce() -> Vec<JobResult<Vec<u8>>>,
    ) -> Result<(LogLine, Option<Saved>), Stop> {
        let stamp = || {
            let found = fs::metadata(file).ok().filter(|found| found.is_file() && !is_stdin(file))?;
            Some((found.len(), found.modified().ok()))
        };
        let before = stamp();
        let (mut texts, mut warnings, mut errors, mut grid) = (Vec::new(), Vec::new(), Vec::new(), None);
        for outcome in work() {
            let Ok(done) = outcome.map_err(|error| errors.push(error.to_string())) else { continue };
            texts.push(done.result);
            warnings.extend(done.warnings.iter().map(ToString::to_string));
            grid = done.grid;
        }
        let file_bytes = before.map(|(size, _)| size);
        let written = (!texts.is_empty()).then(|| {
            // An input that was saved again meanwhile is not the one that was read.
            let checksum = before.and_then(|_| Checksum::of_file(file)).filter(|_| stamp() == before);
            let bytes = self.plan.envelope.clone().unwrap_or_default().around(&texts);
            self.write(file, Input { bytes: file_bytes, checksum }, place, &bytes, evidence)
        });
        let written = match written.transpose() {
            Err(stop @ Stop::NoRoom(_)) => return Err(stop),
            written => written.map_err(|stop| errors.push(stop.cause().into())).unwrap_or_default(),
        };
        warnings.extend(written.as_ref().and_then(|written| written.warning.clone()));
        let line = LogLine {
            version: log::VERSION,
            file: file.to_string_lossy().into(),
            status: if errors.is_empty() { Status::Ok } else { Status::Failed },
            error: (!errors.is_empty()).then(|| errors.join("; ")),
            warnings,
            model: self.plan.model.clone(),
            grid: grid.map(|grid| grid.to_string()),
            grid_trusted: grid.map(|grid| grid == crate::score::Grid::Kept),
            output: written.as_ref().map(|_| place.to_string_lossy().into()),
            file_bytes,
            output_bytes: written.as_ref().map(|written| written.bytes),
        };
        Ok((line, written))
    }

    fn write(
        &self,
        file: &Path,
        input: Input,
        place: &Path,
        bytes: &[u8],
        evidence: &ResumeEvidence<'_>,
    ) -> Result<Saved, Stop> {
        let (path, earlier) = (self.path.join(place), evidence.ledger.get(place));
        let target = self.target(file, &path)?;
        let (old, new) = (Checksum::of_file(&path), Checksum::of(bytes));
        let record = |output| Record::new(place, input, Some(evidence.call), output);
        let written =
            Saved { record: record(Some(new)), bytes: bytes.len() as u64, was_finished: false, warning: None };
        let is_stale = earlier.map_or(input.checksum.is_none(), |earlier| input.differs_from(earlier.input));
        if old == Some(new) {
            return Ok(Saved { was_finished: self.resumes && !is_stale, ..written });
        }
        let is_untouched = old.is_some() && earlier.is_some_and(|earlier| earlier.output == old);
        let standing = match earlier {
            _ if self.standing == Standing::Forced => Standing::Forced,
            Some(_) if is_untouched => Standing::Ours,
            Some(_) if self.plan.format.is_music() => Standing::OnceOurs,
            _ => self.standing,
        };
        if self.resumes && !is_untouched && !is_stale && target.is_taken() {
            target.check_music(standing)?;
            let why = "it differs from the new result and may hold your corrections, so it stays";
            return Ok(Saved {
                record: record(earlier.and_then(|earlier| earlier.output)),
                bytes: fs::metadata(&path).map_or(0, |found| found.len()),
                was_finished: true,
                warning: Some(format!("{}: {why}; remove it to have it written again", path.display())),
            });
        }
        Ok(Saved { warning: target.write_in_locked_folder(bytes, standing)?, ..written })
    }

    /// `path` may be no input, of this result or of another.
    fn target(&self, file: &Path, path: &Path) -> Result<Target, Stop> {
        path.parent().map_or(Ok(()), fs::create_dir_all).map_err(|error| failure(path, error))?;
        let is_listed = |existing: &Path| {
            existing.ancestors().any(|folder| self.named.contains(folder))
                && !self.files.passes_over(path)
                && self.files.wanted.takes(existing)
        };
        let input = path.canonicalize().ok().filter(|existing| self.named.contains(existing) || is_listed(existing));
        Target::new(path, &mut input.into_iter().chain([file.into()]))
    }
}

/// Makes the folder, and takes its lock, where the system has them.
fn lock(folder: &Path) -> Result<Option<File>, Stop> {
    fs::create_dir_all(folder).map_err(|error| failure(folder, error))?;
    let lock = File::open(folder).ok();
    if let Some(Err(fs::TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
        return Err(Stop::Failed(format!("{}: another run is writing to this folder", folder.display())));
    }
    Ok(lock)
}
