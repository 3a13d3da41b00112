//! `clausula._native`: what the Python package needs of Rust. Every job runs without the GIL.
//!
//! Options come as the command line's flags, and results go back as its JSON, so the two cannot differ.

#[path = "../../src/cli/mod.rs"]
mod cli;
#[path = "../../src/report/mod.rs"]
mod report;

mod analysis;
mod error;
mod keys;
mod learning;
mod model;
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
        py.detach(|| crate::cli::run(words))
    }
}
