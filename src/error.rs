//! Errors and warnings, each with its file and place.

use std::fmt::{self, Write};
use std::io;
use std::path::Path;

/// The result of anything here that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The broad cause of an [`Error`], for callers that react to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// A file or a text is not what it should be.
    Malformed,
    /// The input is past a documented limit.
    TooLarge,
    /// The music has no pitched notes to analyse.
    NoNotes,
    /// An option has a value that cannot be used.
    InvalidOption,
    /// A download failed, or did not match its checksum.
    Download,
}

/// A failure. It prints as one line: `labels.csv, line 12: the cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    file: Option<String>,
    place: Option<String>,
    cause: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self { kind, file: None, place: None, cause: cause.into() }
    }

    pub(crate) fn malformed(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Malformed, cause)
    }

    pub(crate) fn invalid_option(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidOption, cause)
    }

    pub(crate) fn at(mut self, place: impl Into<String>) -> Self {
        self.place = Some(place.into());
        self
    }

    /// Gives it a place, unless it has one.
    pub(crate) fn or_at(mut self, place: impl FnOnce() -> String) -> Self {
        self.place.get_or_insert_with(place);
        self
    }

    /// Names the file that the error is about, unless it names one already.
    #[must_use]
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.file.get_or_insert_with(|| file.as_ref().display().to_string());
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let text = error.to_string();
        let cause = text.split(" (os error").next().unwrap_or(&text);
        Self::new(ErrorKind::Io, cause.to_lowercase())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = OneLine(&self.cause);
        match (&self.file, &self.place) {
            (Some(file), Some(place)) => write!(f, "{}, {}: {cause}", OneLine(file), OneLine(place)),
            (Some(only), None) | (None, Some(only)) => write!(f, "{}: {cause}", OneLine(only)),
            (None, None) => cause.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

/// Something that was repaired or left out on the way to a result. It prints like an [`Error`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning(Error);

impl Warning {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self(Error::malformed(cause))
    }

    pub(crate) fn at(self, place: impl Into<String>) -> Self {
        Self(self.0.at(place))
    }

    /// Says what was done about it.
    pub(crate) fn and(mut self, outcome: &str) -> Self {
        self.0.cause += &format!("; {outcome}");
        self
    }

    /// Names the file that the warning is about, unless it names one already.
    #[must_use]
    pub fn in_file(self, file: impl AsRef<Path>) -> Self {
        Self(self.0.in_file(file))
    }
}

/// A failure that the job went on past. It loses its kind, so that warnings which print alike are equal.
impl From<Error> for Warning {
    fn from(error: Error) -> Self {
        Self(Error { kind: ErrorKind::Malformed, ..error })
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Users' text with its control characters escaped, so that it cannot break a line or drive a terminal.
pub(crate) struct OneLine<'a>(pub(crate) &'a str);

impl fmt::Display for OneLine<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c.is_control() {
            true => c.escape_default().fmt(f),
            false => f.write_char(c),
        })
    }
}

/// Users' text in quotes for a message, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("\"{}...\"", &text[..cut]),
        None => format!("\"{text}\""),
    }
}
