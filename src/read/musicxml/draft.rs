//! A score as it is read: each time is in quarter notes from the start of its measure, because where a measure
//! starts is known only once every part has been read.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::attributes::{self, Attributes, STAVES, StaffState, XmlTime};
use super::bars::XmlMeasure;
use super::note::{self, Head, XmlNote};
use super::origin::Origin;
use super::placed::{Placed, PlacedSymbol, Slash, Spot};
use super::playback;
use super::symbol::Symbol;
use super::xml::{Element, Xml};
use crate::error::Result;
use crate::limit;
use crate::read::repairs::Repairs;
use crate::score::Exclusion;
use crate::theory::{KeySignature, Pitch};

/// An unpitched note stands for the middle line of a treble staff.
const UNPITCHED: Pitch = Pitch::new(71).unwrap();
/// How many different `<divisions>` are remembered. More than this could not share a resolution.
const MOST_DIVISIONS: usize = 64;

#[derive(Default)]
pub(super) struct Draft {
    /// In a partwise score, every part's.
    pub(super) measures: Vec<XmlMeasure>,
    /// In a partwise score, which of them each part has.
    pub(super) runs: BTreeMap<usize, Range<usize>>,
    pub(super) notes: Vec<Placed>,
    /// A measure, a time in it, and quarter notes a minute.
    pub(super) tempi: Vec<(usize, f64, f64)>,
    pub(super) key_signatures: Vec<(usize, f64, KeySignature)>,
    /// Without those that an analysis added.
    pub(super) symbols: Vec<PlacedSymbol>,
    pub(super) slashes: Vec<Slash>,
    /// How many notes and rests are written, and how many notes repeat signs stand for.
    pub(super) written: usize,
    pub(super) repeated: usize,
    pub(super) origin: Origin,
    pub(super) divisions: BTreeSet<u64>,
    pub(super) repairs: Repairs,
    /// Where symbols could be added, if that is asked.
    pub(super) spots: Option<Vec<Spot>>,
    pub(super) has_symbols: bool,
    pub(super) parts: Vec<PartState>,
}

/// One part, as far as it has been read.
#[derive(Default)]
pub(super) struct PartState {
    attributes: Attributes,
    bars: Vec<Contents>,
}

/// The places of one part's bar among the draft's notes, and among its symbols.
struct Contents {
    notes: Range<usize>,
    symbols: Range<usize>,
}

impl Draft {
    /// Adds a measure, and returns its place.
    pub(super) fn add_measure(&mut self, element: &Element<'_>) -> Result<usize> {
        limit::check_count(self.measures.len() + 1, limit::MEASURES, "measures")?;
        let number = element.attribute("number").unwrap_or_default();
        self.measures.push(XmlMeasure::new(&number, element.has("implicit", "yes")));
        Ok(self.measures.len() - 1)
    }

    /// Reads what one part has in one measure.
    pub(super) fn read_bar(
        &mut self,
        xml: &mut Xml<'_>,
        music: &Element<'_>,
        part: usize,
        measure: usize,
    ) -> Result<()> {
        self.parts.resize_with(self.parts.len().max(part + 1), PartState::default);
        let (first_note, first_symbol) = (self.notes.len(), self.symbols.len());
        let mut cursor = Cursor { part, measure, now: 0.0, chord: 0.0, slack: 0.0 };
        while let Some(child) = xml.child(music)? {
            match child.name() {
                "note" => {
                    let written = note::read(xml, &child)?;
                    let time = cursor.now;
                    self.add_note(xml, &written, &mut cursor)?;
                    if !written.is_in_chord {
                        self.add_spot(&child, &cursor, time, Some(&written));
                    }
                }
                "backup" | "forward" => {
                    while let Some(field) = xml.child_named(&child, "duration")? {
                        let length = note::duration(xml, &field)? / self.divisions(xml, part, None);
                        self.add_spot(&child, &cursor, cursor.now, None);
                        self.step(xml, if child.name() == "backup" { -length } else { length }, &mut cursor);
                    }
                }
                "attributes" => match self.parts[part].attributes.read(xml, &child)? {
                    Some(XmlTime::Impossible) => {
                        self.repairs.add("time", xml, format_args!("ignored an impossible time signature"))
                    }
                    Some(time) => self.measures[measure].set_time(time, cursor.now > 0.0),
                    None => {}
                },
                "direction" | "sound" => {
                    self.tempi.extend(attributes::tempo(xml, &child)?.map(|tempo| (measure, cursor.now, tempo)));
                }
                "barline" => self.measures[measure].signs.read(xml, &child)?,
                "harmony" => self.add_symbol(xml, &child, &cursor)?,
                _ => {}
            }
            self.key_signatures.extend(self.parts[part].attributes.take_key().map(|key| (measure, cursor.now, key)));
        }
        playback::play_harmonics(&mut self.notes[first_note..]);
        playback::play_tremolos(&mut self.notes[first_note..]);
        let contents = |draft: &Self| Contents {
            notes: first_note..draft.notes.len(),
            symbols: first_symbol..draft.symbols.len(),
        };
        self.play_repeats(part, measure, &contents(self)).map_err(|error| xml.locate(error))?;
        let bar = contents(self);
        self.parts[part].bars.push(bar);
        limit::check_count(self.notes.len() + self.symbols.len(), limit::NOTES, "notes")
    }

    /// Fills the staves that show a measure repeat (`%`) and have no notes: the standard wants those written out, but
    /// programs leave rests. `own` is what has just been read of this bar.
    fn play_repeats(&mut self, part: usize, measure: usize, own: &Contents) -> Result<()> {
        let (mut has_symbols, state) = (!own.symbols.is_empty(), &self.parts[part]);
        for staff in 1..=STAVES {
            let is_on_staff = |note: &Placed| usize::from(note.staff) == staff;
            let back = state.attributes.staff(staff).repeats;
            let Some(source) = back.and_then(|back| state.bars.get(state.bars.len().checked_sub(back)?)) else {
                continue;
            };
            // The work counts, whether or not it adds a note.
            self.repeated += (source.notes.len() + source.symbols.len()).div_ceil(STAVES);
            if !self.notes[own.notes.clone()].iter().any(is_on_staff) {
                for index in source.notes.clone() {
                    let note = self.notes[index];
                    if is_on_staff(&note) {
                        self.measures[measure].filled = self.measures[measure].filled.max(note.end);
                        self.notes.push(Placed { measure: measure as u32, ..note });
                        self.repeated += 1;
                    }
                }
            }
            if !std::mem::replace(&mut has_symbols, true) {
                for index in source.symbols.clone() {
                    self.repeated += self.symbols[index].notes.len();
                    self.symbols.push(PlacedSymbol { measure, ..self.symbols[index].clone() });
                }
            }
            limit::check_repeated(self.repeated, self.written, "notes")?;
        }
        Ok(())
    }

    fn add_symbol(&mut self, xml: &mut Xml<'_>, element: &Element<'_>, cursor: &Cursor) -> Result<()> {
        self.has_symbols = true;
        let symbol = Symbol::read(xml, element)?.filter(|symbol| !self.origin.is_ours(element, symbol.has_kind_text));
        let (Some(symbol), &Cursor { part, measure, now, .. }) = (symbol, cursor) else { return Ok(()) };
        if let Some(kind) = &symbol.unknown {
            self.repairs.add("symbol", xml, format_args!("left out a chord symbol of the unknown kind {kind}"));
        }
        let attributes = &self.parts[part].attributes;
        // A guitar's octave is no part of its symbols.
        let staff = attributes.staff(symbol.staff).within_an_octave();
        let notes = symbol.pitches().into_iter().filter_map(|pitch| staff.sounding(pitch)).collect();
        let time = (now + symbol.offset / attributes.divisions.unwrap_or(1.0)).max(0.0);
        self.symbols.push(PlacedSymbol { part, measure, time, notes });
        self.written += 1;
        Ok(())
    }

    /// Notes the place before `element`, which is reached at `time` and holds `note`.
    fn add_spot(&mut self, element: &Element<'_>, cursor: &Cursor, time: f64, note: Option<&XmlNote>) {
        let Some(spots) = self.spots.as_mut().filter(|_| element.name() != "backup") else { return };
        let (attributes, staff) = (&self.parts[cursor.part].attributes, note.map_or(1, |note| note.staff));
        let clef = attributes.staff(staff);
        spots.push(Spot {
            measure: cursor.measure,
            time,
            part: cursor.part,
            staff,
            offset: element.offset,
            divisions: attributes.divisions.unwrap_or(1.0),
            transposition: (clef.steps, clef.semitones),
            is_pitched: !clef.is_percussion && note.is_some_and(|note| note.pitch.is_some() && !note.is_unpitched),
        });
    }

    /// The part's divisions. If it has stated none, they are those under which `note` has its value.
    fn divisions(&mut self, xml: &Xml<'_>, part: usize, note: Option<&XmlNote>) -> f64 {
        let divisions = *self.parts[part].attributes.divisions.get_or_insert_with(|| {
            let implied =
                note.and_then(|note| Some(note.duration? / note.value?)).filter(|divisions| divisions.is_normal());
            let divisions = implied.unwrap_or(1.0);
            self.repairs.add("divisions", xml, format_args!("the part has no <divisions>; took {divisions}"));
            divisions
        });
        if self.divisions.len() < MOST_DIVISIONS {
            self.divisions.insert(divisions as u64);
        }
        divisions
    }

    fn step(&mut self, xml: &Xml<'_>, length: f64, cursor: &mut Cursor) {
        let exact = cursor.now + length;
        let sixteenth = (exact * 4.0).round() / 4.0;
        cursor.now = if (sixteenth - exact).abs() <= cursor.slack + 1e-9 { sixteenth } else { exact };
        if cursor.now < 0.0 {
            self.repairs.add("backup", xml, format_args!("a <backup> goes past the barline; stopped there"));
            cursor.now = 0.0;
        }
        let measure = &mut self.measures[cursor.measure];
        measure.padded = measure.padded.max(cursor.now);
    }

    fn add_note(&mut self, xml: &Xml<'_>, written: &XmlNote, cursor: &mut Cursor) -> Result<()> {
        let length = match (written.duration, written.value) {
            _ if written.is_grace => 0.0,
            (None, Some(value)) => value,
            (None, None) => return Err(xml.error("a <note> has no <duration>")),
            (Some(duration), value) => {
                let divisions = self.divisions(xml, cursor.part, Some(written));
                let stated = duration / divisions;
                // Where the divisions cannot hold a tuplet, its durations are rounded.
                let exact =
                    value.filter(|value| (value - stated).abs() < (1.0 / divisions).min(value / 8.0)).unwrap_or(stated);
                cursor.slack = (cursor.slack + (exact - stated).abs()).min(0.1);
                exact
            }
        };
        if !written.is_in_chord {
            (cursor.chord, cursor.now) = (cursor.now, cursor.now + length);
        }
        let (start, end) = (cursor.chord, cursor.chord + length);
        limit::check_quarters(end).map_err(|error| xml.locate(error))?;
        let measure = &mut self.measures[cursor.measure];
        let reach = if written.is_bar_rest { &mut measure.rested } else { &mut measure.filled };
        *reach = reach.max(end);
        self.written += 1;

        let staff = self.parts[cursor.part].attributes.staff(written.staff);
        let is_slash = written.head == Head::Slash || staff.is_slashed(written.voice);
        if is_slash && !staff.is_percussion {
            self.slashes.push(Slash { part: cursor.part, measure: cursor.measure, time: start });
        }
        if written.is_rest {
            return Ok(());
        }
        let exclusion = if is_slash { Some(Exclusion::Unpitched) } else { exclusion(written, staff, self.origin) };
        if exclusion != Some(Exclusion::Cue) {
            measure.sounded = measure.sounded.max(end);
        }
        let sounding = |pitch| staff.sounding(pitch).map(|(pitch, name)| (pitch, Some(name)));
        let Some((pitch, name)) = written.pitch.map_or(Some((UNPITCHED, None)), sounding) else {
            self.repairs.add("range", xml, format_args!("left out a note beyond the 128 keys of MIDI"));
            return Ok(());
        };
        if length == 0.0 && !written.is_grace && exclusion.is_none() {
            self.repairs.add("empty", xml, format_args!("a note has no length; left it out of the events"));
        }
        let &XmlNote { voice, head, tremolo, is_in_chord, .. } = written;
        let placed = Placed {
            part: cursor.part as u32,
            measure: cursor.measure as u32,
            start,
            end,
            pitch,
            name: name.filter(|_| exclusion != Some(Exclusion::Unpitched)),
            exclusion,
            voice,
            staff: written.staff.clamp(1, STAVES) as u8,
            head,
            tremolo,
            is_in_chord,
            is_tied_on: written.is_tied_on && length > 0.0,
        };
        self.notes.push(placed);
        let doubled = pitch.shifted(staff.doubling).filter(|_| staff.doubling != 0 && exclusion.is_none());
        self.notes.extend(doubled.map(|pitch| Placed { pitch, is_in_chord: true, ..placed }));
        limit::check_count(self.notes.len(), limit::NOTES, "notes")
    }
}

/// Why a note on `staff` is no part of the harmony, if it is not.
fn exclusion(note: &XmlNote, staff: StaffState, origin: Origin) -> Option<Exclusion> {
    let reasons = [
        (note.is_unpitched || staff.is_percussion, Exclusion::Unpitched),
        (staff.is_ossia, Exclusion::Ossia),
        (note.is_cue && !origin.plays_cues, Exclusion::Cue),
        (note.is_silent, Exclusion::Silent),
        (note.head == Head::Cross, Exclusion::Dead),
    ];
    reasons.into_iter().find_map(|(holds, reason)| holds.then_some(reason))
}

/// A place in one part's measure.
struct Cursor {
    part: usize,
    measure: usize,
    now: f64,
    /// Where the last note started.
    chord: f64,
    /// How far the durations so far were rounded, and so how far a `<backup>` may be off.
    slack: f64,
}
