//! A score's parts, by their ids.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::limit;
use crate::read::text;
use crate::read::xml::{Element, Xml};
use crate::score::Part;

#[derive(Default)]
pub(super) struct PartList {
    pub(super) parts: Vec<Part>,
    places: BTreeMap<String, usize>,
}

impl PartList {
    pub(super) fn read(&mut self, xml: &mut Xml<'_>, list: &Element<'_>) -> Result<()> {
        while let Some(entry) = xml.child_named(list, "score-part")? {
            let index = self.place(&entry)?;
            describe(&mut self.parts[index], xml, &entry)?;
        }
        Ok(())
    }

    /// The place of the part that has this element's `id`. One that the list lacks is added.
    pub(super) fn place(&mut self, element: &Element<'_>) -> Result<usize> {
        match self.places.get(&element.attribute("id").unwrap_or_default()) {
            Some(&index) => Ok(index),
            None => self.add(element),
        }
    }

    /// Adds a part with this element's `id`, and returns its place.
    pub(super) fn add(&mut self, element: &Element<'_>) -> Result<usize> {
        let index = self.parts.len();
        limit::check_count(index + 1, limit::TRACKS, "parts")?;
        self.parts.push(Part::new(index + 1));
        self.places.insert(element.attribute("id").unwrap_or_default(), index);
        Ok(index)
    }
}

fn describe(part: &mut Part, xml: &mut Xml<'_>, entry: &Element<'_>) -> Result<()> {
    while let Some(child) = xml.child(entry)? {
        if child.name() == "part-name" {
            part.name = text::name(&xml.text(&child)?);
        }
        while let Some(field) = xml.child(&child)? {
            let mut number =
                |most: u8| Ok::<_, Error>(xml.text(&field)?.parse().ok().filter(|n| (1..=most).contains(n)));
            match field.name() {
                "midi-channel" => part.channel = part.channel.or(number(16)?),
                "midi-program" => part.program = part.program.or(number(128)?),
                "instrument-name" if part.name.is_empty() => part.name = text::name(&xml.text(&field)?),
                _ => {}
            }
        }
    }
    Ok(())
}
