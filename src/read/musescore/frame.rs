//! The frame at the top of a score, whose texts overrule the file's properties.

use crate::error::Result;
use crate::read::notation::Edition;
use crate::read::text;
use crate::read::xml::{Element, Xml};

pub(super) fn read(xml: &mut Xml<'_>, frame: &Element<'_>, edition: &mut Edition) -> Result<()> {
    while let Some(item) = xml.child_named(frame, "Text")? {
        let mut style = String::new();
        while let Some(field) = xml.child(&item)? {
            match (field.name(), &*style) {
                ("style", _) => style = xml.text(&field)?.to_lowercase(),
                ("text", "title") => edition.title = text::name(&xml.text(&field)?),
                ("text", "composer") => edition.composer = text::name(&xml.text(&field)?),
                _ => {}
            }
        }
    }
    Ok(())
}
