//! Reading what one part has in one `<measure>`.

use super::attributes::{self, Attributes, StaffState, Words};
use super::note::{self, XmlNote};
use super::origin::Origin;
use super::spot::{Marked, Spot};
use super::symbol::Symbol;
use crate::error::{Result, quoted};
use crate::limit;
use crate::read::notation::{
    Draft, Head, Placed, PlacedAnnotation, PlacedSymbol, STAVES, Slash, TextKind, UNPITCHED, WrittenMeasure,
    WrittenTime,
};
use crate::read::xml::{Element, Xml};
use crate::score::Exclusion;

pub(super) struct Reader {
    pub(super) draft: Draft,
    pub(super) origin: Origin,
    /// Where labels could be added, if that is asked.
    pub(super) spots: Option<Vec<Spot>>,
    /// The labels and lyrics that it has, if those are asked for too.
    pub(super) texts: Vec<Marked>,
    keeps_annotations: bool,
    /// Each part's, as far as it has been read.
    attributes: Vec<Attributes>,
}

impl Reader {
    pub(super) fn new(origin: Origin, keeps_annotations: bool) -> Self {
        let (draft, attributes) = Default::default();
        Self { draft, origin, spots: None, texts: Vec::new(), keeps_annotations, attributes }
    }

    /// Adds a measure, and returns its place.
    pub(super) fn add_measure(&mut self, element: &Element<'_>) -> Result<usize> {
        let number = element.attribute("number").unwrap_or_default();
        self.draft.add_measure(WrittenMeasure::new(&number, element.has("implicit", "yes")))
    }

    /// Reads what one part has in one measure.
    pub(super) fn read_bar(
        &mut self,
        xml: &mut Xml<'_>,
        music: &Element<'_>,
        part: usize,
        measure: usize,
    ) -> Result<()> {
        self.attributes.resize_with(self.attributes.len().max(part + 1), Attributes::default);
        let mut cursor = Cursor { part, measure, now: 0.0, chord: 0.0, slack: 0.0 };
        while let Some(child) = xml.child(music)? {
            match child.name() {
                "note" => {
                    let written = note::read(xml, &child, self.keeps_annotations)?;
                    let time = cursor.now;
                    self.add_note(xml, &written, &mut cursor)?;
                    if !written.is_in_chord {
                        self.add_spot(&child, &cursor, time, Some(&written));
                    }
                    for mut lyric in written.lyrics {
                        if let TextKind::Lyric { verse, .. } = lyric.kind {
                            lyric.kind = TextKind::Lyric { part, staff: written.staff, verse };
                        }
                        self.mark(measure, [cursor.chord, cursor.now], lyric);
                    }
                }
                "backup" | "forward" => {
                    while let Some(field) = xml.child_named(&child, "duration")? {
                        let length = note::duration(xml, &field)? / self.divisions(xml, part, None);
                        self.add_spot(&child, &cursor, cursor.now, None);
                        self.step(xml, if child.name() == "backup" { -length } else { length }, &mut cursor);
                    }
                }
                "attributes" => match self.attributes[part].read(xml, &child)? {
                    Some(WrittenTime::Impossible) => {
                        self.draft.repairs.add("time", xml, format_args!("ignored an impossible time signature"))
                    }
                    Some(time) => self.draft.measures[measure].set_time(time, cursor.now > 0.0),
                    None => {}
                },
                "direction" | "sound" => self.add_direction(xml, &child, &cursor)?,
                "barline" => attributes::barline(&mut self.draft.measures[measure].signs, xml, &child)?,
                "harmony" => self.add_symbol(xml, &child, &cursor)?,
                _ => {}
            }
            self.draft.key_signatures.extend(self.attributes[part].take_key().map(|key| (measure, cursor.now, key)));
        }
        let repeats = std::array::from_fn(|staff| self.attributes[part].staff(staff + 1).repeats);
        self.draft.close_bar(part, measure, repeats).map_err(|error| xml.locate(error))
    }

    fn annotate(&mut self, measure: usize, [start, end]: [f64; 2], kind: TextKind, text: String) {
        if self.keeps_annotations {
            self.draft.annotations.push(PlacedAnnotation { measure, start, end, kind, text, line: None });
        }
    }

    fn mark(&mut self, measure: usize, span: [f64; 2], marked: Marked) {
        match self.spots {
            Some(_) => self.texts.push(marked),
            None => self.annotate(measure, span, marked.kind, marked.text),
        }
    }

    /// The time of an element that stands `offset` divisions after the cursor.
    fn time_after(&self, cursor: &Cursor, offset: f64) -> f64 {
        (cursor.now + offset / self.attributes[cursor.part].divisions.unwrap_or(1.0)).clamp(0.0, 1e6)
    }

    fn add_direction(&mut self, xml: &mut Xml<'_>, element: &Element<'_>, cursor: &Cursor) -> Result<()> {
        let mut words = self.keeps_annotations.then(Words::default);
        let tempo = attributes::tempo(xml, element, words.as_mut())?;
        self.draft.tempi.extend(tempo.map(|tempo| (cursor.measure, cursor.now, tempo)));
        if let Some(Words { text, offset }) = words.filter(|words| !words.text.is_empty()) {
            self.annotate(cursor.measure, [self.time_after(cursor, offset); 2], TextKind::Words, text);
        }
        Ok(())
    }

    fn add_symbol(&mut self, xml: &mut Xml<'_>, element: &Element<'_>, cursor: &Cursor) -> Result<()> {
        let (symbol, &Cursor { part, measure, .. }) = (Symbol::read(xml, element)?, cursor);
        let time = self.time_after(cursor, symbol.offset);
        if let Some(numeral) = symbol.numeral() {
            self.draft.has_numerals = true;
            self.mark(
                measure,
                [time; 2],
                Marked { kind: TextKind::Numeral, text: numeral, range: xml.range(element), is_ours: false },
            );
        }
        if !symbol.has_root() {
            return Ok(());
        }

        // A guitar's octave is no part of its symbols.
        let staff = self.attributes[part].staff(symbol.staff).within_an_octave();
        let notes = Vec::from_iter(symbol.pitches().into_iter().filter_map(|pitch| staff.sounding(pitch)));
        let (text, is_ours) =
            (symbol.unknown.clone().unwrap_or_default(), self.origin.is_ours(element, symbol.has_kind_text));
        self.mark(
            measure,
            [time; 2],
            Marked { kind: TextKind::symbol(&notes), text, range: xml.range(element), is_ours },
        );
        if is_ours {
            return Ok(());
        }
        if let Some(kind) = symbol.unknown.as_deref().map(quoted) {
            self.draft.repairs.add("symbol", xml, format_args!("left out a chord symbol of the unknown kind {kind}"));
        }
        self.draft.symbols.push(PlacedSymbol { part, measure, time, notes });
        self.draft.written += 1;
        Ok(())
    }

    /// Notes the place before `element`, which is reached at `time` and holds `note`.
    fn add_spot(&mut self, element: &Element<'_>, cursor: &Cursor, time: f64, note: Option<&XmlNote>) {
        let Some(spots) = self.spots.as_mut().filter(|_| element.name() != "backup") else { return };
        let (attributes, staff) = (&self.attributes[cursor.part], note.map_or(1, |note| note.staff));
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
            voice: note.map_or(0, |note| note.voice),
            length: cursor.now - time,
            lyric: note.filter(|it| !(it.is_rest || it.is_grace || it.is_hidden)).map(|note| note.lyric_offset),
        });
    }

    /// The part's divisions. If it has stated none, they are those under which `note` has its value.
    fn divisions(&mut self, xml: &Xml<'_>, part: usize, note: Option<&XmlNote>) -> f64 {
        let divisions = *self.attributes[part].divisions.get_or_insert_with(|| {
            let implied =
                note.and_then(|note| Some(note.duration? / note.value?)).filter(|divisions| divisions.is_normal());
            let divisions = implied.unwrap_or(1.0);
            self.draft.repairs.add("divisions", xml, format_args!("the part has no <divisions>; took {divisions}"));
            divisions
        });
        self.draft.divide(divisions as u64);
        divisions
    }

    fn step(&mut self, xml: &Xml<'_>, length: f64, cursor: &mut Cursor) {
        let exact = cursor.now + length;
        let sixteenth = (exact * 4.0).round() / 4.0;
        cursor.now = if (sixteenth - exact).abs() <= cursor.slack + 1e-9 { sixteenth } else { exact };
        if cursor.now < 0.0 {
            self.draft.repairs.add("backup", xml, format_args!("a <backup> goes past the barline; stopped there"));
            cursor.now = 0.0;
        }
        let measure = &mut self.draft.measures[cursor.measure];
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
        let measure = &mut self.draft.measures[cursor.measure];
        let reach = if written.is_bar_rest { &mut measure.rested } else { &mut measure.filled };
        *reach = reach.max(end);
        self.draft.written += 1;

        let staff = self.attributes[cursor.part].staff(written.staff);
        let is_slash = written.head == Head::Slash || staff.is_slashed(written.voice);
        if is_slash && !staff.is_percussion {
            self.draft.slashes.push(Slash { part: cursor.part, measure: cursor.measure, time: start });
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
            self.draft.repairs.add("range", xml, format_args!("left out a note beyond the 128 keys of MIDI"));
            return Ok(());
        };
        if length == 0.0 && !written.is_grace && exclusion.is_none() {
            self.draft.repairs.add("empty", xml, format_args!("a note has no length; left it out of the events"));
        }
        let &XmlNote { voice, head, tremolo, is_in_chord, has_fermata, .. } = written;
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
            has_fermata,
        };
        self.draft.notes.push(placed);
        let doubled = pitch.shifted(staff.doubling).filter(|_| staff.doubling != 0 && exclusion.is_none());
        self.draft.notes.extend(doubled.map(|pitch| Placed { pitch, is_in_chord: true, ..placed }));
        limit::check_count(self.draft.notes.len(), limit::NOTES, "notes")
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
