//! Standard error, and the exit status.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use clausula::{Error, ErrorKind};

use crate::write::printable;

/// Why a command ends early.
pub(super) enum Stop {
    WrongCall(String),
    Failed(String),
    /// Whoever read the output has seen enough.
    ClosedPipe,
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
            say(text);
        }
    }

    pub(super) fn warn(&self, warnings: impl IntoIterator<Item = impl Display>) {
        warnings.into_iter().for_each(|warning| self.note(format_args!("warning: {warning}")));
    }

    /// Tells of a failure that does not stop the command.
    pub(super) fn fail(&mut self, error: impl Display) {
        self.failed = true;
        say(format_args!("error: {error}"));
    }

    /// Rewrites a line of progress, if someone is watching. The next message replaces it.
    pub(super) fn progress(&self, text: impl Display) {
        if !self.quiet && io::stderr().is_terminal() {
            let _ = write!(io::stderr(), "{text}\x1b[K\r");
        }
    }

    pub(super) fn exit(&mut self, result: Result<(), Stop>) -> ExitCode {
        match result {
            Ok(()) | Err(Stop::ClosedPipe) => {}
            Err(Stop::Failed(cause)) => self.fail(cause),
            Err(Stop::WrongCall(cause)) => {
                self.fail(cause);
                return ExitCode::from(2);
            }
        }
        ExitCode::from(u8::from(self.failed))
    }
}

/// Standard error may be a closed pipe too, and then there is nobody to tell.
fn say(text: impl Display) {
    let _ = writeln!(io::stderr(), "{}", printable(&text.to_string()));
}
