//! Why saving a file, or a whole command, ends early.

use std::io;
use std::path::Path;

use crate::error::{Error, ErrorKind};

pub(crate) enum Stop {
    WrongCall(String),
    Failed(String),
    /// The disk is full, so no later result could be written either.
    NoRoom(String),
    /// Whoever read the output has seen enough.
    ClosedPipe,
}

impl Stop {
    pub(crate) fn cause(&self) -> &str {
        match self {
            Self::WrongCall(cause) | Self::Failed(cause) | Self::NoRoom(cause) => cause,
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

pub(crate) fn failure(path: &Path, error: io::Error) -> Stop {
    let kind = error.kind();
    let cause = format!("{}: cannot write: {}", path.display(), Error::from(error));
    match kind {
        io::ErrorKind::BrokenPipe => Stop::ClosedPipe,
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Stop::NoRoom(cause),
        _ => Stop::Failed(cause),
    }
}
