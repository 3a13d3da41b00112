//! Failures as Python's exceptions, and options in the command line's terms.

use std::ffi::OsString;

use clap::{Args, Command};
use pyo3::prelude::*;

use crate::cli::Stop;

pyo3::import_exception!(clausula._errors, InputError);
pyo3::import_exception!(clausula._errors, OptionError);

pub(crate) type Result<T> = std::result::Result<T, Stop>;

impl From<Stop> for PyErr {
    fn from(stop: Stop) -> Self {
        match &stop {
            Stop::WrongCall(cause) => OptionError::new_err(as_keywords(cause)),
            _ => InputError::new_err(stop.cause().to_owned()),
        }
    }
}

impl From<std::io::Error> for Stop {
    fn from(error: std::io::Error) -> Self {
        clausula::Error::from(error).into()
    }
}

/// Reads `flags` as the command line would.
pub(crate) fn parse<T: Args>(flags: Vec<OsString>) -> Result<T> {
    let matches = T::augment_args(Command::new("clausula").no_binary_name(true)).try_get_matches_from(flags);
    matches.and_then(|matches| T::from_arg_matches(&matches)).map_err(|error| {
        let text = error.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        Stop::WrongCall(Vec::from_iter(cause.split_whitespace()).join(" "))
    })
}

/// `'--time-signature <N/D>'` is `time_signature` here.
fn as_keywords(message: &str) -> String {
    let message = message.replace("give -o another", "choose another");
    let words = message.split(' ').map(|word| match word.trim_start_matches('\'').strip_prefix("--") {
        Some(flag) => format!(" {}", flag.replace('-', "_")),
        None if word.starts_with('<') => word.split_once(">'").map_or(word, |(_, rest)| rest).to_owned(),
        None => format!(" {word}"),
    });
    words.collect::<String>().trim_start().to_owned()
}
