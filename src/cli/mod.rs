//! The command line: the only place that prints, and that decides the exit status. A file holds one command.

mod analyze;
mod batch;
mod compare;
mod console;
mod find;
mod format;
mod help;
mod key;
mod labels;
mod listings;
mod manual;
mod model;
mod output;
mod run;
mod stats;
#[cfg(feature = "train")]
mod training;

pub use run::{MAX_JOBS, run};

use crate::write::save::Stop;
use batch::Call;
use console::Console;
