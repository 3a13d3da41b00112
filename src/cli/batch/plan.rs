//! What a command tells the batch about its results.

use std::path::Path;

use super::Call;
use crate::write::{Envelope, Format};

pub(crate) struct Plan<'a> {
    pub(crate) format: Format,
    /// A format without one holds only one piece.
    pub(crate) envelope: Option<Envelope>,
    /// The other files that it has read, which the output may not replace either.
    pub(crate) settings: Vec<&'a Path>,
    /// For the log.
    pub(crate) model: Option<String>,
    pub(crate) call: Call,
}
