//! MusicXML scores, partwise or timewise, plain or compressed.
//!
//! One streaming pass fills a [`draft`], timed within each measure. The parts are then [aligned](align), the [`bars`]
//! laid out, and [`ties`] joined. Unlike in playback, each measure counts once, in written order, whatever the repeat
//! signs say. Lyrics and pedal marks are not read.

mod align;
mod archive;
mod attributes;
mod bars;
mod draft;
mod endings;
mod lead_sheet;
mod markup;
mod note;
mod origin;
mod part_list;
mod placed;
mod playback;
mod symbol;
mod ties;
mod xml;

use std::collections::BTreeMap;

pub(crate) use markup::{Anchor, Markup};
pub(super) use note::check_notes;
pub(crate) use origin::MARK;

use draft::Draft;
use origin::Origin;
use part_list::PartList;
use placed::Placed;
use xml::Xml;

use super::{text, unpitched};
use crate::error::{Result, quoted};
use crate::score::{Bar, Exclusion, Metre, Part, Score, TempoMap, Timing};

/// Every resolution is a multiple of this, which holds 256th notes and the common tuplets.
const LEAST_RESOLUTION: u32 = 64 * 9 * 5 * 7;

/// Whether these first bytes of a file are those of XML.
pub(super) fn is_xml(opening: &[u8]) -> bool {
    text::skim(opening).trim_start().starts_with('<')
}

pub(super) fn is_archive(opening: &[u8]) -> bool {
    opening.starts_with(b"PK\x03\x04") || opening.starts_with(b"PK\x05\x06")
}

/// Whether these first bytes of a file are those of a score, and not of other XML or another archive.
pub(super) fn opens_as_score(opening: &[u8]) -> bool {
    let text = text::skim(opening);
    match is_archive(opening) {
        true => text.contains("musicxml") || text.contains(archive::CONTAINER) && !text.contains("epub"),
        false => is_xml(opening) && (text.contains("score-partwise") || text.contains("score-timewise")),
    }
}

pub(super) fn read(file: &[u8]) -> Result<Score> {
    let unpacked = is_archive(file).then(|| archive::unpack(file)).transpose()?;
    let bytes = unpacked.as_ref().map_or(file, |(_, bytes)| bytes);
    check_notes(bytes)?;
    let (text, _) = text::verbatim(bytes)?;
    let mut xml = Xml::new(&text);
    let (list, mut draft) = parse(&mut xml, Draft { origin: Origin::of(&text), ..Draft::default() })?;
    if xml.has_more() {
        draft.repairs.add("more", &xml, format_args!("more XML follows the score; left it out"));
    }
    finish(list.parts, draft)
}

fn parse(xml: &mut Xml<'_>, mut draft: Draft) -> Result<(PartList, Draft)> {
    let root = xml.root()?;
    if !["score-partwise", "score-timewise"].contains(&root.name()) {
        let advice = if root.name() == "museScore" { "; export it as MusicXML" } else { "" };
        let cause = format!("not a MIDI file or MusicXML: it is XML of the kind {}{advice}", quoted(root.name()));
        return Err(xml.error(cause));
    }
    let mut list = PartList::default();
    while let Some(outer) = xml.child(&root)? {
        match (root.name(), outer.name()) {
            (_, "identification") => draft.origin.read(xml, &outer)?,
            (_, "part-list") => list.read(xml, &outer)?,
            ("score-partwise", "part") => {
                // Two parts may have one id, or none.
                let (listed, first) = (list.place(&outer)?, draft.measures.len());
                let part = if draft.runs.contains_key(&listed) { list.add(&outer)? } else { listed };
                while let Some(measure) = xml.child_named(&outer, "measure")? {
                    let index = draft.add_measure(&measure)?;
                    draft.read_bar(xml, &measure, part, index)?;
                }
                draft.runs.insert(part, first..draft.measures.len());
            }
            ("score-timewise", "measure") => {
                let index = draft.add_measure(&outer)?;
                while let Some(music) = xml.child_named(&outer, "part")? {
                    draft.read_bar(xml, &music, list.place(&music)?, index)?;
                }
            }
            (kind, name @ ("part" | "measure")) => {
                return Err(xml.error(format!("a <{name}> cannot stand directly in <{kind}>")));
            }
            _ => {}
        }
    }
    Ok((list, draft))
}

/// The measures of all parts together.
struct BarLayout {
    /// Ticks a quarter note.
    resolution: u32,
    measures: Vec<bars::XmlMeasure>,
    bars: Vec<Bar>,
    /// The place among those of each of the draft's measures.
    places: Vec<usize>,
}

impl BarLayout {
    fn new(draft: &mut Draft) -> Result<Self> {
        let resolution = draft.divisions.iter().copied().fold(LEAST_RESOLUTION, finer);
        let (measures, places) = align::together(&draft.measures, &draft.runs, &mut draft.repairs);
        Ok(Self { resolution, bars: bars::bars(&measures, resolution)?, measures, places })
    }
}

fn finish(mut parts: Vec<Part>, mut draft: Draft) -> Result<Score> {
    let BarLayout { resolution, measures, bars, places } = BarLayout::new(&mut draft)?;
    let Draft { notes: mut placed, tempi, key_signatures, symbols, slashes, mut repairs, .. } = draft;
    let tick = |measure: usize, quarters: f64| {
        let bar = bars[places[measure]];
        bar.start + ((quarters * f64::from(resolution)).round() as u64).min(bar.length)
    };
    let cues = placed.iter().filter(|note| note.exclusion == Some(Exclusion::Cue)).count();
    if 2 * cues > placed.len() {
        let share = format_args!("{cues} of its {} notes", placed.len());
        repairs.add("cues", &"all parts", format_args!("{share} are marked as cues, which are silent; left them out"));
    }
    set_apart(&mut placed, &mut parts);
    let mut notes = ties::joined(&placed, tick);
    drop(placed);
    unpitched::mark_written(&notes, &mut parts, resolution.into());
    let under_symbols = lead_sheet::add_symbols((&mut notes, &mut parts), (&symbols, &slashes), &bars, tick);

    let tempi = tempi.into_iter().map(|(measure, time, tempo)| (tick(measure, time), 60.0 / tempo));
    let key_signatures = key_signatures.into_iter().map(|(measure, time, key)| (tick(measure, time), key));
    let mut score = Score::new(notes, parts, Timing::Written, TempoMap::new(resolution, tempi.collect()))?;
    score.endings = endings::later(measures.iter().zip(&bars).map(|(measure, bar)| (measure.signs, bar.start)));
    score.under_symbols = under_symbols;
    let score = score.with_metre(Metre::from_bars(resolution, &bars)).with_key_signatures(key_signatures.collect());
    Ok(score.with_warnings(repairs.into_warnings()))
}

/// Gives the notes that are left out parts of their own: one for each of the score's parts and each reason.
fn set_apart(notes: &mut [Placed], parts: &mut Vec<Part>) {
    let mut twins = BTreeMap::new();
    for note in notes.iter_mut().filter(|note| note.exclusion.is_some()) {
        note.part = *twins.entry((note.part, note.exclusion)).or_insert_with(|| {
            parts.push(Part { exclusion: note.exclusion, ..parts[note.part as usize].clone() });
            parts.len() as u32 - 1
        });
    }
}

/// The least resolution that holds these divisions too, unless that is out of range.
fn finer(resolution: u32, divisions: u64) -> u32 {
    let (mut a, mut b) = (u64::from(resolution), divisions.max(1));
    while b > 0 {
        (a, b) = (b, a % b);
    }
    let multiple = (divisions.max(1) / a).saturating_mul(resolution.into());
    u32::try_from(multiple).ok().filter(|&multiple| multiple < 1 << 28).unwrap_or(resolution)
}
