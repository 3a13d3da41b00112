//! Tables of results: cells, rows made from serde records, and their text, CSV and JSON.

mod cell;
mod record;
mod table;

pub(crate) use cell::Cell;
pub(crate) use table::{Sheet, row};
