//! Warnings, errors and progress on standard error, and the exit status.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anstream::AutoStream;
use clap::builder::styling::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

use crate::error::OneLine;
use crate::write::save::{Output, Stop};

/// A job that is done sooner than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);

pub(crate) struct Console {
    quiet: bool,
    failed: bool,
    is_watched: bool,
    started: Instant,
    bar: OnceLock<ProgressBar>,
}

impl Console {
    pub(super) fn new(quiet: bool) -> Self {
        let is_watched = !quiet && io::stderr().is_terminal();
        Self { quiet, failed: false, is_watched, started: Instant::now(), bar: OnceLock::new() }
    }

    pub(super) fn is_quiet(&self) -> bool {
        self.quiet
    }

    /// Tells of something that is no fault.
    pub(super) fn note(&self, text: impl Display) {
        if !self.quiet {
            self.aside(|| say(None, text));
        }
    }

    pub(super) fn warn(&self, warnings: impl IntoIterator<Item = impl Display>) {
        for warning in warnings.into_iter().filter(|_| !self.quiet) {
            self.aside(|| say(Some(("warning", AnsiColor::Yellow)), warning));
        }
    }

    /// Tells of a failure that does not stop the command.
    pub(super) fn fail(&mut self, error: impl Display) {
        self.failed = true;
        self.aside(|| say(Some(("error", AnsiColor::Red)), error));
    }

    /// Writes the last of a result, and tells of any file that it has moved aside.
    pub(super) fn finish(&self, output: Output, bytes: impl AsRef<[u8]>) -> Result<(), Stop> {
        output.close(bytes.as_ref()).map(|kept| self.warn(kept))
    }

    /// Shows a bar for `done` of `total` things, if someone is watching. `total` is asked once at most.
    pub(super) fn progress(&self, done: usize, total: impl FnOnce() -> usize, things: &'static str) {
        if self.is_watched && self.started.elapsed() > PATIENCE {
            // What was done before the bar appears says nothing of the pace.
            let bar = || {
                let bar = ProgressBar::new(total() as u64).with_position(done as u64);
                bar.reset_eta();
                shown(bar, "{wide_bar} {pos} of {len} {msg}, {eta} left", things)
            };
            self.bar.get_or_init(bar).set_position(done as u64);
        }
    }

    /// Shows the time that `job` has taken, since its length is not known.
    pub(super) fn during<T>(&mut self, doing: &'static str, job: impl FnOnce() -> T) -> T {
        if self.is_watched {
            self.bar = shown(ProgressBar::new_spinner(), "{spinner} {msg}, {elapsed} so far", doing).into();
        }
        let result = job();
        self.end_progress();
        result
    }

    pub(super) fn end_progress(&mut self) {
        self.bar.take().inspect(|bar| bar.finish_and_clear());
    }

    /// Takes any bar off the terminal while `write` writes to that.
    pub(super) fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        match self.bar.get() {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    /// The exit status.
    pub(super) fn exit(&mut self, result: Result<(), Stop>) -> u8 {
        self.end_progress();
        match result {
            Ok(()) | Err(Stop::ClosedPipe) => u8::from(self.failed),
            Err(stop) => {
                self.fail(stop.cause());
                if let Stop::WrongCall(_) = stop { 2 } else { 1 }
            }
        }
    }
}

fn shown(bar: ProgressBar, template: &str, message: &'static str) -> ProgressBar {
    let bar = bar.with_style(ProgressStyle::with_template(template).expect("the templates are sound"));
    bar.set_message(message);
    bar.enable_steady_tick(PATIENCE / 4);
    bar
}

/// The first word has a colour on a terminal, unless `NO_COLOR` is set. Standard error may be a closed pipe too, and
/// then there is nobody to tell.
fn say(kind: Option<(&str, AnsiColor)>, text: impl Display) {
    let opening = kind.map_or(String::new(), |(word, colour)| {
        let style = Style::new().bold().fg_color(Some(colour.into()));
        format!("{style}{word}:{style:#} ")
    });
    let line = format!("{opening}{}\n", OneLine(&text.to_string()));
    let _ = AutoStream::auto(io::stderr().lock()).write_all(line.as_bytes());
}
