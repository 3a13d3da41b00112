//! The library's errors as Python's exceptions.

use clausula::ErrorKind;
use pyo3::prelude::*;

pyo3::import_exception!(clausula._errors, InputError);
pyo3::import_exception!(clausula._errors, OptionError);

pub(crate) type Result<T> = std::result::Result<T, Failure>;

pub(crate) enum Failure {
    Input(String),
    Option(String),
}

impl From<clausula::Error> for Failure {
    fn from(error: clausula::Error) -> Self {
        match error.kind() {
            ErrorKind::InvalidOption => Self::Option(as_keywords(&error.to_string())),
            _ => Self::Input(error.to_string()),
        }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Input(cause) => InputError::new_err(cause),
            Failure::Option(cause) => OptionError::new_err(cause),
        }
    }
}

/// The library names an option by its flag: `--time-signature` is `time_signature` here.
fn as_keywords(message: &str) -> String {
    let keyword = |word: &str| word.strip_prefix("--").map_or(word.to_owned(), |flag| flag.replace('-', "_"));
    Vec::from_iter(message.replace("give -o another", "choose another").split(' ').map(keyword)).join(" ")
}
