//! A `<Part>`: its name, its instrument and its staves.

use crate::error::Result;
use crate::limit;
use crate::read::notation::{Clef, Edition, Glyph, Sign};
use crate::read::text;
use crate::read::xml::{Element, Xml};
use crate::score::Part;

#[derive(Clone, Copy, Default)]
pub(super) struct StaffSetup {
    pub(super) part: usize,
    /// Within its part, from 1, and how many that has.
    pub(super) staff: usize,
    pub(super) staves: usize,
    /// From written to sounding pitch, in letters and in semitones. Only chord symbols and key signatures are written so.
    pub(super) transposition: (i32, i32),
    pub(super) is_percussion: bool,
    /// A tablature that is linked to another staff has the same notes again.
    pub(super) is_copy: bool,
}

impl StaffSetup {
    pub(super) fn at_concert_pitch(self) -> Self {
        Self { transposition: (0, 0), ..self }
    }
}

pub(super) fn read(
    xml: &mut Xml<'_>,
    element: &Element<'_>,
    edition: &mut Edition,
    all: &mut Vec<StaffSetup>,
) -> Result<()> {
    let (index, first) = (edition.parts.len(), all.len());
    let (mut part, mut instrument) = (Part::new(index + 1), StaffSetup::default());
    let mut track_name = String::new();
    while let Some(child) = xml.child(element)? {
        match child.name() {
            "Staff" => {
                limit::check_count(all.len() + 1, limit::TRACKS, "staves").map_err(|error| xml.locate(error))?;
                let mut setup = StaffSetup { part: index, staff: all.len() - first + 1, ..StaffSetup::default() };
                while let Some(field) = xml.child(&child)? {
                    match field.name() {
                        "StaffType" => setup.is_percussion = field.has("group", "percussion"),
                        "linkedTo" => setup.is_copy = setup.staff > 1,
                        "defaultClef" | "defaultConcertClef" => {
                            let glyph = Glyph::Clef(clef(&xml.text(&field)?));
                            edition.add(Sign { part: index, measure: 0, staff: setup.staff, time: 0.0, glyph })?;
                        }
                        _ => {}
                    }
                }
                all.push(setup);
            }
            "trackName" => track_name = text::name(&xml.text(&child)?),
            "Instrument" => describe(xml, &child, &mut part, &mut instrument)?,
            _ => {}
        }
    }
    let staves = all.len() - first;
    for setup in &mut all[first..] {
        (setup.staves, setup.transposition) = (staves, instrument.transposition);
        setup.is_percussion |= instrument.is_percussion;
    }
    limit::check_count(index + 1, limit::TRACKS, "parts").map_err(|error| xml.locate(error))?;
    edition.parts.push(if part.name.is_empty() { Part { name: track_name, ..part } } else { part });
    Ok(())
}

fn describe(xml: &mut Xml<'_>, element: &Element<'_>, part: &mut Part, setup: &mut StaffSetup) -> Result<()> {
    while let Some(field) = xml.child(element)? {
        let mut interval = || xml.value(&field, "a number from -99 to 99", |number: &i32| (-99..100).contains(number));
        match field.name() {
            "transposeDiatonic" => setup.transposition.0 = interval()?,
            "transposeChromatic" => setup.transposition.1 = interval()?,
            "longName" => part.name = text::name(&xml.text(&field)?),
            "useDrumset" => setup.is_percussion = xml.text(&field)? != "0",
            "Channel" => {
                let program = xml.child_named(&field, "program")?.and_then(|program| program.number("value"));
                part.program = part.program.or(program.filter(|it| (0.0..128.0).contains(it)).map(|it| it as u8 + 1));
            }
            _ => {}
        }
    }
    Ok(())
}

/// `G`, `F8vb`, `C3`. Any other is shown as a treble clef.
pub(super) fn clef(name: &str) -> Clef {
    let octaves = [("8va", 1), ("8vb", -1), ("15ma", 2), ("15mb", -2)].into_iter().find(|(end, _)| name.contains(end));
    let (sign, line) = match name.as_bytes() {
        [b'C', line @ b'1'..=b'5', ..] => ('C', line - b'0'),
        [b'F', ..] => ('F', 4),
        _ => ('G', 2),
    };
    Clef { sign, line, octaves: octaves.map_or(0, |(_, octaves)| octaves) }
}
