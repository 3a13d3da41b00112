//! Saving a result atomically, through a temporary file and a rename, without losing a file that a person made.

mod checksum;
mod output;
mod stop;
mod target;

pub use output::save;

pub(crate) use checksum::Checksum;
pub(crate) use output::{Output, printable_lines, rewrite};
pub(crate) use stop::{Stop, failure};
pub(crate) use target::{Standing, Target, is_folder};
