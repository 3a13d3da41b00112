//! What an analysis says in Humdrum.

use crate::analysis::Stretch;
use crate::write::Document;

/// How the reference record starts with which an analysis signs a file.
pub(crate) const MARK: &str = "!!!ONB: The **harm on the right is ";

pub(super) fn signature(document: &Document<'_>) -> String {
    format!("{MARK}{}", document.attribution())
}

/// Such as `*E-:`.
pub(super) fn key(stretch: &Stretch) -> String {
    let name = stretch.key().letter_name();
    format!("*{}{}:", &name[..1], name[1..].replace('b', "-"))
}

/// No chord is a rest.
pub(super) fn harm(stretch: &Stretch) -> String {
    stretch.numeral().and_then(|numeral| numeral.harm(stretch.key())).unwrap_or("r".into())
}
