//! Standard error, and the exit status.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use anstream::AutoStream;
use clap::builder::styling::{AnsiColor, Style};
use clausula::{Error, ErrorKind};

use crate::report::printable;

/// Why a command ends early.
pub(crate) enum Stop {
    WrongCall(String),
    Failed(String),
    /// Whoever read the output has seen enough.
    ClosedPipe,
}

impl Stop {
    pub(crate) fn cause(&self) -> &str {
        match self {
            Self::WrongCall(cause) | Self::Failed(cause) => cause,
            Self::ClosedPipe => "the output was closed",
        }
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::InvalidOption => Self::WrongCall(error.to_string()),
            _ => Self::Failed(error.to_string()),
        }
    }
}

pub(super) struct Console {
    quiet: bool,
    failed: bool,
}

impl Console {
    pub(super) fn new(quiet: bool) -> Self {
        Self { quiet, failed: false }
    }

    pub(super) fn is_quiet(&self) -> bool {
        self.quiet
    }

    /// Tells of something that is no fault.
    pub(super) fn note(&self, text: impl Display) {
        if !self.quiet {
            say(None, text);
        }
    }

    pub(super) fn warn(&self, warnings: impl IntoIterator<Item = impl Display>) {
        for warning in warnings.into_iter().filter(|_| !self.quiet) {
            say(Some(("warning", AnsiColor::Yellow)), warning);
        }
    }

    /// Tells of a failure that does not stop the command.
    pub(super) fn fail(&mut self, error: impl Display) {
        self.failed = true;
        say(Some(("error", AnsiColor::Red)), error);
    }

    /// Rewrites a line of progress, if someone is watching. The next message replaces it.
    pub(super) fn progress(&self, text: impl Display) {
        if !self.quiet && io::stderr().is_terminal() {
            let _ = write!(io::stderr(), "{text}\x1b[K\r");
        }
    }

    /// The exit status.
    pub(super) fn exit(&mut self, result: Result<(), Stop>) -> u8 {
        match result {
            Ok(()) | Err(Stop::ClosedPipe) => u8::from(self.failed),
            Err(stop) => {
                self.fail(stop.cause());
                if let Stop::WrongCall(_) = stop { 2 } else { 1 }
            }
        }
    }
}

/// The first word has a colour on a terminal, unless `NO_COLOR` is set. Standard error may be a closed pipe too, and
/// then there is nobody to tell.
fn say(kind: Option<(&str, AnsiColor)>, text: impl Display) {
    let opening = kind.map_or(String::new(), |(word, colour)| {
        let style = Style::new().bold().fg_color(Some(colour.into()));
        format!("{style}{word}:{style:#} ")
    });
    let line = format!("{opening}{}\n", printable(&text.to_string()));
    let _ = AutoStream::auto(io::stderr().lock()).write_all(line.as_bytes());
}
