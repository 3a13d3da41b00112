//! MuseScore's own format, of versions 3 and 4.
//!
//! A `<Score>` lists its parts, and then has each staff whole, measure by measure. A note's pitch is at concert pitch,
//! but before any ottava. The parts that were extracted from a score are scores within it, and are passed over.

mod chord;
mod frame;
mod harmony;
mod part;
mod staff;

use part::StaffSetup;
use staff::StaffReader;

use super::notation::Edition;
use super::text;
use super::xml::{Element, Xml};
use crate::error::{Result, quoted};

/// The outermost element.
pub(super) const ROOT: &str = "museScore";

/// `style` is the file in which MuseScore 4 keeps it, if there is one.
pub(super) fn read(text: &str, style: &[u8]) -> Result<Edition> {
    let mut xml = Xml::new(text);
    let root = xml.root()?;
    let version = root.attribute("version").unwrap_or_default();
    if !root.number("version").is_some_and(|version| version >= 3.0) {
        let advice = "open it in MuseScore 3 or 4, and save it again";
        return Err(xml.error(format!("this is MuseScore's format of version {}; {advice}", quoted(&version))));
    }
    let score = xml.child_named(&root, "Score")?.ok_or_else(|| xml.error("it has no <Score>"))?;
    let (mut edition, mut setups) = (Edition::default(), Vec::<StaffSetup>::new());
    let mut is_concert_pitch = text::skim(style).contains("<concertPitch>1<");
    let mut staves = 0;
    while let Some(child) = xml.child(&score)? {
        match child.name() {
            "Style" => {
                while let Some(setting) = xml.child_named(&child, "concertPitch")? {
                    is_concert_pitch = xml.text(&setting)? == "1";
                }
            }
            "metaTag" if child.has("name", "workTitle") || child.has("name", "movementTitle") => {
                let title = text::name(&xml.text(&child)?);
                edition.title = if title.is_empty() { edition.title } else { title };
            }
            "metaTag" if child.has("name", "composer") => edition.composer = text::name(&xml.text(&child)?),
            "Part" => part::read(&mut xml, &child, &mut edition, &mut setups)?,
            "Staff" => {
                let setup = *setups.get(staves).ok_or_else(|| xml.error("a <Staff> belongs to no <Part>"))?;
                let setup = if is_concert_pitch { setup.at_concert_pitch() } else { setup };
                StaffReader::new(&mut edition, setup).read(&mut xml, &child)?;
                staves += 1;
            }
            _ => {}
        }
    }
    // A file that is cut off after the score is still cut off.
    skip(&mut xml, &root)?;
    edition.closed()
}

fn skip(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<()> {
    while xml.child(element)?.is_some() {}
    Ok(())
}
