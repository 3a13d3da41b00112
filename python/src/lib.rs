//! `clausula._native`: what the Python package needs of Rust. Every job runs without the GIL.
//!
//! Keywords fill the library's option structs, and results go back as its JSON, so they mean what the command's do.

mod analysis;
mod error;
mod keys;
mod learning;
mod model;
mod options;
mod source;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::analysis::Analysis;
    #[pymodule_export]
    use crate::keys::find_keys;
    #[pymodule_export]
    use crate::learning::{evaluate_chords, evaluate_keys, train_chords, train_keys};
    #[pymodule_export]
    use crate::model::Model;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command line, and returns its exit status.
    #[pyfunction]
    fn main(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| clausula::cli::run(words))
    }
}
