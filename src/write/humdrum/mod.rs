//! Humdrum with a `**harm` spine: the source's own file or, failing that, a reduction in `**kern`.

mod reduction;
mod spine;
mod tokens;

pub(super) use tokens::MARK;

use super::Document;
use crate::error::{Result, Warning};
use crate::read::Source;

pub(super) fn write(document: &Document<'_>, source: Option<Source<'_>>) -> Result<(Vec<u8>, Vec<Warning>)> {
    match source {
        Some(Source::Humdrum(spines)) => spine::write(document, &spines),
        _ => Ok((reduction::write(document)?.into(), Vec::new())),
    }
}
