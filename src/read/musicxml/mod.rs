//! MusicXML scores, partwise or timewise. One streaming pass fills a draft of the [notation](super::notation).

mod attributes;
mod markup;
mod note;
mod numeral;
mod origin;
mod part_list;
mod reader;
mod spot;
mod symbol;

pub(crate) use markup::{Anchor, Markup};
pub(crate) use origin::MARK;
pub(crate) use spot::Marked;

use origin::Origin;
use part_list::PartList;
use reader::Reader;

use super::notation::{self, WrittenScore};
use super::xml::Xml;
use crate::error::Result;

/// The elements that may be outermost.
pub(super) const ROOTS: [&str; 2] = ["score-partwise", "score-timewise"];

pub(super) fn read(text: &str, keeps_annotations: bool) -> Result<WrittenScore> {
    let mut xml = Xml::new(text);
    let (list, Reader { mut draft, .. }) = parse(&mut xml, Reader::new(Origin::of(text), keeps_annotations))?;
    if xml.has_more() {
        draft.repairs.add("more", &xml, format_args!("more XML follows the score; left it out"));
    }
    notation::finish(list.parts, draft)
}

fn parse(xml: &mut Xml<'_>, mut reader: Reader) -> Result<(PartList, Reader)> {
    let root = xml.root()?;
    let mut list = PartList::default();
    while let Some(outer) = xml.child(&root)? {
        match (root.name(), outer.name()) {
            (_, "identification") => reader.origin.read(xml, &outer)?,
            (_, "part-list") => list.read(xml, &outer)?,
            ("score-partwise", "part") => {
                // Two parts may have one id, or none.
                let (listed, first) = (list.place(&outer)?, reader.draft.measures.len());
                let part = if reader.draft.runs.contains_key(&listed) { list.add(&outer)? } else { listed };
                while let Some(measure) = xml.child_named(&outer, "measure")? {
                    let index = reader.add_measure(&measure)?;
                    reader.read_bar(xml, &measure, part, index)?;
                }
                reader.draft.runs.insert(part, first..reader.draft.measures.len());
            }
            ("score-timewise", "measure") => {
                let index = reader.add_measure(&outer)?;
                while let Some(music) = xml.child_named(&outer, "part")? {
                    reader.read_bar(xml, &music, list.place(&music)?, index)?;
                }
            }
            (kind, name @ ("part" | "measure")) => {
                return Err(xml.error(format!("a <{name}> cannot stand directly in <{kind}>")));
            }
            _ => {}
        }
    }
    Ok((list, reader))
}
